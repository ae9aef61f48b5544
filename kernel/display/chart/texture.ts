import type { Table } from 'apache-arrow';
import { normalize } from '../../array/vector3.ts';
import * as check from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { crystalDirection, type Miller } from '../../crystal/miller.ts';
import { triangleCorners } from '../../crystal/standard-triangle.ts';
import type { TextureSource } from '../../post/crystals.ts';
import * as post from '../../post/pole-figures.ts';
import { toDisc, type DiscProjection } from '../../post/sphere.ts';
import { fibreChecks } from '../../results/fibre.ts';
import type { Run } from '../../results/run.ts';
import type { ColorMap } from '../color-maps.ts';
import { checkLabel } from '../label.ts';
import { textWidth } from '../shared/label.ts';
import type { Chart, Panel, Series } from './chart.ts';
import { numbersOf } from './columns.ts';
import { type DensityChartOptions, densityFields, maximumOf, showDensities } from './density.ts';
import { frameFields } from './options.ts';

/** The options of a chart whose axes are not shown. */
export interface DiscChartOptions extends DensityChartOptions {
  /** With `as: 'density'`. Default: `'viridis'`. */
  colorMap?: ColorMap;
  /** With `as: 'density'`: the ends of the colour bar. Default: 0 and the largest density. */
  range?: [number, number];
  /** The names of x, y and z, such as `['RD', 'TD', 'ND']`. Default: those letters. */
  sampleAxes?: readonly string[];
}

/** Options of `plotPoleFigure`. */
export interface PoleFigurePlotOptions
  extends Omit<post.PoleFigureOptions, 'hkl'>, DiscChartOptions {
  /** One family of planes, or several side by side, such as `['111', '200', '220']`. */
  hkl: Miller | readonly Miller[];
}

/** Options of `plotInversePoleFigure`. */
export interface InversePoleFigurePlotOptions
  extends post.InversePoleFigureOptions, DiscChartOptions {}

/** Options of `plotRotationPaths`. */
export interface RotationPathPlotOptions
  extends post.RotationPathOptions, Omit<DiscChartOptions, 'colorMap' | 'range' | 'contours'> {}

const AXES = ['x', 'y', 'z'];
const sampleAxes = check.optional(check.list(checkLabel, 3), AXES);
export const discFields = { ...densityFields, sampleAxes };
const OUTLINE_POINTS = 90;
/** All dots look alike, so a twin or parent gets one only with this share of its element or grain. */
const LEAST_DOT = 0.05;

/** The options in `settings` that `fields` check. */
export const only = <T>(settings: object, fields: object): T =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => key in fields)) as T;

const outline = (points: number[][]): Series => ({
  x: points.map(([x]) => x),
  y: points.map(([, y]) => y),
  style: 'guide',
});

/** Only a density has contours, so they stand for `as: 'density'`. */
const withKind = <Options extends { contours?: unknown; as?: string }>(
  options?: Options,
): unknown =>
  check.isRecord(options) && options.contours && !options.as
    ? { ...options, as: 'density' }
    : options;

/** The points or the density of a table, within the first line of a frame. */
function filled(table: Table, frame: Panel, corner: { x: number; y: number }): Panel {
  const [x, y] = ['x', 'y'].map((name) => numbersOf(table, name));
  if (!table.getChild('density')) {
    const shares = table.getChild('share') && numbersOf(table, 'share');
    const seen = (values: typeof x): typeof x =>
      shares ? values.filter((_, row) => shares[row] >= LEAST_DOT) : values;
    return { ...frame, series: [{ x: seen(x), y: seen(y), style: 'dots' }, ...frame.series] };
  }
  const ends: [number, number] = [x[0], x.at(-1)!];
  const values = numbersOf(table, 'density');
  const clip = { x: frame.series[0].x, y: frame.series[0].y };
  return {
    ...frame,
    grid: { values, columns: Math.sqrt(x.length), x: ends, y: ends, clip },
    labels: [...frame.labels!, { ...corner, text: maximumOf(values) }],
  };
}

/** A table such as `poleFigure` gives, in its disc. `names` are those of x, y and z. */
export function discPanel(table: Table, names: readonly string[] = AXES): Panel {
  const [hkl, ...axes] = ['hkl', 'right', 'up'].map((key) => table.schema.metadata.get(key)!);
  const [right, up] = axes.map((axis) => names[AXES.indexOf(axis)] ?? axis);
  const angles = Array.from(
    { length: 2 * OUTLINE_POINTS + 1 },
    (_, i) => (Math.PI * i) / OUTLINE_POINTS,
  );
  const cross = [
    [-0.03, 0],
    [0.03, 0],
    [NaN, NaN],
    [0, -0.03],
    [0, 0.03],
  ];
  // The names must also fit beside a disc whose radius is only this many pixels.
  const radius = 70;
  const reach = 1.07 + Math.min(textWidth(right) / radius, 1);
  const frame: Panel = {
    title: `{${hkl}}`,
    axes: 'none',
    x: { label: '', range: [-reach, reach] },
    y: { label: '', range: [table.getChild('density') ? -1.24 : -1.06, 1.24] },
    series: [outline(angles.map((angle) => [Math.cos(angle), Math.sin(angle)])), outline(cross)],
    labels: [
      { x: 1.05, y: 0, text: right, anchor: 'start' },
      { x: 0, y: 1.12, text: up },
    ],
  };
  return filled(table, frame, { x: 0, y: -1.13 });
}

