// A text file that gets a row for each step, and where it may go.
import { isAbsolute, normalize, sep, win32 } from 'node:path';
import { rounded } from '../../base/format.ts';
import { string } from '../../base/options.ts';
import type { Step } from '../../results/step.ts';
import type { Key, Section } from '../section.ts';

export interface OutputFile {
  /** Relative to the output folder. */
  path: string;
  header: string;
  /** The row of a step, without its line end; nothing if the step has none. */
  row(step: Step): string | undefined;
  /** Throws an error at the key that names the file. */
  fail(text: string): never;
}

/** Enough digits that rounding is no part of any comparison. */
export const plainNumber = (value: number): string => rounded(value, 12);

/** The path that a key gives, kept inside the output folder. */
export function outputPath(table: Section, key: Key, fallback: string): string {
  const given = table.or(key, string, fallback);
  const path = normalize(given.replaceAll('\\', '/'));
  if (!isAbsolute(path) && !win32.isAbsolute(given) && path.split(sep)[0] !== '..') return path;
  const inside = win32.basename(path).replace(/^\.\.$/, '.');
  table.note(key, `leads out of the output folder, so '${inside}' inside it is taken instead.`);
  return inside;
}

/** Users' text as one part of a file's name. */
export const safeName = (name: string): string => name.replace(/[\\/:*?"<>|\p{Cc}]/gu, '_');
