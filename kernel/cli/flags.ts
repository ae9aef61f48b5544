// What the commands share in turning flags into options, and options in messages back into flags.
import { InputError } from '../base/errors.ts';

/** The flag of an option: `--stress-unit` for `stressUnit`. */
export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Throws `error` again. In a message for users, what `pattern` finds is reworded. */
export function reworded(
  error: unknown,
  pattern: RegExp,
  replace: (...found: string[]) => string,
): never {
  throw error instanceof InputError
    ? new InputError(error.message.replace(pattern, replace))
    : error;
}
