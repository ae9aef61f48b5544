// Lays a crystal out as kernel/compute/assembly/laws/crystal-layout.ts reads it.
import { cross } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { number, object, oneOf, optional, positive, string } from '../base/options.ts';
import { LATTICES, type Lattice } from '../crystal/lattice.ts';
import { slipSystems, type SlipSystem } from '../crystal/slip-systems.ts';
import { Material, type Law } from './material.ts';
import { checkSlipLaw, type SlipLaw, type SlipLayout } from './slip-law.ts';
import { checkConstants, crystalStiffness, type CrystalConstants } from './stiffness.ts';

/** A single crystal's lattice, elasticity and slip. */
export interface CrystalOptions {
  lattice: Lattice;
  /** The axial ratio, which an hcp lattice needs. */
  cOverA?: number;
  elastic: CrystalConstants;
  /**
   * `voce({ … })` or `kocksMecking({ … })`. Without one the crystal stays elastic. Default: none.
   */
  slip?: SlipLaw;
  /** The initial temperature in kelvin, on which only Kocks–Mecking slip depends. Default: 298. */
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
  temperature: optional(positive, 298),
  heatCapacity: optional(positive),
  gruneisen: optional(number()),
  gruneisenAnisotropy: optional(number()),
  name: optional(string),
});

const SLIP_PARAMETER_ROOM = 20;
const SYSTEM_PARAMETER_ROOM = 4;
const STATE = {
  hardness: 0,
  slipRate: 1,
  accumulatedSlip: 2,
  logVolume: 4,
  orientation: 10,
  extra: 14,
};
const CUBIC_HANDS = { fcc: 1, bcc: -1, hcp: 0 };
const ROOT_6 = Math.sqrt(6);

const NO_SLIP: SlipLayout = {
  kind: 'voce',
  parameters: [],
  systemParameters: [],
  initialHardness: 1,
  extraState: [],
  extraFields: {},
};

const padded = (values: number[], length: number): number[] =>
  Array.from({ length }, (_, i) => values[i] ?? 0);

/** P = sym(s ⊗ m) as a deviator, q = axial(skew(s ⊗ m)), and the upper triangle of P ⊗ P. */
function systemGeometry({ direction: s, normal: m }: SlipSystem): number[] {
  const shear = (i: number, j: number): number => (s[i] * m[j] + s[j] * m[i]) / Math.SQRT2;
  const p = [
    (s[0] * m[0] - s[1] * m[1]) / Math.SQRT2,
    (3 * s[2] * m[2]) / ROOT_6,
    shear(0, 1),
    shear(0, 2),
    shear(1, 2),
  ];
  const dyad = p.flatMap((row, i) => p.slice(i).map((column) => row * column));
  return [...p, ...cross(m, s).map((value) => value / 2), ...dyad, 0];
}

function slipFields(layout: SlipLayout, systemCount: number): Law['fields'] {
  const extras = Object.entries(layout.extraFields).map(([name, start]) => [
    name,
    { start: STATE.extra + start, width: systemCount },
  ]);
  return {
    hardness: { start: STATE.hardness, width: 1 },
    slipRate: { start: STATE.slipRate, width: 1 },
    accumulatedSlip: { start: STATE.accumulatedSlip, width: 1 },
    plasticStrain: { start: STATE.extra + layout.extraState.length, width: 1 },
    slipRates: { start: 6, width: systemCount, isRate: true },
    ...Object.fromEntries(extras),
  };
}

/**
 * An elastic-viscoplastic crystal. Stresses and moduli may be in any one unit; `simulate` takes
 * them as MPa unless told otherwise.
 * @example crystal({ lattice: 'fcc', elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
 *   slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }) })
 */
export function crystal(options: CrystalOptions): Material {
  const given = checkCrystal(options, 'crystal');
  const { lattice, cOverA, slip, heatCapacity = Infinity, gruneisenAnisotropy = 0 } = given;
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
  const stiffness = crystalStiffness(given.elastic, isHexagonal, 'crystal');
  const [c11, c12, c13, c33, c44, c66] = [0, 1, 2, 14, 21, 35].map((entry) => stiffness[entry]);
  const moduli = [c11 - c12, (c11 + c12 - 4 * c13 + 2 * c33) / 3, 2 * c66, 2 * c44, 2 * c44];
  const systems = slip ? slipSystems(lattice, cOverA) : [];
  const layout = slip?.layOut(systems, lattice) ?? NO_SLIP;
  const head = {
    systemCount: systems.length,
    bulkModulus: (2 * c11 + 2 * c12 + 4 * c13 + c33) / 9,
    coupling: (2 * (c13 + c33 - c11 - c12)) / ROOT_6,
    gruneisen: given.gruneisen ?? 0,
    gruneisenAnisotropy,
    initialTemperature: given.temperature,
    inverseHeatCapacity: 1 / heatCapacity,
    cubicHand: slip ? CUBIC_HANDS[lattice] : 0,
  };
  const law: Law = {
    kind: layout.kind,
    parameters: [
      ...Object.values(head),
      ...moduli,
      ...moduli.map((modulus) => 1 / modulus),
      ...padded(layout.parameters, SLIP_PARAMETER_ROOM),
      ...systems.flatMap((system, i) => [
        ...systemGeometry(system),
        ...padded(layout.systemParameters[i], SYSTEM_PARAMETER_ROOM),
      ]),
    ],
    initialState: (orientation) => [
      ...Object.values({
        hardness: layout.initialHardness,
        slipRate: 0,
        accumulatedSlip: 0,
        energy: 0,
        logVolume: 0,
      }),
      ...padded([], 5),
      ...orientation,
      ...layout.extraState,
      // The equivalent plastic strain.
      0,
    ],
    needsOrientations: true,
    rateCount: slip ? 6 + systems.length : 0,
    stressStiffness: false,
    fields: {
      // As `presentCrystal` in kernel/compute/assembly/laws/crystal.ts leaves them.
      orientation: { start: STATE.orientation, width: 4 },
      elasticStrain: { start: STATE.logVolume, width: 6 },
      ...(slip && slipFields(layout, systems.length)),
    },
  };
  return new Material(law, { name: given.name ?? lattice, lattice, cOverA, stiffness }, given);
}
