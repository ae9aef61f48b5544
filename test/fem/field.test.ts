import { describe, expect, test } from 'vitest';
import { Domain, Field, Space } from '../../kernel/fem/public.ts';
import { Mesh } from '../../kernel/mesh/public.ts';
import { ALL_SHAPES, mixedSolid, scrambled, unitBox } from '../mesh/samples.ts';

const linear = ([x, y, z]) => 0.3 + 0.5 * x - 0.4 * y + 0.2 * z;
const close = (values, digits = 10) => values.map((value) => expect.closeTo(value, digits));

describe.each([...ALL_SHAPES, 'mixed'])('on %s elements', (shape) => {
  const mesh = scrambled(shape === 'mixed' ? mixedSolid() : unitBox(shape));
  const inside = [0.31, 0.77, 0.52].slice(0, mesh.dimension);
  const padded = [...inside, 0, 0];

  test.each([1, 2, 3, 4, 8])('order %i holds its polynomials', (order) => {
    const exact = (x) => linear(x) ** order;
    const slope = [0.5, -0.4, 0.2].map((c) => order * c * linear(padded) ** (order - 1));
    for (const continuous of [true, false]) {
      const field = Field.project(mesh, { order, continuous }, exact);
      expect(field.at(inside)).toBeCloseTo(exact(padded), 12);
      expect(field.gradientAt(inside)).toEqual(close(slope.slice(0, mesh.dimension)));
    }
  });

  test.each([2, 3, 5])('order %i is continuous across faces', (order) => {
    const space = Space.continuous(mesh, order);
    const rough = new Field(
      space,
      Array.from({ length: space.nodeCount }, (_, n) => Math.sin(n * n)),
    );
    const jump = Domain.ofInteriorFaces(mesh).integrate((_, at) => {
      const [a, b] = at.values(rough);
      return Math.abs(a - b);
    });
    expect(jump).toBeLessThan(1e-12);
    if (shape !== 'mixed') expect(space.nodeCount).toBe((2 * order + 1) ** mesh.dimension);
  });

  test('a quadrature-point field integrates by its own rule and has values between', () => {
    const field = Field.project(mesh, { quadrature: 3 }, linear);
    expect(field.at(inside)).toBeCloseTo(linear(padded), 12);
    const wavy = ([x, y]) => Math.sin(9 * x + y);
    expect(Field.project(mesh, { quadrature: 3 }, wavy).integrate()).toBeCloseTo(
      Domain.ofElements(mesh).integrate(wavy, { exactness: 3 }),
      13,
    );
  });
});

describe('a field', () => {
  const mesh = Mesh.box({ cells: [2, 2, 2], grains: ([x]) => (x < 0.5 ? 1 : 2) });
  const vector = Field.project(mesh, { order: 2 }, ([x, y, z]) => [x * y, z, 1]);

  test('has the norms of calculus', () => {
    const field = Field.project(mesh, { order: 3 }, ([x]) => x ** 3);
    expect(['L1', 'L2', 'H1', 'max'].map((kind) => field.norm(kind))).toEqual(
      close([1 / 4, Math.sqrt(1 / 7), Math.sqrt(1 / 7 + 9 / 5), 1]),
    );
    expect(field.distanceTo(() => 1)).toBeCloseTo(Math.sqrt(1 / 7 - 1 / 2 + 1), 12);
    expect(vector.mean()).toEqual(close([1 / 4, 1 / 2, 1]));
    expect(vector.mean(Domain.ofBoundary(mesh, 'zmax'))).toEqual(close([1 / 4, 1, 1]));
  });

  test('counts the shears of a symmetric tensor twice', () => {
    expect(Field.project(mesh, {}, () => [1, 0, 0, 0, 0, 2]).norm()).toBeCloseTo(3, 12);
  });

  test('gives gradients, components and mapped values as fields', () => {
    const gradient = vector.gradient();
    expect(gradient.shape).toEqual([3, 3]);
    expect(gradient.at([0.2, 0.7, 0.1]).flat()).toEqual(close([0.7, 0.2, 0, 0, 0, 1, 0, 0, 0]));
    expect(gradient.component(0, 1).at([0.2, 0.7, 0.1])).toBeCloseTo(0.2, 12);
    expect(vector.map((v, x) => v[1] - x[2]).range()).toEqual([0, 0]);
  });

  test('keeps its gaps when mapped or moved, and has a range despite them', () => {
    const patchy = Field.ofElements(mesh, [NaN, 5, 2, NaN, 3, 3, 3, NaN]);
    expect(patchy.range()).toEqual([2, 5]);
    expect([...patchy.map((value) => 2 * value).values.slice(0, 3)]).toEqual([NaN, 10, 4]);
    expect(Field.project(mesh.refine(), { order: 0 }, patchy).range()).toEqual([2, 5]);
    expect(() => vector.map(() => NaN)).toThrow(/must be a finite number/);
  });

  test('shows its values through a view, not a copy', () => {
    const field = Field.project(mesh, {}, ([x, y]) => [
      [x, y],
      [0, 1],
    ]);
    expect(field.data.shape).toEqual([27, 2, 2]);
    field.data.slice(0).set([1, 0], 7);
    expect(field.at([0, 0, 0]).flat()).toEqual(close([0, 0, 7, 1]));
  });

  test('is smoothed by projection, and moves to another mesh', () => {
    const grains = Field.ofElements(mesh, mesh.attributes);
    expect(Field.project(mesh, { order: 1 }, grains).at([0.5, 0.3, 0.3])).toBeCloseTo(1.5, 12);
    const moved = Field.project(unitBox('tetrahedron', 3), { order: 2 }, vector);
    expect(moved.distanceTo((x) => vector.at(x))).toBeLessThan(1e-13);
  });

  test.each([1, 2, 4])('of order %i converges at the optimal rate', (order) => {
    const exact = ([x, y]) => Math.sin(3 * x) * Math.exp(y);
    const error = (n) => Field.project(unitBox('triangle', n), { order }, exact).distanceTo(exact);
    expect(Math.log2(error(4) / error(8))).toBeCloseTo(order + 1, 0.8);
  });

  test('refuses bad input with its cause', () => {
    expect(() => vector.at([2, 0, 0])).toThrow(/\(2, 0, 0\) is outside the mesh/);
    expect(() => Field.project(mesh, { ordr: 2 }, linear)).toThrow(/Did you mean 'order'/);
    expect(() => Field.project(mesh, {}, ([x]) => 1 / x)).toThrow(
      /at \(0, 0, 0\) must be a finite/,
    );
    expect(() => Field.project(mesh, {}, ([x]) => (x > 0 ? [1, 2] : 1))).toThrow(/finite number/);
    expect(() => Field.ofElements(mesh, [1, 2, 3])).toThrow(/3 values.*needs 8/);
    expect(() => vector.component(3)).toThrow(/no component \[3\]/);
    expect(() => vector.integrate(Domain.ofElements(mesh.refine()))).toThrow(/another mesh/);
  });
});
