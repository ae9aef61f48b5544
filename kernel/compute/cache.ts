// Where compiled programs are kept between runs. Code from here is executed, so the folder is the
// user's alone. A file appears whole or not at all, so any number of jobs may fill it at once.
import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../base/paths.ts';

const DAY_MS = 86_400_000;
/** Old versions, and laws that were tried once, would otherwise gather for ever. */
const KEPT_DAYS = 60;
const PARTIAL = '.partial';

/** The folder, or an error that says why it cannot be used. */
export function compiledFolder(): string {
  const folder = join(cacheFolder(), 'compiled');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!process.getuid) return folder;
  const { uid, mode } = statSync(folder);
  if (uid !== process.getuid()) throw new Error(`${folder} belongs to another user`);
  if (mode & 0o077) {
    // Whoever could write there may have left code of their own.
    if (mode & 0o022)
      for (const name of readdirSync(folder))
        rmSync(join(folder, name), { recursive: true, force: true });
    chmodSync(folder, 0o700);
  }
  return folder;
}

/** Whether a file is there. It then counts as used, which many file systems do not record by themselves. */
export function isCached(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  try {
    if (stats && Date.now() - stats.mtimeMs > DAY_MS) utimesSync(path, new Date(), new Date());
  } catch {
    // Nothing is deleted from a cache that cannot be written.
  }
  return stats !== undefined;
}

/** A name beside `path` under which to write what `publish` then puts in its place. */
export const draftPath = (path: string): string => `${path}.${randomUUID()}${PARTIAL}`;

export function publish(draft: string, path: string): void {
  const file = openSync(draft, 'r+');
  fsyncSync(file);
  closeSync(file);
  renameSync(draft, path);
  const folder = compiledFolder();
  for (const name of readdirSync(folder)) {
    const stats = statSync(join(folder, name), { throwIfNoEntry: false });
    const days = stats ? (Date.now() - stats.mtimeMs) / DAY_MS : 0;
    if (days > (name.includes(PARTIAL) ? 1 : KEPT_DAYS))
      rmSync(join(folder, name), { force: true });
  }
}
