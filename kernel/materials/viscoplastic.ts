// DAMASK's isotropic plasticity (Maiti and Eisenlohr 2018, doi:10.1016/j.scriptamat.2017.09.047).
import { boolean, number, object, optional, positive, string } from '../base/options.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import { VISCOPLASTIC, VISCOPLASTIC_STATE } from '../compute/hot/laws/viscoplastic.ts';
import { packed } from '../compute/record.ts';
import { Material, type Law } from './material.ts';
import { checkConstants, crystalStiffness, type CrystalConstants } from './stiffness.ts';
import {
  axialExpansion,
  byTemperature,
  expansionOf,
  thermalChecks,
  thermalLaw,
  type ThermalOptions,
} from './thermal.ts';

/**
 * With the deviator s of the Kirchhoff stress and x = 1 − g/gSat:  Dᵖ = γ̇ s/|s|,
 * γ̇ = γ̇₀ (√(3/2) |s| / (M g))ⁿ,  ġ = γ̇ (h₀ + hLog ln γ̇) |x|ᵃ sign x.
 */
export interface ViscoplasticOptions extends ThermalOptions<
  CrystalConstants,
  number | { a: number; c: number }
> {
  /** Cubic, or with c13 and c33 hexagonal. Orientations turn them. */
  elastic: CrystalConstants;
  /** The reference rate γ̇₀. */
  gammaDot0: number;
  /** The stress exponent, from 1 to 1000. */
  n: number;
  /** M, the flow stress over the strength. Default: 1. */
  taylorFactor?: number;
  /** The initial strength. */
  g0: number;
  /** The saturation strength. */
  gSat: number;
  /** The hardening rate, a stress. */
  h0: number;
  /** The hardening exponent. Default: 1. */
  a?: number;
  /** Default: 0. */
  hLog?: number;
  /** Raises gSat by arsinh((γ̇/c1)^(1/c2))^(1/c3) (γ̇/γ̇₀)^(1/n) / c4. Default: none. */
  saturationByRate?: { c1: number; c2: number; c3: number; c4: number };
  /**
   * Whether the mean stress p changes the volume, by tr Dᵖ = 3 γ̇₀ |p/(λ² M g)|ⁿ sign p, and hardens
   * too; λ³ is the volume that this flow has made. A weak layer of this stands for the air at a free surface. Default: false.
   */
  dilatation?: boolean;
  /** The name of the phase in results. Default: 'viscoplastic'. */
  name?: string;
}

const check = object({
  elastic: checkConstants,
  gammaDot0: positive,
  n: number({ min: 1, max: 1000 }),
  taylorFactor: optional(positive, 1),
  g0: positive,
  gSat: positive,
  h0: number(),
  a: optional(positive, 1),
  hLog: optional(number(), 0),
  saturationByRate: optional(object({ c1: positive, c2: positive, c3: positive, c4: positive })),
  dilatation: optional(boolean, false),
  ...thermalChecks(axialExpansion, ['c11', 'c12', 'c13', 'c33', 'c44']),
  name: optional(string, 'viscoplastic'),
});

/** In the basis of kernel/compute/hot/laws/deviator.ts. */
function compliancesOf(stiffness: number[]): {
  compliances: number[];
  volumeCompliance: number;
  coupling: number;
} {
  const [c11, c12, c13, c33, c44, c66] = [0, 1, 2, 14, 21, 35].map((entry) => stiffness[entry]);
  const axial = (c11 + c12 - 4 * c13 + 2 * c33) / 3;
  const bulk = (2 * c11 + 2 * c12 + 4 * c13 + c33) / 9;
  const coupling = (2 * (c13 + c33 - c11 - c12)) / Math.sqrt(54);
  const determinant = axial * bulk - coupling ** 2;
  return {
    compliances: [1 / (c11 - c12), bulk / determinant, 0.5 / c66, 0.5 / c44, 0.5 / c44],
    volumeCompliance: axial / determinant,
    coupling: -coupling / determinant,
  };
}

/**
 * Rate-dependent von Mises flow with saturating hardening: DAMASK's `isotropic`.
 * @example viscoplastic({ elastic: { c11: 110e3, c12: 58e3, c44: 26e3 },
 *   gammaDot0: 1e-3, n: 20, taylorFactor: 3, g0: 31, gSat: 63, h0: 225, a: 2.25 })
 */
export function viscoplastic(options: ViscoplasticOptions): Material {
  const given = check(options, 'viscoplastic');
  const stiffnessAt = byTemperature(given.elastic, given, 'viscoplastic', (constants, name) =>
    crystalStiffness(constants, (constants.c13 ?? constants.c33) !== undefined, name),
  );
  const parametersOf = ([a, , c]: number[], _?: number, to?: number): number[] =>
    packed(VISCOPLASTIC, {
      ...given,
      ...compliancesOf(stiffnessAt(to)),
      ...(given.saturationByRate ?? { c1: 0, c2: 1, c3: 1, c4: 1 }),
      dilatation: Number(given.dilatation),
      thermalVolume: 2 * a + c,
      thermalStretch: (2 * (c - a)) / Math.sqrt(6),
    });
  const expansion = expansionOf(given);
  const own = (start: number): number => start - COMMON_STATE.size;
  const law: Law = {
    kind: 'viscoplastic',
    parameters: parametersOf([0, 0, 0]),
    thermal: thermalLaw(expansion, parametersOf, stiffnessAt),
    initialState: (orientation) =>
      new Array<number>(own(VISCOPLASTIC_STATE.size))
        .fill(0)
        .with(own(VISCOPLASTIC_STATE.hardness), given.g0)
        .toSpliced(own(VISCOPLASTIC_STATE.orientation), 4, ...orientation),
    needsOrientations: false,
    rateCount: 6,
    stressStiffness: true,
    fields: {
      hardness: { start: own(VISCOPLASTIC_STATE.hardness), width: 1 },
      plasticStrain: { start: own(VISCOPLASTIC_STATE.plasticStrain), width: 1 },
    },
  };
  return new Material(law, { name: given.name, stiffness: stiffnessAt(), expansion }, given);
}
