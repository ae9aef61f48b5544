// How plot functions describe a chart. What they leave out gets a default.
import type { ColorMap } from '../color-maps.ts';
import type { ChartAxis, ChartPanel, ChartSpec, SeriesStyle } from '../payload.ts';

/** Without a range, an axis fits its data. */
export type Axis = Omit<ChartAxis, 'range'> & Partial<ChartAxis>;

/** One curve or set of points. NaN is a gap. */
export interface Series {
  name?: string;
  /** Its entry in the legend, which others may share; '' for none. Default: its name. */
  legend?: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  xError?: ArrayLike<number>;
  yError?: ArrayLike<number>;
  /** Default: line. `points` are for measurements, `dots` for clouds, `guide` for thin frames. */
  style?: SeriesStyle;
  /** A place in the palette, or the colour of the text. Default: the next in the panel. */
  color?: number | 'ink';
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
  grid?: { values: ArrayLike<number>; columns: number; x: [number, number]; y: [number, number] };
}

/** All that a chart shows. */
export interface ChartLayout extends Partial<
  Pick<ChartSpec, 'title' | 'arrangement' | 'height' | 'note' | 'progress'>
> {
  panels: Panel[];
  /** For the grids. Default: viridis, over the range of their values. */
  colorBar?: { label: string; colorMap?: ColorMap; range?: [number, number] };
}
