import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cross, dot, norm, normalize, subtract, vectorAt } from '../../kernel/array/vector3.ts';
import { cutSheets } from '../../kernel/fem/tessellation/cut.ts';
import { markSides, outerPatches } from '../../kernel/fem/tessellation/patches.ts';
import { type Sheet, nodalValues } from '../../kernel/fem/tessellation/sheet.ts';
import { automaticSubdivision } from '../../kernel/fem/tessellation/subdivision.ts';
import { SurfaceSheet } from '../../kernel/fem/tessellation/surface.ts';
import { Field, Mesh, readMesh } from '../../kernel/index.ts';
import { describePublic, publicFile } from '../support/reference.ts';

const SOLIDS = ['hexahedron', 'tetrahedron', 'wedge'] as const;
const placed = (mesh: Mesh, more = {}) => ({ mesh, scale: 0, origin: [0, 0, 0], ...more });
const surfaceOf = (mesh: Mesh, factor: number, more = {}) =>
  outerPatches(mesh).map((group) => new SurfaceSheet(placed(mesh, more), group, factor));

function areaOf(sheets: Sheet[]) {
  let area = 0;
  for (const { size, triangles, positions } of sheets) {
    for (let first = 0; first < positions.length / 3; first += size) {
      for (let i = 0; i < triangles.length; i += 3) {
        const [a, b, c] = [0, 1, 2].map((k) => vectorAt(positions, first + triangles[i + k]));
        area += norm(cross(subtract(b, a), subtract(c, a))) / 2;
      }
    }
  }
  return area;
}

/** The largest difference between a field as it is drawn and a function of the drawn position. */
function largestError(sheets: Sheet[], field: Field, pick, exact: (x: number[]) => number) {
  const errors = sheets.flatMap((sheet) =>
    Array.from(sheet.sample({ field: nodalValues(field), pick }), (value, vertex) =>
      Math.abs(value - exact(vectorAt(sheet.positions, vertex))),
    ),
  );
  expect(errors.length).toBeGreaterThan(0);
  return errors.reduce((a, b) => Math.max(a, b));
}

test.each([
  [20_480, 6, 6],
  [20, 1, 16],
  [346, 1, 16],
  [347, 1, 15],
  [1536, 1, 7],
  [25_000, 1, 1],
  [81_920, 6, 3],
  [3_000_000, 2, 1],
])("GLVis's rule gives %i elements of order %i the factor %i", (count, order, factor) => {
  expect(automaticSubdivision(count, order)).toBe(factor);
});

test('a polynomial of the order of its space is exact at every drawn vertex', () => {
  const meshes = [
    ...SOLIDS.map((shape) => Mesh.box({ cells: [1, 2, 1], shape })),
    ...(['quadrilateral', 'triangle'] as const).map((shape) =>
      Mesh.rectangle({ cells: [2, 1], shape }),
    ),
  ];
  const cases = fc.record({
    mesh: fc.constantFrom(...meshes),
    order: fc.integer({ min: 1, max: 6 }),
    factor: fc.integer({ min: 1, max: 8 }),
    kind: fc.constantFrom('continuous', 'discontinuous', 'quadrature'),
  });
  const property = fc.property(cases, ({ mesh, order, factor, kind }) => {
    const degree = kind === 'quadrature' ? Math.min(order, 2) : order;
    const exact = ([x, y, z]) => (0.3 + 0.5 * x - 0.7 * y + 0.4 * z) ** degree + x;
    const space =
      kind === 'quadrature'
        ? { quadrature: 2 * degree + 1 }
        : { order, continuous: kind === 'continuous' };
    const field = Field.project(mesh, space, (x) => [x[1], exact(x)]);
    const sheets = surfaceOf(mesh, factor);
    expect(largestError(sheets, field, 1, exact)).toBeLessThan(1e-5);
    expect(
      largestError(
        sheets,
        field,
        ([a, b]) => a * b,
        (x) => x[1] * exact(x),
      ),
    ).toBeLessThan(1e-5);
    expect(areaOf(sheets)).toBeCloseTo(mesh.dimension === 3 ? 6 : 1, 5);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a body far from the origin keeps its digits', () => {
  const mesh = Mesh.rectangle({ cells: [3, 3], origin: [1e9, -1e9] });
  expect(areaOf(surfaceOf(mesh, 4, { origin: [1e9, -1e9, 0] }))).toBeCloseTo(1, 5);
});

test('sides are marked between grains and along the edges of a box', () => {
  const mesh = Mesh.box({ cells: [2, 1, 1], grains: [1, 2] });
  const [{ grainBoundaries, outline }] = markSides(mesh, outerPatches(mesh));
  const count = (marks: Uint8Array) =>
    [...marks]
      .map((bits) => bits.toString(2))
      .join('')
      .replaceAll('0', '').length;
  expect([count(grainBoundaries), count(outline)]).toEqual([2 * 4, 2 * 16]);
});

describe.each(SOLIDS)('a cut through %s elements', (shape) => {
  const mesh = Mesh.box({ cells: [2, 2, 2], shape });

  test('is the regular hexagon of a cube, and carries the field', () => {
    const normal = normalize([1, 1, 1]);
    const offset = dot(normal, [0.5, 0.5, 0.5]) + 1e-7;
    const sheets = cutSheets(placed(mesh), { normal, offset }, { factor: 3, order: 1 });
    expect(areaOf(sheets)).toBeCloseTo((3 * Math.sqrt(3)) / 4, 5);
    const exact = ([x, y, z]) => x + 2 * y - z;
    expect(largestError(sheets, Field.project(mesh, {}, exact), 0, exact)).toBeLessThan(1e-5);
  });

  test('is flat and right where the elements are bent', () => {
    // Each layer z of the cube moves sideways by z², so the plane x = 1.1 meets it for z ≥ √0.1.
    const bend = Field.project(mesh, { order: 2 }, ([, , z]) => [z * z, 0, 0]);
    const placement = placed(mesh, { displacement: nodalValues(bend), scale: 1 });
    const sheets = cutSheets(
      placement,
      { normal: [1, 0, 0], offset: 1.1 },
      { factor: 12, order: 2 },
    );
    expect(areaOf(sheets)).toBeCloseTo(1 - Math.sqrt(0.1), 2);
    const before = Field.project(mesh, {}, ([x]) => x);
    // A chord of z² is off by h²/4, and the longest edge of a small tetrahedron has h = 1/12.
    expect(largestError(sheets, before, 0, ([, , z]) => 1.1 - z * z)).toBeLessThan(1 / 12 ** 2 / 4);
  });
});

test('an oblique cut through a curved cylinder is an ellipse', () => {
  const mesh = Mesh.cylinder({ radius: 1, height: 4, cells: [1, 4, 2], order: 4 });
  const normal = normalize([0.5, 0, 1]);
  const offset = dot(normal, mesh.bounds.center);
  const sheets = cutSheets(placed(mesh), { normal, offset }, { factor: 16, order: 4 });
  expect(areaOf(sheets) / (Math.PI / normal[2])).toBeCloseTo(1, 2);
});

describePublic("MFEM's meshes", () => {
  test('a periodic cube, which has no boundary, still has an outside', async () => {
    const mesh = await readMesh(publicFile('mfem', 'periodic-cube.mesh'));
    expect(areaOf(surfaceOf(mesh, 1))).toBeCloseTo(24, 4);
  });
});
