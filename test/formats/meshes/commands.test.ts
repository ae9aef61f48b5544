import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readField, readMesh, readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { grainbook } from '../../support/cli.ts';
import { savedAs } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { edited, meshFixture } from './support.ts';

test('info --json prints the eight figures', () => {
  const { stdout, status } = grainbook([
    'info',
    meshFixture('gmsh/bicrystal-4.1-binary.msh'),
    '--json',
  ]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    dimension: 3,
    elements: 16,
    interiorFaces: 28,
    exteriorFaces: 40,
    volume: expect.closeTo(3, 12),
    exteriorArea: expect.closeTo(14, 12),
    interiorArea: expect.closeTo(9, 12),
    grains: 2,
  });
});

test('info describes a mesh in words', () => {
  const { stdout } = grainbook(['info', meshFixture('gmsh/neper.msh')]);
  expect(stdout).toMatch(
    /Elements +2 hexahedra\n[^]*Volume +1\n +Face area +1 interior, 6 exterior/,
  );
});

test('bad input gives one line and no stack trace', () => {
  const { stdout, stderr, status } = grainbook([
    'info',
    edited('gmsh/neper.msh', '12 1 1 1', '13 1 1 1'),
  ]);
  expect([stdout, status]).toEqual(['', 1]);
  expect(stderr).toMatch(
    /^grainbook: .*neper\.msh, line 31: element 5 uses node 12, which does not exist\.\n$/,
  );
});

test('convert keeps crystals and fields', async () => {
  const folder = scratchFolder();
  expect(
    grainbook(['convert', meshFixture('gmsh/neper.msh'), 'new/neper.mesh'], folder).status,
  ).toBe(0);
  expect((await readMicrostructure(join(folder, 'new', 'neper.mesh'))).phases![2]).toBe(2);
  grainbook(['convert', meshFixture('vtk/bar-4.2-binary.vtk'), 'bar.vtu'], folder);
  expect(
    (await readField(join(folder, 'bar.vtu'), { name: 'heat flux' })).at([4, 1, 1]),
  ).toBeCloseTo(9, 12);
});

test('convert goes from a mesh to results and back', async () => {
  const folder = scratchFolder();
  grainbook(['convert', meshFixture('vtk/bar-raw.vtu'), 'bar.pvd'], folder);
  grainbook(['convert', 'bar.pvd', 'bar.root'], folder);
  grainbook(['convert', 'bar.root', 'back.vtu'], folder);
  const field = await readField(join(folder, 'back.vtu'), { name: 'heat flux' });
  expect([[...field.mesh.attributes], field.at([4, 1, 1])]).toEqual([
    [3, 3, 5, 5],
    expect.closeTo(9, 12),
  ]);
  expect(grainbook(['convert', 'back.vtu', 'back.vtu'], folder).stderr).toMatch(/its own source/);
});

test.each([
  ['a.mesh', '', /the file is empty/],
  ['a.mesh', 'MeshVersionFormatted 2\n', /Medit/],
  ['a.stl', 'solid cube\n', /begins with 'solid cube', which is no known mesh format/],
  ['a.gf', 'FiniteElementSpace\n', /readField/],
])('%s holding %j is refused by name', async (name, content, message) => {
  await expect(readMesh(savedAs(name, content))).rejects.toThrow(message);
});

test('a grain map is read like any mesh, and a misspelt option is named', async () => {
  const file = savedAs(
    'map.csv',
    'Coordinates are in CA units, 1 cell = 2 microns\nX coord, Y coord, Z coord, Grain ID\n0,0,0,4\n1,0,0,9\n',
  );
  expect((await readMesh(file)).grainCount).toBe(2);
  await expect(readMesh(file, { grain: 'a' } as never)).rejects.toThrow(/Did you mean 'grains'/);
});
