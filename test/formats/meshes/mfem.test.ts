import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readField, readMesh } from '../../../kernel/formats/meshes/public.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { areaOf, edited, factsOf, meshFixture } from './support.ts';

const MIXED = 'mfem/mixed.mesh';
const mixedText = readFileSync(meshFixture(MIXED), 'utf8');
const power =
  (p: number) =>
  ([x, y, z]: number[]) =>
    (0.5 + 0.3 * x - 0.2 * y + 0.4 * z) ** p;

/** Two unit squares side by side, with `elements` in place of theirs if that is given. */
const squares = (elements = '1 3 0 1 4 3\n1 3 1 2 5 4', shift = 0) =>
  `MFEM mesh v1.0\ndimension\n2\nelements\n2\n${elements}\nboundary\n0\nvertices\n6\n2\n` +
  [0, 1].flatMap((y) => [0, 1, 2].map((x) => `${x + shift} ${y}\n`)).join('');

describe('meshes', () => {
  test('a mixed mesh has its counts, grains and boundary attribute', async () => {
    const mesh = await readMesh(meshFixture(MIXED));
    expect(factsOf(mesh)).toMatchObject({ elements: 5, interiorFaces: 5, exteriorFaces: 14 });
    expect(mesh.volume).toBeCloseTo(7 / 3, 13);
    expect([...mesh.attributes]).toEqual([1, 2, 2, 3, 3]);
    expect(areaOf(mesh, 7)).toBeCloseTo(1, 13);
  });

  test.each([
    ['gzip', gzipSync(mixedText)],
    ['Windows line ends and a byte-order mark', `\ufeff${mixedText.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${mixedText}`, 'utf16le')],
    [
      'version 1.2',
      `${mixedText.replace('v1.0', 'v1.2')}\nmfem_serial_mesh_end\ncommunication_groups\nmfem_mesh_end\n`,
    ],
  ])('%s changes nothing, whatever the file is called', async (_, content) => {
    const { vertices } = await readMesh(savedAs('mesh.000000', content));
    expect(vertices).toEqual((await readMesh(meshFixture(MIXED))).vertices);
  });

  test('the attribute sets of version 1.3 become named sets', async () => {
    const text = mixedText
      .replace('v1.0', 'v1.3')
      .replace('boundary\n', 'attribute_sets\n1\n"not cube" 2 2 3\nboundary\n')
      .replace('vertices\n', 'bdr_attribute_sets\n1\n"wall" 1 7\nvertices\n');
    const mesh = await readMesh(savedAs('sets.mesh', `${text}mfem_mesh_end\n`));
    expect([...mesh.elementSets.get('not cube')!]).toEqual([1, 2, 3, 4]);
    expect(areaOf(mesh, 'wall')).toBeCloseTo(1, 13);
  });

  test("an inline mesh has MFEM's boundary attributes", async () => {
    const text =
      'MFEM INLINE mesh v1.0\n\ntype = tet\nnx = 2\nny = 1\nnz = 1\nsx = 2.0\nsy=3\nsz = 5\n';
    const mesh = await readMesh(savedAs('inline.mesh', text));
    expect(mesh.elementCount).toBe(12);
    expect(Domain.ofBoundary(mesh, 5).integrate(([x]) => x + 1)).toBeCloseTo(15, 12);
    expect([1, 2, 3].map((side) => Math.round(areaOf(mesh, side)))).toEqual([6, 10, 15]);
  });

  test('a mesh with no boundary gets the faces of its box named', async () => {
    expect(areaOf(await readMesh(savedAs('a.mesh', squares())), 'ymax')).toBeCloseTo(2, 13);
  });

  test.each([
    [
      '2 6 1 2 5 7 8 11',
      '2 6 1 2 5 7 8 13',
      /line 12: element 1 uses vertex 13, which does not exist/,
    ],
    ['3 4 11 7 8 12', '3 4 7 11 8 12', /element 3 \(line 14\) is inverted/],
    ['1.5 0.5 2', '1.5 0.5 1', /element 3 \(line 14\) is flat/],
    [/2 1 1\n[^]*/, '2', /line \d+: .*cut short/],
    ['elements\n5', 'elements\n5000000000', /too short to hold the 5000000000 elements/],
    ['vertices\n13', 'vertices\n14', /cut short/],
    ['3 4 11 7 8 12', '3 7 1 2 5 4 12', /element 3 is a pyramid/],
    ['MFEM mesh', 'MFEM NURBS mesh', /NURBS meshes are not supported/],
    ['MFEM mesh', 'MFEM NC mesh', /non-conforming/],
    ['7 3 0 6 9 3', '7 3 0 6 9 2', /mixed\.mesh: .*not a face of any element/],
  ])('%s changed to %s is reported', async (passage, replacement, message) => {
    await expect(readMesh(edited(MIXED, passage, replacement))).rejects.toThrow(message);
  });
});

