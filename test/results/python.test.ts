import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { writeCsv } from '../../kernel/formats/results/csv.ts';
import { writeVisualizations } from '../../kernel/formats/results/visualizations.ts';
import { writeResults } from '../../kernel/formats/results/write-results.ts';
import { expectClose } from '../support/close.ts';
import { runPython } from '../support/python.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column, syntheticHeader, syntheticRun } from './synthetic.ts';

test('pyarrow, pandas, meshio and h5py get the numbers that we wrote', async () => {
  const folder = scratchFolder();
  const run = syntheticRun(
    { out: join(folder, 'run'), saveEvery: 2 },
    2,
    syntheticHeader({ order: 3 }),
  );
  for (const name of ['run.pvd', 'run.json', 'conduit.root'])
    await writeResults(run, join(folder, name));
  await writeResults(run, join(folder, 'sidre.root'), { format: 'sidre' });
  await writeVisualizations(run, join(folder, 'deck'), { paraview: true });
  writeCsv(run.elements(), join(folder, 'elements.csv'));

  const script = fileURLToPath(new URL('read-back.py', import.meta.url));
  const { stdout, stderr, status } = await runPython([script], folder);
  expect(status, stderr).toBe(0);
  const { arrow, paraview, conduit, sidre } = JSON.parse(stdout);
  const stress23 = Array.from({ length: 8 }, (_, element) => 2 * (1 + (6 * element + 3) / 7));
  expect(arrow).toEqual({
    ...{ stress23, csv: stress23, unit: 'MPa', meanStress33: [0, 10, 20] },
    conventions: expect.stringContaining('11 22 33 23 13 12'),
    grainVolumes: column(run.grains(), 'volume'),
  });
  expect(paraview).toMatchObject({ time: 1, nodesPerCell: 64, stress23, deckStress23: stress23 });
  expectClose(
    paraview.displacementZ,
    paraview.z.map((z) => 2e-3 * z ** 3),
    1e-13,
  );
  expect(conduit).toEqual({ cycleType: 'int32', basis: 'H1_3D_P3', stress23, json: stress23 });
  expect(sidre).toEqual({ protocol: 'sidre_hdf5', stress23 });
});
