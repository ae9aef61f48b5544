import { inLetters } from '../../array/symmetric.ts';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { type TableLike, type Tabular, checkTabular } from '../../base/tabular.ts';
import { checkLabel } from '../label.ts';
import { type Chart, type Series, showChart } from './chart.ts';
import { columnLabel, inWords } from './columns.ts';
import { type SeriesLook, lookFields, nthLook, restyled } from './looks.ts';
import { type ChartOptions, chartOptions } from './options.ts';
import { checkNames } from './sources.ts';

/** `points` are open markers, as for measurements, and `dots` small ones, as for clouds. */
export type PlotStyle = 'line' | 'points' | 'linePoints' | 'dots' | 'bars';

/** One curve or set of points. NaN or null leaves a gap. */
export interface PlotSeries extends SeriesLook {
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
  /** Default: for a table, the column's name and unit. */
  xLabel?: string;
  /** Default: for a table, the column's name and unit. */
  yLabel?: string;
  /** The column of a table for the x axis. Default: its first. */
  x?: string;
  /** The columns of a table for the y axis. Default: its second. */
  y?: string | string[];
  /** A column of a table, each of whose values gets a series of its own. Default: none. */
  by?: string;
  /** The column of a table with half the length of the error bars along x. Default: none. */
  xError?: string;
  /** The same along y, one for each of `y`. Default: none. */
  yError?: string | string[];
  /** For the legend, in the order of the series. Default: their own names. */
  names?: string[];
  /** Default: 'line'. */
  style?: PlotStyle;
  /** Which axes are logarithmic. Default: neither. */
  log?: 'x' | 'y' | 'both';
  /** Draw x and y to the same scale, as for a yield surface. Default: false. */
  equalAxes?: boolean;
}

const MOST_GROUPS = 48;

const style = check.oneOf(['line', 'points', 'linePoints', 'dots', 'bars']);
const numbers = check.list((value, name) =>
  typeof value === 'number' ? value : value === null ? NaN : check.reject(value, name, 'a number'),
);
const seriesFields = check.object({
  x: numbers,
  y: numbers,
  name: check.optional(checkLabel),
  xError: check.optional(numbers),
  yError: check.optional(numbers),
  style: check.optional(style),
  ...lookFields,
});
const columns = check.optional((value, name) => check.list(check.string)([value].flat(), name));
const plotOptions = check.object({
  ...chartOptions,
  x: check.optional(check.string),
  y: columns,
  by: check.optional(check.string),
  xError: check.optional(check.string),
  yError: columns,
  names: check.optional(check.list(checkLabel), []),
  style: check.optional(style, 'line'),
  log: check.optional(check.oneOf(['x', 'y', 'both'])),
  equalAxes: check.optional(check.boolean, false),
});

type Settings = ReturnType<typeof plotOptions>;
type Plotted = { series: Series[]; labels: Record<'x' | 'y', string> };

function fromSeries(given: unknown[], settings: Settings): Plotted {
  const ofTables = (['by', 'xError', 'yError'] as const).find((key) => settings[key]);
  if (ofTables) throw new InputError(`plot: ${ofTables} names a column, but there is no table.`);
  const series = given.map((one, i) => {
    const name = `plot: series ${i + 1}`;
    const own = seriesFields(one, name);
    for (const key of ['y', 'xError', 'yError'] as const) {
      const length = own[key]?.length ?? own.x.length;
      if (length === own.x.length) continue;
      throw new InputError(`${name} has ${own.x.length} values of x but ${length} of ${key}.`);
    }
    return restyled({ ...own, style: own.style ?? settings.style }, own);
  });
  return { series, labels: { x: 'x', y: 'y' } };
}

/** The column of that name, where `stress_zz` is also `stress_33` and the reverse. */
function columnNamed({ names }: Tabular, given: string | undefined, option: string): string {
  const spelt = (name = ''): string => name.replace(/(?<=_)\d\d$/, inLetters);
  const found =
    names.find((name) => name === given) ?? names.find((name) => spelt(name) === spelt(given));
  return check.oneOf(names)(found ?? given, `plot: ${option}`);
}

