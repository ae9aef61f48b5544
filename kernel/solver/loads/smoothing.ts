// Straight legs through a measured signal. Followed row by row, its noise would be thousands of
// reversals, at rates far above that of the test.
import { cornerRows, rangeOf, type History } from './history.ts';

/** Fewer rows than this were typed, and have no noise. */
export const MEASURED_ROWS = 50;
/** Scatter beyond this share of the range is the signal itself, as in a list of peaks and valleys. */
const MOST_NOISE = 0.02;
/** Rows lie within so many standard deviations of a chord between two of them. */
const NOISE_BAND = 6;
/** The median size of a normal variable, in standard deviations. */
const MEDIAN_SIZE = 0.6745;

/** The standard deviation of white noise that would give divided differences of this order. */
function scatterOf({ time, values }: History, order: number): number {
  const sizes = new Float64Array(time.length - order).map((_, first) => {
    let [sum, squares] = [0, 0];
    const span = time[first + order] - time[first];
    for (let j = first; j <= first + order; j++) {
      let weight = 1;
      for (let k = first; k <= first + order; k++)
        if (k !== j) weight *= span / (time[j] - time[k]);
      sum += weight * (values[j] - values[first]);
      squares += weight * weight;
    }
    return Math.abs(sum) / Math.sqrt(squares);
  });
  return sizes.sort()[sizes.length >> 1] / MEDIAN_SIZE;
}

/** The last digit of a signal that moves by less than that from most rows to the next. */
function resolutionOf({ values }: History): number {
  let [least, repeats, isolated] = [Infinity, 0, 0];
  for (let row = 1; row < values.length; row++) {
    const change = Math.abs(values[row] - values[row - 1]);
    if (change === 0) repeats++;
    else least = Math.min(least, change);
    if (change > 0 && values[row + 1] === values[row]) isolated++;
  }
  return repeats > values.length / 4 && isolated > (values.length - repeats) / 4 ? least : 0;
}

/** The standard deviation of a table's noise, or zero if it has none. */
export function noiseOf(table: History): number {
  if (table.time.length < MEASURED_ROWS) return 0;
  const [second, fourth, sixth] = [2, 4, 6].map((order) => scatterOf(table, order));
  // The differences of a smooth signal fall with their order, and those of noise do not.
  const scatter = sixth > 0.4 * fourth ? Math.min(second, fourth) : 0;
  const noise = Math.max(scatter, resolutionOf(table) / Math.sqrt(12));
  return noise < MOST_NOISE * rangeOf(table.values) ? noise : 0;
}

/** The values at the corners that bring straight legs nearest to all rows, by least squares. */
function fitted({ time, values }: History, corners: number[]): number[] {
  const [diagonal, beside, sums] = [0, 1, 2].map(() => new Array<number>(corners.length).fill(0));
  [diagonal[0], sums[0]] = [1, values[0]];
  for (let leg = 1; leg < corners.length; leg++) {
    const [first, last] = [corners[leg - 1], corners[leg]];
    for (let row = first + 1; row <= last; row++) {
      const share = (time[row] - time[first]) / (time[last] - time[first]);
      diagonal[leg - 1] += (1 - share) ** 2;
      diagonal[leg] += share ** 2;
      beside[leg] += share * (1 - share);
      sums[leg - 1] += (1 - share) * values[row];
      sums[leg] += share * values[row];
    }
  }
  for (let k = 1; k < corners.length; k++) {
    const factor = beside[k] / diagonal[k - 1];
    diagonal[k] -= factor * beside[k];
    sums[k] -= factor * sums[k - 1];
  }
  for (let k = corners.length - 1; k >= 0; k--)
    sums[k] = (sums[k] - (beside[k + 1] ?? 0) * (sums[k + 1] ?? 0)) / diagonal[k];
  return sums;
}

/**
 * The rows at the corners of legs that pass through the `noise`, or within `least` of a clean table,
 * and the values there.
 */
export function legsThrough(
  table: History,
  noise: number,
  least: number,
): { rows: number[]; values: number[] } {
  let rows = cornerRows(table, Math.max(NOISE_BAND * noise, least));
  if (NOISE_BAND * noise <= least) return { rows, values: rows.map((row) => table.values[row]) };
  // A corner that only an outlier made is no longer one after the fit.
  const time = rows.map((row) => table.time[row]);
  rows = cornerRows({ time, values: fitted(table, rows) }, 2 * noise).map((k) => rows[k]);
  return { rows, values: fitted(table, rows) };
}
