import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { readOrientations } from '../../../kernel/formats/grains/public.ts';
import { readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { fuzzFile } from '../../support/damage.ts';
import { collectNotices } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { savedEdax, savedH5oina, savedProject } from './made-up-maps.ts';

const copying = (source: string) => (folder: string) => {
  const copy = join(folder, source.split('/')[1]);
  copyFileSync(fixture(source), copy);
  return copy;
};
const asStack = (file: string) => readMicrostructure([file, file]);

test.each([
  ['map.cpr', savedProject, readMicrostructure, 60],
  ['map.CRC', savedProject, readMicrostructure, 30],
  ['map.h5oina', savedH5oina, readMicrostructure, 8],
  ['map.h5', savedEdax, readMicrostructure, 8],
  ['neper.tess', copying('samples/neper.tess'), readMicrostructure, 60],
  ['neper.tesr', copying('samples/neper.tesr'), readMicrostructure, 60],
  ['thinned.ang', copying('misread/thinned.ang'), asStack, 60],
  ['rolled.tex', copying('samples/rolled.tex'), readOrientations, 60],
  ['simulation.ori', copying('misread/simulation.ori'), readOrientations, 60],
  ['features.csv', copying('misread/features.csv'), readOrientations, 60],
])('damaged copies of %s', async (name, saved, read, rounds) => {
  collectNotices();
  const folder = scratchFolder();
  const entry = await saved(folder);
  await fuzzFile(join(folder, name), folder, () => read(entry), rounds);
});
