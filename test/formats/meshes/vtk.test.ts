import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readField, readMesh } from '../../../kernel/formats/meshes/public.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';
import { areaOf, edited, factsOf, fixturesIn, meshFixture } from './support.ts';

test.each(fixturesIn('vtk', /^bar-/))('%s has its cells, grains and point array', async (name) => {
  const field = await readField(meshFixture(name), { name: 'heat flux' });
  expect(factsOf(field.mesh)).toMatchObject({ elements: 4, interiorFaces: 3, exteriorFaces: 18 });
  expect(field.mesh.volume).toBeCloseTo(4, 13);
  expect([...field.mesh.attributes]).toEqual([3, 3, 5, 5]);
  expect(field.space.kind).toBe('continuous');
  expect(field.distanceTo(([x, y, z]) => x + 2 * y + 3 * z)).toBeLessThan(1e-13);
});

test('polygons make a surface in 3-D', async () => {
  const mesh = await readMesh(meshFixture('vtk/octahedron.vtk'));
  expect([mesh.dimension, mesh.spaceDimension, mesh.faces.exteriorCount]).toEqual([2, 3, 0]);
  expect(mesh.volume).toBeCloseTo(4 * Math.sqrt(3), 4);
});

test("MFEM's pieces, in which each cell has its own points, are welded", async () => {
  const file = fixture(
    'cases',
    'paraview-output',
    'expected',
    'paraview',
    'exaconstit',
    'Cycle000010',
    'data.pvtu',
  );
  const field = await readField(file, { name: 'ElementVolume' });
  expect(factsOf(field.mesh)).toMatchObject({ elements: 27, interiorFaces: 54, exteriorFaces: 54 });
  expect(field.space.kind).toBe('discontinuous');
  field.mesh
    .elementVolumes()
    .forEach((volume, e) => expect(field.at(field.mesh.elementCenter(e))).toBeCloseTo(volume, 12));
});

const prism = (wedge: string, array = 'material') =>
  savedAs(
    'prism.vtk',
    `# vtk DataFile Version 3.0\n\nascii\ndataset unstructured_grid\npoints 6 float\n0 0 0 1 0 0 0 1 0 0 0 1 1 0 1 0 1 1\n` +
      `cells 2 11\n6 ${wedge}\n3 0 1 2\ncell_types 2\n13 5\ncell_data 2\nscalars ${array} int\nlookup_table default\n0 9\n`,
  );

test.each(['0 1 2 3 4 5', '0 2 1 3 5 4'])('a wedge may be wound as %s', async (wedge) => {
  const notices = collectNotices();
  const mesh = await readMesh(prism(wedge));
  expect(mesh.volume).toBeCloseTo(0.5, 14);
  expect(areaOf(mesh, 9)).toBeCloseTo(0.5, 14);
  expect(notices()).toMatch(/^[^\n]*grain numbers start at 0[^\n]*\n$/);
});

test('the array of grains can be named', async () => {
  const notices = collectNotices();
  const file = prism('0 1 2 3 4 5', 'crystallite');
  await readMesh(file);
  expect(notices()).toMatch(/read as one grain.*crystallite/);
  expect(areaOf(await readMesh(file, { grains: 'crystallite' }), 9)).toBeCloseTo(0.5, 14);
  await expect(readMesh(file, { grains: 'crystalite' })).rejects.toThrow(
    /Did you mean 'crystallite'/,
  );
  await expect(readField(meshFixture('vtk/bar-raw.vtu'))).rejects.toThrow(
    /heat flux, GrainID\. Choose one/,
  );
});

test.each([
  ['bar-4.2-text.vtk', '8 0 1 6', '8 0 1 20', /cell 0 uses point 20, which does not exist/],
  ['bar-4.2-text.vtk', '8 0 1 6', '7 0 1 6', /do not add up/],
  ['bar-4.2-text.vtk', /CELL_TYPES[^]*/, '', /CELL_TYPES is missing/],
  ['bar-4.2-text.vtk', 'CELL_TYPES 4\n12', 'CELL_TYPES 4\n14', /cell 0 is a pyramid/],
  ['bar-image.vtk', 'DIMENSIONS 5 2 2', 'DIMENSIONS 5000 2000 2000', /Its grid would make/],
  [
    'bar-text.vtu',
    'NumberOfPoints="20"',
    'NumberOfPoints="2000000000"',
    /line \d+: .*holds 60 values/,
  ],
  ['bar-text.vtu', /<\/Cells>[^]*/, '', /ends inside <Cells>/],
])('%s with %s changed is reported', async (name, passage, replacement, message) => {
  await expect(readMesh(edited(`vtk/${name}`, passage, replacement))).rejects.toThrow(message);
});

test.each(['bar-raw-lz4.vtu', 'bar-appended-lzma.vtu', 'bar-5.1-binary.vtk'])(
  '%s cut short is reported',
  async (name) => {
    const bytes = readFileSync(meshFixture(`vtk/${name}`));
    await expect(readMesh(savedAs(name, bytes.subarray(0, -70)))).rejects.toThrow(/cut short/);
  },
);
