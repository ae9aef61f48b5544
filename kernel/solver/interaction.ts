// How the grains of an aggregate share its mean deformation.
import { IDENTITY, invert, multiply } from '../array/matrix3.ts';
import type { Checkpoint } from '../results/record.ts';
import type { Attempt } from './body.ts';
import type { Pass, PointSet } from './point-set.ts';

/** A mean stress that changes by `tangent` times a change of the mean strain, plus `relief`. */
export interface MeanResponse {
  /** dσ/dε by rows, for engineering shears. */
  tangent: Float64Array;
  relief?: ArrayLike<number>;
}

/** A `change` is f − I, for the mean deformation gradient f of a step. */
export interface Interaction {
  /** How many unknowns it adds to those of the mean. */
  readonly unknownCount: number;
  /** Begins a try at a step, whose prescribed part is `change`, from the accepted means. */
  startStep?(
    attempt: Attempt,
    change: Float64Array,
    gradient: Float64Array,
    stress: number[],
  ): void;
  /** The elastic dσ/dε. It leaves the points at the end of a step with no time and no strain. */
  elasticTangent(attempt: Attempt): Float64Array;
  /** Takes the points through the step. It may improve on its unknowns. */
  deform(change: Float64Array, unknowns: Float64Array, attempt: Attempt, pass: Pass): void;
  /** Writes the residuals of its own unknowns, and returns the stress that they are measured by. */
  balance?(meanStress: number[], residuals: Float64Array): number;
  /** Of the last deformation. `relief` comes from correcting its own unknowns, whose residuals it may renew. */
  linearise(residuals: Float64Array): MeanResponse;
  /** Writes Newton's correction of its own unknowns, given that of the mean strain. */
  correct?(strain: number[], corrections: Float64Array): void;
  /** A grain's accepted F, if that is not the mean. */
  gradientOf?(grain: number): Float64Array;
  commit?(change: Float64Array): void;
  state?(): Checkpoint;
}

/** A pass that takes no time, so that nothing flows. */
export const INSTANT: Pass = { timeStep: 0, isWarm: false, trend: 0, tolerance: 1e-7 };

const [whole, undone] = [new Float64Array(9), new Float64Array(9)];

/** I − f⁻¹, which is what a law takes, from f − I. */
export function incrementOf(change: Float64Array): Float64Array {
  for (let i = 0; i < 9; i++) whole[i] = change[i] + IDENTITY[i];
  return multiply(change, invert(whole, undone));
}

/** Adds entries of each point, from `first` on, times its grain's weight. */
export function addWeighted(
  sums: Float64Array,
  points: PointSet,
  weights: readonly number[],
  [values, size, first]: [values: Float64Array | Float32Array, size: number, first: number],
): void {
  const { elements, lanes } = points;
  for (let slot = 0; slot < elements.length; slot++) {
    const weight = weights[elements[slot]];
    let at = points.indexOf(slot, 0, size) + lanes * first;
    for (let i = 0; i < sums.length; i++, at += lanes) sums[i] += weight * values[at];
  }
}
