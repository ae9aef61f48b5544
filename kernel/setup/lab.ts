import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename, delimiter, dirname, resolve } from 'node:path';
import { GrainbookError, InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { userJupyterFolder } from './folders.ts';
import { hasWidgetManager, privatePython, privateWidgetManager } from './python.ts';
import { registerExtension, registerKernel } from './register.ts';
import { findUsersLab } from './users-lab.ts';

export interface LabOptions {
  port?: number;
  browser: boolean;
}

/** How to start a JupyterLab, and the data folders that it must search besides its own. */
interface Lab {
  command: string[];
  dataFolders: string[];
}

async function usersLab(): Promise<Lab | undefined> {
  const found = findUsersLab();
  if (!found) return undefined;
  const { command, version, searched } = found;
  if (parseInt(version) !== 4) {
    notice(`your JupyterLab is ${version}. Grainbook needs version 4, so it uses its own.`);
    return undefined;
  }
  if (searched.some(hasWidgetManager)) return { command, dataFolders: [] };
  const widgets = await privateWidgetManager();
  return widgets === undefined ? undefined : { command, dataFolders: [widgets] };
}

/** Runs JupyterLab on a folder or a notebook until it is shut down, and returns its exit status. */
export async function runLab(place: string, options: LabOptions): Promise<number> {
  const found = statSync(place, { throwIfNoEntry: false });
  if (!found) throw new InputError('there is no such folder or notebook.', { file: place });
  const folder = resolve(found.isDirectory() ? place : dirname(place));

  const { command, dataFolders } = (await usersLab()) ?? {
    command: [await privatePython(), '-m', 'jupyterlab'],
    dataFolders: [],
  };
  const registered = userJupyterFolder();
  registerKernel(registered);
  registerExtension(registered);

  const args = [...command.slice(1), '--ServerApp.ip=127.0.0.1', `--ServerApp.root_dir=${folder}`];
  if (!found.isDirectory()) {
    // As the default page, the notebook also opens from the address that JupyterLab prints.
    args.push(`--LabApp.default_url=/lab/tree/${encodeURIComponent(basename(place))}`);
  }
  if (options.port !== undefined) args.push(`--ServerApp.port=${options.port}`);
  if (!options.browser) args.push('--no-browser');
  if (process.getuid?.() === 0) args.push('--allow-root');
  // Ours come first, ahead of an older Grainbook that was installed into the environment.
  const searchPath = [registered, ...dataFolders, process.env.JUPYTER_PATH].filter(Boolean);
  const env = { ...process.env, JUPYTER_PATH: searchPath.join(delimiter) };

  const lab = spawn(command[0], args, { cwd: folder, env, stdio: 'inherit' });
  // In a terminal, Ctrl-C reaches JupyterLab by itself, and a second one would skip its question.
  process.on('SIGINT', () => process.stdin.isTTY || lab.kill('SIGTERM'));
  for (const signal of ['SIGTERM', 'SIGHUP']) process.on(signal, () => lab.kill('SIGTERM'));
  return new Promise((done, fail) => {
    lab.on('error', ({ message }) =>
      fail(new GrainbookError(`JupyterLab did not start: ${message}`)),
    );
    lab.on('exit', (status) => done(status ?? 1));
  });
}
