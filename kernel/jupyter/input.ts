import { GrainbookError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { currentHost, currentTask } from './task.ts';

/** Options of `input`. */
export interface InputOptions {
  /** Hide what is typed. Default: false. */
  password?: boolean;
}

/**
 * Asks the user for a line of text, below the running cell.
 *
 * @example
 * const grains = Number(await input('How many grains? '));
 */
export async function input(prompt = '', options?: InputOptions): Promise<string> {
  check.string(prompt, 'input: the prompt');
  const fields = { password: check.optional(check.boolean, false) };
  const { password } = check.object(fields)(options, 'input');
  const host = currentHost();
  const task = currentTask();
  if (!host || !task) throw new GrainbookError('input works only in a notebook or a console.');
  return host.ask(prompt, password, task);
}
