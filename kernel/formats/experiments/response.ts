// How a channel of strain or extension answers to the load, judged by its data alone.
import { mainLoad } from '../../post/elastic-range.ts';
import { fitLine, peakOf } from '../../post/line-fit.ts';
import type { Channel } from './channels.ts';

/** The rows of the first rise of the load, in the order of the test, and the load at each. */
export interface Loading {
  rows: number[];
  /** Made positive. */
  load: Float64Array;
  sign: number;
  /** False for a record that starts near its top load, as in relaxation. It then has all its rows. */
  rises: boolean;
}

export interface Response {
  channel: Channel;
  /** At the rows of the loading: in mm or as a fraction, from its first value, and made to grow. */
  values: Float64Array;
  /** Whether it moves the way of the load. */
  isAlong: boolean;
  /** The change for a unit of load, at low loads. NaN if there are too few points to tell. */
  compliance: number;
  /** Its largest value. */
  travel: number;
  /** Whether it grows with each rise of the load, as it must long before the specimen yields. */
  risesWithLoad: boolean;
  /** Whether it gets to its largest value without wandering. */
  isSteady: boolean;
  /** Its travel over what the top load gives it elastically: 1 if it shows no yielding. */
  ductility: number;
}

const LEVELS = 8;
const FEWEST_LEVELS = 4;
const CHUNKS = 16;

/** `order` lists the rows from the start of the test. */
export function firstLoading(all: Float64Array, order: number[]): Loading {
  const present = order.filter((row) => Number.isFinite(all[row]));
  const stress = Float64Array.from(present, (row) => all[row]);
  // Without a strain to tell by, any smaller load against the main one counts as a preload.
  const { sign, start } = mainLoad({ stress, strain: new Float64Array(stress.length) });
  const peak = peakOf(stress);
  let top = start;
  for (let i = start; i < stress.length; i++) {
    if (sign * stress[i] > sign * stress[top]) top = i;
    else if (sign * stress[top] > peak / 3 && sign * stress[i] < (sign * stress[top]) / 2) break;
  }
  const rises = sign * (stress[top] - stress[start]) > peak / 10;
  const end = rises ? top + 1 : undefined;
  const load = stress.slice(start, end).map((value) => sign * value);
  return { rows: present.slice(start, end), load, sign, rises };
}

function meanOf(values: Float64Array): number {
  const present = values.filter(Number.isFinite);
  return present.reduce((sum, value) => sum + value, 0) / present.length;
}

/** The changes between the means of the stretches that begin and end at `bounds`. */
function stepsBetween(values: Float64Array, bounds: number[]): number[] {
  const means = bounds
    .slice(1)
    .map((end, k) => meanOf(values.subarray(bounds[k], end)))
    .filter(Number.isFinite);
  return means.slice(1).map((mean, k) => mean - means[k]);
}

export function responseOf(channel: Channel, { rows, load, sign, rises }: Loading): Response {
  const raw = Float64Array.from(rows, (row) => channel.values[row] * (channel.unit?.factor ?? 1));
  const origin = raw.find(Number.isFinite) ?? NaN;
  if (!rises) {
    const values = raw.map((value) => value - origin);
    const unknown = {
      compliance: NaN,
      ductility: NaN,
      isAlong: true,
      risesWithLoad: true,
      isSteady: true,
    };
    return { channel, values, travel: peakOf(values), ...unknown };
  }
  const [low, top] = [Math.max(0, load[0]), load.at(-1)!];
  const reaching = (share: number): number =>
    load.findIndex((value) => value >= low + share * (top - low));
  const bounds = Array.from({ length: LEVELS + 1 }, (_, level) =>
    reaching(0.1 + (0.8 * level) / LEVELS),
  );
  const steps = stepsBetween(raw, bounds);
  const votes = steps.reduce((sum, step) => sum + Math.sign(step), 0);
  const sense = Math.sign(votes || meanOf(raw) - origin) || sign;
  const values = raw.map((value) => sense * (value - origin));

  const travel = values.reduce((most, value) => (value > most ? value : most), 0);
  const end = values.indexOf(travel) + 1;
  const path = stepsBetween(
    values,
    Array.from({ length: CHUNKS + 1 }, (_, k) => Math.round((k * end) / CHUNKS)),
  );
  const [net, length] = [(x: number) => x, Math.abs].map((size) =>
    path.reduce((sum, step) => sum + size(step), 0),
  );
  const line = fitLine(load, values, bounds[0], Math.max(bounds[3] - 1, bounds[0] + 1));
  // A bent specimen may straighten first, so one step may go the wrong way.
  const contrary = steps.filter((step) => !(sense * step > 0)).length;
  return {
    channel,
    values,
    isAlong: sense === sign,
    compliance: line.slope,
    travel,
    risesWithLoad: steps.length < FEWEST_LEVELS - 1 || (contrary <= 1 && line.slope > 0),
    isSteady: net >= 0.8 * length,
    ductility: (travel - line.intercept) / (line.slope * top),
  };
}

/** Whether one channel is a multiple of the other, as a strain that is worked out from a length is. */
export function areProportional(a: Response, b: Response): boolean {
  const { slope, intercept } = fitLine(a.values, b.values);
  const misfit = peakOf(b.values.map((value, i) => value - intercept - slope * a.values[i]));
  // The elastic part may be a thousandth of the whole, so it is compared on its own.
  return misfit < b.travel / 200 && !(Math.abs(b.compliance / a.compliance / slope - 1) > 0.03);
}

/** Whether a channel keeps one speed while the specimen yields, as the one that is driven does. */
export function isDriven({ values, travel, ductility }: Response, times: Float64Array): boolean {
  const { slope, intercept } = fitLine(times, values);
  const misfit = peakOf(values.map((value, i) => value - intercept - slope * times[i]));
  return ductility > 1.5 && misfit < travel / 200;
}
