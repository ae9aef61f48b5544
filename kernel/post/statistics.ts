import type { Table } from 'apache-arrow';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { Field, type Frame } from '../fem/field.ts';
import { elementValues, isPerElement } from '../results/element-values.ts';
import { frameOf } from '../results/frames.ts';
import { BY_SYSTEM, componentLabels } from '../results/quantities.ts';
import type { Run } from '../results/run.ts';
import { runFieldChecks, type RunFieldOptions } from '../results/saved-step.ts';
import { componentName } from './components.ts';
import { checkRun, elementsOf, partFields, type Part, type PartOptions } from './parts.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** Which values of a field are taken. */
export interface SampleOptions extends PartOptions, RunFieldOptions {
  /**
   * Takes the values at the material points, in place of each element's mean. Default: true for a
   * run that keeps them at every saved step.
   */
  resolved?: boolean;
  /** A saved step. Default: the last. */
  step?: number;
  /**
   * For a field of several components: one of them, such as `'zz'`, `'x'` or a slip system's
   * number. Needed only then.
   */
  component?: string | number;
}

/** Options of `statistics`. */
export interface StatisticsOptions extends SampleOptions {
  /** Gives a row for each phase or each grain. Default: one row. */
  by?: 'phase' | 'grain';
}

/** Options of `distribution`. */
export interface DistributionOptions extends SampleOptions {
  /** Default: 30. */
  bins?: number;
  /** The ends of the first and the last bin. Default: the least and the largest value. */
  range?: readonly [number, number];
  /** Whether to count elements (or their points), or the means of whole grains. Default: `'elements'`. */
  over?: 'elements' | 'grains';
}

const sampleFields = {
  step: check.optional(check.integer({ min: 0 })),
  component: check.optional((value) => String(value)),
  ...runFieldChecks,
  ...partFields,
};

export const distributionFields = {
  bins: check.optional(check.integer({ min: 1, max: 10_000 }), 30),
  range: check.optional(check.list(check.number(), 2)),
  over: check.optional(check.oneOf(['elements', 'grains']), 'elements'),
  ...sampleFields,
};

/** A value and the volume that has it. */
interface Weighted {
  value: number;
  volume: number;
}

interface Sample {
  /** Elements, or their points. */
  places: (Weighted & { element: number; phase: number; grain: number })[];
  unit?: string;
  metadata: { field: string; frame?: Frame; values: 'element means' | 'points' };
}

/** A field at the points of a quadrature rule, or else with one value for each element. */
function atPlaces(field: Field, isPointwise: boolean): Field {
  const { mesh, space, order } = field;
  if (isPerElement(space) || (isPointwise && space.kind === 'quadrature')) return field;
  const places = isPointwise ? { quadrature: Math.min(2 * order + 1, 17) } : { order: 0 };
  return Field.project(mesh, places, field);
}

function sampleOf(
  run: Run,
  source: string | Field,
  settings: Part & RunFieldOptions & { step?: number; component?: string },
  name: string,
): Sample {
  const { step, smooth, frame } = settings;
  checkRun(run, `${name}: run`);
  const isOwn = source instanceof Field;
  if (isOwn && source.mesh !== run.mesh)
    throw new InputError(`${name}: the field is of another mesh than the run.`);
  if (isOwn && (smooth || frame))
    throw new InputError(`${name}: smooth and frame need the name of a field of the run.`);
  const fieldName = isOwn ? source.name : source;
  const resolved = settings.resolved ?? (!isOwn && run.resolvesByDefault(fieldName, step));
  const field = isOwn ? source : run.field(fieldName, step, { resolved, smooth, frame });
  const { space, values, components } = atPlaces(field, resolved || !!smooth);
  const isTensor = components === 6 && !BY_SYSTEM.includes(fieldName);
  const spell = (label: string): string =>
    isTensor
      ? componentName(label)
      : BY_SYSTEM.includes(fieldName)
        ? label
        : components === 9
          ? label.replace(/[xyz]/g, (axis) => `${'xyz'.indexOf(axis) + 1}`)
          : components === 3
            ? ('xyz'[Number(label) - 1] ?? label)
            : label;
  const labels = componentLabels(fieldName, components).map(spell);
  const given = settings.component && spell(settings.component);
  const index =
    components === 1 && !given
      ? 0
      : labels.indexOf(check.oneOf(labels)(given, `${name}: component`));
  const isOfMeans = isPerElement(space);
  const volumes = isOfMeans
    ? elementValues(run.collection(step), 'volume')
    : run.saved(step).pointVolumes(space.degree);
  const { elementPhases, mesh } = run;
  const places: Sample['places'] = [];
  for (const element of elementsOf(run, settings, name)) {
    const [phase, grain] = [elementPhases[element], mesh.attributes[element]];
    for (const node of space.nodesOf(element)) {
      const value = values[components * node + index];
      if (Number.isFinite(value))
        places.push({ value, volume: volumes[node], element, phase, grain });
    }
  }
  if (places.length === 0)
    throw new InputError(`${name}: that part of the body has no ${fieldName}.`);
  return {
    places,
    unit: field.unit,
    metadata: {
      field: components === 1 ? fieldName : `${fieldName} ${labels[index]}`,
      frame: frameOf(field),
      values: isOfMeans ? 'element means' : 'points',
    },
  };
}

