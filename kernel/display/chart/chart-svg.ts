// A chart drawn without a browser: the picture that a notebook keeps, and what `save` writes.
import { colorAt, fractionOf } from '../color-maps.ts';
import type { ChartGrid, ChartSeries, ChartSpec } from '../payload.ts';
import { colorBar } from '../picture/color-bar.ts';
import { pixelsToDataUrl } from '../picture/png.ts';
import { line, svgPage, tag, text, textWidth } from '../picture/svg.ts';
import { ticks } from '../picture/ticks.ts';
import { type Content, columnOf } from '../tables.ts';
import { type Points, type ToPixel, seriesSvg } from './series-svg.ts';

type Range = [number, number];
type Chart = Content<ChartSpec>;

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const LEGEND_ROW = 19;

function pointsOf(chart: Chart, { table }: ChartSeries): Points {
  const [x, y, xError, yError] = ['x', 'y', 'xError', 'yError'].map((name) =>
    columnOf(chart, table, name),
  );
  return { x: x!, y: y!, xError, yError };
}

function gridSvg(chart: Chart, grid: ChartGrid, toX: ToPixel, toY: ToPixel): string {
  const { columns, rows } = grid;
  const scale = chart.spec.colorBar!;
  const rgba = new Uint8Array(4 * columns * rows);
  columnOf<Float64Array>(chart, grid.table, 'value')!.forEach((value, i) => {
    if (Number.isNaN(value)) return;
    const color = colorAt(scale, fractionOf(scale, value));
    const pixel = (rows - 1 - Math.floor(i / columns)) * columns + (i % columns);
    rgba.set([color >> 16, color >> 8, color, 255], 4 * pixel);
  });
  const [dx, dy] = [
    (toX(grid.x[1]) - toX(grid.x[0])) / (columns - 1),
    (toY(grid.y[0]) - toY(grid.y[1])) / (rows - 1),
  ];
  return tag('image', {
    x: toX(grid.x[0]) - dx / 2,
    y: toY(grid.y[1]) - dy / 2,
    width: dx * columns,
    height: dy * rows,
    preserveAspectRatio: 'none',
    href: pixelsToDataUrl(rgba, columns, rows),
  });
}

function panelSvg(chart: Chart, index: number, room: Box): string {
  const { panels, arrangement, sharesY } = chart.spec;
  const panel = panels[index];
  const stacked = arrangement === 'column';
  const [xRange, yRange] = [panel.x.range, panel.y.range];
  let { x, y, width, height } = room;
  if (panel.axes !== 'free') {
    const aspect = Math.abs((xRange[1] - xRange[0]) / (yRange[1] - yRange[0]));
    [width, height] = [Math.min(width, height * aspect), Math.min(height, width / aspect)];
    [x, y] = [x + (room.width - width) / 2, y + (room.height - height) / 2];
  }
  const share = ([min, max]: Range, log: boolean | undefined, value: number): number =>
    log && value <= 0 ? NaN : fractionOf({ min, max, log: !!log }, value);
  const toX: ToPixel = (value) => x + width * share(xRange, panel.x.log, value);
  const toY: ToPixel = (value) => y + height * (1 - share(yRange, panel.y.log, value));
  const [under, over] = [[], []] as string[][];
  if (panel.axes !== 'none') {
    const labelled = !stacked || index === panels.length - 1;
    for (const { value, label } of ticks(...xRange, Math.max(3, width / 80), panel.x.log)) {
      under.push(line(toX(value), y, toX(value), y + height, '#e6e6e6'));
      over.push(line(toX(value), y + height, toX(value), y + height + 4));
      if (labelled) over.push(text(label, toX(value), y + height + 14));
    }
    const yTicks = ticks(...yRange, Math.max(2.5, height / 55), panel.y.log);
    const hasOwnY = !sharesY || index === 0;
    for (const { value, label } of yTicks) {
      under.push(line(x, toY(value), x + width, toY(value), '#e6e6e6'));
      over.push(line(x - 4, toY(value), x, toY(value)));
      if (hasOwnY) over.push(text(label, x - 7, toY(value), { anchor: 'end' }));
    }
    const inset = Math.max(32, ...yTicks.map(({ label }) => textWidth(label))) + 20;
    over.push(tag('rect', { x, y, width, height, fill: 'none', stroke: 'currentColor' }));
    if (hasOwnY)
      over.push(text(panel.y.label, x - inset, y + height / 2, { size: 13, turned: true }));
    if (labelled) over.push(text(panel.x.label, x + width / 2, y + height + 35, { size: 13 }));
  }
  const data = [
    panel.grid ? gridSvg(chart, panel.grid, toX, toY) : '',
    ...panel.series.map((series) => seriesSvg(series, pointsOf(chart, series), toX, toY)),
  ];
  return [
    ...under,
    tag('clipPath', { id: `panel${index}` }, tag('rect', { x, y, width, height })),
    tag('g', { 'clip-path': `url(#panel${index})`, 'stroke-linejoin': 'round' }, ...data),
    ...over,
    ...panel.labels.map((label) => text(label.text, toX(label.x), toY(label.y))),
    text(panel.title, x + width / 2, y - 10, { size: 13 }),
  ].join('');
}

