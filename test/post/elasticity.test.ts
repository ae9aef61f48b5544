// Closed forms against published values, and elastic simulations against both those and a
// measurement.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { readLatticeStrains } from '../../kernel/formats/experiments/lattice-strains.ts';
import { crystal, voce } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  compare,
  deviationFromLinearity,
  diffractionConstants,
  latticeModuli,
  polycrystalModuli,
  stressStrain,
} from '../../kernel/post/public.ts';
import { uniaxial } from '../../kernel/solver/loads/paths.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { taylor } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { savedAs } from '../support/files.ts';
import { describePublic, publicFile } from '../support/reference.ts';

const cubic = (lattice, c11: number, c12: number, c44: number) =>
  crystal({ lattice, elastic: { c11: 1e3 * c11, c12: 1e3 * c12, c44: 1e3 * c44 } });
const copper = cubic('fcc', 168.9, 121.8, 75.8);
const hkl = ['200', '311', '220', '111'];
const inGigapascals = (table, name: string) =>
  [...table.getChild(name)].map((value) => value / 1e3);
const worstMiss = (values: number[], truth: number[]) =>
  Math.max(...values.map((value, i) => Math.abs(value / truth[i] - 1)));

/** 1000 cubic grains of one element each. */
function pulled(material, strain: number, { order = 2, phases = undefined } = {}) {
  const grains = Array.from({ length: 1000 }, (_, index) => index + 1);
  return simulate({
    mesh: Mesh.box({ cells: [10, 10, 10], grains }),
    ...{ order, material, phases, orientations: Orientations.random(1000), threads: 1 },
    loading: uniaxial({ rate: 1e-3, strain, steps: 1, boundary: 'periodic' }),
  });
}

describe('closed forms', () => {
  test("copper's shear moduli and Kröner constants", () => {
    expect(inGigapascals(polycrystalModuli(copper), 'shear')).toEqual(
      [40.16, 46.14, 48.37, 49.66, 54.9].map((x) => expect.closeTo(x, 2)),
    );
    const constants = diffractionConstants(copper, { hkl, model: 'kroner' });
    expect(inGigapascals(constants, 'modulus')).toEqual(
      [101.5, 122.5, 139.6, 159.6].map((x) => expect.closeTo(x, 1)),
    );
  });

  test("Reuss's constants are the single crystal's, and Voigt's the polycrystal's", () => {
    const [voigt, reuss] = diffractionConstants(copper, { hkl: '200' });
    expect(voigt.modulus).toBeCloseTo(polycrystalModuli(copper).get(4).young, 6);
    expect(reuss.modulus / 1e3).toBeCloseTo(168.9 - (2 * 121.8 ** 2) / (168.9 + 121.8), 9);
    expect(reuss.poisson).toBeCloseTo(121.8 / (168.9 + 121.8), 12);
  });

  test('the estimates for a hexagonal crystal and for a mixture are in order', () => {
    const zinc = crystal({
      lattice: 'hcp',
      cOverA: 1.856,
      elastic: { c11: 165e3, c12: 31e3, c13: 50e3, c33: 62e3, c44: 40e3 },
    });
    for (const table of [
      polycrystalModuli(zinc),
      polycrystalModuli([zinc, copper], { fractions: [0.3, 0.7] }),
    ]) {
      for (const name of ['bulk', 'shear']) {
        const values = inGigapascals(table, name);
        expect(values.slice(1).every((value, i) => value > values[i])).toBe(true);
      }
    }
    expect(() => polycrystalModuli([zinc, copper])).toThrow('fractions is missing');
  });
});

test('simulated copper lies within the Hashin-Shtrikman bounds, and tends to Kröner', async () => {
  const run = await pulled(copper, 1e-4);
  const [, lower, , upper] = polycrystalModuli(run).getChild('young');
  const { modulus } = stressStrain(run);
  expect(modulus).toBeGreaterThan(lower);
  expect(modulus).toBeLessThan(upper);
  const along = run.latticeStrains({ hkl, direction: 'z', tolerance: 7 });
  const linear = (await pulled(copper, 1e-4, { order: 1 })).latticeStrains({
    hkl,
    direction: 'z',
    tolerance: 7,
  });
  const [coarse, fine] = [linear, along].map((table) =>
    worstMiss(inGigapascals(latticeModuli(table), 'modulus'), [101.5, 122.5, 139.6, 159.6]),
  );
  expect(fine).toBeLessThan(coarse / 2);

  // A synthetic measurement of {002}, 3 microstrain above the run, whose {111} was not simulated
  // across.
  const slope = 1e6 / latticeModuli(along).get(0).modulus;
  const rows = [2, 4, 99].map((stress) => [stress, slope * stress + 3, 0].join());
  const data = await readLatticeStrains(
    savedAs('data.csv', ['Stress (MPa),002 axial (µε),111 transverse (µε)', ...rows].join('\n')),
  );
  expect(
    compare(along, data)
      .parts.toArray()
      .map((row) => row.toJSON()),
  ).toEqual([
    {
      part: '002 loading',
      points: 2,
      rms: expect.closeTo(3e-6, 12),
      largest: expect.closeTo(3e-6, 12),
    },
  ]);
});

