import { expect } from 'vitest';
import { crystal, voce, type VoceOptions } from '../../kernel/materials/public.ts';
import type { Run } from '../../kernel/results/run.ts';

export const CUBIC = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };

export const copperWith = (slip: Partial<VoceOptions> = {}) =>
  crystal({
    lattice: 'fcc',
    elastic: CUBIC,
    slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4, ...slip }),
  });

export const copper = copperWith();

/** An average at one step; by default the last. */
export const averageOf = (run: Run, name: string, step = run.steps.at(-1)!) => [
  ...run.averagesAt(step)[name],
];

/** One component of an average at every step. */
export function historyOf(run: Run, name: string, component = 0) {
  return run.steps.map((step) => averageOf(run, name, step)[component]);
}

/** The largest difference, as a share of the largest expected value. */
export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  expect(actual.length).toBe(expected.length);
  let [gap, size] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    gap = Math.max(gap, Math.abs(actual[i] - expected[i]));
    size = Math.max(size, Math.abs(expected[i]));
  }
  return gap / size;
}

export function expectClose(
  actual: ArrayLike<number> | number,
  expected: ArrayLike<number> | number,
  tolerance: number,
) {
  const listed = (value: ArrayLike<number> | number) =>
    typeof value === 'number' ? [value] : Array.from(value);
  const message = `${listed(actual).slice(0, 9)} against ${listed(expected).slice(0, 9)}`;
  expect(relativeError(listed(actual), listed(expected)), message).toBeLessThan(tolerance);
}
