import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { baseOf } from './cycle-files.ts';
import { endingOf } from './kinds.ts';
import { locate } from './locate.ts';
import { openRun } from './open-run.ts';
import { chooseFormat, writeResults, type WriteResultsOptions } from './write-results.ts';

/** From any results that `openRun` opens to any that `writeResults` writes. */
export async function convertResults(
  input: string,
  output: string,
  options: Omit<WriteResultsOptions, 'steps'> = {},
): Promise<void> {
  const format = chooseFormat(output, options.format);
  const location = locate(input);
  const source = location.kind === 'files' ? location.collection : undefined;
  if (
    source &&
    endingOf(source) === endingOf(output) &&
    resolve(baseOf(source)) === resolve(baseOf(output))
  ) {
    throw new InputError(`it would replace its own source. Choose another name.`, { file: output });
  }
  // An import goes straight to the folder, so that it need not fit in memory.
  if (format === 'grainbook' && location.kind !== 'grainbook') {
    await openRun(input, { out: output, overwrite: options.overwrite });
  } else await writeResults(await openRun(input), output, options);
}
