import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { elastic, j2, neoHookean } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  Load,
  SimulationError,
  creep,
  uniaxial,
  type Loading,
} from '../../kernel/solver/public.ts';
import { simulate, type SimulateOptions } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { averageOf, copper, historyOf } from './helpers.ts';

const tension = uniaxial({ rate: 1e-3, strain: 0.004, steps: 8 });
const polycrystal = (cells: number, options: Partial<SimulateOptions> = {}) =>
  simulate({
    mesh: Mesh.voronoi({ cells: [cells, cells, cells], grains: 20, seed: 1 }),
    material: copper,
    orientations: Orientations.random(20, { seed: 1 }),
    loading: tension,
    ...options,
  });
const total = (values: Float64Array) => values.reduce((sum, value) => sum + value);

describe.each([
  ['a crystal', {}],
  [
    'a rubber',
    {
      material: neoHookean({ mu: 1, nu: 0.45 }),
      loading: {
        loads: [Load.fixed('zmin'), Load.velocity('zmax', { x: 0.5 })],
        duration: 1,
        steps: 2,
      },
    },
  ],
])('for %s', (_, problem) => {
  test.each<SimulateOptions['solver']>([
    { krylov: 'minres' },
    { krylov: 'gmres' },
    { operator: 'matrixFree' },
    { operator: 'matrixFree', krylov: 'gmres' },
    { lineSearch: false },
  ])('%j gives the same answer', async (solver) => {
    const [expected, run] = [
      await polycrystal(4, { ...problem, solver: { tolerance: 1e-7 } }),
      await polycrystal(4, { ...problem, solver: { ...solver, tolerance: 1e-7 } }),
    ];
    expectClose(run.average('stress'), expected.average('stress'), 1e-7);
    expect(total(run.average('newtonIterations'))).toBeLessThan(
      1.4 * total(expected.average('newtonIterations')),
    );
  });
});

test('the same thread count gives the same bits, and another the same answer', async () => {
  const stresses = [];
  for (const threads of [3, 3, 1])
    stresses.push((await polycrystal(8, { threads })).field('stress').values);
  expect(stresses[1]).toEqual(stresses[0]);
  expectClose(stresses[2], stresses[0], 1e-4);
});

test.each(['hexahedron', 'tetrahedron'] as const)(
  'multigrid needs about as many iterations on 27 times the %s elements',
  async (shape) => {
    const iterationsOn = async (n: number) => {
      const mesh = Mesh.box({ cells: [n, n, n], size: [1, 1, 1], shape });
      const loading = {
        loads: [Load.fixed('zmin'), Load.traction('zmax', [1e-6, 0, 0])],
        steps: [1],
      };
      return averageOf(
        await simulate({ mesh, material: elastic({ E: 1, nu: 0.45 }), loading, saveEvery: 0 }),
        'krylovIterations',
      )[0];
    };
    expect(await iterationsOn(18)).toBeLessThan(1.6 * (await iterationsOn(6)));
  },
);

test('the answer does not depend on the units', async () => {
  const inMetres = Mesh.voronoi({ cells: [3, 3, 3], grains: 20, seed: 1 }).transform((x) =>
    x.map((each) => 1e-6 * each),
  );
  const [expected, run] = [
    await polycrystal(3, { material: j2({ E: 200, nu: 0.3, yieldStress: 0.2 }) }),
    await polycrystal(3, {
      mesh: inMetres,
      material: j2({ E: 200e9, nu: 0.3, yieldStress: 0.2e9 }),
    }),
  ];
  expectClose(
    run.average('stress').map((stress) => stress / 1e9),
    expected.average('stress'),
    1e-5,
  );
});

describe('a step that is too hard', () => {
  const mesh = Mesh.box({ cells: [10, 1], size: [10, 1] });
  const material = neoHookean({ mu: 1, nu: 0.3 });
  const bent = (loading: Loading, maxIterations: number) =>
    simulate({ mesh, order: 2, material, loading, solver: { maxIterations } });

  test('is cut and retried, also when a force is put on at once or a support is let go', async () => {
    const notices = collectNotices();
    const clamp = Load.fixed('xmin');
    const loading = [
      { loads: [clamp, Load.traction('xmax', [0, 0.01])], steps: [1] },
      { loads: [clamp, Load.fixed('xmax')], steps: [1] },
      { loads: [clamp], steps: [1] },
    ];
    const [run, expected] = [await bent(loading, 5), await bent(loading, 100)];
    expect(run.steps).toEqual([0, 1, 2, 3]);
    expect(notices()).toMatch(
      /Step 1 is being taken in shorter parts, because Newton's method did not converge/,
    );
    expectClose(
      run.field('displacement', 1).values,
      expected.field('displacement', 1).values,
      1e-4,
    );
    expect(Math.max(...run.field('displacement').values.map(Math.abs))).toBeLessThan(1e-3);
  });

  test('keeps the earlier steps and says what to try, if the load is more than the body can carry', async () => {
    collectNotices();
    const loads = [
      Load.fixed('xmin', 'x'),
      Load.fixed('ymin', 'y'),
      Load.traction('xmax', (x, n, t) => [45 * t, 0]),
    ];
    const failure = await simulate({
      mesh,
      material: j2({ E: 1e5, nu: 0.3, yieldStress: 100 }),
      loading: { loads, duration: 5, steps: 5 },
    }).catch((error) => error);
    expect(failure).toBeInstanceOf(SimulationError);
    expect(failure.message).toMatch(
      /Step 3, from time 2, failed.*Steps 1 to 2 are kept.*more than the body can carry/,
    );
    expect(failure.run.status).toBe('failed');
    expectClose(historyOf(failure.run, 'stress'), [0, 45, 90], 1e-3);
    expectClose(failure.run.field('stress').values[0], 90, 1e-3);
  });

  test('names the element that turns inside out', async () => {
    collectNotices();
    const loading = {
      loads: [Load.fixed('zmin'), Load.velocity('zmax', { x: 0, y: 0, z: -0.4 })],
      duration: 3,
      steps: 3,
    };
    await expect(
      simulate({ mesh: Mesh.box({ cells: [1, 1, 1] }), material, loading }),
    ).rejects.toThrow(/Step 3.*element 0 turned inside out/);
  });
});

