import { randomUUID } from 'node:crypto';
import * as check from '../../base/options.ts';
import { type ColorMap, colorScale } from '../color-maps.ts';
import { Figure, type FigureOptions, figureOptions } from '../figure.ts';
import type { ChartAxis, ChartPanel, ChartSeries, ChartSpec, SeriesStyle } from '../payload.ts';
import { extremes } from '../picture/ticks.ts';
import { type AnyTable, type Content, WireTable } from '../tables.ts';
import { chartSvg } from './chart-svg.ts';

/** After Okabe and Ito: told apart with any colour vision, on white and on black. */
const COLORS = [
  '#1a7fc1',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#8c62c9',
  '#8a8a8a',
];
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const MARKERS = ['circle', 'square', 'diamond', 'triangle-up', 'triangle-down'] as const;

/** @internal One curve or set of points. NaN is a gap. */
export interface Series {
  /** Series of one name share one entry of the legend. Without a name there is none. */
  name?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  xError?: ArrayLike<number>;
  yError?: ArrayLike<number>;
  /** Default: line. `points` are for measurements, `dots` for clouds, `guide` for thin frames. */
  style?: SeriesStyle;
  /** A place in the palette, or the colour of the text. Default: the next in the panel. */
  color?: number | 'ink';
  /** A place in the lists of dash patterns and of markers. Default: 0, solid and round. */
  variant?: number;
  /** The run's step at each point, with which a click moves the views of that run. */
  steps?: { run: object; values: ArrayLike<number> };
}

/** @internal */
export interface Panel extends Partial<Pick<ChartPanel, 'title' | 'weight' | 'axes' | 'labels'>> {
  x?: ChartAxis;
  y?: ChartAxis;
  series: Series[];
  /** Values on a regular grid, x fastest, with NaN left blank. x and y span the grid's points. */
  grid?: { values: ArrayLike<number>; columns: number; x: [number, number]; y: [number, number] };
}

/** @internal All that a chart shows. */
export interface ChartLayout extends Partial<
  Pick<ChartSpec, 'title' | 'arrangement' | 'height' | 'note' | 'progress'>
> {
  panels: Panel[];
  /** For the grids. Default: viridis, over the range of their values. */
  colorBar?: { label: string; colorMap?: ColorMap; range?: [number, number] };
}

export interface ChartOptions extends FigureOptions {
  /** Text above the chart. Default: none. */
  title?: string;
  /** The ends of the x axis. Default: those of the data. */
  xRange?: [number, number];
  /** The ends of the y axis. Default: those of the data. */
  yRange?: [number, number];
}

const range: check.Check<[number, number]> = (value, name) => {
  const [from, to] = check.list(check.number(), 2)(value, name);
  return from === to ? check.reject(value, name, 'two different numbers') : [from, to];
};

/** @internal Spread these into the option checks of a plot function, and call `showChart`. */
export const chartOptions = {
  ...figureOptions,
  title: check.optional(check.string),
  xRange: check.optional(range),
  yRange: check.optional(range),
};

const runNames = new WeakMap<object, string>();

/** @internal The name by which charts and views in the browser know that they show the same run. */
export function runName(run: object): string {
  if (!runNames.has(run)) runNames.set(run, randomUUID());
  return runNames.get(run)!;
}

function compose(layout: ChartLayout): Content<ChartSpec> {
  const tables: AnyTable[] = [];
  const store = (columns: Record<string, ArrayLike<number> | undefined>): string => {
    const copies = Object.entries(columns).map(([name, values]) => [
      name,
      values && Float64Array.from(values, (value) => (Number.isFinite(value) ? value : NaN)),
    ]);
    tables.push(new WireTable(Object.fromEntries(copies)));
    return tables.at(-1)!.key;
  };
  const listed = new Set(['']);
  const describe = (series: Series, place: number): ChartSeries => {
    const { name = '', x, y, xError, yError, style = 'line', variant = 0, steps } = series;
    const color = series.color ?? (style === 'guide' ? 'ink' : place);
    const inLegend = !listed.has(name);
    listed.add(name);
    return {
      table: store({ x, y, xError, yError, step: steps?.values }),
      name,
      style,
      color: color === 'ink' ? 'currentColor' : COLORS[color % COLORS.length],
      dashes: DASHES[variant % DASHES.length],
      marker: MARKERS[variant % MARKERS.length],
      inLegend,
      run: steps && runName(steps.run),
    };
  };
  const panels = layout.panels.map(({ series, grid, ...panel }): ChartPanel => {
    const colored = series.filter(({ style }) => style !== 'guide');
    return {
      title: panel.title ?? '',
      x: panel.x ?? { label: '' },
      y: panel.y ?? { label: '' },
      weight: panel.weight ?? 1,
      axes: panel.axes ?? 'free',
      labels: panel.labels ?? [],
      series: series.map((one) => describe(one, colored.indexOf(one))),
      grid: grid && {
        table: store({ value: grid.values }),
        columns: grid.columns,
        rows: grid.values.length / grid.columns,
        x: grid.x,
        y: grid.y,
      },
    };
  });
  const { title = '', arrangement = 'column', height = 400, note = '', progress } = layout;
  const spec: ChartSpec = { title, arrangement, panels, height, note, progress };
  const grids = layout.panels.flatMap(({ grid }) => (grid ? [grid.values] : []));
  if (grids.length > 0) {
    const { label = '', colorMap = 'viridis', range = extremes(grids) } = layout.colorBar ?? {};
    const [min, max] = range[1] > range[0] ? range : [0, Math.max(1, 2 * range[1])];
    spec.colorBar = { ...colorScale(colorMap, min, max), label };
  }
  return { spec, tables };
}

/** A chart of one or more panels. */
export class Chart extends Figure {
  private composed: Content<ChartSpec>;

  /** @internal */
  constructor(layout: ChartLayout) {
    super('ChartView');
    this.composed = compose(layout);
  }

  /** @internal Replaces what the live chart shows. Call `keepPicture` after the last time. */
  update(layout: ChartLayout): void {
    this.composed = compose(layout);
    this.refresh();
  }

  /** @internal */
  content(): Content<ChartSpec> {
    return this.composed;
  }

  override toString(): string {
    const { title, panels, progress, note } = this.composed.spec;
    const [{ x, y }] = panels;
    const titles = panels.map((panel) => panel.title).join(', ');
    const subject = title || (y.label ? `${y.label} against ${x.label}` : titles);
    return [`Chart: ${subject}`, progress?.text, note].filter(Boolean).join('\n');
  }

  /** @internal */
  protected drawSvg(width: number): string {
    return chartSvg(this.composed, width);
  }
}

/** @internal Applies the user's options to a layout: ranges go to its first panel's y and every x. */
export function withOptions(layout: ChartLayout, options: ChartOptions): ChartLayout {
  const { title = layout.title, height = layout.height, xRange, yRange } = options;
  const panels = layout.panels.map((panel, i) => ({
    ...panel,
    ...(xRange && { x: { label: '', ...panel.x, range: xRange } }),
    ...(yRange &&
      (i === 0 || layout.arrangement === 'row') && { y: { label: '', ...panel.y, range: yRange } }),
  }));
  return { ...layout, title, height, panels };
}

/** @internal Makes a chart and, unless the options say otherwise, shows it. */
export function showChart(layout: ChartLayout, options: ChartOptions = {}): Chart {
  const chart = new Chart(withOptions(layout, options));
  return options.show === false ? chart : chart.show();
}
