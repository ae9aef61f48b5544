// The readers of decks, workbooks and results. Meshes and tables are damaged beside their own tests.
import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'vitest';
import * as grainbook from '../../kernel/index.ts';
import { filesIn } from '../formats/damask/support.ts';
import { fuzzFile } from '../support/damage.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const { readExaConstit, readMicrostructure } = grainbook;

/** A run reads its fields only when they are asked for. */
async function readWholeRun(path: string) {
  const run = await grainbook.openRun(path);
  for (const step of run.savedSteps) for (const name of run.fieldNames(step)) run.field(name, step);
}

/** Fuzzes each of `files` in a copy of a folder of fixtures. By default, that file is opened. */
function fuzzEach(
  source: string,
  files: string[],
  read: (path: string) => Promise<unknown>,
  entry?: string,
) {
  test.each(files)(`damaged copies of ${source}/%s`, (file) => {
    collectNotices();
    const folder = scratchFolder();
    cpSync(fixture(source), folder, { recursive: true });
    return fuzzFile(join(folder, file), folder, () => read(join(folder, entry ?? file)), 30);
  });
}

const DECK = ['options.toml', 'props.txt', 'state.txt', 'quats.ori', 'grains.txt', 'custom_dt.txt'];
fuzzEach('cases/visit-output', DECK, readExaConstit, 'options.toml');

fuzzEach('samples/damask', ['grid.vti', 'material.yaml'], readMicrostructure, 'grid.vti');
fuzzEach(
  'damask/heated',
  ['load.yaml', 'material.yaml'],
  (geometry) => grainbook.readDamask(filesIn(dirname(geometry))),
  'grid.vti',
);
fuzzEach('experiments', ['synthetic-tensile.xlsx'], grainbook.readTensileTest);

fuzzEach('samples/blueprint', ['uniform.yaml', 'unstructured.json', 'packed.json'], readWholeRun);
fuzzEach('cases/visit-output/expected', ['avg_stress.txt'], readWholeRun);
const FEPX = ['.sim', 'inputs/a.cfg', 'results/forces/z1', 'results/elts/ori/ori.step1'];
fuzzEach('samples/fepx.sim', FEPX, readWholeRun, '.');
const ROOT = 'exaconstit_000005.mfem_root';
fuzzEach(
  'cases/visit-output/expected/visit',
  [ROOT, 'exaconstit_000005/Stress.000001'],
  readWholeRun,
  ROOT,
);
const PVD = 'exaconstit.pvd';
fuzzEach(
  'cases/paraview-output/expected/paraview/exaconstit',
  [PVD, 'Cycle000005/data.pvtu'],
  readWholeRun,
  PVD,
);
fuzzEach('results/format-1', ['grainbook.json', 'mesh.arrow'], readWholeRun, '.');

test.each([
  ['a.json', 'a.json'],
  ['a.pvd', 'a.pvd'],
  ['a.mfem_root', 'a_000002.mfem_root'],
])('damaged copies of our own %s', async (entry, file) => {
  collectNotices();
  const folder = scratchFolder();
  const run = await grainbook.openRun(fixture('results/format-1'));
  await grainbook.writeResults(run, join(folder, entry), { steps: [2] });
  await fuzzFile(join(folder, file), folder, () => readWholeRun(join(folder, entry)), 30);
});