test('a stopped simulation keeps its finished steps, and the next one runs', async () => {
  const stop = new AbortController();
  const onStep = (run: { steps: number[] }) => run.steps.length === 4 && stop.abort();
  const failure = await polycrystal(4, { signal: stop.signal, onStep }).catch((error) => error);
  expect(failure.message).toBe('The simulation was stopped. Steps 1 to 3 are kept.');
  expect(failure.run.status).toBe('stopped');
  expect(averageOf(failure.run, 'stress')).toEqual(averageOf(await polycrystal(4), 'stress', 3));
});

test('a run resumes within a stage, past a target and into a hold', async () => {
  const loading = [
    uniaxial({ rate: 1e-3, stress: 40 }),
    creep({ duration: 100, steps: 6 }),
    { loads: tension.loads, duration: 1 },
  ];
  const expected = await polycrystal(3, { loading });
  const out = join(scratchFolder(), 'run');
  for (let steps = 4; steps < expected.steps.length; steps += 4) {
    const stop = new AbortController();
    const onStep = (run: { steps: number[] }) => run.steps.length === steps && stop.abort();
    await expect(
      polycrystal(3, { loading, out, resume: true, signal: stop.signal, onStep }),
    ).rejects.toThrow('stopped');
  }
  const run = await polycrystal(3, { loading, out, resume: true });
  expectClose(run.times.at(-1)!, expected.times.at(-1)!, 1e-6);
  expectClose(averageOf(run, 'stress'), averageOf(expected, 'stress'), 1e-4);
});

test.each<[string, Partial<SimulateOptions>, RegExp]>([
  [
    'a drifting body',
    { loading: { loads: [Load.fixed('zmin', 'z'), Load.velocity('zmax', { z: 1 })], duration: 1 } },
    /free to drift: it can move along x, move along y, turn about z without/,
  ],
  [
    'a body on a hinge',
    { loading: { loads: [Load.fixed(([x, , z]) => x === 0 && z === 0)], duration: 1 } },
    /free to drift: it can turn about y without/,
  ],
  [
    'conflicting conditions',
    {
      loading: [
        tension,
        { loads: [Load.fixed('xmin'), Load.velocity('zmax', { z: 1 })], duration: 1 },
      ],
    },
    /conflict: Load.fixed on 'xmin' and Load.velocity on 'zmax' move the node at \(0, .*\) differently along z/,
  ],
  [
    'a face that the mesh lacks',
    { loading: { loads: [Load.fixed(7)], duration: 1 } },
    /Load.fixed on face 7: no exterior face has the attribute 7/,
  ],
  [
    'a point off the nodes',
    { loading: { loads: [Load.fixed({ point: [0.1, 0, 0] })], duration: 1 } },
    /no node at that point. The nearest is at \(0, 0, 0\)/,
  ],
  [
    'too few orientations',
    { orientations: Orientations.random(2, { seed: 1 }) },
    /only 2 orientations/,
  ],
  ['no orientations', { orientations: undefined }, /crystals need orientations/],
  ['two materials and no phases', { material: [copper, copper] }, /give phases/],
  ['a load for a stage', { loading: Load.fixed('zmin') as never }, /is a load, not a stage/],
  ['a stage with no end', { loading: { loads: [], steps: 3 } }, /exactly one of a duration/],
  [
    'a mesh that is not periodic',
    {
      mesh: Mesh.box({ cells: [2, 2, 2] }).transform(([x, y, z]) => [x, y * (1 + x), z]),
      loading: uniaxial({ rate: 1, strain: 0.1, boundary: 'periodic' }),
    },
    /not periodic: the node at/,
  ],
  ['a load across a plane mesh', { mesh: Mesh.box({ cells: [2, 2] }) }, /mesh is plane/],
  [
    'a misspelt option',
    { solver: { tolerence: 1e-3 } as never },
    /no option 'tolerence'. Did you mean 'tolerance'/,
  ],
  [
    'a problem too large for the memory',
    { mesh: Mesh.box({ cells: [14, 14, 14] }), order: 8 },
    /needs about [\d.]+ GB of memory, and the limit is [\d.]+ GB/,
  ],
])('%s is refused before anything is written', async (_, options, message) => {
  const out = join(scratchFolder(), 'run');
  await expect(polycrystal(3, { out, ...options })).rejects.toThrow(message);
  expect(existsSync(out)).toBe(false);
});
