import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NdArray } from '../../kernel/array/public.ts';

const counting = (shape) =>
  new NdArray(
    new Float64Array(shape.reduce((a, b) => a * b, 1)).map((_, i) => i),
    shape,
  );

test('a partial index gives a view of the same storage', () => {
  const array = counting([2, 3, 4]);
  expect([array.strides, array.size, array.rank]).toEqual([[12, 4, 1], 24, 3]);
  const row = array.slice(1, 2);
  expect(row.storage).toBe(array.storage);
  expect(row.toArray()).toEqual([20, 21, 22, 23]);
  row.set([1], -1);
  row.setFlat(2, -2);
  expect([array.get(1, 2, 1), array.getFlat(22), array.slice(1, 2, 3).get()]).toEqual([-1, -2, 23]);
});

test('flat order, nested order and slices agree, also when transposed', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 });
  const agree = (shape, flip) => {
    const array = flip ? counting(shape).transpose() : counting(shape);
    const nested = array.toArray();
    expect([...array]).toEqual(nested.flat(4));
    nested.forEach((part, i) => expect(array.slice(i).toArray()).toEqual(part));
  };
  fc.assert(fc.property(shapes, fc.boolean(), agree), { seed: 1 });
  expect(counting([2, 3]).transpose().toArray()).toEqual([
    [0, 3],
    [1, 4],
    [2, 5],
  ]);
});

test('shows a few rows of itself', () => {
  expect(String(counting([100, 2]))).toMatch(/shape \[100, 2\][^]*\[2, 3\][^]*94 more/);
});

test('refuses what lies outside it', () => {
  const array = counting([2, 3]);
  expect(() => array.get(0, 3)).toThrow('An array of shape [2, 3] has no entry [0, 3].');
  expect(() => array.get(0)).toThrow(/use slice/);
  expect(() => array.slice(0, 0, 0)).toThrow(/no entry/);
  expect(() => array.getFlat(6)).toThrow(/no flat index 6/);
  expect(() => new NdArray([1, 2, 3], [2, 2])).toThrow(/does not fit 3 numbers/);
  expect(() => new NdArray([1, 2, 3], [2], { strides: [3] })).toThrow(/does not fit/);
});
