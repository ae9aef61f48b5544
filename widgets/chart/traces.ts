import type { Data, ErrorBar } from 'plotly.js';
import type {
  ChartGrid,
  ChartSeries,
  ChartSpec,
  ColorScale,
} from '../../kernel/display/payload.ts';
import { spansOf } from '../../kernel/display/shared/label.ts';
import type { Points } from '../../kernel/display/shared/legend.ts';
import { fractionOf } from '../../kernel/display/shared/ticks.ts';
import { column } from '../tables.ts';
import type { Theme } from '../theme.ts';

/** A series with its numbers, and the panel that it is in. */
export interface Curve extends ChartSeries {
  panel: number;
  x: Float64Array;
  y: Float64Array;
  xError?: Float64Array;
  yError?: Float64Array;
  step?: Float64Array;
}

export function readCurves(spec: ChartSpec, tables: Map<string, Uint8Array>): Curve[] {
  return spec.panels.flatMap(({ series }, panel) =>
    series.map((one) => {
      const names = ['x', 'y', 'xError', 'yError', 'step'];
      const [x, y, xError, yError, step] = names.map((name) =>
        column<Float64Array>(tables.get(one.table), name),
      );
      return { ...one, panel, x: x!, y: y!, xError, yError, step };
    }),
  );
}

/** Not a frame, and not just an entry of the legend. */
export const holdsData = ({ style, x }: Curve): boolean =>
  style !== 'guide' && x.some(Number.isFinite);

/** A label in plotly's markup. It reads tags and entities in every text, so those are escaped. */
export function markup(label: string): string {
  const spans = spansOf(label).map(({ text, rise, isItalic }) => {
    const safe = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    const slanted = isItalic ? `<i>${safe}</i>` : safe;
    return rise === 0 ? slanted : rise > 0 ? `<sup>${slanted}</sup>` : `<sub>${slanted}</sub>`;
  });
  return spans.join('');
}

/** The end of plotly's names for a panel's axes: x, x2, x3 and so on. */
export const axisSuffix = (panel: number): string => (panel === 0 ? '' : String(panel + 1));

const axesOf = (panel: number): { xaxis: string; yaxis: string } => ({
  xaxis: `x${axisSuffix(panel)}`,
  yaxis: `y${axisSuffix(panel)}`,
});

const MODES = {
  line: 'lines',
  guide: 'lines',
  points: 'markers',
  dots: 'markers',
  linePoints: 'lines+markers',
} as const;

/** `entry` is its text in the legend, and `scale` that of the chart's font. */
export function curveTrace(curve: Curve, entry: string, scale: number, theme: Theme): Data {
  const color = curve.color === 'currentColor' ? theme.ink : curve.color;
  const errorBar = (errors?: Float64Array): ErrorBar | undefined =>
    errors && { type: 'data', array: Array.from(errors), color, thickness: 1, width: 2 };
  const step = curve.step ? '<br>step %{customdata}' : '';
  const common = {
    ...axesOf(curve.panel),
    x: curve.x,
    y: curve.y,
    name: markup(entry),
    meta: markup(curve.name),
    legendgroup: curve.legend,
    showlegend: curve.inLegend,
    ...(curve.xError && { error_x: errorBar(curve.xError) }),
    ...(curve.yError && { error_y: errorBar(curve.yError) }),
    ...(curve.step && { customdata: Array.from(curve.step) }),
    ...(curve.style === 'guide'
      ? { hoverinfo: 'skip' as const }
      : { hovertemplate: `%{x:.5~g}, %{y:.5~g}${step}<extra>%{meta}</extra>` }),
  };
  if (curve.style === 'bars') return { ...common, type: 'bar', marker: { color, opacity: 0.75 } };
  const dash = curve.dashes.map((length) => `${scale * length}px`).join(',') || 'solid';
  const isOpen = !curve.isFilled;
  const marker = {
    color,
    symbol: isOpen ? `${curve.marker}-open` : curve.marker,
    size: scale * curve.markerSize,
    opacity: curve.style === 'dots' ? 0.7 : 1,
    line: { width: isOpen ? 1.1 : 0 },
  };
  return {
    ...common,
    type: 'scatter',
    mode: MODES[curve.style],
    line: { color, width: scale * curve.width, dash: dash as 'solid' },
    marker,
  };
}

/** Its colours are given as fractions of the scale, which may be logarithmic. */
export function gridTrace(
  grid: ChartGrid,
  panel: number,
  values: Float64Array,
  scale: ColorScale,
): Data {
  const { columns, rows, x, y } = grid;
  const inRows = (of: (value: number) => number): number[][] =>
    Array.from({ length: rows }, (_, row) =>
      Array.from(values.subarray(row * columns, (row + 1) * columns), of),
    );
  return {
    ...axesOf(panel),
    type: 'heatmap',
    z: inRows((value) => fractionOf(scale, value)),
    customdata: inRows(Number),
    x0: x[0],
    dx: (x[1] - x[0]) / (columns - 1),
    y0: y[0],
    dy: (y[1] - y[0]) / (rows - 1),
    zsmooth: 'best',
    coloraxis: 'coloraxis',
    hoverongaps: false,
    hovertemplate: '%{customdata:.3~g}<extra></extra>',
  } as Data;
}

/** plotly cannot clip a grid, so paper is laid over what lies outside its rim. */
export function rimTrace(grid: ChartGrid, panel: number, rim: Points, theme: Theme): Data {
  const [xs, ys] = [Array.from(rim.x), Array.from(rim.y)];
  const area = xs.reduce((sum, x, i) => sum + xs.at(i - 1)! * ys[i] - x * ys.at(i - 1)!, 0);
  const [[left, right], [bottom, top]] = [grid.x, grid.y].map(([from, to]) => [
    2 * from - to,
    2 * to - from,
  ]);
  // The frame runs against the rim, which leaves a hole.
  const frame =
    area > 0
      ? { x: [left, left, right, right, left], y: [bottom, top, top, bottom, bottom] }
      : { x: [left, right, right, left, left], y: [bottom, bottom, top, top, bottom] };
  return {
    ...axesOf(panel),
    type: 'scatter',
    mode: 'none',
    x: [...xs, xs[0], ...frame.x],
    y: [...ys, ys[0], ...frame.y],
    fill: 'toself',
    fillcolor: theme.paper,
    line: { simplify: false },
    hoverinfo: 'skip',
    showlegend: false,
  };
}
