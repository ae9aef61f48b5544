// Materials without a lattice.
import { IDENTITY, exponentialMinusOne } from '../array/matrix3.ts';
import { fullTensor } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { list, nonNegative, number, object, optional, positive, string } from '../base/options.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import { ELASTIC, J2, J2_STATE, NEO_HOOKEAN } from '../compute/hot/laws/solids.ts';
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
import {
  byTemperature,
  expansionOf,
  generalExpansion,
  isotropicExpansion,
  thermalChecks,
  thermalLaw,
  type ThermalLaw,
  type ThermalOptions,
} from './thermal.ts';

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
export interface J2Options
  extends
    IsotropicConstants,
    Named,
    ThermalOptions<IsotropicConstants & { yieldStress: number; hardening: number }> {
  /** The initial yield stress σ₀. */
  yieldStress: number;
  /** The linear hardening modulus H. Default: 0. */
  hardening?: number;
  /** Saturating hardening. Default: none. */
  saturation?: { Q: number; b: number };
}

const ISOTROPIC = Object.keys(isotropicChecks);
const NO_STRAIN = [0, 0, 0, 0, 0, 0];

function contractionOf(strain: number[]): { expands: number; contraction: number[] } {
  const change = exponentialMinusOne(fullTensor(strain).map((entry) => -entry));
  return {
    expands: Number(strain.some(Boolean)),
    contraction: IDENTITY.map((entry, i) => entry + change[i]),
  };
}

/** The state of an elastic law is F, which starts as the grain's rotation. */
const elasticLaw = (kind: Law['kind'], parameters: number[], thermal: ThermalLaw): Law => ({
  kind,
  parameters,
  thermal,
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
export function elastic(
  options: (IsotropicConstants | AnisotropicConstants) &
    Named &
    ThermalOptions<
      IsotropicConstants & AnisotropicConstants,
      number | readonly (readonly number[])[]
    >,
): Material {
  const matrix = optional(list(list(number(), 6), 6));
  const checks = {
    ...isotropicChecks,
    nu: optional(number()),
    stiffness: matrix,
    ...thermalChecks(generalExpansion, ISOTROPIC, { stiffness: matrix }),
    name: optional(string, 'elastic'),
  };
  const given = object(checks)(options, 'elastic');
  const { E, mu, nu, name } = given;
  if (given.stiffness ? (E ?? mu ?? nu) !== undefined : nu === undefined) {
    throw new InputError('elastic: give either E and nu, or a 6 × 6 stiffness.');
  }
  const stiffnessAt = byTemperature(given, given, 'elastic', ({ stiffness, ...rest }, label) =>
    stiffness
      ? checkStiffness(stiffness, `${label}: stiffness`)
      : isotropicStiffness(isotropicModuli({ ...rest, nu: rest.nu! }, label)),
  );
  const parametersOf = (strain: number[], _?: number, to?: number): number[] =>
    packed(ELASTIC, { ...contractionOf(strain), stiffness: stiffnessAt(to) });
  const expansion = expansionOf(given);
  const thermal = thermalLaw(expansion, parametersOf, stiffnessAt);
  const law = elasticLaw('elastic', parametersOf(NO_STRAIN), thermal);
  return new Material(law, { name, stiffness: stiffnessAt(), expansion }, given);
}

/**
 * A compressible neo-Hookean solid: W = μ/2 (J^−⅔ tr b − 3) + K/4 (J² − 1 − 2 ln J).
 * @example neoHookean({ mu: 0.4225, nu: 0.3 })
 */
export function neoHookean(
  options: IsotropicConstants & Named & ThermalOptions<IsotropicConstants>,
): Material {
  const given = object({
    ...isotropicChecks,
    ...thermalChecks(isotropicExpansion, ISOTROPIC),
    name: optional(string, 'neo-Hookean'),
  })(options, 'neoHookean');
  const moduliAt = byTemperature(given, given, 'neoHookean', isotropicModuli);
  const stiffnessAt = (temperature?: number): number[] => isotropicStiffness(moduliAt(temperature));
  const parametersOf = (strain: number[], _?: number, to?: number): number[] =>
    packed(NEO_HOOKEAN, { ...contractionOf(strain), ...moduliAt(to) });
  const expansion = expansionOf(given);
  const thermal = thermalLaw(expansion, parametersOf, stiffnessAt);
  const law = elasticLaw('neoHookean', parametersOf(NO_STRAIN), thermal);
  return new Material(law, { name: given.name, stiffness: stiffnessAt(), expansion }, given);
}

const checkJ2 = object({
  ...isotropicChecks,
  yieldStress: positive,
  hardening: optional(nonNegative, 0),
  saturation: optional(object({ Q: positive, b: positive })),
  ...thermalChecks(isotropicExpansion, [...ISOTROPIC, 'yieldStress', 'hardening']),
  name: optional(string, 'J2'),
});

/**
 * Rate-independent von Mises plasticity with isotropic hardening, at finite strain.
 * @example j2({ E: 200e3, nu: 0.3, yieldStress: 250, hardening: 1000 })
 */
export function j2(options: J2Options): Material {
  const given = checkJ2(options, 'j2');
  const constantsAt = byTemperature(given, given, 'j2', (constants, label) => ({
    ...isotropicModuli(constants, label),
    yieldStress: positive(constants.yieldStress, `${label}: yieldStress`),
    hardening: nonNegative(constants.hardening, `${label}: hardening`),
  }));
  const stiffnessAt = (temperature?: number): number[] =>
    isotropicStiffness(constantsAt(temperature));
  const { Q = 0, b = 0 } = given.saturation ?? {};
  const parametersOf = ([linear]: number[], from?: number, to?: number): number[] => {
    const constants = constantsAt(to);
    const stiffening = constants.shear / constantsAt(from).shear;
    return packed(J2, { ...constants, Q, b, stiffening, thermalVolume: 3 * linear });
  };
  const expansion = expansionOf(given);
  const law: Law = {
    kind: 'j2',
    parameters: parametersOf(NO_STRAIN),
    thermal: thermalLaw(expansion, parametersOf, stiffnessAt),
    initialState: () => new Array(J2_STATE.size - COMMON_STATE.size).fill(0),
    needsOrientations: false,
    rateCount: 6,
    stressStiffness: true,
    fields: { plasticStrain: { start: J2_STATE.plasticStrain - COMMON_STATE.size, width: 1 } },
  };
  return new Material(law, { name: given.name, stiffness: stiffnessAt(), expansion }, given);
}
