// Closed forms against published values, and elastic simulations against both those and a
// measurement.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { readLatticeStrains } from '../../kernel/formats/experiments/lattice-strains.ts';
import { crystal } from '../../kernel/materials/crystal.ts';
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
  expect(deviationFromLinearity(along).get(1).deviation).toBeCloseTo(0, 15);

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

describePublic('the two-phase alloy of Ren et al.', () => {
  test('differs from an elastic simulation by what the manual states', async () => {
    const materials = [cubic('fcc', 243.5, 170.3, 124.2), cubic('bcc', 285.3, 262.1, 131.8)];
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
    const percentAbove = (values: number[]) =>
      values.map((value, i) =>
        Math.round((1e5 * value) / measured.find((row) => row.hkl === hkl[i]).modulus - 100),
      );
    expect(percentAbove(kroner)).toEqual([10, 6, 3, 4]);
    expect(percentAbove(slopes)).toEqual([21, 10, 4, 3]);
    expect(compare(simulated, data).parts.numRows).toBe(4);
  });
});
