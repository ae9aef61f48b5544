import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Field } from '../../../kernel/fem/field.ts';
import { valuesOf } from '../../../kernel/formats/meshes/element-values.ts';
import {
  readField,
  readMesh,
  readMicrostructure,
  writeField,
  writeMesh,
} from '../../../kernel/formats/meshes/public.ts';
import { Mesh } from '../../../kernel/mesh/mesh.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { expectNear, fixturesIn, meshFixture } from './support.ts';

const scratch = (name: string) => join(scratchFolder(), name);
const coordinatesOf = (mesh: Mesh) =>
  [...mesh.shapes.keys()].flatMap((element) => [...mesh.elementCoordinates(element)]);
const vertexSetsOf = ({ vertexSets, vertices }: Mesh) =>
  [...vertexSets].map(([name, set]) => [
    name,
    Array.from(set, (v) => vertices.subarray(3 * v, 3 * v + 3).join()).sort(),
  ]);

describe.each(['.mesh', '.msh', '.vtu'])('%s', (ending) => {
  const sources = [
    ...fixturesIn('gmsh', /^bent-\w+-\d\.|4\.1-text|neper/),
    'abaqus/bent-wedge-2.inp',
    'abaqus/assembly.inp',
    'mfem/mixed.mesh',
    'vtk/octahedron.vtk',
  ];

  test.each(sources)('keeps all of %s', async (name) => {
    const before = await readMicrostructure(meshFixture(name));
    const file = scratch(`copy${ending}`);
    await writeMesh(before, file);
    const { mesh, orientations, phases } = await readMicrostructure(file);
    expectNear(coordinatesOf(mesh), coordinatesOf(before.mesh), 1e-13);
    for (const key of ['attributes', 'elementSets', 'faceSets', 'vertexCount'] as const)
      expect(mesh[key], key).toEqual(before.mesh[key]);
    expect(mesh.faces.attributes).toEqual(before.mesh.faces.attributes);
    expect(vertexSetsOf(mesh)).toEqual(vertexSetsOf(before.mesh));
    expect(phases).toEqual(before.phases);
    expectNear(orientations?.quaternions ?? [], before.orientations?.quaternions ?? [], 1e-15);
  });

  test('keeps a periodic mesh, or says that it is cut open', async () => {
    const notices = collectNotices();
    const file = scratch(`periodic${ending}.gz`);
    await writeMesh(await readMesh(meshFixture('gmsh/periodic-2.2.msh')), file);
    const mesh = await readMesh(file);
    expect(mesh.volume).toBeCloseTo(1, 12);
    expect([mesh.faces.exteriorCount, notices().includes('cut open')]).toEqual(
      ending === '.mesh' ? [6, false] : [12, true],
    );
  });

  test('keeps any name of a set', async () => {
    const name = 'a "b" <c> $EndGrainbook\n# µ';
    const file = scratch(`names${ending}`);
    await writeMesh(
      new Mesh({ ...Mesh.box({ cells: [2] }).asData(), elementSets: [[name, [0, 1]]] }),
      file,
    );
    expect([...(await readMesh(file)).elementSets.keys()]).toEqual([name]);
  });
});

describe('fields', () => {
  const cubic = ([x, y, z]: number[]) => x * y * z + x ** 3;

  test.each([
    ['.gf', true],
    ['.gf', false],
    ['.vtu', true],
    ['.vtu', false],
  ])('%s keeps a field with continuous: %s', async (ending, continuous) => {
    const mesh = await readMesh(meshFixture('mfem/mixed.mesh'));
    const field = Field.project(mesh, { order: 4, continuous, name: 'a<b' }, (x, { element }) =>
      [1, 2, 3, 4, 5, 6].map((k) => k * cubic(x) + (continuous ? 0 : element)),
    );
    const stem = scratch('field');
    await writeMesh(mesh, `${stem}.mesh`);
    await writeField(field, stem + ending);
    const copy = await readField(stem + ending);
    expect([copy.space.kind, copy.mesh.faces.interiorCount]).toEqual([field.space.kind, 5]);
    expectNear(valuesOf(copy).values, valuesOf(field).values, 1e-11);
  });

  test("a symmetric tensor is written in VTK's order", async () => {
    const file = scratch('stress.vtu');
    await writeField(
      Field.ofElements(Mesh.box({ cells: [1, 1, 1] }), [11, 22, 33, 23, 13, 12]),
      file,
    );
    const unnamed = savedAs(
      'unnamed.vtu',
      readFileSync(file, 'utf8').replace(/ComponentName\d="\w+"/g, ''),
    );
    expect([...(await readField(unnamed)).values]).toEqual([11, 22, 33, 12, 23, 13]);
  });
});

test('a write that fails says why, and leaves nothing behind', async () => {
  const folder = scratchFolder();
  const mesh = Mesh.box({ cells: [1, 1] });
  mkdirSync(join(folder, 'taken.vtu'));
  await expect(writeMesh(mesh, join(folder, 'taken.vtu'))).rejects.toThrow(
    /taken\.vtu.* cannot be written/,
  );
  await expect(writeMesh(mesh, join(folder, 'a.stl'))).rejects.toThrow(/\.mesh \(MFEM\), \.msh/);
  const foreign = Field.ofElements(Mesh.box({ cells: [1, 1] }), [1]);
  await expect(writeMesh(mesh, join(folder, 'a.vtu'), { fields: [foreign] })).rejects.toThrow(
    /another mesh/,
  );
  expect(readdirSync(folder)).toEqual(['taken.vtu']);
});
