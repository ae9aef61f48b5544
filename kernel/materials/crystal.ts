import { InputError } from '../base/errors.ts';
import {
  boolean,
  list,
  number,
  object,
  oneOf,
  optional,
  positive,
  string,
} from '../base/options.ts';
import { CRYSTAL } from '../compute/hot/laws/crystal-state.ts';
import { packed } from '../compute/record.ts';
import { LATTICES, type Lattice } from '../crystal/lattice.ts';
import { familyFields, systemsOf, type FamilyOptions } from '../crystal/slip-systems.ts';
import { crystalLaw, type Head } from './crystal-law.ts';
import { Material } from './material.ts';
import { checkSlipLaw, type SlipLaw } from './slip-law.ts';
import { checkConstants, crystalStiffness, type CrystalConstants } from './stiffness.ts';
import {
  axialExpansion,
  byTemperature,
  expansionOf,
  thermalChecks,
  thermalLaw,
  type ThermalOptions,
} from './thermal.ts';

/** A single crystal's lattice, elasticity and slip. */
export interface CrystalOptions
  extends FamilyOptions, ThermalOptions<CrystalConstants, number | { a: number; c: number }> {
  lattice: Lattice;
  /** The axial ratio, which an hcp lattice needs. */
  cOverA?: number;
  elastic: CrystalConstants;
  /**
   * `voce({ … })`, `kocksMecking({ … })`, `phenopowerlaw({ … })` or your own `slipLaw({ … })`. Without
   * one the crystal stays elastic. Default: none.
   */
  slip?: SlipLaw;
  /**
   * In bcc, the coefficients a₁, a₂, a₃ of Gröger et al. (2008), by which other stresses than the resolved
   * one drive {110} slip. Up to three more weigh the normal stresses. Default: none.
   */
  nonSchmid?: readonly number[];
  /**
   * Whether runs have the field `accumulatedSlips`, with a component for each system. It takes memory at
   * every point. Default: only with `phenopowerlaw`.
   */
  slipBySystem?: boolean;
  /** The initial temperature in kelvin, unless the run prescribes one. Default: 298. */
  temperature?: number;
  /** Per volume, as a stress per kelvin. With it, work heats the crystal. Default: isothermal. */
  heatCapacity?: number;
  /** The Grüneisen parameter: the pressure per internal energy. Default: 0. */
  gruneisen?: number;
  /** Its anisotropic part g_v in an hcp crystal. Default: 0. */
  gruneisenAnisotropy?: number;
  /** The name of the phase in results. Default: the lattice. */
  name?: string;
}

const checkCrystal = object({
  lattice: oneOf(LATTICES),
  cOverA: optional(positive),
  elastic: checkConstants,
  slip: optional(checkSlipLaw),
  ...familyFields,
  nonSchmid: optional(list(number({ above: -2, below: 2 }))),
  slipBySystem: optional(boolean),
  temperature: optional(positive, 298),
  ...thermalChecks(axialExpansion, ['c11', 'c12', 'c13', 'c33', 'c44']),
  heatCapacity: optional(positive),
  gruneisen: optional(number()),
  gruneisenAnisotropy: optional(number()),
  name: optional(string),
});

/**
 * An elastic-viscoplastic crystal. Stresses and moduli may be in any one unit; `simulate` takes
 * them as MPa unless told otherwise.
 * @example crystal({ lattice: 'fcc', elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
 *   slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }) })
 */
export function crystal(options: CrystalOptions): Material {
  const given = checkCrystal(options, 'crystal');
  const {
    lattice,
    cOverA,
    slip,
    nonSchmid,
    heatCapacity = Infinity,
    gruneisenAnisotropy = 0,
  } = given;
  const isHexagonal = lattice === 'hcp';
  if (isHexagonal !== (cOverA !== undefined)) {
    throw new InputError(
      isHexagonal
        ? 'crystal: an hcp lattice needs cOverA, such as 1.587.'
        : `crystal: ${lattice} has no cOverA.`,
    );
  }
  if (!isHexagonal && gruneisenAnisotropy !== 0)
    throw new InputError(`crystal: ${lattice} has no gruneisenAnisotropy.`);
  const expansion = expansionOf(given);
  if (!isHexagonal && expansion?.coefficients.some(([a, , c]) => a !== c))
    throw new InputError(`crystal: ${lattice} expands alike along all axes. Give one number.`);
  const stiffnessAt = byTemperature(given.elastic, given, 'crystal', (constants, name) =>
    crystalStiffness(constants, isHexagonal, name),
  );
  /** For a step that ends at a temperature, and has a thermal strain. */
  const headAt = (temperature: number, [a, , c]: number[] = [0, 0, 0]): Head => {
    const stiffness = stiffnessAt(temperature);
    const [c11, c12, c13, c33, c44, c66] = [0, 1, 2, 14, 21, 35].map((entry) => stiffness[entry]);
    const moduli = [c11 - c12, (c11 + c12 - 4 * c13 + 2 * c33) / 3, 2 * c66, 2 * c44, 2 * c44];
    return {
      bulkModulus: (2 * c11 + 2 * c12 + 4 * c13 + c33) / 9,
      coupling: (2 * (c13 + c33 - c11 - c12)) / Math.sqrt(6),
      gruneisen: given.gruneisen ?? 0,
      gruneisenAnisotropy,
      initialTemperature: temperature,
      inverseHeatCapacity: 1 / heatCapacity,
      moduli,
      compliances: moduli.map((modulus) => 1 / modulus),
      thermalVolume: 2 * a + c,
      thermalStretch: (2 * (c - a)) / Math.sqrt(6),
    };
  };
  const [head, stiffness] = [headAt(given.temperature), stiffnessAt(given.temperature)];
  const thermal = thermalLaw(
    expansion,
    (strain, _, to) => packed(CRYSTAL, headAt(to, strain)),
    stiffnessAt,
  );
  if (nonSchmid && (lattice !== 'bcc' || !slip || nonSchmid.length > 6))
    throw new InputError(
      'crystal: nonSchmid takes up to six numbers, for a bcc crystal with slip.',
    );
  const systems = systemsOf(lattice, cOverA, given, 'crystal');
  const keepsSlips = !!slip && (given.slipBySystem ?? !!slip.builtIn?.keepsSlips);
  const law = crystalLaw(
    head,
    { lattice, systems: slip ? systems : [], keepsSlips, nonSchmid },
    slip,
  );
  return new Material(
    { ...law, thermal },
    { name: given.name ?? lattice, lattice, cOverA, stiffness, expansion, systems },
    given,
  );
}
