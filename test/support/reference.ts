import { existsSync } from 'node:fs';
import { describe } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { publicFolder } from './public-files.mjs';

export { publicFile } from './public-files.mjs';

/** The path of one of the project's own test files. */
export const fixture = (...parts: string[]) => packagePath('test', 'fixtures', ...parts);

/** A suite that needs the public files; without them it is reported as skipped. */
export function describePublic(name: string, suite: () => void) {
  if (existsSync(publicFolder)) describe(name, suite);
  else describe(name, (test) => test.skip('skipped: GRAINBOOK_PUBLIC_FILES is not set'));
}
