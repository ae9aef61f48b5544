import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { Domain } from '../../kernel/fem/domain.ts';
import { elastic, j2, neoHookean, preset } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { Load, creep, cyclic, shear, uniaxial, type Loading } from '../../kernel/solver/public.ts';
import { simulate, type SimulateOptions } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { averageOf, copper, historyOf } from './helpers.ts';

const mesh = Mesh.voronoi({ cells: [4, 4, 4], grains: 12, seed: 1 });
const orientations = Orientations.random(12, { seed: 1 });
const polycrystal = (loading: Loading, options: Partial<SimulateOptions> = {}) =>
  simulate({ mesh, material: copper, orientations, loading, ...options });
const cube = Mesh.box({ cells: [2, 2, 2], size: [1, 1, 1] });
const symmetry = [Load.fixed('xmin', 'x'), Load.fixed('ymin', 'y'), Load.fixed('zmin', 'z')];

test('a load path shows what it does, and can still be spread', () => {
  const stage = uniaxial({ rate: 1e-3, strain: -0.02 });
  expect(inspect(stage).split('\n')).toEqual([
    'Uniaxial loading along z, by a strain of 0.02',
    '  Load   mean rate zz -0.001; symmetry boundary',
    '  Steps  40, over a time of 20',
  ]);
  expect(Reflect.ownKeys({ ...stage })).toEqual(['loads', 'steps', 'until']);
  expect(inspect(shear({ axes: ['z', 'x'], rate: 2, strain: 1 }))).toContain('rate zx 2,');
  expect(inspect(creep({ duration: 9 }))).toContain('stress zz held');
  const cycles = cyclic({ rate: 1e-3, amplitude: 0.01, cycles: 10 });
  expect(inspect(cycles)).toMatch(/stage 2 +mean rate zz -0.001.*time of 20\n[^]*13 more$/);
});

describe('forces', () => {
  const material = neoHookean({ mu: 1, nu: 0.45 });
  const pulled = (load: Load) =>
    simulate({
      mesh: cube,
      material,
      loading: { loads: [...symmetry, load], duration: 1, steps: 2 },
      reactions: { foot: 'zmin' },
      solver: { tolerance: 1e-8 },
    });

  test('per reference area fix the force, and per current area the true stress', async () => {
    expectClose(
      averageOf(await pulled(Load.traction('zmax', [0, 0, 0.5])), 'footForce')[2],
      -0.5,
      1e-6,
    );
    expectClose(
      averageOf(await pulled(Load.traction('zmax', [0, 0, 0.5], { per: 'current' })), 'stress'),
      [0, 0, 0.5, 0, 0, 0],
      1e-6,
    );
    expectClose(
      averageOf(
        await pulled(Load.pressure(['xmax', 'ymax', 'zmax'], (x, n, t) => 2 * t)),
        'stress',
      ),
      [-2, -2, -2, 0, 0, 0],
      1e-6,
    );
  });

  test('on interior faces and on some elements reach the support', async () => {
    const middle = Domain.ofInteriorFaces(cube, (face) => face.center[2] === 0.5);
    expectClose(
      averageOf(await pulled(Load.traction(middle, (x) => [0, 0, 0.1 * x[0]])), 'footForce')[2],
      -0.05,
      1e-6,
    );
    const upper = Domain.ofElements(cube, (element) => element.center[2] > 0.5);
    expectClose(
      averageOf(await pulled(Load.bodyForce(upper, [0, 0, -0.2])), 'footForce')[2],
      0.1,
      1e-6,
    );
  });

  test('get ordinary numbers: the position, the outward unit normal and the time', async () => {
    const seen: number[][] = [];
    await pulled(
      Load.traction('ymin', (x, normal, t) => (seen.push([x[1], ...normal, t]), [0, 0, 0])),
    );
    expect(new Set(seen.map(String))).toEqual(new Set(['0,0,-1,0,0.5', '0,0,-1,0,1']));
  });

  test.each([[5], [[1, 2, 3, 4]], [[0, NaN, 0]], [undefined]])(
    'of the wrong shape, %j, name the callback',
    async (wrong) => {
      const punch = () => wrong as never;
      await expect(pulled(Load.traction('zmax', punch))).rejects.toThrow(
        "Load.traction on 'zmax': what the callback punch returns",
      );
    },
  );
});

describe('periodic boundaries', () => {
  test('give a laminate its exact stiffness in shear', async () => {
    const laminate = Mesh.box({
      cells: [2, 2, 4],
      size: [1, 1, 1],
      grains: ([, , z]) => (z < 0.25 ? 1 : 2),
    });
    const run = await simulate({
      mesh: laminate,
      material: [elastic({ mu: 10, nu: 0.3 }), elastic({ mu: 90, nu: 0.2 })],
      phases: [1, 2],
      loading: shear({ rate: 1, strain: 1e-6, steps: 1, boundary: 'periodic' }),
    });
    expectClose(averageOf(run, 'stress')[4], 1e-6 / (0.25 / 10 + 0.75 / 90), 1e-5);
  });

  test('meet a mix of stresses and rates, wherever the cell is cut', async () => {
    const loads = [
      Load.mean({
        rate: { zz: 1e-3, xy: 2e-4 },
        stress: { xx: (t) => 4 * t, yz: 3 },
        boundary: 'periodic',
      }),
    ];
    const loading = { loads, duration: 2, steps: 8 };
    const run = await polycrystal(loading);
    const stress = averageOf(run, 'stress');
    expectClose([stress[0], stress[1], stress[3], stress[4]], [8, 0, 3, 0], 5e-4);
    expectClose(averageOf(run, 'deformationGradient')[8], Math.exp(2e-3), 1e-6);
    const shifted = mesh.withGrains(
      mesh.attributes.map((_, element) => mesh.attributes[(element + 16) % 64]),
    );
    expectClose(averageOf(await polycrystal(loading, { mesh: shifted }), 'stress'), stress, 2e-5);
  });

  test('are softer than affine ones and stiffer than minimal ones', async () => {
    const stresses = [];
    for (const boundary of ['minimal', 'periodic', 'affine'] as const) {
      const run = await polycrystal(uniaxial({ rate: 1e-3, strain: 0.003, steps: 8, boundary }));
      stresses.push(averageOf(run, 'stress')[2]);
      expect(Math.abs(averageOf(run, 'stress')[0])).toBeLessThan(2e-3);
    }
    expect(stresses).toEqual(stresses.toSorted((a, b) => a - b));
  });
});

