// Damaged and hostile HDF5 files, as DREAM.3D and as Blueprint.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { File, ready } from 'h5wasm/node';
import { expect, test } from 'vitest';
import {
  DataCollection,
  Field,
  Mesh,
  openRun,
  readMesh,
  writeResults,
} from '../../kernel/index.ts';
import { fuzzFile } from '../support/damage.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

async function saved(name: string, fill: (file: File) => void) {
  await ready;
  const path = join(scratchFolder(), name);
  const file = new File(path, 'w');
  fill(file);
  file.close();
  return path;
}

const dream3d = (isNx: boolean) =>
  saved('map.dream3d', (file) => {
    const image = file.create_group('Image');
    const geometry = { DIMENSIONS: [4, 1, 1], SPACING: [1, 1, 1], ORIGIN: [0, 0, 0] };
    const group = isNx ? undefined : image.create_group('_SIMPL_GEOMETRY');
    for (const [name, data] of Object.entries(geometry)) {
      if (group) group.create_dataset({ name, data });
      else image.create_attribute(`_${name}`, data);
    }
    const arrays = {
      Cells: {
        ...(!isNx && { FeatureIds: Int32Array.of(1, 1, 2, 3) }),
        EulerAngles: Float32Array.from({ length: 12 }, (_, i) => i / 4),
        Phases: Int32Array.of(1, 1, 1, 2),
      },
      Ensemble: { CrystalStructures: Int32Array.of(999, 1, 0), PhaseName: ['none', 'Ni', 'Ti'] },
    };
    for (const [parent, members] of Object.entries(arrays)) {
      const group = image.create_group(parent);
      for (const [name, data] of Object.entries(members)) group.create_dataset({ name, data });
    }
  });

test.each([7, 8])('damaged copies of a DREAM.3D file of version %i', async (version) => {
  collectNotices();
  const path = await dream3d(version === 8);
  const read = async () => expect((await readMesh(path)).volume).toBeGreaterThan(0);
  await fuzzFile(path, dirname(path), read, 12);
});

test.each([
  ['conduit', 'a_000001.root'],
  ['conduit', 'a_000001/domain_000000.hdf5'],
  ['sidre', 'a_000001/a_000001_0000000.hdf5'],
] as const)('damaged copies of a %s export: %s', async (format, file) => {
  collectNotices();
  const folder = scratchFolder();
  const mesh = Mesh.box({ cells: [2, 1] });
  const collection = new DataCollection(mesh, { cycle: 1 });
  collection.register(
    'u',
    Field.project(mesh, { order: 2 }, ([x]) => x),
  );
  const root = join(folder, 'a.root');
  await writeResults(collection, root, { format });
  await fuzzFile(join(folder, file), folder, () => openRun(root), 12);
});

test('a heap that the library would walk for ever is refused, and sound files still read', async () => {
  const path = await dream3d(false);
  const sound = readFileSync(path);
  const damaged = Buffer.from(sound);
  damaged[sound.indexOf('GCOL') + 24] = 200; // the size of the first text
  writeFileSync(path, damaged);
  await expect(readMesh(path)).rejects.toThrow('does not come to an end');
  writeFileSync(path, sound);
  expect((await readMesh(path)).grainCount).toBe(3);
});

test('links that multiply are refused', async () => {
  const path = await saved('a.hdf5', (file) => {
    for (let level = 0; level < 40; level++) {
      const group = file.create_group(`g${level}`);
      for (const name of level > 0 ? 'ab' : '') group.create_hard_link(`/g${level - 1}`, name);
    }
  });
  await expect(openRun(path)).rejects.toThrow('linked in a loop, or many times over');
});

test('a dataset that is mostly unwritten is not unpacked', async () => {
  const path = await saved('a.hdf5', (file) => {
    const growing = { shape: [1], maxshape: [null], chunks: [1000] };
    file.create_dataset({ name: 'a', data: Uint8Array.of(1), ...growing }).resize([2e8]);
  });
  await expect(openRun(path)).rejects.toThrow('/a claims 1600000000 bytes');
});
