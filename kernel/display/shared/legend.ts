// Where a chart's legend goes.
import type { ChartPanel, ChartSeries, Corner } from '../payload.ts';
import { shortened, textWidth } from './label.ts';
import { shareAlong } from './ticks.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The numbers of a series. */
export interface Points {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  xError?: ArrayLike<number>;
  yError?: ArrayLike<number>;
}

/** Pixels that a painter takes for a row, for the sample before a name, and around all rows. */
export interface LegendMetrics {
  row: number;
  key: number;
  padding: number;
}

/** Its entries fill rows of `columns`. */
export interface Legend extends Box {
  entries: { series: ChartSeries; text: string }[];
  columns: number;
}

/** A legend at the origin: one column, or with `flows` as few rows as `room` allows. */
export function legendOf(
  listed: ChartSeries[],
  room: number,
  flows: boolean,
  { row, key, padding, breadth }: LegendMetrics & { breadth: number },
): Legend {
  const gap = flows ? 10 : 4;
  const entries = listed.map((series) => ({
    series,
    text: shortened(series.legend, (room - key - gap) / breadth),
  }));
  const each = key + gap + breadth * Math.max(0, ...entries.map(({ text }) => textWidth(text)));
  const rows = Math.ceil(entries.length / (flows ? Math.max(1, Math.floor(room / each)) : 1));
  const columns = Math.ceil(entries.length / rows);
  return { x: 0, y: 0, width: columns * each, height: rows * row + padding, entries, columns };
}

/** Clear of the frame and its ticks. */
const INSET = 4;

export const CORNERS: Corner[] = ['bottomRight', 'topLeft', 'topRight', 'bottomLeft'];

export function inCorner(legend: Legend, box: Box, corner: Corner): Legend {
  const x = corner.endsWith('Left') ? INSET : box.width - legend.width - INSET;
  const y = corner.startsWith('top') ? INSET : box.height - legend.height - INSET;
  return { ...legend, x: box.x + x, y: box.y + y };
}

/** Whether the line from (x0, y0) to (x1, y1) comes within `reach` of a box. */
function meets(box: Box, reach: number, x0: number, y0: number, x1: number, y1: number): boolean {
  const [left, right] = [box.x - reach, box.x + box.width + reach];
  const [top, bottom] = [box.y - reach, box.y + box.height + reach];
  const overlaps =
    Math.max(x0, x1) >= left &&
    Math.min(x0, x1) <= right &&
    Math.max(y0, y1) >= top &&
    Math.min(y0, y1) <= bottom;
  if (!overlaps) return false;
  const side = (x: number, y: number): number =>
    Math.sign((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0));
  const sides = side(left, top) + side(right, top) + side(left, bottom) + side(right, bottom);
  return Math.abs(sides) < 4;
}

/** Whether a legend lies within a panel, and covers none of its points, lines, bars or labels. */
export function isClear(
  legend: Legend,
  panel: ChartPanel,
  box: Box,
  pointsOf: (series: ChartSeries) => Points,
): boolean {
  if (panel.grid || panel.axes === 'none') return false;
  if (legend.width + 2 * INSET > box.width || legend.height + 2 * INSET > box.height) return false;
  const toX = (value: number): number => box.x + box.width * shareAlong(panel.x, value);
  const toY = (value: number): number => box.y + box.height * (1 - shareAlong(panel.y, value));
  const hits = (reach: number, x0: number, y0: number, x1 = x0, y1 = y0): boolean =>
    meets(legend, reach, toX(x0), toY(y0), toX(x1), toY(y1));
  const isCovered = (series: ChartSeries): boolean => {
    const { x, y, xError, yError } = pointsOf(series);
    const isJoined = !['points', 'dots', 'bars'].includes(series.style);
    const barReach = Math.abs(toX(x[1]) - toX(x[0])) / 2 || 8;
    const base = panel.y.log ? Math.min(...panel.y.range) : 0;
    for (let i = 0; i < x.length; i++) {
      if (hits(3, x[i], y[i]) || (isJoined && hits(2, x[i], y[i], x[i + 1], y[i + 1]))) return true;
      if (xError && hits(2, x[i] - xError[i], y[i], x[i] + xError[i], y[i])) return true;
      if (yError && hits(2, x[i], y[i] - yError[i], x[i], y[i] + yError[i])) return true;
      if (series.style === 'bars' && hits(barReach, x[i], base, x[i], y[i])) return true;
    }
    return false;
  };
  return !panel.labels.some(({ x, y }) => hits(10, x, y)) && !panel.series.some(isCovered);
}
