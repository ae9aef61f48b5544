// What a mesh file holds besides its mesh is read, or named.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';

const near = (row: number[]) => row.map((x) => expect.closeTo(x, 6));
const cubes = readFileSync(fixture('misread', 'grain-phase-sets.inp'), 'utf8');
const sections = `
*Orientation, name=A
0., 2., 0., -1., 1., 0.
*Orientation, name=B
1., 0., 0., 0., 1., 0.
1, 30.
*Solid Section, elset=Grain1_Phase2_set, orientation=A, material=Steel
*Solid Section, elset=Grain2_Phase1_set, orientation=B, material=Steel
`;
const readDeck = (text: string) => readMicrostructure(savedAs('a.inp', text));

test("Abaqus's orientations are the grains', and turn with their instance", async () => {
  const notices = collectNotices();
  const flat = await readDeck(`${cubes}${sections}*Material, name=Steel\n*Equation\n`);
  expect(flat.orientations.asBunge()).toEqual([near([90, 0, 0]), near([0, 30, 0])]);
  expect(notices()).toMatch(/\*EQUATION is not read[^]*materials \('Steel'\) are not read/);
  const instance = '*Instance, name=I, part=P\n0,0,0\n0,0,0,0,0,1,40\n*End Instance\n';
  const placed = await readDeck(`*Part, name=P\n${cubes}${sections}*End Part\n${instance}`);
  expect(placed.orientations.asBunge()).toEqual([near([130, 0, 0]), near([40, 30, 0])]);
});

test('an orientation that varies from place to place is named', async () => {
  const notices = collectNotices();
  const found = await readDeck(cubes + sections.replace('name=B', 'name=B, system=cylindrical'));
  expect([found.orientations, notices()]).toEqual([
    undefined,
    expect.stringContaining('*ORIENTATION is not read'),
  ]);
});

test("DAMASK's materials serve a mesh too, and an option that does not apply is named", async () => {
  const notices = collectNotices();
  const entry = (phase: string, O: string) => `- constituents: [{phase: ${phase}, O: [${O}]}]\n`;
  const materialFile = savedAs(
    'm.yaml',
    `material:\n${entry('Cu', '0,1,0,0')}${entry('Fe', '1,0,0,0')}`,
  );
  const found = await readMicrostructure(fixture('meshes/gmsh/bicrystal-no-groups.msh'), {
    materialFile,
    layers: 2,
  });
  expect([found.orientations.at(0), found.phases]).toEqual([
    [0, 1, 0, 0],
    [1, 2],
  ]);
  expect(notices()).toContain('layers is not used');
});

test.each([
  [
    'cohesive elements',
    ['0 0 0', '1 0 0', '0 1 0', '0 0 0', '1 0 0', '0 1 0'],
    ['6 2 1 1 1 2 3 4 5 6'],
  ],
  [
    'only the faces',
    ['0 0 0', '1 0 0', '0 1 0', '0 0 1', '0 1 1'],
    [3, 4, 5].map((k) => `2 2 1 1 1 2 ${k}`),
  ],
])("Neper's mesh with %s is refused as such", async (reason, nodes, elements) => {
  const section = (name: string, rows: string[]) =>
    `$${name}\n${rows.length}\n${rows.map((row, k) => `${k + 1} ${row}\n`).join('')}$End${name}\n`;
  const head = '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$MeshVersion\n2.3\n$EndMeshVersion\n';
  const file = savedAs('a.msh', head + section('Nodes', nodes) + section('Elements', elements));
  await expect(readMicrostructure(file)).rejects.toThrow(reason);
});

const IMAGE = '# vtk DataFile Version 3.0\nx\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2 2 1\n';
const bicrystal = readFileSync(fixture('meshes/gmsh/bicrystal-2.2-text.msh'), 'utf8');
test.each([
  ["sets such as 'Part1' and 'Part2' are taken", cubes.replace(/Grain(\d)\w+/g, 'Part$1')],
  ['do not hold each element once', cubes.replace(/_set\n2/, '_set\n1')],
  ['B31 elements are left out', `${cubes}*Element, type=B31\n3, 1, 2\n`],
  ["not read: '$ElementData'", `${bicrystal}$ElementData\n$EndElementData\n`],
  ['is on the points', `${IMAGE}POINT_DATA 4\nSCALARS FeatureIds int\n1 1 2 2\n`],
  ['not read as orientations', `${IMAGE}CELL_DATA 1\nVECTORS EulerAngles float\n1 1 2\n`],
])('a notice: %s', async (notice, text) => {
  const notices = collectNotices();
  await readMicrostructure(savedAs('a', text));
  expect(notices()).toContain(notice);
});
