// A chart drawn without a browser: the picture that a notebook keeps, and what `save` writes.
import { colorAt } from '../color-maps.ts';
import type { ChartGrid, ChartPanel, ChartSeries, ChartSpec } from '../payload.ts';
import { colorBar } from '../picture/color-bar.ts';
import { pixelsToDataUrl } from '../picture/png.ts';
import { line, movedBy, tag, text } from '../picture/svg.ts';
import { NUMBER_GAP, TICK_LENGTH, arrange } from '../shared/arrange.ts';
import type { ArrangedPanel, Arrangement, Space } from '../shared/arrange.ts';
import { FONT_SIZE, LINE_HEIGHT } from '../shared/label.ts';
import type { Legend, LegendMetrics, Points } from '../shared/legend.ts';
import { fractionOf, shareAlong } from '../shared/ticks.ts';
import { type Content, columnOf } from '../tables.ts';
import { type ToPixel, polyline, seriesSvg } from './series-svg.ts';

type Chart = Content<ChartSpec>;

export const LEGEND_METRICS: LegendMetrics = { row: 14, key: 28, padding: 4 };
const GRID_COLOR = '#e6e6e6';
/** Few PDF readers smooth an image, so a grid is drawn with about this many pixels across. */
const GRID_PIXELS = 600;

function pointsOf(chart: Chart, table: string): Points {
  const [x, y, xError, yError] = ['x', 'y', 'xError', 'yError'].map((name) =>
    columnOf(chart, table, name),
  );
  return { x: x!, y: y!, xError, yError };
}

/** The value between the points of a grid. Beside a blank one, it is that of the nearest. */
function interpolated(
  values: Float64Array,
  { columns, rows }: ChartGrid,
  u: number,
  v: number,
): number {
  const [x, y] = [Math.max(0, Math.min(columns - 1, u)), Math.max(0, Math.min(rows - 1, v))];
  const row = (j: number): number =>
    values[j * columns + Math.floor(x)] * (1 - (x % 1)) +
    values[j * columns + Math.ceil(x)] * (x % 1);
  const value = row(Math.floor(y)) * (1 - (y % 1)) + row(Math.ceil(y)) * (y % 1);
  return Number.isNaN(value) ? values[Math.round(y) * columns + Math.round(x)] : value;
}

function gridSvg(chart: Chart, grid: ChartGrid, toX: ToPixel, toY: ToPixel, ratio: number): string {
  const { columns, rows } = grid;
  const dx = (toX(grid.x[1]) - toX(grid.x[0])) / (columns - 1);
  const dy = (toY(grid.y[0]) - toY(grid.y[1])) / (rows - 1);
  const parts = Math.ceil(Math.min(Math.abs(dx) * ratio, GRID_PIXELS / Math.max(columns, rows)));
  const [width, height] = [columns * parts, rows * parts];
  const scale = chart.spec.colorBar!;
  const values = columnOf<Float64Array>(chart, grid.table, 'value')!;
  const rgba = new Uint8Array(4 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const u = ((pixel % width) + 0.5) / parts - 0.5;
    const down = Math.floor(pixel / width) + 0.5;
    const v = (dy < 0 ? down : height - down) / parts - 0.5;
    const value = interpolated(values, grid, u, v);
    if (Number.isNaN(value)) continue;
    const color = colorAt(scale, fractionOf(scale, value));
    rgba.set([color >> 16, color >> 8, color, 255], 4 * pixel);
  }
  const image = tag('image', {
    x: toX(grid.x[0]) - dx / 2,
    y: Math.min(...grid.y.map(toY)) - Math.abs(dy) / 2,
    width: dx * columns,
    height: Math.abs(dy) * rows,
    preserveAspectRatio: 'none',
    href: pixelsToDataUrl(rgba, width, height),
  });
  if (!grid.clip) return image;
  const { x, y } = pointsOf(chart, grid.clip);
  const rim = tag('path', { d: `${polyline(Array.from(x, toX), Array.from(y, toY))}z` });
  const id = `rim-${grid.clip}`;
  return tag('clipPath', { id }, rim) + tag('g', { 'clip-path': `url(#${id})` }, image);
}