function legendSvg(entries: ChartSeries[], x: number, y: number): string {
  const rows = entries.map((series, row) => {
    const middle = y + LEGEND_ROW * (row + 0.5);
    const same: ToPixel = (value) => value;
    const sample = (style: ChartSeries['style'], xs: number[]): string =>
      seriesSvg({ ...series, style }, { x: xs, y: xs.map(() => middle) }, same, same);
    const symbol =
      series.style === 'bars'
        ? tag('rect', { x: x + 7, y: middle - 6, width: 12, height: 12, fill: series.color })
        : sample(series.style, ['points', 'dots'].includes(series.style) ? [x + 13] : [x, x + 26]);
    return symbol + text(series.legend, x + 32, middle, { anchor: 'start' });
  });
  return rows.join('');
}

export function chartSvg(chart: Chart, width: number): string {
  const { title, panels, height, arrangement } = chart.spec;
  const stacked = arrangement === 'column';
  const bare = panels.every((panel) => panel.axes === 'none');
  const titled = panels.some((panel) => panel.title);
  const top = 12 + (title ? 30 : 0) + (titled ? 18 : 0);
  const tall = height - top - (bare ? 12 : 48);
  const entries = panels.flatMap(({ series }) => series.filter((one) => one.inLegend));
  const names = entries.map(({ legend }) => textWidth(legend) + 36);
  const legendWidth = Math.min(width / 2.5, Math.max(0, ...names));
  const scale = chart.spec.colorBar;
  const bar = scale ? colorBar(scale, scale.label, tall * 0.8) : { svg: '', width: 0 };
  const yTicks = panels.flatMap((one) => ticks(...one.y.range, 6, one.y.log));
  const left = bare ? 12 : 36 + Math.max(32, ...yTicks.map(({ label }) => textWidth(label)));
  const wide = width - left - 20 - legendWidth - bar.width;
  const gap = stacked ? (titled ? 36 : 16) : bare || chart.spec.sharesY ? 20 : left + 16;
  const weights = panels.reduce((sum, panel) => sum + panel.weight, 0);
  const unit = ((stacked ? tall : wide) - gap * (panels.length - 1)) / weights;
  let start = 0;
  const drawn = panels.map(({ weight }, i) => {
    const box = stacked
      ? { x: left, y: top + start, width: wide, height: weight * unit }
      : { x: left + start, y: top, width: weight * unit, height: tall };
    start += weight * unit + gap;
    return panelSvg(chart, i, box);
  });
  const notes = chart.spec.note.split('\n').filter(Boolean);
  return svgPage(
    width,
    Math.max(height + 17 * notes.length, top + LEGEND_ROW * entries.length),
    text(title, left + wide / 2, 20, { size: 15 }),
    ...drawn,
    tag('g', { transform: `translate(${left + wide + 14} ${top + tall * 0.1})` }, bar.svg),
    legendSvg(entries, left + wide + 14 + bar.width, top),
    ...notes.map((note, i) => text(note, left, height + 6 + 17 * i, { anchor: 'start', size: 11 })),
  );
}
