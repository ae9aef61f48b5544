import * as check from '../base/options.ts';
import { display } from '../jupyter/output/display.ts';
import { PLOTLY_MIME_TYPE } from './payload.ts';

/** A figure as plotly.js describes it. Typed arrays and Arrow's columns may stand for lists. */
export interface PlotlyFigure {
  /** The traces. */
  data: readonly object[];
  /** Axes, titles and the rest. */
  layout?: object;
  /** How the figure answers to the pointer. */
  config?: object;
  /** The frames of an animation. */
  frames?: readonly object[];
}

const record = check.satisfying<object>('an object', check.isRecord);
const checkFigure = check.object({
  data: check.list(record),
  layout: check.optional(record, {}),
  config: check.optional(record, {}),
  frames: check.optional(check.list(record)),
});

function asJson(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  const isList = typeof value === 'object' && value !== null && Symbol.iterator in value;
  return isList && !Array.isArray(value) ? Array.from(value as Iterable<unknown>) : value;
}

/**
 * Shows a plotly figure of your own, of any kind but maps. The notebook keeps the figure itself, so
 * it is live again when the notebook is reopened.
 *
 * @example
 * const y = run.field('vonMises').values;
 * plotly({ data: [{ type: 'violin', y }], layout: { yaxis: { title: { text: 'MPa' } } } });
 */
export function plotly(figure: PlotlyFigure): void;
export function plotly(data: readonly object[], layout?: object, config?: object): void;
export function plotly(first: unknown, layout?: object, config?: object): void {
  const given = Array.isArray(first) ? { data: first, layout, config } : first;
  const figure = checkFigure(given, 'plotly');
  const kinds = figure.data.map((trace) => (trace as { type?: string }).type ?? 'scatter');
  const bundle = {
    [PLOTLY_MIME_TYPE]: JSON.parse(JSON.stringify(figure, asJson)),
    'text/plain': `Plotly figure: ${[...new Set(kinds)].join(', ')}`,
  };
  display(bundle, { raw: true });
}
