import { InputError } from '../../base/errors.ts';
import {
  integer,
  isRecord,
  nonNegative,
  number,
  object,
  oneOf,
  optional,
  positive,
  type Check,
} from '../../base/options.ts';
import type { History } from './history.ts';
import { Load } from './load.ts';
import { meanControl } from './mean-control.ts';
import {
  along,
  axialChecks,
  creep,
  forceChecks,
  forceOf,
  nonZero,
  type AxialOptions,
  type TargetForceOptions,
} from './paths.ts';
import { ready, type Stage } from './stage.ts';
import { titled } from './summary.ts';

/** Options of `stressCycles`. */
export interface StressCycleOptions extends AxialOptions, TargetForceOptions {
  /** The true stress at the peak. Needed without a `force`. */
  stress?: number;
  /** R: the load at the valley over that at the peak. −1 reverses it fully. */
  ratio: number;
  /** After the first loading to the peak, each cycle goes down and up again. */
  cycles: number;
  /** Cycles per time, not counting dwells. Needed without a `rate`. */
  frequency?: number;
  /** In place of a frequency: the mean size of the rate of the stress, or of the force. */
  rate?: number;
  /** How long the load stays at each peak, or `{ peak, valley }`. Default: 0. */
  dwell?: number | { peak?: number; valley?: number };
  /** Default: 'triangle'. */
  shape?: 'triangle' | 'sine';
  /** The number of recorded steps in each half cycle and each dwell. Default: 10. */
  steps?: number;
}

const checkDwells = object({ peak: optional(nonNegative, 0), valley: optional(nonNegative, 0) });
const checkDwell: Check<ReturnType<typeof checkDwells>> = (value = 0, name) =>
  isRecord(value) ? checkDwells(value, name) : { peak: nonNegative(value, name), valley: 0 };

const checkCycles = object({
  stress: optional(nonZero),
  ...forceChecks,
  ratio: number(),
  cycles: integer({ min: 1, max: 100_000 }),
  frequency: optional(positive),
  rate: optional(positive),
  dwell: checkDwell,
  shape: optional(oneOf(['triangle', 'sine']), 'triangle'),
  ...axialChecks,
});

/** Chords that stay within 1e-4 of a half sine's range. */
const SINE_ROWS = 90;

/**
 * Cycles between two stresses, or two forces, along one axis.
 * @example stressCycles({ stress: 800, ratio: 0.1, cycles: 20, frequency: 0.5, dwell: 120 })
 */
export function stressCycles(options: StressCycleOptions): Stage[] {
  const given = checkCycles(options, 'stressCycles');
  const { ratio, cycles, frequency, rate, dwell, axis, boundary, period, area, steps = 10 } = given;
  const force = forceOf(given, 'stressCycles');
  const peak = given.stress ?? given.force;
  if (!peak) throw new InputError('stressCycles: give the stress or the force at the peak.');
  if ((frequency === undefined) === (rate === undefined))
    throw new InputError('stressCycles: give either a frequency or a rate.');
  if (ratio === 1)
    throw new InputError('stressCycles: with a ratio of 1 nothing changes. Use creep.');
  const valley = ratio * peak;
  const half = rate ? Math.abs(peak - valley) / rate : 0.5 / frequency!;

  // A table with no row at time zero starts from the load that has been reached.
  const leg = (from: number, to: number, isSine: boolean): Stage => {
    const duration = half * Math.abs((to - from) / (peak - valley));
    const count = isSine ? SINE_ROWS : 1;
    const shares = Array.from({ length: count }, (_, row) => (row + 1) / count);
    const table: History = {
      time: shares.map((share) => share * duration),
      values: shares.map((share) => to + ((from - to) * (1 + Math.cos(Math.PI * share))) / 2),
    };
    const mean = meanControl({ stress: along(axis, table), boundary, period }, 'stressCycles');
    return {
      loads: [new Load('Load.mean', { ...mean, force })],
      steps: ready(new Array<number>(steps).fill(duration / steps)),
    };
  };
  const stay = (load: number, duration: number): Stage[] => {
    const level = force ? { force: load, area } : { stress: load };
    return duration > 0 ? [creep({ ...level, duration, axis, boundary, period, steps })] : [];
  };
  const isSine = given.shape === 'sine';
  const cycle = [
    ...stay(peak, dwell.peak),
    leg(peak, valley, isSine),
    ...stay(valley, dwell.valley),
    leg(valley, peak, isSine),
  ];
  const stages = [leg(0, peak, false), ...Array.from({ length: cycles }, () => cycle).flat()];
  return titled(`Cycles of ${force ? 'force' : 'stress'} between ${valley} and ${peak}`, stages);
}
