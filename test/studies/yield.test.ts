import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TENSOR_COMPONENTS, vonMises } from '../../kernel/array/symmetric.ts';
import {
  Mesh,
  Orientations,
  crystal,
  j2,
  plotYieldSurface,
  yieldSurface,
} from '../../kernel/index.ts';
import { DIRECTIONS } from '../../kernel/studies/yield/directions.ts';
import { fitHill, fitYld2004 } from '../../kernel/studies/yield/fit.ts';
import { VON_MISES_HILL, hill48, normalOf, yld2004 } from '../../kernel/studies/yield/functions.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column, copper, elastic } from './support.ts';

const on = { scheduler: 'local', maxJobs: 1 } as const;
const ones = new Array(18).fill(1);

test('with isotropic coefficients both functions are those of von Mises and Hershey', () => {
  const stresses = fc.array(fc.integer({ min: -500, max: 500 }), { minLength: 6, maxLength: 6 });
  const holds = (stress: number[]) => {
    expect(hill48(VON_MISES_HILL)(stress)).toBeCloseTo(vonMises(stress), 8);
    expect(yld2004(ones, 2)(stress)).toBeCloseTo(vonMises(stress), 6);
    const [a, b, c] = stress;
    const hershey = (((a - b) ** 8 + (b - c) ** 8 + (c - a) ** 8) / 2) ** (1 / 8);
    expect(yld2004(ones, 8)([a, b, c, 0, 0, 0])).toBeCloseTo(hershey, 6);
  };
  fc.assert(fc.property(stresses, holds), { seed: 1 });
});

test('the fits recover a surface from its own points', async () => {
  const pointsOn = (equivalent) =>
    DIRECTIONS.map(({ rate }) => {
      const direction = TENSOR_COMPONENTS.map((key) => rate[key] ?? 0);
      const stress = direction.map((value) => (100 * value) / equivalent(direction));
      return { stress, flow: normalOf(equivalent, stress) };
    });
  const [F, G, H, L, M, N] = [0.3, 0.35, 0.65, 1.2, 1.9, 2.4];
  const hill = await fitHill(pointsOn(hill48([F, G, H, L, M, N])), 100);
  for (const [name, value] of Object.entries({ F, G, H, L, M, N }))
    expect(hill.coefficients[name]).toBeCloseTo(value, 3);
  expect(hill.lankford('x')).toBeCloseTo(H / G, 2);
  expect(hill.lankford([1, 1, 0])).toBeCloseTo(N / (F + G) - 0.5, 2);
  expect(hill.yieldStress('y')).toBeCloseTo(100 / Math.sqrt(F + H), 2);

  const known = yld2004(
    [0.6, 0.9, 0.5, 1.1, 0.9, 0.8, 1.1, 0.9, 1.3, 1.2, 0.7, 1.1, 0.9, 1.2, 1.1, 0.9, 1.2, 0.6],
    8,
  );
  const fitted = await fitYld2004(pointsOn(known), 100, 8);
  expect(fitted.error).toBeLessThan(2e-3);
  const elsewhere = [30, -20, 50, 10, -40, 25];
  expect(fitted.equivalentStress(elsewhere) / known(elsewhere)).toBeCloseTo(1, 2);
});

test('a coarsened box of von Mises material gives the von Mises surface', async () => {
  const mesh = Mesh.voronoi({ cells: [4, 4, 4], grains: 5, seed: 1 });
  const surface = await yieldSurface({
    microstructure: { mesh, orientations: Orientations.random(5, { seed: 1 }) },
    material: j2({ E: 2e5, nu: 0.3, yieldStress: 200, hardening: 5000 }),
    ...{ coarsen: 2, exponent: 2, on, out: scratchFolder() },
  });
  // At a plastic strain of 0.002 the stress is 210, and the work 0.002 × 205.
  expect(surface.plasticWork / 0.41).toBeCloseTo(1, 1);
  const sizes = column(surface.points, 'vonMises');
  expect(sizes).toHaveLength(42);
  for (const size of sizes) expect(size / 210).toBeCloseTo(1, 2);
  Object.values(surface.hill.coefficients).forEach((value, i) =>
    expect(value).toBeCloseTo(VON_MISES_HILL[i], 2),
  );
});

test('random textures are nearly isotropic and give the scatter; a sharp one is not', async () => {
  const common = { material: copper(), on, out: scratchFolder() };
  const microstructure = [1, 2].map((seed) => ({
    orientations: Orientations.random(200, { seed }),
  }));
  const random = await yieldSurface({ ...common, microstructure });
  expect(random.anisotropy).toBeLessThan(0.04);
  expect(random.yld2004.error).toBeLessThan(0.005);
  expect(random.yld2004.error).toBeLessThan(random.hill.error / 2);
  const [a, b] = random.members.map((member) => member.hill.referenceStress);
  const [first] = random.scatter.toArray();
  expect(first.vonMises).toBeCloseTo((a + b) / 2, 3);
  expect(first.deviation).toBeCloseTo(Math.abs(a - b) / Math.SQRT2, 3);
  const { spec } = plotYieldSurface(random).content();
  expect(spec.panels[0].series.filter(({ inLegend }) => inLegend).map(({ name }) => name)).toEqual([
    'each microstructure',
    'Yld2004-18p',
    'Hill 1948',
    'simulated',
  ]);

  const sharp = await yieldSurface({
    ...common,
    microstructure: { orientations: Orientations.component(30, { name: 'cube', spread: 5 }) },
  });
  expect(sharp.anisotropy).toBeGreaterThan(0.3);
  // The Taylor factors of a crystal are √6 along a cube axis and 3√6/2 along its diagonal.
  expect(sharp.yld2004.yieldStress([1, 1, 1]) / sharp.yld2004.yieldStress('x')).toBeCloseTo(
    1.5,
    0.7,
  );
});

test('a material that cannot yield is refused', async () => {
  const microstructure = { orientations: Orientations.random(2, { seed: 1 }) };

  await expect(
    yieldSurface({ microstructure, material: crystal({ lattice: 'fcc', elastic }) }),
  ).rejects.toThrow(/plastic flow/);
});
