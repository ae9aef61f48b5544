// Collections keep one file for each cycle, named as name_000012.ending.
import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { namesIn } from './kinds.ts';

const CYCLE = /^(.*)(_|\.cycle_)(\d{4,})$/;

export const withoutEnding = (path: string): string =>
  path.slice(0, path.length - extname(path).length);

export const cycleName = (base: string, cycle: number): string =>
  `${base}_${String(cycle).padStart(6, '0')}`;

/** A path without its ending and its cycle. */
export function baseOf(path: string): string {
  const stem = withoutEnding(path);
  return CYCLE.exec(stem)?.[1] ?? stem;
}

/** The files of all cycles of the collection at `base`. */
export function cycleFiles(base: string, ending: string): { cycle: number; file: string }[] {
  const folder = dirname(base);
  const names = namesIn(folder).filter((name) => extname(name) === ending);
  const found = names.flatMap((name) => {
    const [, prefix, , cycle] = CYCLE.exec(withoutEnding(name)) ?? [];
    return prefix === basename(base) ? { cycle: Number(cycle), file: join(folder, name) } : [];
  });
  return found.sort((a, b) => a.cycle - b.cycle);
}

/** All cycles of the collection that a file belongs to, or else that file alone. */
export function cyclesWith(file: string): { cycle?: number; file: string }[] {
  const bases = [withoutEnding(file), baseOf(file)];
  return (
    bases.map((base) => cycleFiles(base, extname(file))).find(({ length }) => length > 0) ?? [
      { file },
    ]
  );
}

/** The files that a pattern such as `name/mesh.%06d` gives for the numbers from 0 up to `count`. */
export function numberedFiles(root: string, pattern: string, count: number): string[] {
  if (!Number.isInteger(count) || count < 1) {
    throw new InputError(`it claims ${count} pieces.`, { file: root });
  }
  const placeholder = /%0?(\d?)d|\{\w*(?::0?(\d?)d)?\}/g;
  const files: string[] = [];
  for (let index = 0; index < (pattern.search(placeholder) < 0 ? 1 : count); index++) {
    const name = pattern
      .replaceAll('\\', '/')
      .replace(placeholder, (_, width, other) =>
        String(index).padStart(Number(width ?? other ?? 0), '0'),
      );
    // Some writers put in the path from their working folder, so that leading folders are surplus.
    const parts = name.split('/');
    const file = parts.map((_, skip) => join(dirname(root), ...parts.slice(skip))).find(existsSync);
    if (!file) throw new InputError(`its piece ${name} is missing.`, { file: root });
    files.push(file);
  }
  return files;
}
