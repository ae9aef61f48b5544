import { describe, expect, test } from 'vitest';
import { dot } from '../../kernel/array/vector3.ts';
import { rotateBack } from '../../kernel/crystal/rotation.ts';
import {
  Mesh,
  Orientations,
  crystal,
  hallPetch,
  materialPoint,
  phenopowerlaw,
  schmidFactors,
  slipActivity,
  slipSystems,
  taylor,
  taylorFactors,
  uniaxial,
  voce,
} from '../../kernel/index.ts';
import { runsAllTests } from '../support/extent.ts';
import { pointOf } from './point.ts';

const CUBIC = { elastic: { c11: 232e3, c12: 136e3, c44: 117e3 } };
const CELLS = {
  fcc: { lattice: 'fcc', ...CUBIC },
  bcc: { lattice: 'bcc', ...CUBIC },
  hcp: {
    lattice: 'hcp',
    cOverA: 1.624,
    elastic: { c11: 60e3, c12: 25e3, c13: 21e3, c33: 62e3, c44: 17e3 },
  },
} as const;
const STEADY = { gammaDot0: 1e-3, n: 20, g0: 10, gSat: 20, h0: 0, a: 1 };
const orientation = Orientations.fromBunge([[31, 52, 17]]);

/** Σ m γ̇(m σ) = ε̇ for a power law, solved for σ. */
const flowStress = (factors: number[], g: number, n: number) =>
  g / factors.reduce((sum, m) => sum + Math.abs(m) ** (n + 1), 0) ** (1 / n);

describe.each([
  ['fcc', '{111}', 12],
  ['fcc', '{110}', 6],
  ['fcc', '{100}<011>', 6],
  ['bcc', '{110}', 12],
  ['bcc', '{112}', 12],
  ['bcc', '<111>{123}', 24],
  ['hcp', 'basal', 3],
  ['hcp', 'prismatic', 3],
  ['hcp', 'pyramidal-a', 6],
  ['hcp', 'pyramidal-ca', 12],
  ['hcp', '{11-22}<11-23>', 6],
] as const)('%s %s', (lattice, family, count) => {
  const material = () =>
    crystal({ ...CELLS[lattice], slipFamilies: [family], slip: phenopowerlaw(STEADY) });

  test(`has ${count} systems`, () => {
    const systems = material().phase.systems!;
    expect(systems).toHaveLength(count);
    for (const { normal, direction } of systems) expect(dot(normal, direction)).toBeCloseTo(0, 12);
  });

  test.runIf(runsAllTests || family === '{112}')("follows Schmid's law", async () => {
    const loading = uniaxial({ rate: 1e-3, strain: 0.003 });
    const run = await materialPoint({ material: material(), orientation, loading });
    const now = rotateBack(run.field('orientation').values, [0, 0, 1]);
    const factors = run.phases[0].systems!.map((s) => dot(now, s.normal) * dot(now, s.direction));
    const kirchhoff = run.averagesAt().stress[2] * run.field('volume').values[0];
    expect(kirchhoff / flowStress(factors, 10, 20)).toBeCloseTo(1, 3);
    const slips = run.field('accumulatedSlips').values;
    expect(slips.reduce((a, b) => a + b)).toBeCloseTo(run.field('accumulatedSlip').values[0], 12);
    expect(slips.indexOf(Math.max(...slips)) + 1).toBe(schmidFactors(run).get(0).system);
    expect(slipActivity(run).toArray().at(-1)[run.phases[0].systems![0].family]).toBeCloseTo(1, 12);
  });
});

test('indices of a known family give that family, in its order', () => {
  const slipFamilies = ['{0001}<11-20>', '{10-10}', '{10-11}<11-20>', '{10-11}<11-23>'];
  expect(slipSystems('hcp', 1.6, { slipFamilies })).toEqual(slipSystems('hcp', 1.6));
});

test('48 systems have the Taylor factor 2.754 of Chin and Mammel', () => {
  const options = { lattice: 'bcc', slipFamilies: ['{110}', '{112}', '{123}'] } as const;
  const mean = Number(
    taylorFactors(Orientations.random(2000), options).schema.metadata.get('mean'),
  );
  expect(Math.abs(mean - 2.754)).toBeLessThan(0.015);
  const basal = { lattice: 'hcp', cOverA: 1.6, slipFamilies: ['basal', 'prismatic'] } as const;
  expect(() => taylorFactors(orientation, basal)).toThrow(/fewer than five/);
});