describe('fields', () => {
  test.each([
    ['quadratic', 2, 'continuous'],
    ['cubic', 3, 'continuous'],
    ['h1-5', 5, 'continuous'],
    ['h1-bernstein-3', 3, 'continuous'],
    ['l2-2', 2, 'discontinuous'],
    ['l2-bernstein-2', 2, 'discontinuous'],
  ])('%s is the polynomial that MFEM was given', async (name, order, kind) => {
    const field = await readField(meshFixture(`mfem/${name}.gf`), { mesh: meshFixture(MIXED) });
    expect([field.name, field.order, field.space.kind]).toEqual([name, order, kind]);
    expect(field.distanceTo(power(order))).toBeLessThan(1e-12);
  });

  test('a field stays right on a mirrored mesh, whose elements are turned', async () => {
    const notices = collectNotices();
    const mesh = await readMesh(
      savedAs(
        'mirror.mesh',
        mixedText.replace(/^(\S+ \S+ \S+)$/gm, '-$1').replace('-MFEM', 'MFEM'),
      ),
    );
    expect(notices()).toMatch(/5 of the 5 elements, from element 0 \(line 11\) on, are inverted/);
    const field = await readField(meshFixture('mfem/h1-5.gf'), { mesh });
    expect(field.distanceTo(([x, y, z]) => power(5)([-x, y, z]))).toBeLessThan(1e-12);
  });

  test.each([
    ['0\n0 1 2 0 1 2\n0 0 0 5 5 5', 'by nodes'],
    ['1\n0 0 1 0 2 0\n0 5 1 5 2 5', 'by components'],
  ])('a vector is read in either ordering', async (values) => {
    const text = `FiniteElementSpace\nFiniteElementCollection: H1_2D_P1\nVDim: 2\nOrdering: ${values}`;
    const field = await readField(savedAs('v.gf', text), { mesh: savedAs('v.mesh', squares()) });
    expect(field.at([1.5, 0.5])).toEqual([1.5, 2.5]);
  });

  test.each([
    ['Cubic', 'Quadratic', /more than the \d+ values that this mesh needs/],
    ['Cubic', 'H1_3D_P4', /values that this mesh needs, but the file ends/],
    ['Cubic', 'ND_3D_P2', /Nédélec/],
    ['Cubic', 'H1Pos_3D_P4', /Bernstein bases on wedges/],
  ])('%s changed to %s is reported', async (passage, replacement, message) => {
    const file = edited('mfem/cubic.gf', passage, replacement);
    await expect(readField(file, { mesh: meshFixture(MIXED) })).rejects.toThrow(message);
  });
});

describe('GLVis streams', () => {
  const linear = (values: string) =>
    `FiniteElementSpace\nFiniteElementCollection: Linear\nVDim: 1\nOrdering: 0\n${values}\n`;
  const gauss = [0, 1].flatMap((e) => [-1, 1, -1, 1].map((side) => e + 0.5 + side / Math.sqrt(12)));

  test.each([
    `solution\n${squares()}${linear('0 1 2 0 1 2')}keys Rjl\n`,
    `fem2d_data\n${squares()}0 1 2 0 1 2\n`,
    `quadrature\n${squares()}QuadratureSpace\nType: default_quadrature\nOrder: 3\nVDim: 1\n${gauss.join('\n')}\n`,
    `parallel 2 0\nsolution\n${squares()}${linear('0 1 2 0 1 2')}keys c\nparallel 2 1\nsolution\n${squares(undefined, 2)}${linear('2 3 4 2 3 4')}`,
  ])('stream %# holds the field x', async (text) => {
    const field = await readField(savedAs('x.saved', text));
    expect(field.distanceTo(([x]) => x)).toBeLessThan(1e-14);
    expect(field.mesh.faces.interiorCount).toBe(field.mesh.elementCount - 1);
  });
});

describe('winding', () => {
  test('one reversed element is a fault, and a whole grain of them a surface that faces down', async () => {
    await expect(readMesh(savedAs('a.mesh', squares('1 3 0 1 4 3\n2 3 1 4 5 2')))).rejects.toThrow(
      /element 1 \(line 7\) is inverted/,
    );
    collectNotices();
    expect(
      (await readMesh(savedAs('a.mesh', squares('1 3 0 3 4 1\n1 3 1 4 5 2')))).volume,
    ).toBeCloseTo(2, 14);
  });

  /**
   * A strip of 20 triangles, with the vertices of each sorted by number as scikit-fem sorts them.
   */
  const strip = (x: (column: number) => number) =>
    'MFEM mesh v1.0\ndimension\n2\nelements\n20\n' +
    Array.from({ length: 20 }, (_, e) => `1 2 ${e} ${e + 1} ${e + 2}\n`).join('') +
    `boundary\n0\nvertices\n22\n2\n${Array.from({ length: 22 }, (_, v) => `${x(v >> 1)} ${v % 2}\n`).join('')}`;

  test('triangles that are wound at random are turned, unless the mesh folds over itself', async () => {
    collectNotices();
    expect(
      (
        await readMesh(
          savedAs(
            'a.mesh',
            strip((column) => column),
          ),
        )
      ).volume,
    ).toBeCloseTo(10, 13);
    await expect(
      readMesh(
        savedAs(
          'a.mesh',
          strip((column) => Math.abs(column - 5)),
        ),
      ),
    ).rejects.toThrow(/is inverted/);
  });
});
