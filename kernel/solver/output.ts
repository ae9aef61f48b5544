// A step's averages, from the means over each element.
import type { Machine } from '../compute/machine.ts';

import { PLASTIC_WORK, type PointSet } from './point-set.ts';

/** In the shared memory, for each pair of elements: the volume, F and its weight, the state and the rates. */
export interface ElementMeans {
  points: PointSet;
  values: Float64Array;
}

export const GRADIENT_WEIGHT = 10;
export const MEAN_STATE = 11;
export const meansSize = ({ stateSize, law }: PointSet): number =>
  MEAN_STATE + stateSize + law.rateCount;

export interface VolumeAverages extends Record<string, number | number[]> {
  stress: number[];
  deformationGradient: number[];
  plasticWork: number;
  plasticDeformationRate: number[];
  volume: number;
}

/** Averages the means of all parts of a body, as they stand. */
export class Averager {
  private readonly sums: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly parts: ElementMeans[],
  ) {
    const size = Math.max(...parts.map(({ points }) => meansSize(points)));
    this.sums = machine.array(Float64Array, 2 * size);
  }

  averages(): VolumeAverages {
    const { sums } = this;
    const totals = new Array<number>(MEAN_STATE + PLASTIC_WORK + 1).fill(0);
    const flow = [0, 0, 0, 0, 0, 0];
    for (const { points, values } of this.parts) {
      this.machine.kernels.integrateMeans(sums.byteOffset, points.address, values.byteOffset);
      const integral = (i: number): number => sums[2 * i] + sums[2 * i + 1];
      for (let i = 0; i < totals.length; i++) totals[i] += integral(i);
      for (let i = 0; i < 6 && points.law.rateCount > 0; i++)
        flow[i] += integral(MEAN_STATE + points.stateSize + i);
    }
    const [volume] = totals;
    const means = (integrals: number[]): number[] => integrals.map((each) => each / volume);
    return {
      stress: means(totals.slice(MEAN_STATE, MEAN_STATE + 6)),
      deformationGradient: totals
        .slice(1, GRADIENT_WEIGHT)
        .map((each) => each / totals[GRADIENT_WEIGHT]),
      plasticWork: totals[MEAN_STATE + PLASTIC_WORK],
      plasticDeformationRate: means(flow),
      volume,
    };
  }
}
