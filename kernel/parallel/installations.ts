// Finds the machine's MPI, or fetches one.
import {
  existsSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { machine } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { GrainbookError, InputError } from '../base/errors.ts';
import { cacheFolder } from '../base/paths.ts';
import type { Family } from './placement.ts';

export interface Installation {
  family: Family;
  library: string;
  /** Its mpiexec. Some clusters have only their scheduler's launcher. */
  launcher?: string;
}

const PRIVATE = { folder: 'mpich', requirement: 'mpich>=4.3,<6' };
const FAMILIES: Family[] = ['mpich', 'openmpi'];
const LAUNCHERS = ['mpiexec', 'mpirun', 'mpiexec.hydra', 'mpiexec.mpich', 'mpiexec.openmpi'];
const LIBRARY_FOLDERS = ['lib', 'lib64', 'lib/release', `lib/${machine()}-linux-gnu`];
const LIBRARIES: Record<Family, RegExp> = {
  mpich: /^lib(mpi|mpich|mpi_cray|mpi_gnu\w*)\.(so\.12|12\.dylib)$/,
  openmpi: /^libmpi(_ibm)?\.(so\.[234]0?|[248]0\.dylib)$/,
};
const STANDARD_LIBRARY = /^libmpi_abi\.(so\.\d+|\d+\.dylib)$/;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function libraryIn(folders: string[], pattern: RegExp): string | undefined {
  for (const folder of folders) {
    const name = namesIn(folder).find((name) => pattern.test(name));
    if (name) return join(folder, name);
  }
}

/** Debian keeps both families under one prefix, so the name of a program comes first. */
function familiesOf(program: string): Family[] {
  if (/hydra|gforker|mpich/.test(basename(program))) return ['mpich'];
  return /orte|prte|openmpi/.test(basename(program)) ? ['openmpi'] : FAMILIES;
}

/** The installation that a launcher, or one of its daemons, belongs to. */
function ownerOf(program: string): Installation[] {
  if (!existsSync(program)) return [];
  const real = realpathSync(program);
  const folders = LIBRARY_FOLDERS.map((name) => join(dirname(real), '..', name));
  return familiesOf(real).flatMap((family) => {
    const library = libraryIn(folders, LIBRARIES[family]);
    return library ? [{ family, library, launcher: program }] : [];
  });
}

const besideLaunchers = (folder: string): Installation[] =>
  LAUNCHERS.flatMap((name) => ownerOf(join(folder, name)));

function librariesIn(folder: string): Installation[] {
  return FAMILIES.flatMap((family) => {
    const library = libraryIn([folder], LIBRARIES[family]) ?? libraryIn([folder], STANDARD_LIBRARY);
    return library ? [{ family, library }] : [];
  });
}

/** That of the launcher which started this process, which need not be on the PATH. */
function ofAncestors(): Installation[] {
  try {
    for (let pid = process.ppid; pid > 1;) {
      const program = readlinkSync(`/proc/${pid}/exe`);
      if (/^(mpiexec|mpirun|hydra_|orte|prte)/.test(basename(program))) return ownerOf(program);
      pid = Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))![1]);
    }
  } catch {
    // Only Linux tells, and only of the user's own processes.
  }
  return [];
}

const foldersOf = (variable: string): string[] =>
  (process.env[variable] ?? '').split(delimiter).filter(Boolean);

// Debian's pip adds `local` to a prefix.
const privateCopyIn = (folder: string): Installation | undefined =>
  ['bin', 'local/bin'].flatMap((name) => besideLaunchers(join(folder, name)))[0];

/** GRAINBOOK_MPI as a path: of a library, or of the folder that holds `bin` and `lib`. */
function named(path: string): Installation[] {
  if (!existsSync(path))
    throw new InputError(
      `GRAINBOOK_MPI must be mpich, openmpi, or the path of an MPI's folder or library, but ${path} does not exist.`,
    );
  if (statSync(path).isDirectory()) {
    const folders = ['.', ...LIBRARY_FOLDERS].map((name) => join(path, name));
    return [...besideLaunchers(join(path, 'bin')), ...folders.flatMap(librariesIn)];
  }
  const own = FAMILIES.filter((family) => LIBRARIES[family].test(basename(path)));
  const families = own.length > 0 ? own : FAMILIES;
  const launchers = ['../bin', '../../bin']
    .flatMap((folder) => besideLaunchers(join(dirname(path), folder)))
    .filter(({ family }) => families.includes(family));
  return [...launchers, ...families.map((family) => ({ family }))].map((found) => ({
    ...found,
    library: path,
  }));
}

/** Those that GRAINBOOK_MPI allows, the one to prefer first. Nothing is loaded or fetched. */
export function installations(choice = process.env.GRAINBOOK_MPI): Installation[] {
  if (choice && !FAMILIES.includes(choice as Family)) return named(resolve(choice));
  const fetched = privateCopyIn(join(cacheFolder(), PRIVATE.folder));
  return [
    ...ofAncestors(),
    ...foldersOf('PATH').flatMap(besideLaunchers),
    ...['LD_LIBRARY_PATH', 'DYLD_LIBRARY_PATH', 'CRAY_LD_LIBRARY_PATH']
      .flatMap(foldersOf)
      .flatMap(librariesIn),
    ...(fetched ? [fetched] : []),
  ].filter(({ family }) => !choice || family === choice);
}

/**
 * The first installation that `suits`, or else a private copy of MPICH, which is fetched on first use.
 * `need` says what was looked for.
 */
export async function findMpi(
  suits: (installation: Installation) => boolean,
  need: string,
  { choice = process.env.GRAINBOOK_MPI, takesMpich = true } = {},
): Promise<Installation> {
  if (process.platform === 'win32')
    throw new GrainbookError('Several ranks need Linux or macOS. On Windows, use WSL.');
  const found = installations(choice).find(suits);
  if (found) return found;
  const lack = `no ${need} was found`;
  const remedy = "Load your cluster's MPI module, or set GRAINBOOK_MPI to the folder of an MPI.";
  if (choice && choice !== 'mpich')
    throw new GrainbookError(`GRAINBOOK_MPI is ${choice}, where ${lack}. ${remedy}`);
  if (!takesMpich) throw new GrainbookError(`Several ranks need MPI, but ${lack}. ${remedy}`);
  const { privatePackage } = await import('../setup/python.ts');
  const libraryOf = (folder: string): string | undefined => privateCopyIn(folder)?.library;
  if (!(await privatePackage(PRIVATE.folder, PRIVATE.requirement, libraryOf, lack, '--prefix')))
    throw new GrainbookError(
      `Several ranks need MPI, but ${lack}, and pip could not fetch MPICH. ${remedy}`,
    );
  return privateCopyIn(join(cacheFolder(), PRIVATE.folder))!;
}
