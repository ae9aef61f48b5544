import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// Searched for, because this file runs both from kernel/ (in tests) and from dist/kernel/.
function findPackageRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findPackageRoot(dirname(folder));
}

const packageRoot = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

/** The absolute path of a file in this package. */
export function packagePath(...parts: string[]): string {
  return join(packageRoot, ...parts);
}

/** The version of this package. */
export function grainbookVersion(): string {
  return JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
}

/** Where Grainbook keeps what it can make again: the private Python environment, and compiled code. */
export function cacheFolder(): string {
  const { GRAINBOOK_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (GRAINBOOK_CACHE) return resolve(GRAINBOOK_CACHE);
  if (process.platform === 'win32') return join(LOCALAPPDATA || homedir(), 'grainbook');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'grainbook');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'grainbook');
}
