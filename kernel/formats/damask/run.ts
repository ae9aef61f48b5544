import { basename, extname, isAbsolute, join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { world } from '../../parallel/world.ts';
import type { Run } from '../../results/run.ts';
import type { RunOptions } from '../../solver/conduct.ts';
import { SimulationError } from '../../solver/errors.ts';
import { readDamask, type DamaskFiles, type DamaskProblem } from './read.ts';

type Method = (problem: DamaskProblem & RunOptions) => Promise<Run>;

/** A method is loaded only when it is asked for. */
const METHODS = {
  spectral: async () => (await import('../../solver/spectral/spectral.ts')).spectral,
  simulate: async () => (await import('../../solver/simulate.ts')).simulate,
  selfConsistent: async () =>
    (await import('../../solver/self-consistent/self-consistent.ts')).selfConsistent,
  taylor: async () => (await import('../../solver/taylor.ts')).taylor,
} satisfies Record<string, () => Promise<Method>>;

export interface DamaskJob extends Pick<
  RunOptions,
  'out' | 'resume' | 'overwrite' | 'threads' | 'signal' | 'onStep'
> {
  files: DamaskFiles;
  /** Default: as in DAMASK, the files' names joined by underscores. */
  jobName?: string;
  /** Where relative paths of the files and the job start. */
  workingDirectory?: string;
  method?: keyof typeof METHODS;
  /** The increment from which DAMASK is told to go on, or 0. */
  restart: number;
}

function chooseMethod(asked: DamaskJob['method']): keyof typeof METHODS {
  const { size, rank } = world();
  if (size === 1) return asked ?? 'spectral';
  if (asked && asked !== 'simulate')
    throw new InputError(`--method ${asked} runs in one process. Start it without ranks.`);
  if (!asked && rank === 0)
    notice(
      'On several ranks the grid is solved by finite elements, which are a few per cent stiffer. One process uses the spectral method, on all its cores.',
    );
  return 'simulate';
}

/** Runs DAMASK's files, and stores the run in `out`, or else in a folder of the job's name. */
export async function runDamask(job: DamaskJob): Promise<{ run: Run; written: string[] }> {
  const { files, jobName, workingDirectory = '.', method: asked, restart, ...options } = job;
  const method = chooseMethod(asked);
  const located = (path: string): string =>
    isAbsolute(path) ? path : join(workingDirectory, path);
  const given = Object.entries(files).filter(([, file]) => file !== undefined);
  const stems = given.map(([, file]) => basename(file, extname(file)));
  const out = options.out ?? located(jobName ?? stems.join('_'));
  const paths = Object.fromEntries(given.map(([role, file]) => [role, located(file)])) as never;
  const [problem, solve] = await Promise.all([readDamask(paths), METHODS[method]()]);
  const onStart = ({ steps }: Run): void => {
    if (restart > 0 && steps.at(-1) !== restart)
      notice(
        `The run goes on from its last checkpoint, at increment ${steps.at(-1)} and not ${restart}.`,
      );
  };
  try {
    const resume = options.resume || restart > 0;
    return { run: await solve({ ...problem, ...options, out, resume, onStart }), written: [out] };
  } catch (error) {
    if (error instanceof InputError && !error.place.file)
      throw new InputError(error.message.replace(`${method}: `, ''));
    if (!(error instanceof SimulationError) || options.signal?.aborted) throw error;
    throw new SimulationError(`${error.message} In ${files.load}, a larger N may help.`, error.run);
  }
}
