import type { ChartSeries } from '../payload.ts';
import { tag } from '../picture/svg.ts';
import type { Points } from '../shared/legend.ts';

export type ToPixel = (value: number) => number;

/** Outlines about the pen's place, for a marker of radius r. */
const MARKERS: Record<ChartSeries['marker'], (r: number) => string> = {
  circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  diamond: (r) => `m${-r - 1} 0l${r + 1} ${-r - 1} ${r + 1} ${r + 1} ${-r - 1} ${r + 1}z`,
  'triangle-up': (r) => `m0 ${-r - 1}l${r + 0.5} ${2 * r}h${-2 * r - 1}z`,
  'triangle-down': (r) => `m0 ${r + 1}l${r + 0.5} ${-2 * r}h${-2 * r - 1}z`,
};

const at = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;

export function polyline(xs: number[], ys: number[]): string {
  let path = '';
  let last = '';
  xs.forEach((x, i) => {
    const here = Number.isFinite(x + ys[i]) ? at(x, ys[i]) : '';
    if (here && here !== last) path += (last ? 'L' : 'M') + here;
    last = here;
  });
  return path;
}

function errorBars({ x, y, xError, yError }: Points, toX: ToPixel, toY: ToPixel): string {
  const bar = (ends: number[], cap: string): string => {
    if (!ends.every(Number.isFinite)) return '';
    const [from, to] = [at(ends[0], ends[1]), at(ends[2], ends[3])];
    return `M${from}L${to}M${from}${cap}M${to}${cap}`;
  };
  return Array.from(x, (u, i) => {
    const [v, du, dv] = [y[i], xError?.[i] ?? NaN, yError?.[i] ?? NaN];
    return (
      bar([toX(u - du), toY(v), toX(u + du), toY(v)], 'm0 -2v4') +
      bar([toX(u), toY(v - dv), toX(u), toY(v + dv)], 'm-2 0h4')
    );
  }).join('');
}

export function seriesSvg(series: ChartSeries, points: Points, toX: ToPixel, toY: ToPixel): string {
  const { style, color, width: lineWidth, dashes, marker, markerSize, isFilled } = series;
  const [xs, ys] = [Array.from(points.x, toX), Array.from(points.y, toY)];
  const each = (shape: (i: number) => string): string =>
    xs.map((x, i) => (Number.isFinite(x + ys[i]) ? `M${at(x, ys[i])}${shape(i)}` : '')).join('');
  const stroked = (d: string, width: number, dash?: string): string =>
    d &&
    tag('path', {
      d,
      fill: 'none',
      stroke: color,
      'stroke-width': width,
      'stroke-dasharray': dash,
    });
  const filled = (d: string, opacity = 1): string =>
    tag('path', { d, fill: color, 'fill-opacity': opacity });
  const curve = (): string => stroked(polyline(xs, ys), lineWidth, dashes.join(' ') || undefined);
  const bars = (): string => {
    const width = 0.96 * (xs.length > 1 ? Math.abs(xs[1] - xs[0]) : 16);
    const base = Number.isFinite(toY(0)) ? toY(0) : 1e4;
    return each(() => `m${-width / 2} 0h${width}V${base.toFixed(1)}h${-width}z`);
  };
  const marks = (opacity = 1): string => {
    const outlines = each(() => MARKERS[marker](markerSize / 2));
    return isFilled ? filled(outlines, opacity) : stroked(outlines, 1.1);
  };
  const drawn = {
    line: curve,
    guide: curve,
    points: marks,
    linePoints: () => curve() + marks(),
    dots: () => marks(0.7),
    bars: () => filled(bars(), 0.75),
  }[style]();
  return points.xError || points.yError ? drawn + stroked(errorBars(points, toX, toY), 1) : drawn;
}
