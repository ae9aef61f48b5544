import { existsSync } from 'node:fs';
import { beforeEach, describe, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import * as folder from './public-files.mjs';

class Absent extends Error {}

/** Ends the suite that is being collected, or the test that is running, as skipped. */
let skip: ((reason: string) => void) | undefined;

/** The path of one of other people's files. A folder that was chosen by hand may lack some. */
export function publicFile(...parts: string[]) {
  const path = folder.publicFile(...parts);
  if (process.env.GRAINBOOK_PUBLIC_FILES && !existsSync(path)) skip?.(`${path} is absent`);
  return path;
}

/** The path of one of the project's own test files. */
export const fixture = (...parts: string[]) => packagePath('test', 'fixtures', ...parts);

/** A suite that needs the public files; without them it is reported as skipped. */
export function describePublic(name: string, suite: () => void) {
  describe(name, () => {
    if (!existsSync(folder.publicFolder))
      return test.skip('skipped: GRAINBOOK_PUBLIC_FILES is not set');
    beforeEach((context) => {
      skip = context.skip;
      return () => (skip = undefined);
    });
    skip = (reason) => {
      throw new Absent(reason);
    };
    try {
      suite();
    } catch (error) {
      if (!(error instanceof Absent)) throw error;
      test.skip(`skipped: ${error.message}`);
    } finally {
      skip = undefined;
    }
  });
}