/** The grid lines of a panel, and what lies over its data. */
function axesSvg(
  panel: ChartPanel,
  { box, x, y }: ArrangedPanel,
  toX: ToPixel,
  toY: ToPixel,
): [string, string] {
  if (panel.axes === 'none') return ['', ''];
  const [right, bottom] = [box.x + box.width, box.y + box.height];
  const under: string[] = [];
  const over = [tag('rect', { ...box, fill: 'none', stroke: 'currentColor' })];
  for (const { value, label } of x.ticks) {
    under.push(line(toX(value), box.y, toX(value), bottom, GRID_COLOR));
    over.push(line(toX(value), bottom, toX(value), bottom + TICK_LENGTH));
    if (!panel.x.isBare) over.push(text(label, toX(value), bottom + NUMBER_GAP + FONT_SIZE / 2));
  }
  for (const { value, label } of y.ticks) {
    under.push(line(box.x, toY(value), right, toY(value), GRID_COLOR));
    over.push(line(box.x - TICK_LENGTH, toY(value), box.x, toY(value)));
    if (!panel.y.isBare) over.push(text(label, box.x - NUMBER_GAP, toY(value), { anchor: 'end' }));
  }
  const middle = (row: number): number => LINE_HEIGHT * (row + 0.5);
  over.push(
    ...x.lines.map((words, i) =>
      text(words, box.x + box.width / 2, bottom + x.numbersEnd + 2 + middle(i)),
    ),
    ...y.lines.map((words, i) =>
      text(words, box.x - y.end - 1 + middle(i), box.y + box.height / 2, { turned: true }),
    ),
  );
  return [under.join(''), tag('g', { 'stroke-width': 0.8 }, ...over)];
}

function panelSvg(chart: Chart, index: number, arranged: ArrangedPanel, ratio: number): string {
  const panel = chart.spec.panels[index];
  const { box } = arranged;
  const toX: ToPixel = (value) => box.x + box.width * shareAlong(panel.x, value);
  const toY: ToPixel = (value) => box.y + box.height * (1 - shareAlong(panel.y, value));
  const [under, over] = axesSvg(panel, arranged, toX, toY);
  const data = [
    panel.grid ? gridSvg(chart, panel.grid, toX, toY, ratio) : '',
    ...panel.series.map((series) => seriesSvg(series, pointsOf(chart, series.table), toX, toY)),
  ];
  return [
    chart.spec.gridLines ? tag('g', { 'stroke-width': 0.8 }, under) : '',
    tag('clipPath', { id: `panel${index}` }, tag('rect', { ...box })),
    tag('g', { 'clip-path': `url(#panel${index})`, 'stroke-linejoin': 'round' }, ...data),
    over,
    ...panel.labels.map(({ x, y, text: label, anchor }) => text(label, toX(x), toY(y), { anchor })),
  ].join('');
}

export function legendSvg({ entries, columns, ...box }: Legend): string {
  const { row, key, padding } = LEGEND_METRICS;
  const same: ToPixel = (value) => value;
  const drawn = entries.map(({ series, text: name }, i) => {
    const x = box.x + (box.width / columns) * (i % columns) + 2;
    const y = box.y + padding / 2 + row * (Math.floor(i / columns) + 0.5);
    const sample = (style: ChartSeries['style'], ...along: number[]): string => {
      const points = { x: along.map((by) => x + by), y: along.map(() => y) };
      return seriesSvg({ ...series, style }, points, same, same);
    };
    const symbol = {
      bars: () => tag('rect', { x: x + 6, y: y - 5, width: 10, height: 10, fill: series.color }),
      line: () => sample('line', 0, 22),
      guide: () => sample('line', 0, 22),
      linePoints: () => sample('line', 0, 22) + sample('points', 11),
      points: () => sample('points', 11),
      dots: () => sample('dots', 11),
    }[series.style]();
    return symbol + text(name, x + key - 2, y, { anchor: 'start' });
  });
  return tag('rect', { ...box, fill: '#fff' }) + drawn.join('');
}

export type ChartSpace = Omit<Space, 'legendMetrics' | 'pointsOf'>;

export function arrangeOnPage(chart: Chart, space: ChartSpace): Arrangement {
  return arrange(chart.spec, {
    ...space,
    legendMetrics: LEGEND_METRICS,
    pointsOf: ({ table }) => pointsOf(chart, table),
  });
}

export function chartSvg(chart: Chart, arrangement: Arrangement, pixelRatio: number): string {
  const { panels, titles, caption, legend, colorBar: place } = arrangement;
  const { colorBar: scale, font } = chart.spec;
  const bar = place && colorBar(scale!, scale!.label, place.height, { breadth: font.breadth });
  return [
    ...panels.map((panel, i) => panelSvg(chart, i, panel, pixelRatio)),
    ...titles.map(({ text: title, x, y, size }) => text(title, x, y, { size })),
    bar ? movedBy(place.x, place.y, bar.svg) : '',
    legend ? legendSvg(legend) : '',
    ...caption.lines.map((words, i) =>
      text(words, caption.x, caption.y + LINE_HEIGHT * i, { anchor: 'start', size: FONT_SIZE - 1 }),
    ),
  ].join('');
}
