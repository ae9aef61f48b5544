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
import { COLOR_MAP_NAMES, type ColorMap } from '../color-maps.ts';
import { type Chart, type Panel, type Series, showChart } from './chart.ts';
import { numbersOf } from './columns.ts';
import { type ChartFrameOptions, chartOptions, frameFields } from './options.ts';

/** The options of a chart whose axes are not shown. */
export interface DiscChartOptions extends ChartFrameOptions {
  /** For a density. Default: `'viridis'`. */
  colorMap?: ColorMap;
  /** For a density: the ends of the colour bar. Default: 0 and the largest density. */
  range?: [number, number];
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
  extends post.RotationPathOptions, Omit<DiscChartOptions, 'colorMap' | 'range'> {}

const colorFields = {
  colorMap: check.optional(check.oneOf(COLOR_MAP_NAMES)),
  range: chartOptions.xRange,
};
const OUTLINE_POINTS = 90;

/** The options in `settings` that `fields` check. */
const only = <T>(settings: object, fields: object): T =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => key in fields)) as T;

const outline = (points: number[][]): Series => ({
  x: points.map(([x]) => x),
  y: points.map(([, y]) => y),
  style: 'guide',
});

/** The points or the density of a table, under a frame. */
function filled(table: Table, frame: Panel): Panel {
  const [x, y] = ['x', 'y'].map((name) => numbersOf(table, name));
  if (!table.getChild('density'))
    return { ...frame, series: [{ x, y, style: 'dots' }, ...frame.series] };
  const ends: [number, number] = [x[0], x.at(-1)!];
  const grid = {
    values: numbersOf(table, 'density'),
    columns: Math.sqrt(x.length),
    x: ends,
    y: ends,
  };
  return { ...frame, grid };
}

function discFrame(table: Table): Panel {
  const [hkl, right, up] = ['hkl', 'right', 'up'].map((key) => table.schema.metadata.get(key)!);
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
  const reach = { label: '', range: [-1.16, 1.16] as [number, number] };
  return {
    ...{ title: `{${hkl}}`, axes: 'none', x: reach, y: reach },
    series: [outline(angles.map((angle) => [Math.cos(angle), Math.sin(angle)])), outline(cross)],
    labels: [
      { x: 1.09, y: 0, text: right },
      { x: 0, y: 1.09, text: up },
    ],
  };
}

function triangleFrame(table: Table, direction: number[]): Panel {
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
  const along = 'xyz'[direction.indexOf(1)] ?? `[${direction.map((x) => Number(x.toFixed(2)))}]`;
  return {
    title: `Sample direction ${along}`,
    axes: 'none',
    x: { label: '', range: [-2 * gap, width + 2 * gap] },
    y: { label: '', range: [-2 * gap, topY + 2 * gap] },
    series: [outline([[0, 0], ...arc, [0, 0]])],
    labels: places.map(([x, y], k) => ({ x, y, text: `[${names[k]}]` })),
  };
}

function showDiscs(
  panels: Panel[],
  { colorMap, range, ...options }: Pick<DiscChartOptions, 'colorMap' | 'range' | 'title'>,
  note = '',
): Chart {
  const densities = panels.flatMap(({ grid }) => Array.from(grid?.values ?? []));
  const largest = densities.reduce((most, density) => (density > most ? density : most), 0);
  const colorBar = {
    label: 'Multiples of random',
    colorMap,
    range: range ?? ([0, largest] as [number, number]),
  };
  const height = panels.length > 2 ? 290 : 380;
  return showChart(
    { arrangement: 'row', panels, colorBar, height, note },
    only(options, frameFields),
  );
}

/**
 * Draws pole figures of a run or of orientations, as points or as densities.
 * @example plotPoleFigure(run, { hkl: ['111', '200', '220'], as: 'density' })
 */
export function plotPoleFigure(source: TextureSource, options: PoleFigurePlotOptions): Chart {
  const fields = { ...post.poleFigureFields, hkl: fibreChecks.hkl, ...colorFields, ...frameFields };
  const settings = check.object(fields)(options, 'plotPoleFigure');
  const tables = settings.hkl.map((indices) =>
    post.poleFigure(source, { ...only<object>(settings, post.poleFigureFields), hkl: indices }),
  );
  return showDiscs(
    tables.map((table) => filled(table, discFrame(table))),
    settings,
  );
}

/**
 * Draws where a sample direction points in the crystals, as points or as a density.
 * @example plotInversePoleFigure(run, { direction: 'z', as: 'density' })
 */
export function plotInversePoleFigure(
  source: TextureSource,
  options?: InversePoleFigurePlotOptions,
): Chart {
  const fields = { ...post.inversePoleFigureFields, ...colorFields, ...frameFields };
  const settings = check.object(fields)(options, 'plotInversePoleFigure');
  const table = post.inversePoleFigure(source, only(settings, post.inversePoleFigureFields));
  return showDiscs([filled(table, triangleFrame(table, settings.direction))], settings);
}

/**
 * Draws how the grains of a run turn: each one's path in the inverse pole figure, to a dot.
 * @example plotRotationPaths(run, { direction: 'z' })
 */
export function plotRotationPaths(run: Run, options?: RotationPathPlotOptions): Chart {
  const settings = check.object({ ...post.rotationPathFields, ...frameFields })(
    options,
    'plotRotationPaths',
  );
  const table = post.rotationPaths(run, only(settings, post.rotationPathFields));
  const [x, y, grains] = ['x', 'y', 'grain'].map((name) => [...numbersOf(table, name)]);
  const isLast = (_: number, row: number): boolean => grains[row + 1] !== grains[row];
  const broken = (values: number[]): number[] =>
    values.flatMap((value, row) => (isLast(value, row) ? [value, NaN] : value));
  const frame = triangleFrame(table, settings.direction);
  const paths: Series = { x: broken(x), y: broken(y), style: 'guide', color: 0 };
  const ends: Series = { x: x.filter(isLast), y: y.filter(isLast), style: 'dots', color: 1 };
  return showDiscs(
    [{ ...frame, series: [paths, ends, ...frame.series] }],
    settings,
    'Each path ends at its dot.',
  );
}
