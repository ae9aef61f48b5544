// A quantity against time, as plain data.
import { InputError } from '../../base/errors.ts';
import { isRecord, list, number, object, type Check } from '../../base/options.ts';

/** Values at rising times. They are linear in between, and constant before and after. */
export interface History {
  time: ArrayLike<number>;
  values: ArrayLike<number>;
}

export const isHistory = (value: unknown): value is History => isRecord(value);

export function checkHistory(value: Check<number>): Check<History> {
  const checkColumns = object({ time: list(number()), values: list(value) });
  return (given, name) => {
    const { time, values } = checkColumns(given, name);
    if (time.length !== values.length || time.length === 0)
      throw new InputError(`${name} has ${time.length} times, and ${values.length} values.`);
    const row = time.findIndex((t, i) => t <= time[i - 1]);
    if (row >= 0)
      throw new InputError(
        `${name}: the times must rise, but time[${row}] is ${time[row]}, after ${time[row - 1]}.`,
      );
    return { time, values };
  };
}

/** How many of the rising `times` are at most t. */
export function countUpTo(times: ArrayLike<number>, t: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function valueAt({ time, values }: History, t: number): number {
  const row = countUpTo(time, t);
  if (row === 0 || row === time.length) return values[Math.max(row - 1, 0)];
  const share = (t - time[row - 1]) / (time[row] - time[row - 1]);
  return values[row - 1] + share * (values[row] - values[row - 1]);
}

export function rangeOf(values: ArrayLike<number>): number {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++)
    [least, most] = [Math.min(least, values[i]), Math.max(most, values[i])];
  return most - least;
}

/** The rows through which straight lines pass within `tolerance` of all others (Douglas–Peucker). */
export function cornerRows({ time, values }: History, tolerance: number): number[] {
  const rows = [0];
  const ends = time.length > 1 ? [time.length - 1] : [];
  while (ends.length > 0) {
    const [first, last] = [rows.at(-1)!, ends.at(-1)!];
    const slope = (values[last] - values[first]) / (time[last] - time[first]);
    let [farthest, distance] = [-1, tolerance];
    for (let row = first + 1; row < last; row++) {
      const gap = Math.abs(values[row] - values[first] - slope * (time[row] - time[first]));
      if (gap > distance) [farthest, distance] = [row, gap];
    }
    if (farthest < 0) rows.push(ends.pop()!);
    else ends.push(farthest);
  }
  return rows;
}
