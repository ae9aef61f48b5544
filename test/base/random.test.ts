import { expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';

const draw = (next: () => number, count = 20_000) => Array.from({ length: count }, next);
const mean = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;

test('a seed fixes the stream', () => {
  expect(draw(seededRandom(7).uniform, 5)).toEqual(draw(seededRandom(7).uniform, 5));
  expect(seededRandom(2 ** 32 + 7).uniform()).not.toBe(seededRandom(7).uniform());
});

test('neighbouring seeds are uniform and uncorrelated from their first number', () => {
  const firsts = Array.from({ length: 20_000 }, (_, seed) => seededRandom(seed).uniform() - 0.5);
  expect(mean(firsts)).toBeCloseTo(0, 2);
  expect(mean(firsts.map((x) => x * x))).toBeCloseTo(1 / 12, 2);
  expect(mean(firsts.slice(1).map((x, i) => x * firsts[i]))).toBeCloseTo(0, 2);
});

test('normal numbers have the moments of a Gaussian', () => {
  const values = draw(seededRandom(1).normal);
  expect(mean(values)).toBeCloseTo(0, 1);
  expect(mean(values.map((x) => x ** 2))).toBeCloseTo(1, 1);
  expect(mean(values.map((x) => x ** 4)) / 3).toBeCloseTo(1, 1);
});
