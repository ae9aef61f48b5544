// A step's averages and fields, from the means over each element.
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

function addIntegrals(sums: number[], { points, values }: ElementMeans, first: number): void {
  const size = meansSize(points);
  for (let slot = 0; slot < points.elements.length; slot++) {
    const at = (slot >> 1) * 2 * size + (slot & 1);
    for (let i = 0; i < sums.length; i++)
      sums[i] += values[at] * (first === 0 ? 1 : values[at + 2 * (first + i)]);
  }
}

export function volumeAverages(parts: ElementMeans[]): VolumeAverages {
  const zeros = (count: number): number[] => new Array(count).fill(0);
  const [[volume], gradient, state, flow] = [1, 9, PLASTIC_WORK + 1, 6]
    .map(zeros)
    .map((sums, kind) => {
      for (const part of parts) {
        const { stateSize, law } = part.points;
        if (kind < 3 || law.rateCount > 0)
          addIntegrals(sums, part, [0, 1, MEAN_STATE, MEAN_STATE + stateSize][kind]);
      }
      return sums;
    });
  const means = (sums: number[]): number[] => sums.map((sum) => sum / volume);
  return {
    stress: means(state.slice(0, 6)),
    deformationGradient: means(gradient),
    plasticWork: state[PLASTIC_WORK],
    plasticDeformationRate: means(flow),
    volume,
  };
}

/** A field that only some phases have is NaN in the others. */
export function elementFields(parts: ElementMeans[], elementCount: number): StepFields {
  const readers = parts.map(({ points }) => {
    const row = new Float64Array(meansSize(points));
    const state = row.subarray(MEAN_STATE + points.ownStart, MEAN_STATE + points.stateSize);
    const rates = row.subarray(MEAN_STATE + points.stateSize);
    const slice = (first: number, count: number): (() => Float64Array) => {
      const view = row.subarray(first, first + count);
      return () => view;
    };
    const read: [string, () => ArrayLike<number>][] = Object.entries({
      volume: slice(0, 1),
      stress: slice(MEAN_STATE, 6),
      deformationGradient: slice(1, 9),
      plasticWork: slice(MEAN_STATE + PLASTIC_WORK, 1),
    });
    for (const [name, field] of Object.entries(points.law.fields))
      read.push([name, () => field(state, rates)]);
    return { row, read };
  });
  const widths = new Map<string, number>();
  for (const [name, read] of readers.flatMap((reader) => reader.read)) {
    widths.set(name, Math.max(widths.get(name) ?? 0, read().length));
  }
  const fields = Object.fromEntries(
    [...widths].map(([name, width]) => [name, new Float64Array(width * elementCount).fill(NaN)]),
  );
  parts.forEach(({ points, values }, part) => {
    const { row, read } = readers[part];
    const targets = read.map(([name]) => fields[name]);
    for (let slot = 0; slot < points.elements.length; slot++) {
      const at = (slot >> 1) * 2 * row.length + (slot & 1);
      for (let i = 0; i < row.length; i++) row[i] = values[at + 2 * i];
      for (let field = 0; field < read.length; field++) {
        const [target, entries] = [targets[field], read[field][1]()];
        const first = (points.elements[slot] * target.length) / elementCount;
        for (let i = 0; i < entries.length; i++) target[first + i] = entries[i];
      }
    }
  });
  return fields;
}
