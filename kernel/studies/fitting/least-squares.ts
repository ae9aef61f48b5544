// Levenberg–Marquardt in the unit cube. Points are asked for in batches, to be run side by side.
import { inner, invertDense, multiplyDense } from '../../array/dense.ts';

/** The residuals at each point, or undefined where the model has no answer. */
export type Evaluate = (points: number[][]) => Promise<(Float64Array | undefined)[]>;

export interface Trial {
  point: number[];
  residuals: Float64Array;
}

export interface Minimum extends Trial {
  /** The derivatives of the residuals by each coordinate, at the start of the last step. */
  columns: Float64Array[];
  hasConverged: boolean;
}

interface Settings {
  /** The step of the finite differences. */
  difference: number;
  /** It ends when a step gains less than this share of the sum of squares. */
  tolerance: number;
  maxIterations: number;
}

const LONGEST_STEP = 0.3;
const SHORTEST_STEP = 1e-5;
const MOST_RETREATS = 6;
/**
 * As a share of the largest curvature. It keeps a direction that the data do not see from drifting.
 */
const LEAST_DAMPING = 1e-7;

export const costOf = (residuals?: Float64Array): number =>
  residuals ? inner(residuals, residuals) : Infinity;

export const intoCube = (x: number): number => Math.min(Math.max(x, 0), 1);

async function differentiate(
  { point, residuals }: Trial,
  evaluate: Evaluate,
  size: number,
): Promise<Float64Array[]> {
  const columns = point.map(() => new Float64Array(residuals.length));
  let open = point.map((_, axis) => axis);
  // Where the model fails on one side, the other is tried.
  for (const side of [1, -1]) {
    const steps = open.map(
      (axis) =>
        intoCube(point[axis] + side * (point[axis] + size > 1 ? -size : size)) - point[axis],
    );
    const results = await evaluate(open.map((axis, k) => point.with(axis, point[axis] + steps[k])));
    open = open.filter((axis, k) => {
      const moved = steps[k] === 0 ? undefined : results[k];
      moved?.forEach((value, i) => (columns[axis][i] = (value - residuals[i]) / steps[k]));
      return !moved;
    });
    if (open.length === 0) break;
  }
  return columns;
}

/** The damped Gauss–Newton step. A coordinate that would leave the cube is held at its face. */
function stepFrom({ point, residuals }: Trial, columns: Float64Array[], damping: number): number[] {
  const next = [...point];
  const remaining = residuals.slice();
  const stiffest = Math.max(...columns.map(costOf));
  const pushesOut = (axis: number): boolean =>
    point[axis] === (inner(columns[axis], residuals) > 0 ? 0 : 1);
  for (
    let free = point.map((_, axis) => axis).filter((axis) => !pushesOut(axis));
    free.length > 0;
  ) {
    const matrix = free.flatMap((i) =>
      free.map((j) => inner(columns[i], columns[j]) + (i === j ? damping * stiffest : 0)),
    );
    const inverse = invertDense(matrix, free.length);
    if (!inverse) break;
    const step = multiplyDense(
      inverse,
      free.map((axis) => -inner(columns[axis], remaining)),
      free.length,
    );
    const room = free.map((axis, k) =>
      step[k] === 0 ? 1 : (intoCube(point[axis] + step[k]) - point[axis]) / step[k],
    );
    const tightest = room.indexOf(Math.min(...room));
    free.forEach((axis, k) => (next[axis] = intoCube(point[axis] + step[k])));
    if (room[tightest] > 1 - 1e-9) break;
    const held = free[tightest];
    columns[held].forEach((slope, i) => (remaining[i] += slope * (next[held] - point[held])));
    free = free.filter((axis) => axis !== held);
  }
  return next;
}

const distance = (a: number[], b: number[]): number =>
  Math.max(...a.map((x, axis) => Math.abs(x - b[axis])));

/** The sum of squares at `next`, if the model were linear. */
function predictedCost(
  { point, residuals }: Trial,
  columns: Float64Array[],
  next: number[],
): number {
  return costOf(
    residuals.map((value, i) =>
      columns.reduce((sum, column, axis) => sum + column[i] * (next[axis] - point[axis]), value),
    ),
  );
}

export async function leastSquares(
  start: Trial,
  evaluate: Evaluate,
  { difference, tolerance, maxIterations }: Settings,
): Promise<Minimum> {
  let [best, reach] = [start, LONGEST_STEP];
  for (let iteration = 1; ; iteration++) {
    const from = best;
    const columns = await differentiate(from, evaluate, difference);
    const cost = costOf(from.residuals);
    let gain = 0;
    for (let retreats = 0; gain <= 0 && retreats < MOST_RETREATS; retreats++) {
      let point = stepFrom(from, columns, LEAST_DAMPING);
      for (let damping = LEAST_DAMPING; distance(point, from.point) > reach; damping *= 3) {
        point = stepFrom(from, columns, damping);
      }
      const length = distance(point, from.point);
      const promised = cost - predictedCost(from, columns, point);
      if (promised < tolerance * cost || length < SHORTEST_STEP) break;
      const [residuals] = await evaluate([point]);
      gain = cost - costOf(residuals);
      if (gain > 0) best = { point, residuals: residuals! };
      if (gain < 0.25 * promised) reach = length / 3;
      else if (gain > 0.7 * promised) reach = Math.min(Math.max(reach, 2 * length), LONGEST_STEP);
    }
    const hasConverged = gain < tolerance * cost;
    if (hasConverged || iteration >= maxIterations) return { ...best, columns, hasConverged };
  }
}
