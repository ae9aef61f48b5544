import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { elastic, j2 } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import type { Run } from '../../kernel/results/run.ts';
import { Load, relaxation, torsion, uniaxial, type Loading } from '../../kernel/solver/public.ts';
import { simulate, type SimulateOptions } from '../../kernel/solver/simulate.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { averageOf, copper } from './helpers.ts';

const steel = elastic({ E: 200e3, nu: 0.3 });
const deform = (loading: Loading, options: Partial<SimulateOptions> = {}) =>
  simulate({
    mesh: Mesh.voronoi({ cells: [2, 2, 2], grains: 5, seed: 1 }),
    material: copper,
    orientations: Orientations.random(5, { seed: 1 }),
    loading,
    ...options,
  });

test('a displacement goes on after it has been held', async () => {
  const sliding = [Load.fixed('xmin', 'x'), Load.fixed('ymin', 'y'), Load.fixed('zmin', 'z')];
  const heldAt = (z: number) => ({
    loads: [...sliding, Load.displacement('zmax', { z })],
    duration: 10,
    steps: 4,
  });
  const run = await deform([heldAt(0.003), heldAt(0.006)]);
  expectClose(Math.max(...run.field('displacement').values), 0.006, 1e-9);
});

test('a stress wave goes on after a step that straddles its crest', async () => {
  const loads = [Load.mean({ stress: { zz: (t) => 50 * Math.sin(t) } })];
  const run = await deform({ loads, duration: (4 * Math.PI) / 3, steps: 4 });
  expectClose(averageOf(run, 'stress')[2], -25 * Math.sqrt(3), 1e-4);
});

test.each([
  ['torsion', torsion({ angle: 1, rate: 1 }).loads],
  ['a rigid shift', [Load.velocity('zmin', { x: 0.1, y: 0, z: 0 })]],
  [
    'pure bending',
    [Load.fixed('xmin'), Load.traction('xmax', (x, _, t) => [500 * t * (x[2] - 0.5), 0, 0])],
  ],
])('automatic steps grow in %s, which has no mean stress', async (_, loads) => {
  const run = await simulate({
    mesh: Mesh.box({ cells: [2, 2, 2], size: [1, 1, 1] }),
    material: j2({ E: 200e3, nu: 0.3, yieldStress: 200, hardening: 1000 }),
    loading: { loads, duration: 1, steps: { count: 60 } },
  });
  expectClose(run.times.at(-1)!, 1, 1e-9);
});

test('steps too short to change the time after a long hold are all taken', async () => {
  const run = await materialPoint({
    material: steel,
    loading: [relaxation({ duration: 1e10, steps: 1 }), uniaxial({ rate: 1e3, strain: 0.002 })],
  });
  expect(run.steps.at(-1)).toBe(41);
  expectClose(averageOf(run, 'deformationGradient')[8], Math.exp(0.002), 1e-12);
});

test('a target stress below the one reached compresses or unloads', async () => {
  for (const targets of [[-40], [40, 10], [-40, -10]]) {
    const loading = targets.map((stress) => uniaxial({ rate: 1e-3, stress }));
    expectClose(averageOf(await deform(loading), 'stress')[2], targets.at(-1)!, 1e-4);
  }
});

test('straining away from the target stress gets a notice at once', async () => {
  const notices = collectNotices();
  const loading = uniaxial({ rate: -1e-3, strain: 1e-3, stress: 40, steps: 1 });
  await materialPoint({ material: steel, loading });
  expect(notices.each()[0]).toMatch(/Stage 1 strains away from the stress 40/);
});

test('a stop during long work keeps the fields of the last step', async () => {
  const stop = new AbortController();
  const onStep = (run: Run) => {
    if (run.steps.length < 3) return;
    stop.abort();
    // Stands for a large mesh: longer than a run is given to notice a stop.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  };
  const failure = await deform(uniaxial({ rate: 1e-3, strain: 0.002, steps: 6 }), {
    out: join(scratchFolder(), 'run'),
    saveEvery: 5,
    signal: stop.signal,
    onStep,
  }).catch((error) => error);
  expect(failure.run.savedSteps.at(-1)).toBe(2);
});
