import type { Table } from 'apache-arrow';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { isArrowTable } from '../../jupyter/output/table.ts';
import { type Chart, type ChartOptions, type Series, chartOptions, showChart } from './chart.ts';
import { columnLabel, columnNames, numbersOf } from './columns.ts';

/** `points` are open markers, as for measurements, and `dots` small ones, as for clouds. */
export type PlotStyle = 'line' | 'points' | 'linePoints' | 'dots' | 'bars';

/** One curve or set of points. NaN or null leaves a gap. */
export interface PlotSeries {
  /** The place of each point along x. */
  x: ArrayLike<number | null>;
  /** As many values as `x` has. */
  y: ArrayLike<number | null>;
  /** Its entry in the legend. Default: none. */
  name?: string;
  /** Half the length of the error bars along x. Default: none. */
  xError?: ArrayLike<number | null>;
  /** Half the length of the error bars along y. Default: none. */
  yError?: ArrayLike<number | null>;
  /** Default: the style in the options. */
  style?: PlotStyle;
}

/** Options of `plot`. */
export interface PlotOptions extends ChartOptions {
  /** The column of a table for the x axis. Default: its first. */
  x?: string;
  /** The columns of a table for the y axis. Default: its second. */
  y?: string | string[];
  /** Default: the column's name and unit. */
  xLabel?: string;
  /** Default: the column's name and unit. */
  yLabel?: string;
  /** Default: 'line'. */
  style?: PlotStyle;
  /** Which axes are logarithmic. Default: neither. */
  log?: 'x' | 'y' | 'both';
  /** Draw x and y to the same scale, as for a yield surface. Default: false. */
  equalAxes?: boolean;
}

const style = check.oneOf(['line', 'points', 'linePoints', 'dots', 'bars']);
const numbers = check.list((value, name) =>
  typeof value === 'number' ? value : value === null ? NaN : check.reject(value, name, 'a number'),
);
const seriesFields = check.object({
  x: numbers,
  y: numbers,
  name: check.optional(check.string),
  xError: check.optional(numbers),
  yError: check.optional(numbers),
  style: check.optional(style),
});
const plotOptions = check.object({
  ...chartOptions,
  x: check.optional(check.string),
  y: check.optional((value, name) => check.list(check.string)([value].flat(), name)),
  xLabel: check.optional(check.string),
  yLabel: check.optional(check.string),
  style: check.optional(style, 'line'),
  log: check.optional(check.oneOf(['x', 'y', 'both'])),
  equalAxes: check.optional(check.boolean, false),
});

function checkedSeries(given: unknown, name: string): Series {
  const series = seriesFields(given, name);
  for (const key of ['y', 'xError', 'yError'] as const) {
    const length = series[key]?.length ?? series.x.length;
    if (length === series.x.length) continue;
    throw new InputError(`${name} has ${series.x.length} values of x but ${length} of ${key}.`);
  }
  return series;
}

/**
 * Charts columns of a table, or your own numbers.
 *
 * @example
 * plot(run.averages, { x: 'time', y: ['stress_11', 'stress_33'] });
 * plot([{ x: [0, 1, 2], y: [0, 1, 4], name: 'square' }], { xLabel: 'x', style: 'linePoints' });
 */
export function plot(data: Table | PlotSeries | PlotSeries[], options?: PlotOptions): Chart {
  const settings = plotOptions(options, 'plot');
  let { xLabel, yLabel } = settings;
  let series: Series[];
  if (isArrowTable(data)) {
    const table = data as Table;
    const names = columnNames(table);
    const column = check.oneOf(names);
    const x = column(settings.x ?? names[0], 'plot: x');
    const ys = (settings.y ?? [names.find((name) => name !== x)]).map((y) => column(y, 'plot: y'));
    xLabel ??= columnLabel(table, [x]);
    yLabel ??= columnLabel(table, ys);
    series = ys.map((y) => ({
      name: ys.length > 1 ? y : '',
      x: numbersOf(table, x),
      y: numbersOf(table, y),
    }));
  } else {
    series = [data].flat().map((one, i) => checkedSeries(one, `plot: series ${i + 1}`));
  }
  const { log, equalAxes } = settings;
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    const isLog = log === axis || log === 'both';
    const range = settings[`${axis}Range`];
    if (isLog && range && Math.min(...range) <= 0) {
      check.reject(range, `plot: ${axis}Range`, 'above 0, since that axis is logarithmic');
    }
    return { label: { x: xLabel, y: yLabel }[axis] ?? axis, log: isLog };
  });
  const panel = {
    x,
    y,
    axes: equalAxes ? ('equal' as const) : ('free' as const),
    series: series.map((one) => ({ ...one, style: one.style ?? settings.style })),
  };
  return showChart({ panels: [panel] }, settings);
}
