// Numbers as DAMASK reads them: by Fortran's rules, and whether quoted or not.
import { InputError } from '../../base/errors.ts';
import { list, number, type Check } from '../../base/options.ts';
import type { Key, Section } from '../section.ts';
import { parseNumber } from '../text.ts';

/** DAMASK's stresses are in Pa. */
export const PASCALS_PER_MPA = 1e6;

/** The check of a number, for one that YAML may have taken for text, such as 1.5d3. */
export const spelled =
  (check: Check<number>): Check<number> =>
  (value, name) => {
    const parsed = typeof value === 'string' ? parseNumber(value) : NaN;
    return check(Number.isNaN(parsed) ? value : parsed, name);
  };

export const real = spelled(number());
export const positiveReal = spelled(number({ above: 0 }));
export const reals = (length?: number): Check<number[]> => list(real, length);

export const inMegapascals =
  (check: Check<number>): Check<number> =>
  (value, name) =>
    check(value, name) / PASCALS_PER_MPA;

/** Calls `make`, and gives a fault that it finds in its options the place of `key`. */
export function placed<T>(section: Section, key: Key, make: () => T): T {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof InputError) || error.place.file) throw error;
    return section.fail(key, `cannot be used: ${error.message.replace(/^\w+: /, '')}`);
  }
}
