import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { GrainbookError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { packagePath } from '../base/paths.ts';
import { StorageError } from '../results/folder/files.ts';
import { FolderLock } from '../results/folder/lock.ts';
import { cacheFolder } from '../base/paths.ts';

const WIDGETS = 'jupyterlab_widgets>=3.0.10,<4';
const LAB = ['jupyterlab>=4.2,<5', WIDGETS];

interface Python {
  version: string;
  path: string;
  ensurepip: boolean;
}

interface Prerequisites {
  findPython(): { python: Python } | { problem: string };
  lacksVenv(python: Python): string;
}

// Plain JavaScript outside dist/, since `npm start` needs it before anything is built.
export const prerequisites = (): Promise<Prerequisites> =>
  import(pathToFileURL(packagePath('kernel', 'setup', 'prerequisites.mjs')).href);

function succeeds(command: string, args: string[]): Promise<boolean> {
  return new Promise((resolve) => {
    spawn(command, args, { stdio: ['ignore', 2, 2] })
      .on('error', () => resolve(false))
      .on('exit', (status) => resolve(status === 0));
  });
}

const PIP_INSTALL = ['install', '--quiet', '--disable-pip-version-check', '--no-input'];

/** Runs `action` while no other Grainbook is changing `folder`, which lies in the cache. */
async function alone<T>(folder: string, action: () => Promise<T>): Promise<T | undefined> {
  const onWait = (holder: string): void =>
    notice(`waiting for another set-up of ${folder} to end (${holder}).`);
  try {
    return await FolderLock.during(cacheFolder(), basename(folder), action, { onWait });
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    throw new GrainbookError(
      `Cannot set up ${folder}: ${error.message} Set GRAINBOOK_CACHE to a folder that you can write to.`,
    );
  }
}

async function createEnvironment(folder: string, ownPython: string): Promise<void> {
  const { findPython, lacksVenv } = await prerequisites();
  const found = findPython();
  if ('problem' in found) throw new GrainbookError(found.problem);
  const { python } = found;
  notice(`setting up JupyterLab in ${folder}. This is done once, and takes a minute or two.`);
  rmSync(folder, { recursive: true, force: true });
  // Debian leaves ensurepip out, but a pip that is installed can equip the environment instead.
  const made = python.ensurepip
    ? await succeeds(python.path, ['-m', 'venv', folder])
    : (await succeeds(python.path, ['-m', 'venv', '--without-pip', folder])) &&
      (await succeeds(python.path, ['-m', 'pip', '--python', ownPython, ...PIP_INSTALL, 'pip']));
  if (!made) throw new GrainbookError(lacksVenv(python));
}

/**
 * The Python of this user's private environment, which holds JupyterLab and the `extra` packages.
 * It is made on first use, and made anew if it has stopped working.
 */
export async function privatePython(extra: string[] = []): Promise<string> {
  const folder = join(cacheFolder(), 'python');
  const python = join(folder, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
  // Written last, so that an interrupted set-up is never taken for a finished one.
  const record = join(folder, 'grainbook-packages.txt');
  const installed = (): string[] =>
    existsSync(record) && spawnSync(python, ['-c', 'import jupyterlab_widgets']).status === 0
      ? readFileSync(record, 'utf8').split('\n')
      : [];
  const wanted = [...LAB, ...extra];
  const suffices = (present: string[]): boolean => wanted.every((name) => present.includes(name));
  if (suffices(installed())) return python;

  await alone(folder, async () => {
    const present = installed();
    if (suffices(present)) return;
    if (present.length === 0) await createEnvironment(folder, python);
    if (!(await succeeds(python, ['-m', 'pip', ...PIP_INSTALL, ...wanted]))) {
      throw new GrainbookError(
        `pip could not install JupyterLab into ${folder}; its messages are above. Check the network, or your proxy settings, and try again.`,
      );
    }
    writeFileSync(record, [...new Set([...present, ...wanted])].join('\n'));
  });
  return python;
}

/** Whether a Jupyter data folder holds a widget manager that is recent enough. */
export function hasWidgetManager(dataFolder: string): boolean {
  const file = join(dataFolder, 'labextensions/@jupyter-widgets/jupyterlab-manager/package.json');
  return existsSync(file) && parseInt(JSON.parse(readFileSync(file, 'utf8')).version) >= 5;
}

/**
 * One Python package without its dependencies, in the folder `name` of the cache. It is fetched if
 * `find` finds nothing there. Returns what `find` finds, or undefined if pip cannot fetch it.
 * pip's `--target` drops what a package has for `lib`, and `--prefix` keeps it.
 */
export async function privatePackage(
  name: string,
  requirement: string,
  find: (folder: string) => string | undefined,
  reason: string,
  layout: '--target' | '--prefix' = '--target',
): Promise<string | undefined> {
  const folder = join(cacheFolder(), name);
  if (find(folder)) return find(folder);
  const found = (await prerequisites()).findPython();
  if ('problem' in found) return undefined;
  return alone(folder, async () => {
    if (find(folder)) return find(folder);
    notice(`${reason}, so a private copy goes into ${folder}.`);
    // Others look without the lock, so the folder appears whole or not at all.
    const draft = `${folder}.partial`;
    rmSync(draft, { recursive: true, force: true });
    const wheel = ['--no-deps', '--only-binary', ':all:', '--ignore-installed', layout, draft];
    if (await succeeds(found.python.path, ['-m', 'pip', ...PIP_INSTALL, ...wheel, requirement])) {
      rmSync(folder, { recursive: true, force: true });
      renameSync(draft, folder);
    }
    return find(folder);
  });
}

/**
 * A Jupyter data folder with the widget manager alone, for a JupyterLab that lacks it, so that the
 * user's own environment is left as it is. Undefined if there is no pip to fetch it with.
 */
export function privateWidgetManager(): Promise<string | undefined> {
  const dataIn = (folder: string): string | undefined =>
    [join(folder, 'share', 'jupyter')].find(hasWidgetManager);
  return privatePackage('widgets', WIDGETS, dataIn, 'your JupyterLab lacks jupyterlab_widgets');
}
