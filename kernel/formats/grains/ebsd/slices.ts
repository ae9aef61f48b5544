// Which files a folder or a pattern means as a stack of slices.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { isFolder, namesIn } from '../../results/kinds.ts';
import { extensionOf } from '../../text.ts';
import { SCAN_ENDINGS } from './formats.ts';

const lastNumber = (name: string): number =>
  Number(/\d+(?=\D*$)/.exec(name.replace(/\.\w+(\.gz)?$/, ''))?.[0]);

function matches(name: string, pattern: string): boolean {
  const [start, ...parts] = pattern.split('*');
  const end = parts.pop()!;
  let at = start.length;
  for (const part of parts)
    at = name.includes(part, at) ? name.indexOf(part, at) + part.length : Infinity;
  return name.startsWith(start) && name.endsWith(end) && at + end.length <= name.length;
}

/**
 * The EBSD maps in a folder, or those that a name with * matches, in the order of their numbers.
 * Undefined if `path` is neither.
 */
export function slicesAt(path: string): string[] | undefined {
  const fail = (cause: string): never => {
    throw new InputError(cause, { file: path });
  };
  const isPattern = basename(path).includes('*') && !existsSync(path);
  if (!isPattern && !isFolder(path)) return undefined;
  const folder = isPattern ? dirname(path) : path;
  const all = namesIn(folder);
  const found = all.filter((name) =>
    isPattern ? matches(name, basename(path)) : SCAN_ENDINGS.has(extensionOf(name)),
  );
  // A .crc file is read with its .cpr.
  const hasProjects = found.some((name) => extensionOf(name) === '.cpr');
  const names = found.filter((name) => !hasProjects || extensionOf(name) !== '.crc');
  if (names.length === 0) return isPattern ? fail('no file has such a name.') : undefined;
  if (!isPattern && all.includes('grainbook.json')) return undefined;
  const endings = [...new Set(names.map(extensionOf))];
  if (endings.length > 1) {
    fail(
      `it has ${endings.join(' and ')} files. Choose the slices, as in '${join(folder, `*${endings[0]}`)}'.`,
    );
  }
  names.sort(new Intl.Collator('en', { numeric: true }).compare);
  const numbers = names.map(lastNumber);
  const uneven = numbers.findIndex(
    (number, k) =>
      k > 0 && !(number - numbers[k - 1] === numbers[1] - numbers[0] && number > numbers[k - 1]),
  );
  if (uneven > 0) {
    notice(
      `${path}: the slices are not evenly numbered (${names[uneven]} follows ${names[uneven - 1]}). ` +
        'They are stacked in that order, at even distances.',
    );
  }
  return names.map((name) => join(folder, name));
}