test.each([
  [{ slipFamilies: ['basl'] }, /slipFamilies\[0\].*Did you mean 'basal'/],
  [{ slipFamilies: ['{10-11}'] }, /pyramidal-a or pyramidal-ca/],
  [{ slipFamilies: ['{111}<110>'] }, /4 indices in hcp/],
  [{ slipFamilies: ['{0001}<11-23>'] }, /no direction/],
  [{ slipFamilies: ['basal', '{0001}'] }, /given twice/],
  [{ slipFamilies: ['basal', { name: 'a', systems: ['(0001)[-1-120]'] }] }, /same system/],
  [{ slipFamilies: [{ name: 'a', systems: ['(0001)[0001]'] }] }, /does not lie in/],
  [{ slipFamilies: [] }, /no family/],
  [{ twinFamilies: ['{10-13}'] }, /twins on \{10-12\}/],
  [{ twinFamilies: [{ name: 'a', systems: ['(10-12)[10-1-1]'] }] }, /against the sense/],
  [{ twinFamilies: ['{10-12}'] }, /needs twin/],
  [{ slip: phenopowerlaw({ ...STEADY, n: [5, 5] }) }, /n has 2 values/],
  [{ nonSchmid: [0.2] }, /bcc/],
])('%j is refused', (options, message) => {
  expect(() => crystal({ ...CELLS.hcp, slip: phenopowerlaw(STEADY), ...options })).toThrow(message);
});

test.runIf(runsAllTests)('a matrix of few different columns gives the stress of a full one', () => {
  const hardening = { ...STEADY, g0: 50, gSat: 150, h0: 500, a: 2 };
  const all = [...Array(12).keys()];
  const stressWith = (noise: number) => {
    const interaction = all.map((i) =>
      all.map((j) => (i === j ? 1.5 : 0.5 + (i % 3) + (j > 5 ? 0.4 : 0)) + noise * Math.sin(i * j)),
    );
    const point = pointOf(
      crystal({ ...CELLS.fcc, slip: phenopowerlaw({ ...hardening, interaction }) }),
      3,
    );
    const increment = [-1e-3, 0, 0, 0, -1e-3, 0, 0, 0, 2e-3];
    for (let step = 0; step < 10; step++) {
      point.update(increment, 2);
      point.commit();
    }
    return point.update(increment, 2).stress;
  };
  const full = stressWith(1e-10);
  stressWith(0).forEach((entry, i) => expect(entry).toBeCloseTo(full[i], 5));
});

test('non-Schmid stresses make tension differ from compression, as Gröger’s criterion says', async () => {
  const [a1, a2, a3] = [0.24, 0.1, 0.35];
  const slip = phenopowerlaw({ ...STEADY, n: 10 });
  const material = crystal({ ...CELLS.bcc, slip, nonSchmid: [a1, a2, a3] });
  // Along [001], eight systems slip alike. In tension they are like m = [111], n = (-101), n₁ = (0-11),
  // and in compression like m = [-1-1-1], n = (-101), n₁ = (-110).
  const [schmid, across] = [1 / Math.sqrt(6), 1 / Math.sqrt(12)];
  for (const [sign, drive] of [
    [1, schmid * (1 + a1) + across * (a3 - a2)],
    [-1, schmid - across * a2],
  ]) {
    const run = await materialPoint({
      material,
      loading: uniaxial({ rate: 1e-3, strain: sign * 0.002 }),
    });
    const expected = (sign * 10 * (1 / (8 * schmid)) ** (1 / 10)) / drive;
    expect(run.averagesAt().stress[2] / expected).toBeCloseTo(1, 3);
  }
});

test('Hall–Petch gives each grain the strength of its own size, by family too', async () => {
  const mesh = Mesh.box({ cells: [9, 1, 1], size: [9, 1, 1], grains: [1, 2, 2, 2, 2, 2, 2, 2, 2] });
  const diameters = [1, 2].map((edge) => edge * Math.cbrt(6 / Math.PI));
  const options = {
    orientations: Orientations.random(2),
    loading: uniaxial({ rate: 1e-3, strain: 1e-4, steps: 1 }),
  };
  const g0 = hallPetch({ mesh, g0: 10, k: 3 });
  const material = crystal({ ...CELLS.fcc, slip: voce({ m: 0.05, h0: 0, gSat: 50, g0 }) });
  (await taylor({ ...options, material }))
    .field('hardness')
    .values.forEach((g, i) => expect(g).toBeCloseTo(10 + 3 / Math.sqrt(diameters[i]), 10));
  const byFamily = hallPetch({ mesh, g0: [10, 40], k: [3, 6] });
  const slip = phenopowerlaw({ ...STEADY, g0: byFamily, gSat: byFamily, h0: 100 });
  const run = await taylor({
    ...options,
    material: crystal({ ...CELLS.hcp, slipFamilies: ['basal', 'prismatic'], slip }),
    loading: uniaxial({ rate: 1e-3, strain: 0.005 }),
  });
  // Each starts at its saturation, so a mix-up of grains or systems would move it.
  run.field('strengths').values.forEach((g, i) => {
    const root = Math.sqrt(diameters[Math.floor(i / 6)]);
    expect(g).toBeCloseTo(i % 6 < 3 ? 10 + 3 / root : 40 + 6 / root, 8);
  });
});
