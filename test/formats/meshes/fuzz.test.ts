// Damages each fixture in seeded ways. The outcome must be a clear error or a valid mesh.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import {
  readField,
  readMesh,
  readMicrostructure,
  writeMesh,
} from '../../../kernel/formats/meshes/public.ts';
import { fuzzFile } from '../../support/damage.ts';
import { collectNotices } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { fixturesIn, meshFixture } from './support.ts';

function fuzz(source: string, read: (file: string) => Promise<void>) {
  collectNotices();
  const folder = scratchFolder();
  cpSync(meshFixture('abaqus/parts'), join(folder, 'parts'), { recursive: true });
  const file = join(folder, basename(source));
  cpSync(source, file);
  // Each fault in an HDF5 file costs a new thread.
  return fuzzFile(file, folder, () => read(file), source.includes('hdf5') ? 12 : undefined);
}

async function readValidMesh(file: string) {
  const { mesh } = await readMicrostructure(file);
  expect(mesh.quality().isValid).toBe(true);
  expect(mesh.volume).toBeGreaterThan(0);
  expect(mesh.grains[0]).toBeGreaterThan(0);
}

test.each([
  'mfem/mixed.mesh',
  ...fixturesIn('gmsh', /^(bicrystal|periodic|neper|bent-triangle)/),
  ...fixturesIn('vtk', /^(bar|octa|bent-quad)/),
  ...fixturesIn('abaqus', /^(assembly|bent-wedge)/),
  ...fixturesIn('exodus', /^bar/),
])('damaged copies of %s', (name) => fuzz(meshFixture(name), readValidMesh));

test.each(['.mesh', '.msh', '.vtu'])(
  'damaged copies of our own curved %s with sets',
  async (ending) => {
    const { mesh, ...crystals } = await readMicrostructure(meshFixture('gmsh/neper.msh'));
    const curved = await readMesh(meshFixture('abaqus/bent-triangle-2.inp'));
    for (const content of [{ mesh, ...crystals }, curved]) {
      const file = join(scratchFolder(), `own${ending}`);
      await writeMesh(content, file);
      await fuzz(file, readValidMesh);
    }
  },
);

test('damaged copies of a field and of a stream', async () => {
  const mesh = await readMesh(meshFixture('mfem/mixed.mesh'));
  await fuzz(
    meshFixture('mfem/quadratic.gf'),
    async (file) => void (await readField(file, { mesh })),
  );
  const stream = join(scratchFolder(), 'a.saved');
  const parts = ['mfem/mixed.mesh', 'mfem/quadratic.gf'].map((name) =>
    readFileSync(meshFixture(name), 'utf8'),
  );
  writeFileSync(stream, `solution\n${parts.join('')}keys c\n`);
  await fuzz(stream, async (file) => void (await readField(file)));
});
