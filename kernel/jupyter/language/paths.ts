import { readdirSync, statSync } from 'node:fs';
import { resolve } from 'node:path';

/** The files and folders that a path may go on to, each as its last part. */
export function pathsAfter(typed: string): { folder: string; names: string[] } {
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  const begun = typed.slice(folder.length);
  const place = resolve(folder);
  try {
    const names = readdirSync(place, { withFileTypes: true })
      .filter(({ name }) => name.startsWith(begun) && (begun !== '' || !name.startsWith('.')))
      .map((entry) => {
        const target = entry.isSymbolicLink()
          ? statSync(resolve(place, entry.name), { throwIfNoEntry: false })
          : entry;
        return entry.name + (target?.isDirectory() ? '/' : '');
      });
    return { folder, names: names.sort() };
  } catch {
    return { folder, names: [] };
  }
}
