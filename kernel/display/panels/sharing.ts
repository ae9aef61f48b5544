// What the panels of a figure can have in common: axes, a colour bar, a legend.
import { InputError } from '../../base/errors.ts';
import type { ChartSeries, ChartSpec, ColorScale } from '../payload.ts';
import { plainLabel } from '../shared/label.ts';

const quoted = (label: string): string => `'${plainLabel(label)}'`;

/**
 * Gives the charts of one column or row the range that holds them all. Only the one at `labelled`
 * keeps its numbers and its label.
 */
export function shareAxis(charts: ChartSpec[], axis: 'x' | 'y', labelled: 0 | -1): void {
  // A chart's further panels may show something else, such as residuals.
  const own = charts.map(({ panels }) =>
    panels.map((panel) => panel[axis]).filter(({ label }, _, [first]) => label === first.label),
  );
  const [first, ...others] = own.flat();
  const option = `panels: share${axis.toUpperCase()}`;
  const descends = ({ range }: typeof first): boolean => range[0] > range[1];
  for (const other of others) {
    if (other.label !== first.label) {
      throw new InputError(
        `${option} joins the axes ${quoted(first.label)} and ${quoted(other.label)}. ` +
          `If they show one quantity in one unit, give both the same ${axis}Label.`,
      );
    }
    if (!!other.log !== !!first.log || descends(other) !== descends(first)) {
      throw new InputError(`${option} joins axes of which only one is logarithmic or reversed.`);
    }
  }
  const ends = own.flat().flatMap(({ range }) => range);
  const range: [number, number] = [Math.min(...ends), Math.max(...ends)];
  if (first && descends(first)) range.reverse();
  for (const axes of own) {
    for (const each of axes) {
      each.range = range;
      each.isBare ||= axes !== own.at(labelled);
    }
  }
}

type ColorBar = ColorScale & { label: string };

/** One bar over the ranges of all. Different quantities need a `label`, and still the same unit. */
export function commonColorBar(bars: ColorBar[], label?: string): ColorBar {
  const option = 'panels: shareColorBar';
  const [first] = bars;
  if (!first) throw new InputError(`${option} is set, but no panel has a colour bar.`);
  const unitOf = (bar: ColorBar): string | undefined => /\([^(]*\)$/.exec(bar.label)?.[0];
  for (const bar of bars) {
    const both = `${quoted(first.label)} and ${quoted(bar.label)}`;
    if (unitOf(bar) !== unitOf(first)) {
      throw new InputError(`${option} joins ${both}, whose units differ.`);
    }
    if (bar.label !== first.label && label === undefined) {
      throw new InputError(`${option} joins ${both}. If that is meant, set it to the bar's label.`);
    }
    if (bar.log !== first.log || String(bar.colors) !== String(first.colors)) {
      throw new InputError(`${option} needs the same colorMap and log in all panels.`);
    }
  }
  const min = Math.min(...bars.map((bar) => bar.min));
  const max = Math.max(...bars.map((bar) => bar.max));
  return { ...first, min, max, label: label ?? first.label };
}

/** The entries of all legends. A name stands once for each look that it has. */
export function commonLegend(charts: ChartSpec[]): ChartSeries[] {
  const entries = new Map<string, ChartSeries>();
  for (const series of charts.flatMap(({ panels }) => panels.flatMap((panel) => panel.series))) {
    const { legend, color, dashes, style, marker } = series;
    const key = JSON.stringify([legend, color, dashes, style, marker]);
    if (series.inLegend && !entries.has(key)) entries.set(key, series);
  }
  return [...entries.values()];
}
