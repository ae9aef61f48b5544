// Checks what notebooks need, as the user's Jupyter would find it. Nothing is changed.
import { accessSync, constants, existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../base/paths.ts';
import { cacheFolder } from '../../base/paths.ts';
import { userJupyterFolder } from '../folders.ts';
import { hasWidgetManager, prerequisites } from '../python.ts';
import { manifest } from '../register.ts';
import { LACKS_WIDGETS, findUsersLab } from '../users-lab.ts';
import { fault, note, ok, type Finding } from './finding.ts';

const REGISTER = 'Run "grainbook install", or "grainbook lab", which does it too.';

/** What mends an entry in one of Jupyter's data folders. */
function replacing(entry: string): string {
  const dataFolder = dirname(dirname(entry));
  if (dataFolder === userJupyterFolder()) return REGISTER;
  return `Delete ${entry}, and run "grainbook install".`;
}

function kernel(folder: string | undefined): Finding {
  if (!folder) return note('Kernel', 'not registered', REGISTER);
  const broken = (state: string): Finding => fault('Kernel', state, replacing(folder));
  let paths: string[];
  try {
    const { argv } = JSON.parse(readFileSync(join(folder, 'kernel.json'), 'utf8'));
    paths = [argv[0], argv[1]];
  } catch {
    return broken(`kernel.json in ${folder} cannot be read`);
  }
  const gone = paths.filter((path) => !existsSync(path));
  if (gone.length > 0) return broken(`${folder} names ${gone[0]}, which is no longer there`);
  if (realpathSync(paths[1]) !== realpathSync(packagePath('kernel', 'setup', 'grainbook.mjs'))) {
    return broken(`${folder} starts another copy of Grainbook, ${paths[1]}`);
  }
  return ok('Kernel', `registered in ${folder}`);
}

function extension(folder: string | undefined, hasKernel: boolean): Finding {
  if (!folder) return (hasKernel ? fault : note)('Extension', 'not registered', REGISTER);
  return manifest(folder) === manifest(packagePath('dist', 'labextension'))
    ? ok('Extension', `registered in ${folder}`)
    : fault('Extension', `${folder} is from another build of Grainbook`, replacing(folder));
}

/** Whether a folder can be written to, or made. */
function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch (error) {
    const isAbsent = (error as NodeJS.ErrnoException).code === 'ENOENT';
    return isAbsent && dirname(folder) !== folder && isWritable(dirname(folder));
  }
}

async function* privateLab(): AsyncGenerator<Finding> {
  const found = (await prerequisites()).findPython();
  yield 'problem' in found
    ? fault('Python', 'notebooks cannot start; the command line can', found.problem)
    : ok('Python', `${found.python.version} at ${found.python.path}`);
  const remedy = 'Set GRAINBOOK_CACHE to a folder that you can write to.';
  yield isWritable(cacheFolder())
    ? ok('JupyterLab', `"grainbook lab" keeps a private one in ${cacheFolder()}`)
    : fault('JupyterLab', `a private one cannot be kept in ${cacheFolder()}`, remedy);
}

export async function* checkJupyter(): AsyncGenerator<Finding> {
  const lab = findUsersLab();
  if (lab && parseInt(lab.version) === 4) {
    yield ok('JupyterLab', `${lab.version} (${lab.command.join(' ')})`);
    yield lab.searched.some(hasWidgetManager)
      ? ok('Widgets', 'jupyterlab_widgets is installed')
      : note('Widgets', LACKS_WIDGETS.state, LACKS_WIDGETS.remedy);
  } else {
    const remedy = 'Install JupyterLab 4 or Notebook 7, or use "grainbook lab".';
    if (lab) yield note('JupyterLab', `yours is ${lab.version}, and 4 is needed`, remedy);
    yield* privateLab();
  }

  // Jupyter takes the first that it finds, so an old entry there hides a good one further on.
  const searched = lab?.searched.length ? lab.searched : [userJupyterFolder()];
  const first = (kind: string): string | undefined =>
    searched.map((folder) => join(folder, kind, 'grainbook')).find(existsSync);
  yield kernel(first('kernels'));
  yield extension(first('labextensions'), first('kernels') !== undefined);
  if (!isWritable(userJupyterFolder())) {
    const remedy = 'Set JUPYTER_DATA_DIR to a folder that you can write to.';
    yield fault('Jupyter folder', `${userJupyterFolder()} cannot be written to`, remedy);
  }
}