function groupBy<T>(items: T[], keyOf: (item: T) => number): [number, T[]][] {
  const groups = new Map<number, T[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))!.push(item);
  return [...groups].sort(([a], [b]) => a - b);
}

function weightedMean(items: Weighted[]): Weighted {
  const volume = items.reduce((sum, item) => sum + item.volume, 0);
  return { volume, value: items.reduce((sum, item) => sum + item.value * item.volume, 0) / volume };
}

function describe(items: Weighted[]): Record<string, number> {
  const { value: mean, volume } = weightedMean(items);
  const squares = items.reduce((sum, item) => sum + item.volume * (item.value - mean) ** 2, 0);
  const sorted = items.toSorted((a, b) => a.value - b.value);
  const quantile = (share: number): number => {
    let below = 0;
    return (sorted.find((item) => (below += item.volume) >= share * volume) ?? sorted.at(-1)!)
      .value;
  };
  const [min, p5, median, p95] = [0, 0.05, 0.5, 0.95].map(quantile);
  const spread = Math.sqrt(squares / volume);
  return {
    volume,
    mean,
    spread,
    min,
    p5,
    median,
    p95,
    max: sorted.at(-1)!.value,
  };
}

/**
 * The mean, standard deviation (`spread`), extremes and percentiles of a field over the elements or
 * their material points, weighted by volume.
 * @example statistics(run, 'vonMises', { by: 'phase' })
 */
export function statistics(run: Run, field: string | Field, options?: StatisticsOptions): Table {
  const { by, ...settings } = check.object({
    by: check.optional(check.oneOf(['phase', 'grain'])),
    ...sampleFields,
  })(options, 'statistics');
  const { places, unit, metadata } = sampleOf(run, field, settings, 'statistics');
  const rows = groupBy(places, (place) => (by ? place[by] : 0)).map(
    ([key, members]): Record<string, unknown> => ({
      grain: key,
      phase: run.phases[members[0].phase - 1].name,
      elements: new Set(members.map(({ element }) => element)).size,
      ...describe(members),
    }),
  );
  const value = { unit };
  return tableOfRows(
    rows,
    {
      ...(by && { phase: 'text' }),
      ...(by === 'grain' && { grain: COUNT }),
      ...{ elements: COUNT, volume: { unit: 'length^3' }, mean: value, spread: value },
      ...{ min: value, p5: value, median: value, p95: value, max: value },
    },
    metadata,
  );
}

/**
 * A histogram of a field: for each bin its ends and middle, the share of the volume in it, and
 * the share up to its end.
 * @example distribution(run, 'stress', { component: 'zz', over: 'grains' })
 */
export function distribution(
  run: Run,
  field: string | Field,
  options?: DistributionOptions,
): Table {
  const { bins, range, over, ...settings } = check.object(distributionFields)(
    options,
    'distribution',
  );
  if (range && !(range[0] < range[1]))
    check.reject(range, 'distribution: range', 'two rising numbers');
  const { places, unit, metadata } = sampleOf(run, field, settings, 'distribution');
  const items =
    over === 'elements'
      ? places
      : groupBy(places, ({ grain }) => grain).map(([, members]) => weightedMean(members));
  const { min, max, volume } = describe(items);
  const pad = max > min ? 0 : Math.abs(min) / 100 || 1;
  const [low, high] = range ?? [min - pad, max + pad];
  const width = (high - low) / bins;
  const shares = new Float64Array(bins);
  let cumulative = 0;
  for (const item of items) {
    if (item.value < low) cumulative += item.volume / volume;
    else if (item.value <= high)
      shares[Math.min(bins - 1, Math.floor((item.value - low) / width))] += item.volume / volume;
  }
  const rows = Array.from(shares, (volumeFraction, bin) => {
    const from = low + bin * width;
    return {
      middle: from + width / 2,
      volumeFraction,
      cumulative: (cumulative += volumeFraction),
      from,
      to: from + width,
    };
  });
  const [value, share] = [{ unit }, { unit: '1' }];
  return tableOfRows(
    rows,
    { middle: value, volumeFraction: share, cumulative: share, from: value, to: value },
    metadata,
  );
}