function triangleFrame(table: Table, direction: number[], axisNames: string[]): Panel {
  const lattice = table.schema.metadata.get('lattice') as Lattice;
  const projection = table.schema.metadata.get('projection') as DiscProjection;
  const names = triangleCorners(lattice);
  const axes = names.map((uvw) => crystalDirection(uvw, lattice));
  const arc = Array.from({ length: OUTLINE_POINTS + 1 }, (_, i) =>
    toDisc(
      normalize(axes[1].map((x, k) => x + ((axes[2][k] - x) * i) / OUTLINE_POINTS)),
      projection,
    ),
  );
  const [[width], [topX, topY]] = [arc[0], arc.at(-1)!];
  const gap = width / 22;
  const places = [
    [0, -gap],
    [width, -gap],
    [topX, topY + gap],
  ];
  const along =
    axisNames[direction.indexOf(1)] ?? `[${direction.map((x) => Number(x.toFixed(2)))}]`;
  return {
    title: `Sample direction ${along}`,
    axes: 'none',
    x: { label: '', range: [-2 * gap, width + 2 * gap] },
    y: { label: '', range: [-2 * gap, topY + 2 * gap] },
    series: [outline([[0, 0], ...arc, [0, 0]])],
    labels: places.map(([x, y], k) => ({ x, y, text: `[${names[k]}]` })),
  };
}

const heightOf = ({ length }: Panel[]): number => (length > 2 ? 290 : 380);

/**
 * Draws pole figures of a run or of orientations, as points or as densities.
 * @example plotPoleFigure(run, { hkl: ['111', '200', '220'], as: 'density' })
 */
export function plotPoleFigure(source: TextureSource, options: PoleFigurePlotOptions): Chart {
  const fields = { ...post.poleFigureFields, hkl: fibreChecks.hkl, ...discFields };
  const settings = check.object(fields)(withKind(options), 'plotPoleFigure');
  const tables = settings.hkl.map((indices) =>
    post.poleFigure(source, { ...only<object>(settings, post.poleFigureFields), hkl: indices }),
  );
  const panels = tables.map((table) => discPanel(table, settings.sampleAxes));
  return showDensities({ panels, height: heightOf(panels) }, settings);
}

/**
 * Draws where a sample direction points in the crystals, as points or as a density.
 * @example plotInversePoleFigure(run, { direction: 'z', as: 'density' })
 */
export function plotInversePoleFigure(
  source: TextureSource,
  options?: InversePoleFigurePlotOptions,
): Chart {
  const fields = { ...post.inversePoleFigureFields, ...discFields };
  const settings = check.object(fields)(withKind(options), 'plotInversePoleFigure');
  const table = post.inversePoleFigure(source, only(settings, post.inversePoleFigureFields));
  const frame = triangleFrame(table, settings.direction, settings.sampleAxes);
  const corner = { x: frame.x!.range![1] / 5, y: (2 * frame.y!.range![1]) / 3 };
  const panels = [filled(table, frame, corner)];
  return showDensities({ panels, height: heightOf(panels) }, settings);
}

/**
 * Draws how the grains of a run turn: each one's path in the inverse pole figure, to a dot.
 * @example plotRotationPaths(run, { direction: 'z' })
 */
export function plotRotationPaths(run: Run, options?: RotationPathPlotOptions): Chart {
  const settings = check.object({ ...post.rotationPathFields, ...frameFields, sampleAxes })(
    options,
    'plotRotationPaths',
  );
  const table = post.rotationPaths(run, only(settings, post.rotationPathFields));
  const [x, y, grains] = ['x', 'y', 'grain'].map((name) => [...numbersOf(table, name)]);
  const isLast = (_: number, row: number): boolean => grains[row + 1] !== grains[row];
  const broken = (values: number[]): number[] =>
    values.flatMap((value, row) => (isLast(value, row) ? [value, NaN] : value));
  const frame = triangleFrame(table, settings.direction, settings.sampleAxes);
  const paths: Series = { x: broken(x), y: broken(y), style: 'guide', color: 0 };
  const ends: Series = { x: x.filter(isLast), y: y.filter(isLast), style: 'dots', color: 1 };
  const panels = [{ ...frame, series: [paths, ends, ...frame.series] }];
  const note = 'Each path ends at its dot.';
  return showDensities({ panels, height: heightOf(panels), note }, settings);
}