test('minimal constraints leave a cylinder in uniform uniaxial stress', async () => {
  const cylinder = Mesh.cylinder({ radius: 1, height: 3, cells: [1, 4, 2] });
  const run = await simulate({
    mesh: cylinder,
    material: elastic({ E: 1e5, nu: 0.3 }),
    loading: uniaxial({ rate: 1, strain: 1e-5, steps: 1, boundary: 'minimal' }),
  });
  const { values } = run.field('stress');
  expectClose(
    values,
    values.map((_, i) => Number(i % 6 === 2)),
    1e-4,
  );
});

test('a plane mesh is in plane strain', async () => {
  const run = await simulate({
    mesh: Mesh.box({ cells: [2, 2] }),
    material: elastic({ E: 0.91e6, nu: 0.3 }),
    loading: uniaxial({ axis: 'x', rate: 1, strain: 1e-6, steps: 1 }),
  });
  expectClose(averageOf(run, 'stress'), [1, 0, 0.3, 0, 0, 0], 1e-4);
});

test('cycles return to the same strain, and a polycrystal hardens in each', async () => {
  const run = await polycrystal(cyclic({ rate: 1e-3, amplitude: 0.002, cycles: 2, steps: 8 }), {
    reactions: { top: 'zmax' },
  });
  const peaks = [8, 16, 24, 32, 40];
  expectClose(
    peaks.map((step) => Math.log(averageOf(run, 'deformationGradient', step)[8])),
    [2, -2, 2, -2, 2].map((x) => 1e-3 * x),
    1e-3,
  );
  const sizes = peaks.map((step) => Math.abs(averageOf(run, 'stress', step)[2]));
  expect(sizes).toEqual(sizes.toSorted((a, b) => a - b));
  const height = mesh.bounds.size[2] * Math.exp(0.002);
  expectClose(
    averageOf(run, 'topForce')[2] * height,
    averageOf(run, 'stress')[2] * averageOf(run, 'volume')[0],
    1e-4,
  );
});

test('loading stops at a stress, creep holds it, and unloading stops at zero', async () => {
  const run = await polycrystal([
    uniaxial({ rate: 1e-3, stress: 42 }),
    creep({ duration: 1000, steps: 12 }),
    uniaxial({ rate: -1e-3, stress: 0 }),
  ]);
  const stresses = historyOf(run, 'stress', 2);
  const reached = stresses.findIndex((stress) => stress > 41.99);
  expectClose(stresses.slice(reached, reached + 13), new Array(13).fill(42), 5e-5);
  const work = historyOf(run, 'plasticWork');
  expect(work[reached + 12]).toBeGreaterThan(1.2 * work[reached]);
  expect(Math.abs(stresses.at(-1)!)).toBeLessThan(1e-3);
});

test('automatic steps end on time, close to what many short steps give', async () => {
  const { loads } = uniaxial({ rate: 1e-3, strain: 1 });
  const small = { mesh: Mesh.voronoi({ cells: [2, 2, 2], grains: 8, seed: 1 }) };
  const [automatic, fine] = [
    await polycrystal({ loads, duration: 10 }, small),
    await polycrystal({ loads, duration: 10, steps: 500 }, small),
  ];
  expectClose(automatic.times.at(-1)!, 10, 1e-12);
  expect(automatic.steps.length).toBeLessThan(120);
  expectClose(averageOf(automatic, 'stress'), averageOf(fine, 'stress'), 0.006);
});

test('phases of different laws share one mesh, and each reports its own fields', async () => {
  const material = [copper, preset('titanium'), j2({ E: 100e3, nu: 0.3, yieldStress: 50 })];
  const phases = Array.from({ length: 12 }, (_, grain) => (grain % 3) + 1);
  const run = await polycrystal(uniaxial({ rate: 1e-3, strain: 0.004, steps: 8 }), {
    material,
    phases,
  });
  const [plasticStrain, slipRates] = ['plasticStrain', 'slipRates'].map(
    (name) => run.field(name).values,
  );
  const mises = run.field('vonMises').values;
  mesh.attributes.forEach((grain, element) => {
    const phase = phases[grain - 1];
    expect(slipRates.subarray(24 * element, 24 * element + 24).filter(Number.isFinite).length).toBe(
      [12, 24, 0][phase - 1],
    );
    expect(plasticStrain[element] >= 0).toBe(true);
    if (phase === 3) expect(plasticStrain[element]).toBeGreaterThan(0);
    if (phase === 3) expect(mises[element]).toBeLessThan(50.1);
  });
});
