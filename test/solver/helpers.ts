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
