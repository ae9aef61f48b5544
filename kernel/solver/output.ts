// A step's averages and fields, from the means over each element.
import type { LawField } from '../materials/material.ts';
import type { StepFields } from '../results/record.ts';
import { PLASTIC_WORK, type PointSet } from './point-set.ts';

/** For each pair of elements: the volume, the deformation gradient, the state and the rates. */
export interface ElementMeans {
  points: PointSet;
  values: Float64Array;
}

export const MEAN_STATE = 10;
export const meansSize = ({ stateSize, law }: PointSet): number =>
  MEAN_STATE + stateSize + law.rateCount;

export interface VolumeAverages extends Record<string, number | number[]> {
  stress: number[];
  deformationGradient: number[];
  plasticWork: number;
  plasticDeformationRate: number[];
  volume: number;
}

/** Adds the volume, and then the volume integral of each mean from `first` on. */
function addIntegrals(sums: Float64Array, { points, values }: ElementMeans, first: number): void {
  const size = meansSize(points);
  for (let slot = 0; slot < points.elements.length; slot++) {
    const at = (slot >> 1) * 2 * size + (slot & 1);
    const volume = values[at];
    sums[0] += volume;
    for (let i = 1, from = at + 2 * first; i < sums.length; i++, from += 2)
      sums[i] += volume * values[from];
  }
}

export function volumeAverages(parts: ElementMeans[]): VolumeAverages {
  const [sums, flow] = [new Float64Array(MEAN_STATE + PLASTIC_WORK + 1), new Float64Array(7)];
  for (const part of parts) {
    addIntegrals(sums, part, 1);
    if (part.points.law.rateCount > 0) addIntegrals(flow, part, MEAN_STATE + part.points.stateSize);
  }
  const means = (integrals: Float64Array): number[] =>
    Array.from(integrals, (each) => each / sums[0]);
  return {
    stress: means(sums.subarray(MEAN_STATE, MEAN_STATE + 6)),
    deformationGradient: means(sums.subarray(1, MEAN_STATE)),
    plasticWork: sums[MEAN_STATE + PLASTIC_WORK],
    plasticDeformationRate: means(flow.subarray(1)),
    volume: sums[0],
  };
}

/** Each field of a set of points, with its start counted within the means. */
function fieldsOf({ law, ownStart, stateSize }: PointSet): [string, LawField][] {
  const common: Record<string, LawField> = {
    volume: { start: 0, width: 1 },
    stress: { start: MEAN_STATE, width: 6 },
    deformationGradient: { start: 1, width: 9 },
    plasticWork: { start: MEAN_STATE + PLASTIC_WORK, width: 1 },
  };
  const own = Object.entries(law.fields).map(([name, field]): [string, LawField] => [
    name,
    { ...field, start: MEAN_STATE + (field.isRate ? stateSize : ownStart) + field.start },
  ]);
  return [...Object.entries(common), ...own];
}

function copyField(
  target: Float64Array,
  stride: number,
  { points, values }: ElementMeans,
  { start, width, convert }: LawField,
): void {
  const { elements } = points;
  const size = meansSize(points);
  for (let slot = 0; slot < elements.length; slot++) {
    const from = 2 * ((slot >> 1) * size + start) + (slot & 1);
    const to = elements[slot] * stride;
    for (let i = 0; i < width; i++) target[to + i] = values[from + 2 * i];
    convert?.(target, to);
  }
}

/** A field that only some phases have is NaN in the others. */
export function elementFields(parts: ElementMeans[], elementCount: number): StepFields {
  const sources = parts.flatMap((part) =>
    fieldsOf(part.points).map(([name, field]) => ({ name, field, part })),
  );
  const fields: Record<string, Float64Array> = {};
  for (const { name, field, part } of sources) {
    const stride = Math.max(
      ...sources.map((other) => (other.name === name ? other.field.width : 0)),
    );
    if (!fields[name]) {
      fields[name] = new Float64Array(stride * elementCount);
      if (parts.length > 1) fields[name].fill(NaN);
    }
    copyField(fields[name], stride, part, field);
  }
  return fields;
}
