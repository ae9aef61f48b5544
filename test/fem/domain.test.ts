import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Domain, Field, Space } from '../../kernel/fem/public.ts';
import { Mesh } from '../../kernel/mesh/public.ts';
import {
  ALL_SHAPES,
  bend,
  mixedSolid,
  periodicSquare,
  scrambled,
  unitBox,
} from '../mesh/samples.ts';

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const bicrystal = Mesh.box({
  cells: [2, 2, 2],
  size: [1, 2, 3],
  grains: ([x]) => (x < 0.5 ? 7 : 3),
});

describe('the divergence theorem', () => {
  const amounts = fc.array(fc.double({ min: -1, max: 1, noNaN: true }), {
    minLength: 9,
    maxLength: 9,
  });
  const vector = ([x, y, z]) => [x * y + x, y * z, z * x];
  const divergence = ([x, y, z], dimension) =>
    dot([y + 1, z, x], [1, dimension > 1, dimension > 2]);

  test.each([...ALL_SHAPES, 'mixed'])('holds on curved %s elements', (shape) => {
    const holds = (amount, order, seed) => {
      const straight = scrambled(shape === 'mixed' ? mixedSolid() : unitBox(shape, 1), seed);
      const mesh = bend(straight, order, amount);
      const options = { exactness: 5 * order };
      const flux = Domain.ofBoundary(mesh).integrate((x, at) => dot(vector(x), at.normal), options);
      const source = Domain.ofElements(mesh).integrate(
        (x) => divergence(x, mesh.dimension),
        options,
      );
      expect(flux).toBeCloseTo(source, 11);
    };
    const property = fc.property(amounts, fc.integer({ min: 1, max: 3 }), fc.nat(), holds);
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test('holds for a discontinuous field once its jumps are counted', () => {
    const mesh = bend(scrambled(mixedSolid()), 2);
    const field = Field.project(mesh, { order: 2, continuous: false }, (x, { element }) =>
      vector(x).map((value) => value * (element + 1)),
    );
    const source = Domain.ofElements(mesh).integrate((_, at) =>
      at.gradient(field).reduce((sum, row, i) => sum + row[i], 0),
    );
    const outflow = Domain.ofBoundary(mesh).integrate((_, at) => dot(at.value(field), at.normal));
    const jumps = Domain.ofInteriorFaces(mesh).integrate((_, { values, normal }) => {
      const [behind, ahead] = values(field);
      return dot(behind, normal) - dot(ahead, normal);
    });
    expect(Math.abs(jumps)).toBeGreaterThan(0.1);
    expect(outflow + jumps).toBeCloseTo(source, 11);
  });

  test('holds on a surface, where the normal of an edge lies in the surface', () => {
    const half = unitBox('quadrilateral', 4).transform(
      ([u, z]) => [Math.cos(Math.PI * u), Math.sin(Math.PI * u), z],
      { order: 8 },
    );
    expect(Domain.ofElements(half).measure()).toBeCloseTo(Math.PI, 11);
    const outflow = Domain.ofBoundary(half).integrate((x, at) => x[2] * at.normal[2]);
    expect(outflow).toBeCloseTo(Math.PI, 11);
    expect(Domain.ofBoundary(half).integrate((_, at) => at.normal[1])).toBeCloseTo(-2, 8);
  });
});

describe.each(['ofElements', 'ofBoundary', 'ofInteriorFaces'])('Domain.%s', (factory) => {
  test('obeys the algebra of sets', () => {
    const mesh = mixedSolid().refine();
    const subsets = fc.array(fc.boolean(), { minLength: 1, maxLength: 11 });
    const obeys = (p, q) => {
      const inA = ({ index }) => p[index % p.length];
      const inB = ({ index }) => q[index % q.length];
      const [a, b] = [Domain[factory](mesh, inA), Domain[factory](mesh, inB)];
      const where = (predicate) => Domain[factory](mesh, predicate).members;
      expect(a.union(b).members).toEqual(where((x) => inA(x) || inB(x)));
      expect(a.intersection(b).members).toEqual(where((x) => inA(x) && inB(x)));
      expect(a.difference(b).members).toEqual(where((x) => inA(x) && !inB(x)));
      const sum = a.union(b).measure() + a.intersection(b).measure();
      expect(sum).toBeCloseTo(a.measure() + b.measure(), 11);
    };
    fc.assert(fc.property(subsets, subsets, obeys), { seed: 1, numRuns: 30 });
  });
});

describe('a domain', () => {
  test('is chosen by normal, position, attribute or name', () => {
    const top = Domain.ofBoundary(bicrystal, (face) => face.normal[2] > 0.9);
    const selectors = [
      4,
      'zmax',
      ['zmax', 4],
      (face) => face.center[2] > 2.9,
      (face) => face.vertices.every((x) => x[2] === 3),
    ];
    for (const selector of selectors)
      expect(Domain.ofBoundary(bicrystal, selector).members).toEqual(top.members);
    expect(top.measure()).toBeCloseTo(2, 12);
    expect(top.nodes(Space.continuous(bicrystal, 2))).toHaveLength(25);
    expect(String(top)).toMatch(/4 exterior faces\n +Area +2$/);
  });

  test('of grain boundaries counts each face once, and points to the higher grain', () => {
    const boundary = Domain.ofInteriorFaces(bicrystal, (face) => face.grains[0] !== face.grains[1]);
    expect(boundary.integrate(() => 1)).toBeCloseTo(6, 12);
    const grain = Field.ofElements(bicrystal, bicrystal.attributes);
    const sums = boundary.integrate((_, at) => [
      at.normal[0],
      ...at.values(grain),
      at.value(grain),
    ]);
    expect(sums).toEqual([-6, 18, 42, 30].map((value) => expect.closeTo(value, 11)));
  });

  test('keeps a tagged interior surface out of the boundary', () => {
    const faceGroups = [{ name: 'cut', attribute: 9, vertices: [1, 4, 10, 7] }];
    const vertexSets = [['end', [0, 3, 6, 9]]];
    const mesh = new Mesh({ ...Mesh.box({ cells: [2, 1, 1] }).asData(), faceGroups, vertexSets });
    expect([Domain.ofBoundary(mesh).size, Domain.ofInteriorFaces(mesh, 'cut').size]).toEqual([
      10, 1,
    ]);
    expect(() => Domain.ofBoundary(mesh, 'cut')).toThrow(/use Domain.ofInteriorFaces/);
    expect(() => Domain.ofBoundary(mesh, 9)).toThrow(/use Domain.ofInteriorFaces/);
    expect(Domain.ofBoundary(mesh, 'end').members).toEqual(Domain.ofBoundary(mesh, 'xmin').members);
  });

  test('raises its rule for a field of high order', () => {
    const square = unitBox('quadrilateral', 1);
    const field = Field.project(square, { order: 8 }, ([x]) => x ** 8);
    expect(Domain.ofElements(square).integrate((_, at) => at.value(field) ** 2)).toBeCloseTo(
      1 / 17,
      13,
    );
  });

  test('sees a continuous field across a periodic seam', () => {
    const mesh = periodicSquare();
    const wave = Field.project(mesh, { order: 8 }, ([x, y]) => Math.sin(2 * Math.PI * (x + y)));
    expect(wave.at([0.97, 0.99])).toBeCloseTo(Math.sin(2 * Math.PI * 1.96), 6);
    const jump = (_, at) => Math.abs(at.values(wave)[0] - at.values(wave)[1]);
    expect(Domain.ofInteriorFaces(mesh).integrate(jump)).toBeLessThan(1e-13);
    expect(Domain.ofBoundary(mesh).integrate(() => 1)).toBe(0);
  });

  test('refuses other kinds, other meshes and unknown tags', () => {
    const all = Domain.ofBoundary(bicrystal);
    expect(() => all.union(Domain.ofInteriorFaces(bicrystal))).toThrow(
      /exterior faces and one of interior/,
    );
    expect(() => all.difference(Domain.ofBoundary(bicrystal.refine()))).toThrow(/different meshes/);
    expect(() => Domain.ofBoundary(bicrystal, 'zmx')).toThrow(/Did you mean 'zmax'/);
    expect(() => Domain.ofElements(bicrystal, 1)).toThrow(/attribute 1. The choices are 3, 7./);
    expect(() => Domain.ofElements(bicrystal, () => {})).toThrow(/true or false/);
    expect(() => all.integrate(() => NaN)).toThrow(/integrand's value at .* finite number/);
  });
});
