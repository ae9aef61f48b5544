// Finishes panels that show a grid of densities: a smooth rim, contour lines and one colour bar.
import * as check from '../../base/options.ts';
import { COLOR_MAP_NAMES, type ColorMap, colorAt, colorScale } from '../color-maps.ts';
import { extremes, fractionOf, ticks, typeset } from '../shared/ticks.ts';
import { type Chart, type ChartLayout, type Panel, type Series, showChart } from './chart.ts';
import { type Grid, contourLines, isInside, placeOf } from './contour-lines.ts';
import {
  type ChartFrameOptions,
  type ChartSettings,
  chartOptions,
  frameFields,
} from './options.ts';

/** The options of a chart of densities. */
export interface DensityChartOptions extends ChartFrameOptions {
  /** For a density. Default: `'viridis'`. */
  colorMap?: ColorMap;
  /** For a density: the ends of the colour bar. Default: 0 and the largest density. */
  range?: [number, number];
  /**
   * For a density: the levels of its contour lines, about how many, or false for none. Default:
   * about five round levels.
   */
  contours?: boolean | number | readonly number[];
}

export const densityFields = {
  ...frameFields,
  colorMap: check.optional(check.oneOf(COLOR_MAP_NAMES)),
  range: chartOptions.xRange,
  contours: check.optional((value, name): boolean | number | number[] => {
    if (typeof value === 'boolean') return value;
    if (check.isList(value)) return check.list(check.number())(value, name);
    return check.integer({ min: 0, max: 50 })(value, name);
  }),
};

export type DensitySettings = ChartSettings &
  Pick<DensityChartOptions, 'colorMap' | 'range' | 'contours'>;

/** Carries the values a little past the clip, so that the clip and not their cells makes the rim. */
function withFullRim(grid: Grid): Grid {
  const { columns, clip } = grid;
  if (!clip) return grid;
  let values = Float64Array.from(grid.values);
  for (let pass = 0; pass < 2; pass++) {
    const before = values;
    values = before.map((value, at) => {
      if (!Number.isNaN(value)) return value;
      const column = at % columns;
      const beside = [
        column > 0 && at - 1,
        column < columns - 1 && at + 1,
        at - columns,
        at + columns,
      ];
      const near = beside
        .map((index) => (index === false ? NaN : before[index]))
        .filter(Number.isFinite);
      // A gap inside the rim is a lack of data, and stays blank.
      if (near.length === 0 || isInside(clip, placeOf(grid, column, (at - column) / columns)))
        return NaN;
      return near.reduce((sum, each) => sum + each) / near.length;
    });
  }
  return { ...grid, values };
}

function levelsOf({ contours = true }: DensitySettings, [from, to]: number[]): number[] {
  if (typeof contours === 'object') return [...contours];
  const round = contours ? ticks(from, to, contours === true ? 5 : contours) : [];
  return round.map(({ value }) => value).filter((value) => value > from && value < to);
}

const lightness = (rgb: number): number =>
  (0.3 * (rgb >> 16) + 0.59 * ((rgb >> 8) & 255) + 0.11 * (rgb & 255)) / 255;

/** Shows panels in rows. Those with a grid share a colour bar, which `label` names. */
export function showDensities(
  layout: ChartLayout,
  settings: DensitySettings,
  label = 'Multiples of random',
): Chart {
  const { colorMap = 'viridis' } = settings;
  const [least, largest] = extremes(
    layout.panels.flatMap(({ grid }) => (grid ? [grid.values] : [])),
  );
  if (!(largest >= least)) return showChart({ arrangement: 'row', ...layout }, settings);
  const range = settings.range ?? [Math.min(least, 0), largest];
  const scale = colorScale(colorMap, ...range);
  const levels = levelsOf(settings, range);
  const panels = layout.panels.map((panel): Panel => {
    if (!panel.grid) return panel;
    const grid = withFullRim(panel.grid);
    const lines = levels.map((level): Series => {
      const color =
        lightness(colorAt(scale, fractionOf(scale, level))) < 0.4 ? '#ffffff' : '#000000';
      return { ...contourLines(grid, level), style: 'guide', color, width: 0.6 };
    });
    return { ...panel, grid, series: [...lines.filter(({ x }) => x.length > 0), ...panel.series] };
  });
  const note = levels.length > 0 ? `Contours at ${levels.map((x) => typeset(x)).join(', ')}.` : '';
  const colorBar = { label, colorMap, range };
  return showChart({ arrangement: 'row', note, ...layout, panels, colorBar }, settings);
}

export const maximumOf = (values: ArrayLike<number>): string =>
  `max ${typeset(extremes([values])[1], 3)}`;