function numbersIn(table: Tabular, name: string, rows: number[]): Float64Array {
  const read = table.column(name);
  return Float64Array.from(rows, (row) => {
    const value = read(row) ?? NaN;
    const isText = typeof value === 'string';
    const number = value === '' ? NaN : Number(value);
    if (!isText || value === '' || !Number.isNaN(number)) return number;
    throw new InputError(
      `plot: the column '${name}' has the text '${value}' in row ${row + 1}, where a number is ` +
        `needed. To draw a series for each text, give by: '${name}'.`,
    );
  });
}

/** The rows for each value of a column, under the name of their series. */
function groupsOf(table: Tabular, by: string | undefined): [string, number[]][] {
  const read = by === undefined ? () => '' : table.column(by);
  const groups = new Map<unknown, number[]>(by === undefined ? [['', []]] : []);
  for (let row = 0; row < table.rowCount; row++) {
    const key = read(row) ?? 'missing';
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(row);
  }
  if (groups.size > MOST_GROUPS) {
    throw new InputError(
      `plot: by: '${by}' has ${groups.size} different values, and at most ${MOST_GROUPS} series can be told apart.`,
    );
  }
  return [...groups]
    .sort(([a], [b]) => (typeof a === 'number' && typeof b === 'number' ? a - b : 0))
    .map(([key, rows]) => [typeof key === 'string' ? key : `${inWords(by!)} ${key}`, rows]);
}

function fromTable(table: Tabular, settings: Settings): Plotted {
  const named = (option: string) => (given?: string) => columnNamed(table, given, option);
  const by = settings.by && named('by')(settings.by);
  const free = table.names.filter((name) => name !== by);
  const x = named('x')(settings.x ?? free[0]);
  const ys = (settings.y ?? [free.find((name) => name !== x)]).map(named('y'));
  const xError = settings.xError && named('xError')(settings.xError);
  const yErrors = settings.yError?.map(named('yError'));
  if (yErrors && yErrors.length !== ys.length) {
    throw new InputError(`plot: y has ${ys.length} columns, but yError has ${yErrors.length}.`);
  }
  const series = groupsOf(table, by).flatMap(([group, rows], place) =>
    ys.map((y, k): Series => ({
      name: [group, ys.length > 1 && y].filter(Boolean).join(', '),
      style: settings.style,
      x: numbersIn(table, x, rows),
      y: numbersIn(table, y, rows),
      xError: xError ? numbersIn(table, xError, rows) : undefined,
      yError: yErrors && numbersIn(table, yErrors[k], rows),
      ...(by && ys.length > 1 ? { color: place, variant: k } : nthLook(place + k)),
    })),
  );
  return { series, labels: { x: columnLabel(table, [x]), y: columnLabel(table, ys) } };
}

/** A series has lists for x and y, where a row has single values. */
const isSeries = (item: unknown): boolean =>
  check.isList((item as PlotSeries | null)?.x) || check.isList((item as PlotSeries | null)?.y);

/**
 * Charts columns of a table, or your own numbers. The table may be Arrow's or Arquero's, or a list
 * of rows.
 *
 * @example
 * plot(run.averages, { x: 'time', y: ['stress_11', 'stress_33'] });
 * plot([{ x: [0, 1, 2], y: [0, 1, 4], name: '$x^2$', dash: 'dashed' }], { style: 'linePoints' });
 */
export function plot(data: TableLike | PlotSeries | PlotSeries[], options?: PlotOptions): Chart {
  const settings = plotOptions(options, 'plot');
  const isEmpty = Array.isArray(data) && data.length === 0;
  const { series, labels } =
    isEmpty || check.isRecord(data) || isSeries([data].flat()[0])
      ? fromSeries([data].flat(), settings)
      : fromTable(
          checkTabular(data, 'plot: the data, unless it is series with x and y,'),
          settings,
        );
  const { log, equalAxes, names } = settings;
  checkNames(names, series.length, 'plot');
  const [x, y] = (['x', 'y'] as const).map((axis) => {
    const isLog = log === axis || log === 'both';
    const range = settings[`${axis}Range`];
    if (isLog && range && Math.min(...range) <= 0) {
      check.reject(range, `plot: ${axis}Range`, 'above 0, since that axis is logarithmic');
    }
    return { label: labels[axis], log: isLog };
  });
  const panel = {
    x,
    y,
    axes: equalAxes ? ('equal' as const) : ('free' as const),
    series: series.map((one, i) => ({ ...one, name: names[i] ?? one.name })),
  };
  return showChart({ panels: [panel] }, settings);
}
