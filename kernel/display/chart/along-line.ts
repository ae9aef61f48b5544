import * as check from '../../base/options.ts';
import { Field, type Frame } from '../../fem/field.ts';
import { type LineOptions, type RunLineOptions } from '../../post/line.ts';
import { fieldOfRun, lineFields, runLineFields, sampleLine } from '../../post/line.ts';
import { frameOf } from '../../results/frames.ts';
import { Run } from '../../results/run.ts';
import { componentsOf, quantityOf, spellComponent } from '../field/components.ts';
import { typeset } from '../shared/ticks.ts';
import { type Chart, type ChartOptions, type Series, chartOptions, showChart } from './chart.ts';
import { withUnit } from './columns.ts';

/** Options of `plotAlongLine`. */
export interface LinePlotOptions extends LineOptions, ChartOptions {
  /** One or several, as a view takes them. Default: the view's own. */
  component?: string | number | readonly (string | number)[];
}

/** Options of `plotAlongLine` for a run. */
export interface RunLinePlotOptions extends LinePlotOptions, RunLineOptions {
  /** The axes of a tensor's components. Default: 'sample'. */
  frame?: Frame;
}

const NAME = 'plotAlongLine';
const own = {
  ...chartOptions,
  component: check.optional((value) => [value].flat().map(String)),
};
const [ofField, ofRun] = [
  check.object({ ...lineFields, ...own }),
  check.object({ ...runLineFields, ...own }),
];

/**
 * Draws a field along a straight line through the undeformed mesh.
 * @example plotAlongLine(run, 'stress', { component: 'zz', from: [0, 0.5, 0.5], to: [1, 0.5, 0.5] })
 */
export function plotAlongLine(run: Run, field: string, options: RunLinePlotOptions): Chart;
export function plotAlongLine(field: Field, options: LinePlotOptions): Chart;
export function plotAlongLine(source: Run | Field, second: unknown, third?: unknown): Chart {
  const isRun = source instanceof Run;
  if (!isRun) check.instance(Field, 'a Run or a Field')(source, `${NAME}: the first argument`);
  const fieldName = isRun ? check.string(second, `${NAME}: the field`) : '';
  const settings = isRun ? ofRun(third, NAME) : ofField(second, NAME);
  const reading = settings as RunLineOptions;
  const stored = isRun ? source.field(fieldName, reading.step) : source;
  const frame = reading.frame ?? (isRun && frameOf(stored) && 'sample');
  const field = isRun
    ? fieldOfRun(source, fieldName, { ...reading, frame: frame || undefined })
    : source;

  const picks = componentsOf(field);
  const listed = [...picks.keys()];
  if (settings.component && listed.length === 1)
    check.reject(
      settings.component[0],
      `${NAME}: component`,
      `left out, since '${field.name}' has none`,
    );
  const components = (settings.component?.length ? settings.component : [listed[0]]).map((given) =>
    check.oneOf(listed)(spellComponent(given, listed), `${NAME}: component`),
  );
  const { distances, values } = sampleLine(field, settings, NAME);
  const series = components.map((component): Series => {
    const pick = picks.get(component)!;
    const y = values.map((value) =>
      !value ? NaN : typeof pick === 'number' ? value[pick] : pick(value),
    );
    return { name: components.length > 1 ? component : undefined, x: distances, y };
  });
  const { name, unit } = quantityOf(field, components.length > 1 ? '' : components[0]);
  const [from, to] = [settings.from, settings.to].map(
    (point) =>
      `(${point
        .slice(0, field.mesh.spaceDimension)
        .map((x) => typeset(x))
        .join(', ')})`,
  );
  const isOfMeans =
    isRun &&
    stored.order === 0 &&
    !(reading.resolved ?? source.resolvesByDefault(fieldName, reading.step));
  const note = `From ${from} to ${to}${isOfMeans ? ', through element means' : ''}.`;
  const panel = {
    x: { label: 'Distance along the line' },
    y: { label: withUnit(name, unit) },
    series,
  };
  return showChart({ panels: [panel], height: 340, note }, settings);
}
