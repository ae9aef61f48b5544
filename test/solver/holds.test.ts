// A hold continues the loading before it.
import { expect, test } from 'vitest';
import { elastic } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  Load,
  biaxial,
  creep,
  relaxation,
  shear,
  torsion,
  uniaxial,
} from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { averageOf, copper } from './helpers.ts';

const [soft, hard] = [100e3, 300e3].map((E) => elastic({ E, nu: 0.3 }));
const deform = (loading) =>
  simulate({
    mesh: Mesh.box({ cells: [2, 2, 2], grains: [1, 2, 2, 1, 1, 1, 2, 1] }),
    material: [soft, hard],
    phases: [1, 2],
    loading,
  });
const strained = { rate: 1e-3, strain: 1e-3, steps: 1 };
const holds = [relaxation, creep, relaxation, creep].map((hold) => hold({ duration: 5, steps: 1 }));
const pulled = {
  loads: [Load.fixed('xmin'), Load.traction('xmax', (_, __, t) => [100 * t, 0, 20 * t])],
  duration: 1,
  steps: 1,
};

test.each([
  ['x', [uniaxial({ ...strained, axis: 'x' }), ...holds]],
  ['y, periodic', [uniaxial({ ...strained, axis: 'y', boundary: 'periodic' }), ...holds]],
  [
    'minimal',
    [
      uniaxial({ ...strained, boundary: 'minimal' }),
      relaxation({ axis: 'z', duration: 1, steps: 1 }),
      ...holds,
    ],
  ],
  ['biaxial', [biaxial({ ...strained, ratio: -0.5 }), ...holds]],
  ['shear', [shear({ ...strained, axes: ['y', 'x'] }), ...holds]],
  ['a stress from the start', [creep({ axis: 'x', stress: 50, duration: 1, steps: 1 }), ...holds]],
  ['torsion', [torsion({ angle: 0.1, rate: 1, steps: 1 }), holds[0], holds[0]]],
  ['a traction that grows', [pulled, holds[1], holds[1]]],
])('holds leave an elastic body as it is, after %s', async (_, loading) => {
  const notices = collectNotices();
  const run = await deform(loading);
  for (const step of run.steps.slice(2))
    for (const name of ['stress', 'displacement'])
      expectClose(run.field(name, step).values, run.field(name, 1).values, 1e-4);
  expect(notices()).toBe('');
});

test('creep strains, and relaxation unloads, along the axis that was loaded', async () => {
  const pull = uniaxial({ axis: 'x', rate: 1e-3, strain: 0.005, steps: 1 });
  const run = await materialPoint({ material: copper, loading: [pull, holds[1], holds[0]] });
  const [stress, stretch] = ['stress', 'deformationGradient'].map((name) =>
    [1, 2, 3].map((step) => averageOf(run, name, step)[0]),
  );
  expectClose(stress[1], stress[0], 1e-6);
  expect(stretch[1]).toBeGreaterThan(stretch[0] + 1e-4);
  expectClose(stretch[2], stretch[1], 1e-12);
  expect(stress[2]).toBeLessThan(0.99 * stress[1]);
});

test('a hold that cannot continue says so', async () => {
  const notices = collectNotices();
  await expect(deform([biaxial(strained), creep({ stress: 10, duration: 1 })])).rejects.toThrow(
    /loading\[1\].*loads xx and yy.*Give its axis/,
  );
  await deform([torsion({ angle: 0.1, rate: 1, steps: 1 }), holds[1]]);
  expect(notices()).toMatch(/holds the mean stress along z.*no force that it could hold/);
});
