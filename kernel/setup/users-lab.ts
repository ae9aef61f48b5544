import { spawnSync } from 'node:child_process';

/** A JupyterLab that the user installed. Notebook 7 brings one with it. */
export interface UsersLab {
  command: string[];
  version: string;
  /** The data folders in which it looks for kernels and extensions, in that order. */
  searched: string[];
}

/** What it means that such a JupyterLab has no widget manager, and what to do about it. */
export const LACKS_WIDGETS = {
  state: 'your JupyterLab lacks jupyterlab_widgets 3, so it shows still pictures and no controls',
  remedy: 'Run "pip install -U jupyterlab_widgets" beside it, or start it with "grainbook lab".',
};

// `pip install --user` often leaves the commands off PATH, so the modules are tried too.
const WAYS_TO_START = [
  { lab: ['jupyter-lab'], jupyter: ['jupyter'] },
  ...(process.platform === 'win32' ? ['python', 'py'] : ['python3', 'python']).map((python) => ({
    lab: [python, '-m', 'jupyterlab'],
    jupyter: [python, '-m', 'jupyter_core'],
  })),
];

function outputOf([program, ...args]: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

export function findUsersLab(): UsersLab | undefined {
  for (const { lab, jupyter } of WAYS_TO_START) {
    const version = outputOf([...lab, '--version']);
    if (version === undefined) continue;
    const paths = outputOf([...jupyter, '--paths', '--json']);
    return { command: lab, version, searched: paths === undefined ? [] : JSON.parse(paths).data };
  }
  return undefined;
}
