import type { Table } from 'apache-arrow';
import { norm, subtract, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { Field } from '../fem/field.ts';
import { formatPoint, point, type PointLike } from '../geometry/point.ts';
import { frameOf } from '../results/frames.ts';
import { isPerElement } from '../results/element-values.ts';
import { quantityColumn } from '../results/quantities.ts';
import { Run } from '../results/run.ts';
import { runFieldChecks, type RunFieldOptions } from '../results/saved-step.ts';
import { makeTable } from '../results/table.ts';

/** A straight line through the undeformed mesh. */
export interface LineOptions {
  /** Where the line starts. */
  from: PointLike;
  /** Where it ends. */
  to: PointLike;
  /** How many evenly spaced points are taken, both ends included. Default: 201. */
  points?: number;
}

/** Options of `alongLine` for a run. */
export interface RunLineOptions extends LineOptions, RunFieldOptions {
  /** A saved step. Default: the last. */
  step?: number;
  /**
   * Takes the field as it varies inside the elements. Default: true for a run that keeps it at
   * every saved step.
   */
  resolved?: boolean;
}

export const lineFields = {
  from: point,
  to: point,
  points: check.optional(check.integer({ min: 2, max: 1_000_000 }), 201),
};

export const runLineFields = {
  ...lineFields,
  step: check.optional(check.integer({ min: 0 })),
  ...runFieldChecks,
};

export function fieldOfRun(
  run: Run,
  name: string,
  { step, resolved, smooth, frame }: RunFieldOptions & { step?: number },
): Field {
  return run.field(name, step, {
    resolved: resolved ?? run.resolvesByDefault(name, step),
    smooth,
    frame,
  });
}

export interface LineSample {
  distances: Float64Array;
  /** x, y and z, one column after another. */
  positions: Float64Array;
  /** NaN outside the mesh. */
  elements: Float64Array;
  /** The components of the value at each point; undefined outside the mesh. */
  values: (Float64Array | undefined)[];
}

export function sampleLine(
  field: Field,
  { from, to, points }: { from: Vector3; to: Vector3; points: number },
  name: string,
): LineSample {
  const { mesh } = field;
  const length = norm(subtract(to, from));
  if (length === 0) throw new InputError(`${name}: from and to are the same point.`);
  const distances = Float64Array.from({ length: points }, (_, i) => (length * i) / (points - 1));
  const positions = new Float64Array(3 * points);
  const elements = new Float64Array(points).fill(NaN);
  const values = Array.from(distances, (distance, i) => {
    const x = from.map((start, k) => start + (distance / length) * (to[k] - start)) as Vector3;
    x.forEach((coordinate, k) => (positions[k * points + i] = coordinate));
    const found = mesh.locate(x);
    if (!found) return undefined;
    elements[i] = found.element;
    return Float64Array.from([field.inElement(found.element, found.reference)].flat(2) as number[]);
  });
  if (values.some(Boolean)) return { distances, positions, elements, values };
  const { min, max } = mesh.bounds;
  throw new InputError(
    `${name}: the line misses the mesh, which lies between ${formatPoint(min)} and ${formatPoint(max)}.`,
  );
}

/**
 * A field's values along a straight line: a row for each point, with its `distance` from the start,
 * its position, element and grain, and a column for each component. Outside the mesh they are null.
 * @example alongLine(run, 'stress', { from: [0.5, 0.5, 0], to: [0.5, 0.5, 1] })
 */
export function alongLine(run: Run, field: string, options: RunLineOptions): Table;
export function alongLine(field: Field, options: LineOptions): Table;
export function alongLine(source: Run | Field, second: unknown, third?: unknown): Table {
  const name = 'alongLine';
  const isRun = source instanceof Run;
  if (!isRun) check.instance(Field, 'a Run or a Field')(source, `${name}: the first argument`);
  const fieldName = isRun ? check.string(second, `${name}: the field`) : '';
  const given = isRun
    ? check.object(runLineFields)(third, name)
    : check.object(lineFields)(second, name);
  const field = isRun ? fieldOfRun(source, fieldName, given as RunLineOptions) : source;
  const { distances, positions, elements, values } = sampleLine(field, given, name);
  const { points } = given;
  const columns = Float64Array.from(
    { length: points * field.components },
    (_, at) => values[at % points]?.[Math.floor(at / points)] ?? NaN,
  );
  const own = quantityColumn(field.name, columns, field.components, isRun ? source : {});
  const keys = [
    { name: 'distance', values: distances, unit: 'length' },
    quantityColumn('position', positions, 3),
    { name: 'element', values: elements },
    { name: 'grain', values: elements.map((element) => field.mesh.attributes[element] ?? NaN) },
  ];
  const frame = frameOf(field);
  const description = frame ? `${field.name} in the ${frame} frame` : own.description;
  return makeTable(
    [
      ...keys.filter((key) => key.name !== field.name),
      { ...own, unit: field.unit ?? own.unit, description },
    ],
    { frame, values: isPerElement(field.space) ? 'element means' : 'points' },
  );
}
