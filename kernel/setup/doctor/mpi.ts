import { installations, type Installation } from '../../parallel/installations.ts';
import { startsRanksHere } from '../../parallel/launcher.ts';
import { attempt } from './copy.ts';
import { fault, ok, type Finding } from './finding.ts';

const REMEDY = "Load your cluster's MPI module, or set GRAINBOOK_MPI to the folder of an MPI.";
const FETCHED = 'a private MPICH is fetched when ranks are first asked for';

function describe(subject: string, { library }: Installation): Finding {
  const { output, failure } = attempt(`
    const { loadMpi } = await import('./dist/kernel/parallel/library.js');
    const { version, abi } = loadMpi(${JSON.stringify(library)});
    console.log(version + ', ' + abi.name + ' interface');`);
  return failure === undefined
    ? ok(subject, `${output}, in ${library}`)
    : fault(subject, failure, REMEDY);
}

/** Nothing is fetched, and no rank is started. */
export function* checkMpi(): Generator<Finding> {
  if (process.platform === 'win32') return yield ok('MPI', 'not used on Windows');
  // A fault of koffi's has been named already, and has another remedy.
  if (attempt("await import('koffi');").failure !== undefined) return;
  let found: Installation[];
  try {
    found = installations();
  } catch (error) {
    return yield fault('MPI', (error as Error).message, REMEDY);
  }
  const choice = process.env.GRAINBOOK_MPI;
  const mayFetch = !choice || choice === 'mpich';
  if (found.length === 0)
    return yield mayFetch
      ? ok('MPI', `none was found; ${FETCHED}`)
      : fault('MPI', `GRAINBOOK_MPI is ${choice}, where none was found`, REMEDY);
  yield describe('MPI', found[0]);
  const local = found.find(startsRanksHere);
  if (local?.library === found[0].library) return;
  const lack =
    'that MPI cannot keep ranks to this machine, so it serves only under mpiexec or srun';
  yield local
    ? describe('MPI for --ranks', local)
    : ok('MPI for --ranks', mayFetch ? `${lack}; ${FETCHED}` : lack);
}
