// Picks the points of a measured trace that count, and lays a simulated one beside them.
import { residualsOf, type Trace } from '../../post/comparison.ts';
import { branchesOf } from '../../post/cycles.ts';

/** A longer record is thinned, since more points tell little more. */
const MOST_POINTS = 500;

/** The points that have both coordinates and pass `isWanted`. */
export function withoutGaps<T extends Trace & { error?: Float64Array }>(
  trace: T,
  isWanted: (i: number) => boolean = () => true,
): T {
  const { x, y, loading, error } = trace;
  const whole = Array.from(x.keys()).filter((i) => Number.isFinite(x[i] + y[i]) && isWanted(i));
  const stride = Math.ceil(whole.length / MOST_POINTS);
  const kept = whole.filter((_, k) => k % stride === 0 || k === whole.length - 1);
  const at = (values: Float64Array): Float64Array => Float64Array.from(kept, (i) => values[i]);
  return {
    ...trace,
    x: at(x),
    y: at(y),
    loading: { strain: at(loading.strain), stress: at(loading.stress) },
    error: error && at(error),
  };
}

/**
 * The simulated value at each measured point, branch by branch; NaN where the run does not reach.
 */
export function valuesAlong(measured: Trace, simulated: Trace): Float64Array {
  const values = new Float64Array(measured.x.length).fill(NaN);
  if (simulated.x.length < 2) return values;
  const numbered = { ...measured, y: Float64Array.from(measured.x.keys()) };
  for (const point of residualsOf(simulated, numbered, String))
    values[point.measured] = point.simulated;
  return values;
}

/** The mean size of the strain rate over the later half of the path, where the specimen flows. */
export function rateOf(
  strain: Float64Array,
  time: Float64Array | undefined,
  turns: number[],
): number | undefined {
  const [first, last] = [turns.at(-2) ?? 0, turns.at(-1)!];
  const middle = strain.findIndex(
    (value, i) =>
      i >= first && Math.abs(value - strain[last]) <= Math.abs(strain[first] - strain[last]) / 2,
  );
  const from = middle < last ? middle : first;
  const rate = time && Math.abs((strain[last] - strain[from]) / (time[last] - time[from]));
  return rate && Number.isFinite(rate) ? rate : undefined;
}

/** The index of the farthest strain of each branch, among the points that are wanted. */
export function turnsOf({ x, y, loading }: Trace, isWanted: (i: number) => boolean): number[] {
  return branchesOf(loading).flatMap(({ first, last, sense }) => {
    let tip = first;
    for (let i = first; i <= last; i++) {
      if (isWanted(i) && Number.isFinite(y[i]) && sense * (x[i] - x[tip]) > 0) tip = i;
    }
    return tip === first ? [] : tip;
  });
}

/** Tells the points before the size of a stress or strain first passes `limit`. */
export function upTo(values: Float64Array, limit = Infinity): (i: number) => boolean {
  const beyond = values.findIndex((value) => Math.abs(value) > limit * (1 + 1e-9));
  return (i) => beyond < 0 || i < beyond;
}
