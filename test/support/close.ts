import { expect } from 'vitest';

type Numbers = ArrayLike<number> | number;

const listed = (value: Numbers) => (typeof value === 'number' ? [value] : Array.from(value));

/** The largest difference, as a share of the largest expected value. */
export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  expect(actual.length).toBe(expected.length);
  let [gap, size] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    gap = Math.max(gap, Math.abs(actual[i] - expected[i]));
    size = Math.max(size, Math.abs(expected[i]));
  }
  return gap === 0 ? 0 : gap / size;
}

/** Two numbers, or two lists, agree to a share of the largest expected magnitude. */
export function expectClose(actual: Numbers, expected: Numbers, share: number, label = '') {
  const [ours, theirs] = [listed(actual), listed(expected)];
  const message = `${label} ${ours.slice(0, 9)} against ${theirs.slice(0, 9)}`.trim();
  expect(relativeError(ours, theirs), message).toBeLessThanOrEqual(share);
}
