import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Dual } from '../../kernel/array/public.ts';

const flat = (value) => [value].flat(9);
const rows = (nine) => [nine.slice(0, 3), nine.slice(3, 6), nine.slice(6)];
const close = (value, digits = 12) => flat(value).map((x) => expect.closeTo(x, digits));
const entry = fc.integer({ min: -250, max: 250 }).map((i) => i / 1000);
const nearIdentity = fc
  .array(entry, { minLength: 9, maxLength: 9 })
  .map((nine) => nine.map((x, i) => x + (i % 4 === 0 ? 1 : 0)));

const FUNCTIONS = {
  'neo-Hookean stress': (F) =>
    F.dot(F.transpose())
      .dev()
      .mul(F.det().pow(-5 / 3)),
  'inverse and parts': (F) => F.inv().sym().sub(F.skew()).div(F.trace()),
  'Hencky strain': (F) => F.transpose().dot(F).log().mul(0.5),
  'root and exponential': (F) => F.transpose().dot(F).sqrt().add(F.exp()),
  products: (F) =>
    F.get(0)
      .outer(F.dot([1, 2, 3]))
      .add(Dual.identity().mul(F.inner(F))),
  scalars: (F) => {
    const [a, b] = [F.get(0, 0), F.norm()];
    const first = [a.sin(), a.cos(), a.tanh(), a.neg().abs(), a.pow(b), b.log(), b.exp(), b.sqrt()];
    return [...first, a.max(b), a.min(b), a.apply(Math.sinh, Math.cosh), 4];
  },
};

test.each(Object.keys(FUNCTIONS))('derivatives of %s match finite differences', (name) => {
  const f = FUNCTIONS[name];
  const plain = (nine) => flat(Dual.of(f(Dual.of(rows(nine)))).toArray());
  const matches = (nine) => {
    const slopes = flat(Dual.differentiate(f, rows(nine)).derivative);
    nine.forEach((x, k) => {
      const [up, down] = [plain(nine.with(k, x + 1e-5)), plain(nine.with(k, x - 1e-5))];
      const expected = up.map((value, i) => (value - down[i]) / 2e-5);
      expect(slopes.filter((_, at) => at % 9 === k)).toEqual(close(expected, 6));
    });
  };
  const examples = [[[1, 0, 0, 0, 1, 0, 0, 0, 1]]];
  fc.assert(fc.property(nearIdentity, matches), { seed: 1, numRuns: 10, examples });
});

test('tensor operations have their textbook values', () => {
  const a = Dual.of([
    [2, 1, 0],
    [0, 3, 1],
    [1, 0, 4],
  ]);
  expect([a.det().value, a.trace().value, a.inner(a).value]).toEqual([25, 9, 32]);
  expect(a.dot([1, 2, 3]).toArray()).toEqual([4, 9, 13]);
  expect(Dual.of([1, 2, 3]).dot(a).toArray()).toEqual([5, 7, 14]);
  expect(Dual.of([1, 2]).outer([3, 4, 5]).transpose().toArray()).toEqual([
    [3, 6],
    [4, 8],
    [5, 10],
  ]);
  expect(flat(a.inv().dot(a).toArray())).toEqual(close(Dual.identity().toArray()));
  expect(flat(a.log().exp().toArray())).toEqual(close(a.toArray()));
  expect(flat(a.sqrt().dot(a.sqrt()).toArray())).toEqual(close(a.toArray()));
  const turn = Dual.of([
    [0, -2],
    [2, 0],
  ]).exp();
  expect(flat(turn.toArray())).toEqual(
    close([Math.cos(2), -Math.sin(2), Math.sin(2), Math.cos(2)]),
  );
});

test('a norm of zero has a finite derivative, also under a root', () => {
  expect(Dual.differentiate((v) => v.norm(), [0, 0]).derivative).toEqual([0, 0]);
  expect(Dual.differentiate((v) => v.dot(v).sqrt(), [0, 0]).derivative).toEqual([0, 0]);
});

test('mistakes are named', () => {
  const v = Dual.of([1, 2, 3]);
  expect(() => v.get(0) * 2).toThrow(/Use its methods/);
  expect(() => Math.exp(v.get(0))).toThrow(/Use its methods/);
  expect(() => v.add(1)).toThrow('add cannot combine a vector of 3 with a scalar.');
  expect(() => v.mul(v)).toThrow(/use dot, inner or outer/);
  expect(() => v.det()).toThrow(/square tensor/);
  expect(() => v.add(undefined)).toThrow(/operand/);
  expect(() => v.get(3)).toThrow(/no entry \[3\]/);
});
