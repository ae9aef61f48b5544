import { randomUUID } from 'node:crypto';
import { colorScale } from '../color-maps.ts';
import { Figure } from '../figure.ts';
import type { ChartAxis, ChartFocus, ChartPanel, ChartSeries, ChartSpec } from '../payload.ts';
import { DEFAULT_FONT } from '../picture/fonts.ts';
import { type Drawing, type Room, scaleOfType } from '../picture/page.ts';
import { type Arrangement, focused } from '../shared/arrange.ts';
import { plainLabel } from '../shared/label.ts';
import { extremes } from '../shared/ticks.ts';
import { type AnyTable, type Content, WireTable } from '../tables.ts';
import { type ChartSpace, arrangeOnPage, chartSvg } from './chart-svg.ts';
import type { ChartLayout, Panel, Series } from './layout.ts';
import { lookOf } from './looks.ts';
import { type ChartSettings, withOptions } from './options.ts';
import { fittedRange } from './ranges.ts';

export type { ChartLayout, Panel, Series };
export { type ChartOptions, chartOptions } from './options.ts';

const runNames = new WeakMap<object, string>();

/** @internal The name by which charts and views in the browser know that they show the same run. */
export function runName(run: object): string {
  if (!runNames.has(run)) runNames.set(run, randomUUID());
  return runNames.get(run)!;
}

function colorBarOf({ panels, colorBar }: ChartLayout): ChartSpec['colorBar'] {
  const grids = panels.flatMap(({ grid }) => (grid ? [grid.values] : []));
  if (grids.length === 0) return undefined;
  const { label = '', colorMap = 'viridis', log = false } = colorBar ?? {};
  const range = colorBar?.range ?? extremes(grids, log ? 0 : -Infinity);
  const [min, max] = range[1] > range[0] ? range : [log ? 0.1 : 0, Math.max(1, 2 * range[1])];
  return { ...colorScale(colorMap, min, max, log), label };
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
    const { name = '', legend = name, x, y, xError, yError, steps } = series;
    const inLegend = !listed.has(legend);
    listed.add(legend);
    const table = store({ x, y, xError, yError, step: steps?.values });
    const run = steps && runName(steps.run);
    return { table, name, ...lookOf(series, place), legend, inLegend, run };
  };
  const count = layout.panels.length;
  const isRow = layout.arrangement === 'row';
  const columns = isRow ? Math.min(layout.columns ?? count, count) : 1;
  const sharesY = layout.panels.every(
    ({ y, axes = 'free' }, _, [first]) => axes === 'free' && y?.label === first.y?.label,
  );
  const shared = isRow ? (sharesY ? 'y' : undefined) : 'x';
  const axisOf = (i: number, axis: 'x' | 'y'): ChartAxis => {
    const own = layout.panels[i][axis];
    const range =
      own?.range ?? fittedRange(axis === shared ? layout.panels : [layout.panels[i]], axis);
    const isBare = axis === shared && (axis === 'x' ? i < count - 1 : i % columns > 0);
    return { label: '', ...own, range, isBare };
  };
  const panels = layout.panels.map((panel, i): ChartPanel => {
    const { series, grid } = panel;
    const colored = series.filter(({ style }) => style !== 'guide');
    return {
      title: panel.title ?? '',
      x: axisOf(i, 'x'),
      y: axisOf(i, 'y'),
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
        clip: grid.clip && store({ ...grid.clip }),
      },
    };
  });
  const { title = '', height = 400, note = '', progress } = layout;
  const { legend = 'auto', gridLines = true, font = DEFAULT_FONT, fontSize = 9 } = layout;
  const spec: ChartSpec = {
    ...{ title, columns, shared, panels, height, note, progress, legend, gridLines },
    font: { family: font.family, breadth: font.breadth, scale: scaleOfType(fontSize) },
    colorBar: colorBarOf(layout),
  };
  return { spec, tables };
}

/** @internal Arranges a chart for a room. Without a height, it takes its own and may grow. */
export function arrangeIn(
  { spec, tables }: Content<ChartSpec>,
  room: Room,
  space?: Partial<ChartSpace>,
): [Content<ChartSpec>, Arrangement] {
  const [min, max] = room.sharedRange ?? [];
  const colorBar = spec.colorBar && { ...spec.colorBar, ...(room.sharedRange && { min, max }) };
  const font = { ...spec.font, breadth: room.font.breadth };
  const chart = { spec: { ...spec, font, colorBar } as ChartSpec, tables };
  const { width, height = spec.height / spec.font.scale } = room;
  const own = { width, height, grows: !room.height, sharesColors: !!room.sharedRange };
  return [chart, arrangeOnPage(chart, { ...own, ...space })];
}

/** @internal The height that a chart needs if its panels have `height`, less what they leave empty. */
export function neededHeight(chart: Content<ChartSpec>, room: Room, height: number): number {
  const [, arranged] = arrangeIn(chart, room, { height, grows: true });
  const rows = Math.ceil(arranged.panels.length / chart.spec.columns);
  const tops = arranged.panels.slice(0, chart.spec.columns).map(({ box }) => box.y);
  return arranged.height - 2 * rows * (Math.min(...tops) - arranged.margins.top);
}

/** A chart of one or more panels. */
export class Chart extends Figure {
  private composed: Content<ChartSpec>;

  /** @internal */
  constructor(layout: ChartLayout) {
    super('ChartView');
    this.composed = compose(layout);
    this.pageSettings = { font: layout.font, fontSize: layout.fontSize };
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
    return plainLabel([`Chart: ${subject}`, note].filter(Boolean).join('\n'));
  }

  /** @internal */
  draw(room: Room, focus: ChartFocus = { ranges: {}, hidden: [] }): Drawing {
    const spec = focused(this.composed.spec, focus);
    const [chart, arrangement] = arrangeIn({ ...this.composed, spec }, room);
    return { svg: chartSvg(chart, arrangement, room.pixelRatio), height: arrangement.height };
  }

  /** @internal */
  colorBar(): ChartSpec['colorBar'] {
    return this.composed.spec.colorBar;
  }

  /** @internal */
  override heightFor(room: Room): number {
    return neededHeight(this.composed, room, super.heightFor(room));
  }
}

/** @internal Makes a chart and, unless the options say otherwise, shows it. */
export function showChart(layout: ChartLayout, options: ChartSettings = {}): Chart {
  const chart = new Chart(withOptions(layout, options));
  return options.show === false ? chart : chart.show();
}
