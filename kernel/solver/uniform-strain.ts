// Taylor's assumption: all grains have the same velocity gradient.
import { COMPONENT_INDICES } from '../array/symmetric.ts';
import { RECORD } from '../compute/hot/laws/point.ts';
import type { Attempt } from './body.ts';
import {
  INSTANT,
  addWeighted,
  incrementOf,
  type Interaction,
  type MeanResponse,
} from './interaction.ts';
import { TANGENT_ENTRIES, type Pass, type PointSet } from './point-set.ts';

export class UniformStrain implements Interaction {
  readonly unknownCount = 0;

  constructor(
    private readonly sets: PointSet[],
    private readonly weights: readonly number[],
  ) {}

  elasticTangent(attempt: Attempt): Float64Array {
    for (const points of this.sets) points.deformUniformly(new Float64Array(9), attempt, INSTANT);
    return this.linearise().tangent;
  }

  deform(change: Float64Array, _: Float64Array, attempt: Attempt, pass: Pass): void {
    const increment = incrementOf(change);
    for (const points of this.sets) points.deformUniformly(increment, attempt, pass);
  }

  linearise(): MeanResponse {
    const tangent = new Float64Array(36);
    for (const points of this.sets) {
      const [upper, stress] = [new Float64Array(TANGENT_ENTRIES.length), new Float64Array(6)];
      addWeighted(upper, points, this.weights, [points.records, RECORD.size, RECORD.tangent]);
      TANGENT_ENTRIES.forEach(([row, column], i) => {
        tangent[6 * row + column] += upper[i];
        if (row !== column) tangent[6 * column + row] += upper[i];
      });
      if (!points.law.stressStiffness) continue;
      addWeighted(stress, points, this.weights, [points.next, points.stateSize, 0]);
      addConvection(tangent, stress);
    }
    return { tangent };
  }
}

/** Turns a spatial tangent into that of the Cauchy stress, by adding D σ + σ D − σ tr D. */
function addConvection(tangent: Float64Array, stress: Float64Array): void {
  const at = (i: number, j: number): number => stress[i === j ? i : 6 - i - j];
  COMPONENT_INDICES.forEach(([i, j], row) => {
    COMPONENT_INDICES.forEach(([k, l], column) => {
      const sum =
        (i === k ? at(j, l) : 0) +
        (i === l ? at(j, k) : 0) +
        (j === k ? at(i, l) : 0) +
        (j === l ? at(i, k) : 0);
      tangent[6 * row + column] += sum / 2 - (k === l ? stress[row] : 0);
    });
  });
}
