import type { Check } from '../../base/options.ts';
import type { Section } from '../section.ts';
import { real } from './values.ts';

const SUFFIXES = ['', ',T', ',T^2', ',T^3', ',T^4'];

/**
 * A value such as C_11, with its terms "C_11,T" to "C_11,T^4" in T − T_ref. Returns the five
 * coefficients of the same polynomial in T − `temperature`.
 */
export function readPolynomial(
  section: Section,
  key: string,
  check: Check<number>,
  temperature: number,
): number[] {
  const terms = SUFFIXES.map((suffix) =>
    suffix ? section.or(key + suffix, check, 0) : section.get(key, check),
  );
  section.skip('T_ref');
  const shift = terms.slice(1).some(Boolean) ? temperature - section.get('T_ref', real) : 0;
  for (let done = 0; done < terms.length; done++)
    for (let power = terms.length - 1; power > done; power--)
      terms[power - 1] += shift * terms[power];
  return terms;
}
