// The colour, dashes, marker and width of each series: from the palettes, or as the user asks.
import { color as parseColor } from 'd3-color';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import { checkLabel } from '../label.ts';
import type { ChartSeries } from '../payload.ts';
import { plainLabel } from '../shared/label.ts';
import type { ChartLayout, Series } from './layout.ts';

/** The first six follow Okabe and Ito: told apart with any colour vision, on white and on black. */
const COLORS =
  '#1a7fc1 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #8c62c9 #8a8a8a #9a6330 #9aa300 #e0245e #00b7b7'.split(
    ' ',
  );
/** Lengths of dashes and spaces, for a line of 2 pixels or less. */
const DASHES = { solid: [], dashed: [7, 4], dotted: [2, 3], dashDot: [9, 3, 2, 3] };
const MARKERS = ['circle', 'square', 'diamond', 'triangle-up', 'triangle-down'] as const;

/** How a series is drawn. Lengths are pixels beside text of 9 points, and grow with the text. */
export interface SeriesLook {
  /** A CSS colour, such as `'black'` or `'#d55e00'`. Default: the next of the palette. */
  color?: string;
  /** A name, or the lengths of dashes and spaces. Default: the chart's choice, mostly solid. */
  dash?: 'solid' | 'dashed' | 'dotted' | 'dashDot' | readonly number[];
  /** Of the line. Default: 1.8. */
  width?: number;
  /** Given to a line, it marks each of its points. Default: none, or a circle for points. */
  marker?: 'circle' | 'square' | 'diamond' | 'triangle-up' | 'triangle-down';
  /** Default: 2.5 to 7, by the style and the number of points. */
  markerSize?: number;
  /** Whether markers are solid. Default: all but those of the style `points`. */
  filled?: boolean;
}

const checkColor: check.Check<string> = (value, name) => {
  const color = typeof value === 'string' ? parseColor(value)?.rgb() : undefined;
  if (!color?.displayable()) check.reject(value, name, "a colour such as 'black' or '#d55e00'");
  // Black would vanish in a dark theme. On paper, the colour of the text is black.
  if (color.formatHex8() === '#000000ff') return 'currentColor';
  return color.opacity === 1 ? color.formatHex() : color.formatRgb();
};

export const lookFields = {
  color: check.optional(checkColor),
  dash: check.optional((value, name) =>
    check.isList(value)
      ? check.list(check.positive)(value, name)
      : check.oneOf(Object.keys(DASHES) as (keyof typeof DASHES)[])(value, name),
  ),
  width: check.optional(check.number({ above: 0, max: 20 })),
  marker: check.optional(check.oneOf(MARKERS)),
  markerSize: check.optional(check.number({ above: 0, max: 40 })),
  filled: check.optional(check.boolean),
};

/** Looks, each for the series of a name or at a place. */
export type Looks = [key: string | number, look: SeriesLook][];

export const checkLooks: check.Check<Looks> = (value, name) => {
  const look = check.object(lookFields);
  if (Array.isArray(value)) return [...check.list(look)(value, name).entries()];
  if (!check.isRecord(value)) check.reject(value, name, 'looks in a list, or by name');
  return Object.entries(value).map(([key, given]) => [key, look(given, `${name}['${key}']`)]);
};

/** The look of one series of many: once the colours are used up, the dashes change. */
export const nthLook = (place: number): Pick<Series, 'color' | 'variant'> => ({
  color: place,
  variant: Math.floor(place / COLORS.length),
});

/** A series with what a look states. Unless it `keepsStyle`, a line that gets a marker shows it. */
export function restyled(series: Series, look: SeriesLook, keepsStyle = false): Series {
  const stated = Object.entries(look).filter(
    ([key, value]) => key in lookFields && value !== undefined,
  );
  const gainsMarkers = look.marker && !keepsStyle && (series.style ?? 'line') === 'line';
  return { ...series, ...Object.fromEntries(stated), ...(gainsMarkers && { style: 'linePoints' }) };
}

/** Applies the option `series`. */
export function withLooks(layout: ChartLayout, looks: Looks): ChartLayout {
  const all = layout.panels.flatMap(({ series }) =>
    series.filter(({ style }) => style !== 'guide'),
  );
  const namesOf = ({ groups = [], legend, name }: Series): string[] =>
    [...groups, legend, name].filter((text): text is string => !!text);
  const names = [...new Set(all.flatMap(namesOf))];
  const places: (string | Series)[] = layout.order ?? [
    ...new Set(all.map((series) => namesOf(series)[0] ?? series)),
  ];
  const changed = new Map(all.map((series) => [series, series]));
  for (const [key, look] of looks) {
    const isName = typeof key === 'string';
    const wanted = !isName ? places[key] : names.includes(key) ? key : checkLabel(key, 'series');
    const found = all.filter((one) => one === wanted || namesOf(one).includes(wanted as string));
    if (found.length === 0) {
      throw new InputError(
        isName && names.length > 0
          ? `The option series names '${key}', which the chart lacks. ${suggest(key, names.map(plainLabel))}`
          : isName
            ? 'The series of this chart have no names, so the option series takes a list of looks.'
            : `The option series has ${looks.length} looks, but the chart has ${places.length} series.`,
      );
    }
    const hasPoints = found.some(({ style }) => style === 'points' || style === 'dots');
    for (const one of found) changed.set(one, restyled(changed.get(one)!, look, hasPoints));
  }
  const panels = layout.panels.map((panel) => ({
    ...panel,
    series: panel.series.map((one) => changed.get(one) ?? one),
  }));
  return { ...layout, panels };
}

function usualMarkerSize({ style, x }: Series): number {
  if (style === 'dots') return x.length > 3000 ? 2.5 : 4;
  return style === 'points' && x.length <= 40 ? 6 : 4.5;
}

type Look = Pick<
  ChartSeries,
  'style' | 'color' | 'width' | 'dashes' | 'marker' | 'markerSize' | 'isFilled'
>;

/** Fills in what a series leaves open. It is the one at `place` among those that take a colour. */
export function lookOf(series: Series, place: number): Look {
  const { style = 'line', variant = 0, color = style === 'guide' ? 'ink' : place } = series;
  const { width = style === 'guide' ? 1 : 1.8 } = series;
  const names = Object.keys(DASHES) as (keyof typeof DASHES)[];
  const { dash = names[variant % names.length] } = series;
  const css = typeof color === 'number' ? COLORS[color % COLORS.length] : color;
  return {
    style,
    color: css === 'ink' ? 'currentColor' : css,
    width,
    dashes:
      typeof dash === 'string'
        ? DASHES[dash].map((length) => length * Math.max(1, width / 2))
        : [...dash],
    marker: series.marker ?? MARKERS[variant % MARKERS.length],
    markerSize: series.markerSize ?? usualMarkerSize(series),
    isFilled: series.filled ?? style !== 'points',
  };
}
