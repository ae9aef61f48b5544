// Elastic stiffnesses as 6 × 6 matrices by rows, in the order 11 22 33 23 13 12, for engineering
// shears.
import { InputError } from '../base/errors.ts';
import { list, number, object, optional, positive, type Check } from '../base/options.ts';

/** The elastic constants of a crystal. A hexagonal one also has c13 and c33. */
export interface CrystalConstants {
  c11: number;
  c12: number;
  c13?: number;
  c33?: number;
  c44: number;
}

export const checkConstants: Check<CrystalConstants> = object({
  c11: number(),
  c12: number(),
  c13: optional(number()),
  c33: optional(number()),
  c44: number(),
});

export function crystalStiffness(
  constants: CrystalConstants,
  isHexagonal: boolean,
  name: string,
): number[] {
  const { c11, c12, c44, c13 = c12, c33 = c11 } = constants;
  const given = [constants.c13, constants.c33].filter((value) => value !== undefined).length;
  if (given !== (isHexagonal ? 2 : 0)) {
    const wanted = isHexagonal
      ? 'a hexagonal crystal needs c13 and c33 too'
      : 'a cubic crystal has no c13 or c33';
    throw new InputError(`${name}: ${wanted}.`);
  }
  const conditions: [string, boolean][] = [
    ['c44 > 0', c44 > 0],
    ['c11 > c12', c11 > c12],
    isHexagonal
      ? ['(c11 + c12) c33 > 2 c13² with c33 > 0', c33 > 0 && (c11 + c12) * c33 > 2 * c13 ** 2]
      : ['c11 + 2 c12 > 0', c11 + 2 * c12 > 0],
  ];
  const broken = conditions.find(([, holds]) => !holds);
  if (broken) {
    const values = Object.entries(constants)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key} = ${value}`);
    throw new InputError(
      `${name}: the elastic constants (${values.join(', ')}) are unstable. A stable crystal has ${broken[0]}.`,
    );
  }
  return voigtMatrix({ c11, c12, c13, c33, c44 }, isHexagonal);
}

/** The 6 × 6 stiffness, unchecked. A cubic crystal has c13 = c12 and c33 = c11. */
export function voigtMatrix(
  { c11, c12, c13, c33, c44 }: Record<'c11' | 'c12' | 'c13' | 'c33' | 'c44', number>,
  isHexagonal: boolean,
): number[] {
  const c66 = isHexagonal ? (c11 - c12) / 2 : c44;
  // prettier-ignore
  return [
    c11, c12, c13,   0,   0,   0,
    c12, c11, c13,   0,   0,   0,
    c13, c13, c33,   0,   0,   0,
      0,   0,   0, c44,   0,   0,
      0,   0,   0,   0, c44,   0,
      0,   0,   0,   0,   0, c66,
  ];
}

/** Isotropic elasticity. Give Poisson's ratio with one of the two moduli. */
export interface IsotropicConstants {
  /** Young's modulus. */
  E?: number;
  /** The shear modulus. */
  mu?: number;
  /** Poisson's ratio, above −1 and below 0.5. */
  nu: number;
}

export const isotropicChecks = { E: optional(positive), mu: optional(positive), nu: number() };

export function isotropicModuli(
  { E, mu, nu }: IsotropicConstants,
  name: string,
): { shear: number; bulk: number } {
  if ((E === undefined) === (mu === undefined))
    throw new InputError(`${name}: give either E or mu, with nu.`);
  if (!(nu > -1 && nu < 0.5)) {
    throw new InputError(
      `${name}: the elastic constants are unstable. nu must lie above −1 and below 0.5, but it is ${nu}.`,
    );
  }
  const shear =
    E === undefined ? positive(mu, `${name}: mu`) : positive(E, `${name}: E`) / (2 * (1 + nu));
  return { shear, bulk: (2 * shear * (1 + nu)) / (3 * (1 - 2 * nu)) };
}

export function isotropicStiffness({ shear, bulk }: { shear: number; bulk: number }): number[] {
  const c12 = bulk - (2 * shear) / 3;
  return crystalStiffness({ c11: c12 + 2 * shear, c12, c44: shear }, false, 'elastic');
}

/** Checks that a matrix is 6 × 6, symmetric and positive definite, and flattens it. */
export const checkStiffness: Check<number[]> = (value, name) => {
  const rows = list(list(number(), 6), 6)(value, name);
  const flat = rows.flat();
  const largest = Math.max(...flat.map(Math.abs));
  for (let i = 0; i < 6; i++) {
    const j = rows[i].findIndex(
      (entry, column) => Math.abs(entry - rows[column][i]) > 1e-9 * largest,
    );
    if (j >= 0)
      throw new InputError(
        `${name} must be symmetric, but [${i}][${j}] is ${rows[i][j]} and [${j}][${i}] is ${rows[j][i]}.`,
      );
  }
  for (let k = 0; k < 6; k++) {
    if (!(rows[k][k] > 1e-12 * largest)) {
      throw new InputError(
        `${name} is unstable: it is not positive definite, so some strain would release energy.`,
      );
    }
    for (let i = k + 1; i < 6; i++) {
      const factor = rows[i][k] / rows[k][k];
      rows[i] = rows[i].map((entry, j) => entry - factor * rows[k][j]);
    }
  }
  return flat;
};