test('lattice strains are linear while a crystal is elastic, and deviate by its plastic flow', async () => {
  // Two [001] crystals strain alike. Once the soft one flows, the hard one takes all further load.
  const elastic = { c11: 200e3, c12: 0, c44: 100e3 };
  const soft = crystal({
    lattice: 'fcc',
    elastic,
    slip: voce({ m: 0.002, h0: 0, g0: 40, gSat: 40, gammaDot0: 3e-4 }),
  });
  const run = await taylor({
    material: [crystal({ lattice: 'fcc', elastic }), soft],
    phases: [1, 2],
    orientations: Orientations.fromQuaternions([1, 0, 0, 0, 1, 0, 0, 0]),
    loading: { loads: uniaxial({ rate: 1e-3, strain: 1 }).loads, duration: 1, steps: 20 },
  });
  const hard = run.latticeStrains({ hkl: '200', direction: 'z', phase: 1 });
  const deviations = [...deviationFromLinearity(hard, { maxStress: 90 }).getChild('deviation')];
  // The soft one yields at √6 g. The shear modulus of the pair is then halved, and E falls to 3/5.
  const yieldStrain = (Math.sqrt(6) * 40) / 200e3;
  const lost = (strain: number) => (2 / 5) * Math.max(strain - yieldStrain, 0);
  expectClose(
    deviations,
    run.times.map((t) => lost(1e-3 * t)),
    0.02,
  );
  expect(Math.max(...deviations.slice(0, 10).map(Math.abs))).toBeLessThan(1e-6);
});

/** Kröner's moduli of the first of two cubic phases, from the strain in a sphere in the mean medium. */
function kronerModuli(phases: number[][], share: number) {
  const parts = phases.map(([c11, c12, c44]) => [(c11 + 2 * c12) / 3, (c11 - c12) / 2, c44]);
  let [K, G] = [200, 70];
  const strains = ([k, tetragonal, trigonal]: number[]) => {
    const constraint = (G * (9 * K + 8 * G)) / (6 * (K + 2 * G));
    return [
      (K + (4 * G) / 3) / (k + (4 * G) / 3),
      ...[tetragonal, trigonal].map((g) => (G + constraint) / (g + constraint)),
    ];
  };
  for (let round = 0; round < 200; round++) {
    const [first, second] = parts.map((moduli) =>
      strains(moduli).map((strain, i) => strain * moduli[i]),
    );
    const [bulk, tetragonal, trigonal] = first.map(
      (stress, i) => share * stress + (1 - share) * second[i],
    );
    [K, G] = [bulk, 0.4 * tetragonal + 0.6 * trigonal];
  }
  const [bulk, tetragonal, trigonal] = strains(parts[0]);
  return hkl.map((indices) => {
    const [h, k, l] = [...indices].map((index) => Number(index) ** 2);
    const skew = (3 * (h * k + k * l + l * h)) / (h + k + l) ** 2;
    return 1 / (bulk / (9 * K) + ((1 - skew) * tetragonal + skew * trigonal) / (3 * G));
  });
}

describePublic('the two-phase alloy of Ren et al.', () => {
  test("is a little softer than Kröner's estimate, which a simulation approaches from above", async () => {
    const constants = [
      [243.5, 170.3, 124.2],
      [285.3, 262.1, 131.8],
    ] as [number, number, number][];
    const materials = [cubic('fcc', ...constants[0]), cubic('bcc', ...constants[1])];
    const { uniform } = seededRandom(7);
    const phases = Array.from({ length: 1000 }, () => (uniform() < 0.67 ? 1 : 2));
    const run = await pulled(materials, 4e-3, { phases });
    const data = await readLatticeStrains(publicFile('lattice-strain', 'AM-HEA', 'LD_exp.dat'));
    const simulated = run.latticeStrains({ hkl, direction: 'z', phase: 'fcc', tolerance: 7 });
    const slopes = inGigapascals(latticeModuli(simulated), 'modulus');
    const kroner = inGigapascals(
      diffractionConstants(run, { hkl, phase: 'fcc', model: 'kroner' }),
      'modulus',
    );
    const measured = latticeModuli(data.select({ phase: 'fcc' }), { maxStress: 800 }).toArray();
    const estimate = kronerModuli(constants, phases.filter((phase) => phase === 1).length / 1000);
    expect(worstMiss(kroner, estimate)).toBeLessThan(1e-3);
    const published = [138, 176, 209, 239];
    const fitted = hkl.map((name) => measured.find((row) => row.hkl === name).modulus / 1e3);
    expect(worstMiss(fitted, published)).toBeLessThan(0.005);
    expect(worstMiss(estimate, published)).toBeLessThan(0.11);
    // One element to a grain is too stiff, which lies between Kröner's estimate and Voigt's.
    const [voigt] = inGigapascals(
      diffractionConstants(run, { hkl, phase: 'fcc', model: 'voigt' }),
      'modulus',
    );
    expect(slopes[0]).toBeGreaterThan(estimate[0]);
    expect(slopes[0]).toBeLessThan((2 * estimate[0] + voigt) / 3);
    expect(worstMiss(slopes.slice(1), estimate.slice(1))).toBeLessThan(0.05);
    expect(compare(simulated, data).parts.numRows).toBe(4);
  });
});
