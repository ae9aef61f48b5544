import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BoundingBox, Hexahedron, Tetrahedron } from '../../kernel/geometry/public.ts';
import { Mesh } from '../../kernel/mesh/public.ts';

const CUBE = '000 100 110 010 001 101 111 011'.split(' ').map((word) => [...word].map(Number));

test('24 tetrahedra, Grandy and quadrature give one volume for any hexahedron', () => {
  const shifts = fc.array(fc.double({ min: -2, max: 2, noNaN: true }), {
    minLength: 24,
    maxLength: 24,
  });
  const agree = (shift) => {
    const points = CUBE.map((corner, v) => corner.map((x, i) => x + shift[3 * v + i]));
    const hexahedron = new Hexahedron(points);
    const parts = hexahedron.tetrahedra().map((tetrahedron) => tetrahedron.signedVolume);
    expect(parts).toHaveLength(24);
    expect(parts.reduce((a, b) => a + b)).toBeCloseTo(hexahedron.signedVolume, 12);
    const data = {
      vertices: points.flat(),
      shapes: 'hexahedron',
      elementVertices: [...CUBE.keys()],
    };
    expect(new Mesh(data).volume).toBeCloseTo(hexahedron.signedVolume, 12);
  };
  fc.assert(fc.property(shifts, agree), { seed: 1 });
});

test('a hexahedron knows its vertices, its volume and its equals', () => {
  const cube = new Hexahedron(...CUBE);
  expect([cube.vertex(6), cube.vertexMean]).toEqual([
    [1, 1, 1],
    [0.5, 0.5, 0.5],
  ]);
  const mirrored = new Hexahedron([...CUBE.slice(4), ...CUBE.slice(0, 4)]);
  expect([cube.signedVolume, mirrored.signedVolume, mirrored.volume]).toEqual([1, -1, 1]);
  expect([cube.contains([1, 0.5, 0.2]), cube.contains([1.01, 0.5, 0.2])]).toEqual([true, false]);
  const nudged = new Hexahedron(CUBE.with(0, [1e-6, 0, 0]));
  expect([cube.equals(mirrored), cube.equals(nudged), cube.equals(nudged, 1e-5)]).toEqual([
    true,
    false,
    true,
  ]);
  const collapsed = new Hexahedron(CUBE.with(0, CUBE[1]));
  expect([cube.equals(collapsed), collapsed.equals(cube)]).toEqual([false, false]);
  expect(String(cube)).toMatch(/^Hexahedron \(0, 0, 0\) \(1, 0, 0\) .* \(0, 1, 1\)$/);
  expect(() => cube.vertex(8)).toThrow(/below 8/);
  expect(() => new Hexahedron(CUBE.slice(1))).toThrow(/list of 8/);
});

test('a tetrahedron gives barycentric coordinates', () => {
  const tetrahedron = new Tetrahedron([0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 3]);
  expect(tetrahedron.signedVolume).toBe(2);
  expect(tetrahedron.barycentric([0.5, 1, 0])).toEqual([0.25, 0.25, 0.5, 0]);
  expect([tetrahedron.contains([1, 1, 0]), tetrahedron.contains([1, 1, 0.1])]).toEqual([
    true,
    false,
  ]);
});

test('a box holds its surface, and takes 2-D points', () => {
  const box = new BoundingBox([2, 1], [0, 0]);
  expect([box.contains([2, 1]), box.contains([1, 1, 0]), box.contains([1, 1.1])]).toEqual([
    true,
    true,
    false,
  ]);
  expect([
    box.contains([1, 1.1], 0.2),
    box.expand(1).contains(box),
    box.contains(box.expand(1)),
  ]).toEqual([true, true, false]);
  expect(
    box.intersects(
      BoundingBox.around([
        [2, 1],
        [3, 3],
        [2.5, 2],
      ]),
    ),
  ).toBe(true);
  expect(box.intersects(new BoundingBox([2.1, 0], [3, 1]))).toBe(false);
  expect(() => box.intersects([0, 0])).toThrow(/must be a BoundingBox/);
  expect(() => box.contains([0, 0], -1)).toThrow(/tolerance must be/);
  expect(() => box.contains([NaN, 0])).toThrow(/must be a point/);
});
