// Materials without a lattice.
import { InputError } from '../base/errors.ts';
import { nonNegative, number, object, optional, positive, string } from '../base/options.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import { J2, J2_STATE, NEO_HOOKEAN } from '../compute/hot/laws/solids.ts';
import { packed } from '../compute/record.ts';
import { toMatrix } from '../crystal/rotation.ts';
import { Material, type Law } from './material.ts';
import {
  checkStiffness,
  isotropicChecks,
  isotropicModuli,
  isotropicStiffness,
  type IsotropicConstants,
} from './stiffness.ts';

interface Named {
  /** The name of the phase in results. */
  name?: string;
}

/** Anisotropic elasticity. */
export interface AnisotropicConstants {
  /** 6 × 6, in the order 11 22 33 23 13 12, for engineering shears. Orientations turn it. */
  stiffness: readonly (readonly number[])[];
}

/** Von Mises plasticity, with the yield stress σ₀ + H ε + Q (1 − exp(−b ε)) at plastic strain ε. */
export interface J2Options extends IsotropicConstants, Named {
  /** The initial yield stress σ₀. */
  yieldStress: number;
  /** The linear hardening modulus H. Default: 0. */
  hardening?: number;
  /** Saturating hardening. Default: none. */
  saturation?: { Q: number; b: number };
}

/** The state of an elastic law is F, which starts as the grain's rotation. */
const elasticLaw = (kind: Law['kind'], parameters: number[]): Law => ({
  kind,
  parameters,
  initialState: toMatrix,
  needsOrientations: false,
  rateCount: 0,
  stressStiffness: true,
  fields: {},
});

/**
 * Linear elasticity, isotropic or not. It relates Green strain to the second Piola–Kirchhoff
 * stress, so rotations may be large while strains are small.
 * @example elastic({ E: 200e3, nu: 0.3 })
 */
export function elastic(options: (IsotropicConstants | AnisotropicConstants) & Named): Material {
  const checks = {
    ...isotropicChecks,
    nu: optional(number()),
    stiffness: optional(checkStiffness),
    name: optional(string, 'elastic'),
  };
  const given = object(checks)(options, 'elastic');
  const { E, mu, nu, name } = given;
  if (given.stiffness ? (E ?? mu ?? nu) !== undefined : nu === undefined) {
    throw new InputError('elastic: give either E and nu, or a 6 × 6 stiffness.');
  }
  const stiffness =
    given.stiffness ?? isotropicStiffness(isotropicModuli({ E, mu, nu: nu! }, 'elastic'));
  return new Material(elasticLaw('elastic', stiffness), { name, stiffness }, given);
}

/**
 * A compressible neo-Hookean solid: W = μ/2 (J^−⅔ tr b − 3) + K/4 (J² − 1 − 2 ln J).
 * @example neoHookean({ mu: 0.4225, nu: 0.3 })
 */
export function neoHookean(options: IsotropicConstants & Named): Material {
  const given = object({ ...isotropicChecks, name: optional(string, 'neo-Hookean') })(
    options,
    'neoHookean',
  );
  const moduli = isotropicModuli(given, 'neoHookean');
  const law = elasticLaw('neoHookean', packed(NEO_HOOKEAN, moduli));
  return new Material(law, { name: given.name, stiffness: isotropicStiffness(moduli) }, given);
}

const checkJ2 = object({
  ...isotropicChecks,
  yieldStress: positive,
  hardening: optional(nonNegative, 0),
  saturation: optional(object({ Q: positive, b: positive })),
  name: optional(string, 'J2'),
});

/**
 * Rate-independent von Mises plasticity with isotropic hardening, at finite strain.
 * @example j2({ E: 200e3, nu: 0.3, yieldStress: 250, hardening: 1000 })
 */
export function j2(options: J2Options): Material {
  const given = checkJ2(options, 'j2');
  const moduli = isotropicModuli(given, 'j2');
  const { Q = 0, b = 0 } = given.saturation ?? {};
  const law: Law = {
    kind: 'j2',
    parameters: packed(J2, { ...moduli, ...given, Q, b }),
    initialState: () => new Array(J2_STATE.size - COMMON_STATE.size).fill(0),
    needsOrientations: false,
    rateCount: 6,
    stressStiffness: true,
    fields: { plasticStrain: { start: J2_STATE.plasticStrain - COMMON_STATE.size, width: 1 } },
  };
  return new Material(law, { name: given.name, stiffness: isotropicStiffness(moduli) }, given);
}
