import { randomUUID } from 'node:crypto';
import * as check from '../../base/options.ts';
import { colorScale } from '../color-maps.ts';
import { Figure, type FigureOptions, figureOptions } from '../figure.ts';
import type { ChartAxis, ChartPanel, ChartSeries, ChartSpec } from '../payload.ts';
import { extremes } from '../picture/ticks.ts';
import { type AnyTable, type Content, WireTable } from '../tables.ts';
import { chartSvg } from './chart-svg.ts';
import type { ChartLayout, Panel, Series } from './layout.ts';
import { fittedRange } from './ranges.ts';

export type { ChartLayout, Panel, Series };

/** The first six follow Okabe and Ito: told apart with any colour vision, on white and on black. */
const COLORS =
  '#1a7fc1 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #8c62c9 #8a8a8a #9a6330 #9aa300 #e0245e #00b7b7'.split(
    ' ',
  );
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3]];
const MARKERS = ['circle', 'square', 'diamond', 'triangle-up', 'triangle-down'] as const;

/** @internal The look of one series of many: once the colours are used up, the dashes change. */
export const nthLook = (place: number): Pick<Series, 'color' | 'variant'> => ({
  color: place,
  variant: Math.floor(place / COLORS.length),
});

/** What all charts take. */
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

function markerSize(style: ChartSeries['style'], points: number): number {
  if (style === 'dots') return points > 3000 ? 2.5 : 4;
  return style === 'points' && points <= 40 ? 7 : 4.5;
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
    const { legend = name } = series;
    const inLegend = !listed.has(legend);
    listed.add(legend);
    return {
      table: store({ x, y, xError, yError, step: steps?.values }),
      name,
      style,
      color: color === 'ink' ? 'currentColor' : COLORS[color % COLORS.length],
      dashes: DASHES[variant % DASHES.length],
      marker: MARKERS[variant % MARKERS.length],
      markerSize: markerSize(style, x.length),
      legend,
      inLegend,
      run: steps && runName(steps.run),
    };
  };
  const sharesY =
    layout.arrangement === 'row' &&
    layout.panels.every(
      ({ y, axes = 'free' }, _, [first]) => axes === 'free' && y?.label === first.y?.label,
    );
  const axisOf = (panel: Panel, axis: 'x' | 'y'): ChartAxis => {
    const sharing = (axis === 'x' ? layout.arrangement !== 'row' : sharesY)
      ? layout.panels
      : [panel];
    return { label: '', ...panel[axis], range: panel[axis]?.range ?? fittedRange(sharing, axis) };
  };
  const panels = layout.panels.map((panel): ChartPanel => {
    const { series, grid } = panel;
    const colored = series.filter(({ style }) => style !== 'guide');
    return {
      title: panel.title ?? '',
      x: axisOf(panel, 'x'),
      y: axisOf(panel, 'y'),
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
  const spec: ChartSpec = { title, arrangement, sharesY, panels, height, note, progress };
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

  /** What the chart shows, in words. */
  override toString(): string {
    const { title, panels, note } = this.composed.spec;
    const [{ x, y }] = panels;
    const titles = panels.map((panel) => panel.title).join(', ');
    const subject = title || (y.label ? `${y.label} against ${x.label}` : titles);
    return [`Chart: ${subject}`, note].filter(Boolean).join('\n');
  }

  /** @internal */
  protected drawSvg(width: number): string {
    return chartSvg(this.composed, width);
  }
}

/** @internal Applies the user's options: ranges go to the first panel's y and to every x. */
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
