// Each study with each method.
import { expect, test } from 'vitest';
import {
  Mesh,
  Orientations,
  calibrate,
  readLatticeStrains,
  selfConsistent,
  simulate,
  spectral,
  stressStrain,
  sweep,
  taylor,
  uniaxial,
  yieldSurface,
} from '../../kernel/index.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { copper } from './support.ts';

const orientations = Orientations.random(8, { seed: 1 });
const mesh = Mesh.box({ cells: [2, 2, 2], grains: [1, 2, 3, 4, 5, 6, 7, 8] });
const path = { rate: 1e-3, steps: 6 };
const loading = uniaxial({ ...path, strain: 0.005 });
const material = copper({ g0: 40, m: 0.05 });
const study = () => ({ on: { scheduler: 'local', maxJobs: 1 } as const, out: scratchFolder() });
const fitted = {
  parameters: { g0: [20, 80] as const },
  material: (p) => copper({ ...p, m: 0.05 }),
};

test('a sweep runs one description by the method that it names', async () => {
  const methods = { taylor, selfConsistent, spectral, simulate };
  const problem = { mesh, orientations, material, loading };
  const notices = collectNotices();
  const { runs } = await sweep({
    over: { model: [...Object.keys(methods), 'selfconsistent'] },
    simulation: ({ model }) => ({ ...problem, model }) as never,
    ...study(),
  });
  for (const [k, method] of Object.values(methods).entries())
    expect(runs[k]!.averagesAt().stress[2]).toBeCloseTo(
      (await method(problem)).averagesAt().stress[2],
      2,
    );
  expect(notices()).toMatch(/Did you mean 'selfConsistent'/);
});

test('a fit to lattice strains needs no mesh, and takes weights', async () => {
  const notices = collectNotices();
  const weighted = orientations.weighted([1, 2, 3, 4, 4, 3, 2, 1]);
  const run = await selfConsistent({ material, orientations: weighted, loading });
  const rows = run.latticeStrains({ hkl: ['111', '200'], direction: 'z', tolerance: 30 }).toArray();
  const lines = [
    'True strain,111,200',
    ...rows.map((row) => [row.strain, row['111'], row['200']].join()),
  ];
  const data = await readLatticeStrains(savedAs('synthetic.csv', lines.join('\n')));
  const experiments = { data, tolerance: 30, ...path };
  const fit = await calibrate({ ...fitted, experiments, orientations: weighted, ...study() });
  expect(fit.values.g0).toBeCloseTo(40, 1);
  expect(fit.errors[0]).toBeLessThan(1e-3);
  expect(notices()).not.toMatch(/weights/);
});

test.runIf(runsAllTests)('a fit finishes on the spectral method', async () => {
  const data = stressStrain(await spectral({ mesh, orientations, material, loading }));
  const experiments = { data, ...path };
  const fit = await calibrate({
    ...fitted,
    experiments,
    mesh,
    orientations,
    model: 'spectral',
    ...study(),
  });
  expect(fit.values.g0).toBeCloseTo(40, 1);
  expect([...new Set(fit.search.history.map(({ stage }) => stage))]).toEqual([
    'Taylor',
    'spectral',
  ]);
});

test.runIf(runsAllTests)("yield surfaces lie within Taylor's", async () => {
  const options = { microstructure: { mesh, orientations }, material, plasticWork: 0.05 };
  const stressOf = async (model) =>
    (await yieldSurface({ ...options, model, ...study() })).hill.referenceStress;
  const upper = await stressOf('taylor');
  for (const model of ['selfConsistent', 'spectral']) {
    const ratio = (await stressOf(model)) / upper;
    expect(ratio).toBeGreaterThan(0.7);
    expect(ratio).toBeLessThan(0.98);
  }
});

test.each([
  [{ model: 'spectral' }, /the model 'spectral' needs a mesh/],
  [{ method: 'selfConsistent' }, /give model: 'selfConsistent'/],
])('%j is refused', async (options, message) => {
  const data = stressStrain(await taylor({ orientations, material, loading }));
  const usual = { ...fitted, experiments: { data }, orientations, ...study() };
  await expect(calibrate({ ...usual, ...options } as never)).rejects.toThrow(message);
});
