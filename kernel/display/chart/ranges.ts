import type { ChartAxis } from '../payload.ts';
import { extremes } from '../shared/ticks.ts';
import type { Panel } from './layout.ts';

/** The range of an axis that holds all data of these panels, with a little room. */
export function fittedRange(panels: Panel[], axis: 'x' | 'y'): ChartAxis['range'] {
  const { log } = panels.at(-1)![axis] ?? {};
  const lists = panels.flatMap(({ series, grid, labels = [] }) => [
    grid?.[axis] ?? [],
    labels.map((label) => label[axis]),
    ...series.flatMap((one) => {
      const { [axis]: values, [`${axis}Error` as const]: errors } = one;
      const reach = (by: (i: number) => number): number[][] =>
        [-1, 1].map((side) => Array.from(values, (value, i) => value + side * by(i)));
      if (one.style !== 'bars') return [values, ...(errors ? reach((i) => errors[i]) : [])];
      return axis === 'y' ? [values, [0]] : reach(() => (values[1] - values[0]) / 2 || 0.5);
    }),
  ]);
  let [min, max] = extremes(lists, log ? 0 : -Infinity);
  if (min > max) return log ? [1, 10] : [0, 1];
  if (log) [min, max] = [Math.log(min), Math.log(max)];
  const room = max - min > 1e-9 * Math.abs(max) ? (max - min) * 0.04 : Math.abs(max) * 0.1 || 1;
  if (log) return [Math.exp(min - room), Math.exp(max + room)];
  // An axis whose data start at zero starts there too.
  const isZero = (end: number): boolean =>
    max > min && Math.abs(end) < room / 20 && (panels[0].axes ?? 'free') === 'free';
  return [isZero(min) ? 0 : min - room, isZero(max) ? 0 : max + room];
}
