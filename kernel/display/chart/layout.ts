// How plot functions describe a chart. What they leave out gets a default.
import type { ColorMap } from '../color-maps.ts';
import type { ChartAxis, ChartPanel, ChartSpec, SeriesStyle } from '../payload.ts';
import type { Font } from '../picture/fonts.ts';
import type { SeriesLook } from './looks.ts';

/** Without a range, an axis fits its data. */
export type Axis = Omit<ChartAxis, 'range'> & Partial<ChartAxis>;

/** One curve or set of points. NaN is a gap. */
export interface Series extends Omit<SeriesLook, 'color'> {
  name?: string;
  /** Further names under which the option `series` finds it. A list of looks counts the first. */
  groups?: string[];
  /** Its entry in the legend, which others may share; '' for none. Default: its name. */
  legend?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  xError?: ArrayLike<number>;
  yError?: ArrayLike<number>;
  /** Default: line. `points` are for measurements, `dots` for clouds, `guide` for thin frames. */
  style?: SeriesStyle;
  /** A place in the palette, a CSS colour, or `ink` for that of the text. Default: the next. */
  color?: number | string;
  /** A place in the lists of dash patterns and of markers. Default: 0, solid and round. */
  variant?: number;
  /** The run's step at each point, with which a click moves the views of that run. */
  steps?: { run: object; values: ArrayLike<number> };
}

export interface Panel extends Partial<Pick<ChartPanel, 'title' | 'weight' | 'axes' | 'labels'>> {
  x?: Axis;
  y?: Axis;
  series: Series[];
  /** Values on a regular grid, x fastest, with NaN left blank. x and y span the grid's points. */
  grid?: {
    values: ArrayLike<number>;
    columns: number;
    x: [number, number];
    y: [number, number];
    /** A polygon, outside which the grid is hidden. */
    clip?: { x: ArrayLike<number>; y: ArrayLike<number> };
  };
}

/** All that a chart shows. */
export interface ChartLayout extends Partial<
  Pick<ChartSpec, 'title' | 'height' | 'note' | 'progress' | 'legend' | 'gridLines'>
> {
  panels: Panel[];
  /** A column shares its x axis, and a row its y axis if all label it alike. Default: column. */
  arrangement?: 'column' | 'row';
  /** Wraps a row after this many panels. */
  columns?: number;
  /** The names of the series, as a list of looks counts them. Default: as they are drawn. */
  order?: string[];
  font?: Font;
  fontSize?: number;
  /** For the grids. Default: viridis, over the range of their values. */
  colorBar?: { label: string; colorMap?: ColorMap; range?: [number, number]; log?: boolean };
}
