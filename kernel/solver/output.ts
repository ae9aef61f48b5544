// A step's averages, from the means over each element.
import { integrateMeans } from '../compute/hot/core.ts';
import { MEANS, meansSize } from '../compute/hot/elements/means.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { Machine } from '../compute/machine.ts';
import { ALONE } from '../parallel/communicator.ts';
import type { PointSet } from './point-set.ts';

/** In the shared memory, for each batch of elements: `MEANS`, the state and the rates. */
export interface ElementMeans {
  points: PointSet;
  values: Float64Array;
  /** If present, `values` holds only some batches at a time, which this puts there. */
  fetch?(firstBatch: number, count: number): void;
}

/** Calls `use` for each stretch of batches, when `values` holds their means. */
export function eachStretch(
  part: ElementMeans,
  use: (firstBatch: number, count: number) => void,
): void {
  const { batchCount, lanes } = part.points;
  const room = part.values.length / (lanes * meansSize(part.points));
  for (let first = 0; first < batchCount; first += room) {
    const count = Math.min(room, batchCount - first);
    part.fetch?.(first, count);
    use(first, count);
  }
}

export interface VolumeAverages extends Record<string, number | number[]> {
  stress: number[];
  deformationGradient: number[];
  plasticWork: number;
  plasticDeformationRate: number[];
  volume: number;
}

/** Averages the means of all parts of a body, on all ranks, as they stand. */
export class Averager {
  private readonly sums: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly parts: ElementMeans[],
    private readonly communicator = ALONE,
  ) {
    const size = Math.max(...parts.map(({ points }) => meansSize(points)));
    this.sums = machine.array(Float64Array, machine.lanes * size);
  }

  averages(): VolumeAverages {
    const { sums, machine } = this;
    const all = new Float64Array(MEANS.size + COMMON_STATE.size + 6);
    const [totals, flow] = [all.subarray(0, -6), all.subarray(-6)];
    const integral = (i: number): number =>
      sums.subarray(machine.lanes * i, machine.lanes * (i + 1)).reduce((sum, lane) => sum + lane);
    for (const part of this.parts) {
      const { points, values: means } = part;
      sums.fill(0);
      eachStretch(part, (firstBatch, count) =>
        machine.run(integrateMeans, count, Infinity, {
          set: points.record,
          means,
          firstBatch,
          sums,
        }),
      );
      for (let i = 0; i < totals.length; i++) totals[i] += integral(i);
      for (let i = 0; i < 6 && points.rateCount > 0; i++)
        flow[i] += integral(MEANS.size + points.stateSize + i);
    }
    this.communicator.sum(all);
    const volume = totals[MEANS.volume];
    const means = (start: number, count: number, weight: number, integrals = totals): number[] =>
      Array.from(integrals.subarray(start, start + count), (each) => each / weight);
    return {
      stress: means(MEANS.size + COMMON_STATE.stress, 6, volume),
      deformationGradient: means(MEANS.gradient, 9, totals[MEANS.gradientWeight]),
      plasticWork: totals[MEANS.size + COMMON_STATE.plasticWork],
      plasticDeformationRate: means(0, 6, volume, flow),
      volume,
    };
  }
}
