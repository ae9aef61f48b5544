import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';

const publicFolder = packagePath('..', 'shared', 'reference', 'public');

/** The path of one of other people's data files, which are kept outside the project. */
export const publicFile = (...parts: string[]) => join(publicFolder, ...parts);

/** The path of one of the project's own test files. */
export const fixture = (...parts: string[]) => packagePath('test', 'fixtures', ...parts);

/** A suite that needs the public files; without them it is reported as skipped. */
export function describePublic(name: string, suite: () => void) {
  if (existsSync(publicFolder)) describe(name, suite);
  else describe(name, (test) => test.skip('skipped: the public reference files are absent'));
}
