import type { Data, ErrorBar } from 'plotly.js';
import type { ChartGrid, ChartSeries, ChartSpec } from '../../kernel/display/payload.ts';
import { column } from '../tables.ts';
import { type Theme, cssColor } from '../theme.ts';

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

/** plotly reads tags and entities in every text. */
export const plainText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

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

export function curveTrace(curve: Curve, theme: Theme): Data {
  const color = curve.color === 'currentColor' ? theme.ink : curve.color;
  const errorBar = (errors?: Float64Array): ErrorBar | undefined =>
    errors && { type: 'data', array: Array.from(errors), color, thickness: 1, width: 2 };
  const step = curve.step ? '<br>step %{customdata}' : '';
  const common = {
    ...axesOf(curve.panel),
    x: curve.x,
    y: curve.y,
    name: plainText(curve.legend),
    meta: plainText(curve.name),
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
  const dash = curve.dashes.map((length) => `${length}px`).join(',') || 'solid';
  const isOpen = curve.style === 'points';
  const marker = {
    color,
    symbol: isOpen ? `${curve.marker}-open` : curve.marker,
    size: curve.markerSize,
    opacity: curve.style === 'dots' ? 0.7 : 1,
    line: { width: isOpen ? 1.1 : 0 },
  };
  return {
    ...common,
    type: 'scatter',
    mode: MODES[curve.style],
    line: { color, width: curve.style === 'guide' ? 1 : 2, dash: dash as 'solid' },
    marker,
  };
}

export function gridTrace(grid: ChartGrid, panel: number, values: Float64Array): Data {
  const { columns, rows, x, y } = grid;
  return {
    ...axesOf(panel),
    type: 'heatmap',
    z: Array.from({ length: rows }, (_, row) =>
      Array.from(values.subarray(row * columns, (row + 1) * columns)),
    ),
    x0: x[0],
    dx: (x[1] - x[0]) / (columns - 1),
    y0: y[0],
    dy: (y[1] - y[0]) / (rows - 1),
    zsmooth: 'best',
    coloraxis: 'coloraxis',
    hoverongaps: false,
    hovertemplate: '%{z:.3~g}<extra></extra>',
  } as Data;
}

export function colorAxis(bar: NonNullable<ChartSpec['colorBar']>): object {
  return {
    cmin: bar.min,
    cmax: bar.max,
    colorscale: bar.colors.map((color, i) => [i / (bar.colors.length - 1), cssColor(color)]),
    colorbar: {
      title: { text: plainText(bar.label), side: 'right', font: { size: 13 } },
      thickness: 14,
      len: 0.8,
      outlinewidth: 0,
    },
  };
}
