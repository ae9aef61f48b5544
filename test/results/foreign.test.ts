// Files of other programs: nothing in them gets a meaning in silence. And what those programs need of ours.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DataCollection, Field, Mesh, openRun, writeResults } from '../../kernel/index.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const edit = (file: string, change: (text: string) => string) =>
  writeFileSync(file, change(readFileSync(file, 'utf8')));

test("a tensor's components are placed by their names, and another program's stress is told of", async () => {
  const [folder, notices] = [scratchFolder(), collectNotices()];
  const mesh = Mesh.box({ cells: [1, 1, 1] });
  const stress = Field.ofElements(mesh, [11, 22, 33, 23, 13, 12]);
  await writeResults(new DataCollection(mesh).register('stress', stress), join(folder, 'a.pvd'));
  // The values now stand as 11 22 33 12 23 13, and are labelled in Abaqus's order.
  edit(join(folder, 'a_000000.vtu'), (text) =>
    text.replace('"YZ"', '"S13"').replace('"XZ"', '"S23"'),
  );
  edit(join(folder, 'a.pvd'), (text) => text.replace(/ grainbook=".*"/, ''));
  expect([...(await openRun(join(folder, 'a.pvd'))).field('stress').values]).toEqual([
    11, 22, 33, 13, 23, 12,
  ]);
  expect(notices()).toMatch(/another program. Its stress is taken as the Cauchy stress/);
});

const blueprint = (coords: object, fields = {}) =>
  savedAs(
    'a.json',
    JSON.stringify({
      coordsets: { coords },
      topologies: { mesh: { type: coords.type, coordset: 'coords' } },
      fields,
    }),
  );
const UNIFORM = { type: 'uniform', dims: { i: 2, j: 2 } };

test.each([
  [{ ...UNIFORM, spacing: { dr: 2, dz: 3 } }, {}, /axes dr, dz/],
  [{ type: 'rectilinear', values: { r: [0, 1], z: [0, 2] } }, {}, /axes r, z/],
  [
    UNIFORM,
    { flux: { topology: 'mesh', association: 'face', values: [1, 2, 3, 4] } },
    /association 'face'/,
  ],
])('Blueprint in other coordinates or on faces is refused: %#', async (coords, fields, reason) => {
  await expect(openRun(blueprint(coords, fields))).rejects.toThrow(reason);
});

test("averages under another heading, and FEPX's other lattices, get a notice", async () => {
  const [folder, notices] = [scratchFolder(), collectNotices()];
  await openRun(savedAs('stress.txt', 's11 s12 s13 s22 s23 s33\n1 2 3 4 5 6\n'), { timeSteps: 1 });
  cpSync(fixture('samples', 'fepx.sim'), folder, { recursive: true });
  edit(join(folder, 'inputs', 'a.cfg'), (text) =>
    text.replace(/crystal_type +\w+/i, 'crystal_type bct'),
  );
  await openRun(folder);
  expect(notices()).toMatch(/not ExaConstit's, but .* 11 22 33 23 13 12[^]*of the type 'bct'/);
});

test('JSON for wedges has no shape_map, on which Conduit throws, and keeps the boundary', async () => {
  const mesh = Mesh.box({ cells: [2, 1, 1], shape: 'wedge' });
  const file = join(scratchFolder(), 'a.json');
  await writeResults(new DataCollection(mesh), file);
  expect(readFileSync(file, 'utf8')).not.toContain('shape_map');
  expect((await openRun(file)).mesh.faces.attributes).toEqual(mesh.faces.attributes);
});
