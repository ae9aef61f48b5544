// The options that all charts take.
import * as check from '../../base/options.ts';
import { type FigureOptions, type FontOptions, figureOptions } from '../figure.ts';
import { checkLabel } from '../label.ts';
import { fontFields } from '../picture/page.ts';
import type { ChartLayout, Panel } from './layout.ts';
import { type SeriesLook, checkLooks, withLooks } from './looks.ts';

/** Beside the panels, or in a corner of the first one. */
export type LegendPlace =
  'auto' | 'right' | 'above' | 'below' | 'topLeft' | 'topRight' | 'bottomLeft' | 'bottomRight';

/** What every chart takes, also one without axes. Texts may have formulas: `'$\\sigma_{33}$'`. */
export interface ChartFrameOptions extends FigureOptions, FontOptions {
  /** Text above the chart. Default: none. */
  title?: string;
  /** Text below the chart, or false for none. Default: the chart's own, such as its errors. */
  caption?: string | boolean;
}

/** What all charts with axes take. */
export interface ChartOptions extends ChartFrameOptions {
  /** Text above the axes. Default: none. */
  title?: string;
  /** The ends of the x axis. Default: those of the data. */
  xRange?: [number, number];
  /** The ends of the y axis. Default: those of the data. */
  yRange?: [number, number];
  /** Default: the quantity and its unit. */
  xLabel?: string;
  /** Default: the quantity and its unit. */
  yLabel?: string;
  /** False for none. Default: 'auto', a corner where it covers nothing, or else right or below. */
  legend?: LegendPlace | boolean;
  /** Faint lines at the ticks. Default: true. */
  gridLines?: boolean;
  /** The looks of the series, in their order or by their names. Default: from the palette. */
  series?: readonly SeriesLook[] | Record<string, SeriesLook>;
}

const range: check.Check<[number, number]> = (value, name) => {
  const [from, to] = check.list(check.number(), 2)(value, name);
  return from === to ? check.reject(value, name, 'two different numbers') : [from, to];
};

/** For true, the default holds. */
export const switchable =
  <T>(other: check.Check<T>): check.Check<T | false | undefined> =>
  (value, name) =>
    value === undefined || value === true ? undefined : value !== false && other(value, name);

const PLACES: LegendPlace[] = ['auto', 'right', 'above', 'below'];
PLACES.push('topLeft', 'topRight', 'bottomLeft', 'bottomRight');

/** The checks of `ChartFrameOptions`. */
export const frameFields = {
  ...figureOptions,
  ...fontFields,
  title: check.optional(checkLabel),
  caption: switchable(checkLabel),
};

/** Spread these into the option checks of a plot function, and call `showChart`. */
export const chartOptions = {
  ...frameFields,
  xRange: check.optional(range),
  yRange: check.optional(range),
  xLabel: check.optional(checkLabel),
  yLabel: check.optional(checkLabel),
  legend: switchable(check.oneOf(PLACES)),
  gridLines: check.optional(check.boolean),
  series: check.optional(checkLooks),
};

/** The options, once checked. */
export type ChartSettings = {
  [Key in keyof typeof chartOptions]?: ReturnType<(typeof chartOptions)[Key]>;
};

/** Applies the user's options. Those of an axis skip the panels that show something else on it. */
export function withOptions(layout: ChartLayout, options: ChartSettings): ChartLayout {
  const { title = layout.title, height = layout.height, caption = layout.note } = options;
  const axisOf = (panel: Panel, axis: 'x' | 'y'): Panel['x'] => {
    const [own, first] = [panel[axis], layout.panels[0][axis]];
    const isAlike = own?.label === first?.label;
    const takesRange = isAlike || axis === 'x' || layout.arrangement === 'row';
    return {
      ...own,
      label: (isAlike ? options[`${axis}Label`] : undefined) ?? own?.label ?? '',
      range: (takesRange ? options[`${axis}Range`] : undefined) ?? own?.range,
    };
  };
  const panels = layout.panels.map((one) => ({ ...one, x: axisOf(one, 'x'), y: axisOf(one, 'y') }));
  const { legend, gridLines, font, fontSize, series = [] } = options;
  const chosen = { title, height, note: caption || '', legend, gridLines, font, fontSize };
  return withLooks({ ...layout, ...chosen, panels }, series);
}
