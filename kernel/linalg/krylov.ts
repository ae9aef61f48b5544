// Preconditioned Krylov methods. Each solves A x = b from x = 0 for a b of unit length, until the
// residual is below `tolerance`, or it can get no further.
import type { Pace } from '../compute/pace.ts';
import type { Vector } from './matrix.ts';

export const KRYLOV_METHODS = ['pcg', 'minres', 'gmres'] as const;
export type KrylovMethod = (typeof KRYLOV_METHODS)[number];

/** What a Krylov method may do. */
export interface LinearProblem {
  multiply(result: Vector, x: Vector): void;
  precondition(result: Vector, b: Vector): void;
  dot(x: Vector, y: Vector): number;
  /** result = a x + b y */
  combine(result: Vector, a: number, x: Vector, b: number, y: Vector): void;
  /** A vector to work in, whose content is left from earlier use. */
  work(index: number): Vector;
}

export interface Stopping {
  tolerance: number;
  maxIterations: number;
  pace: Pace;
}

interface Outcome {
  iterations: number;
  hasConverged: boolean;
}

/** `b` is overwritten. */
type Method = (
  problem: LinearProblem,
  x: Vector,
  b: Vector,
  stopping: Stopping,
) => Promise<Outcome>;

const conjugateGradients: Method = async (problem, x, r, { tolerance, maxIterations, pace }) => {
  const [z, p] = [problem.work(0), problem.work(1)];
  let previous = Infinity;
  for (let iteration = 1; ; iteration++) {
    problem.precondition(z, r);
    const rz = problem.dot(r, z);
    problem.combine(p, 1, z, rz / previous, iteration === 1 ? z : p);
    previous = rz;
    problem.multiply(z, p);
    const curvature = problem.dot(p, z);
    if (!(curvature > 0 && rz > 0)) {
      // The matrix is not positive definite. What has been gathered so far still points downhill.
      if (iteration === 1) problem.combine(x, Math.sign(rz), p, 0, p);
      return { iterations: iteration, hasConverged: false };
    }
    problem.combine(x, 1, x, rz / curvature, p);
    problem.combine(r, 1, r, -rz / curvature, z);
    const hasConverged = problem.dot(r, r) <= tolerance ** 2;
    if (hasConverged || iteration >= maxIterations) return { iterations: iteration, hasConverged };
    await pace();
  }
};

/** Paige and Saunders' method. It measures the residual in the preconditioner's norm. */
const minimumResidual: Method = async (problem, x, b, { tolerance, maxIterations, pace }) => {
  let [v, olderV] = [b, problem.work(0).fill(0)];
  let [z, nextZ] = [problem.work(1), problem.work(2)];
  let [w, olderW] = [problem.work(3).fill(0), problem.work(4).fill(0)];
  problem.precondition(z, v);
  let beta = Math.sqrt(Math.max(problem.dot(z, v), 0));
  const target = tolerance * beta;
  let [residual, olderBeta, cosine, olderCosine, sine, olderSine] = [beta, 1, 1, 1, 0, 0];
  let iteration = 0;
  while (Math.abs(residual) > target && beta > 0 && iteration++ < maxIterations) {
    problem.combine(z, 1 / beta, z, 0, z);
    problem.multiply(nextZ, z);
    const alpha = problem.dot(nextZ, z);
    problem.combine(olderV, 1, nextZ, -beta / olderBeta, olderV);
    problem.combine(olderV, 1, olderV, -alpha / beta, v);
    [v, olderV] = [olderV, v];
    problem.precondition(nextZ, v);
    const nextBeta = Math.sqrt(Math.max(problem.dot(nextZ, v), 0));
    const unrotated = cosine * alpha - olderCosine * sine * beta;
    const diagonal = Math.hypot(unrotated, nextBeta);
    if (!(diagonal > 0)) break;
    problem.combine(olderW, 1 / diagonal, z, (-olderSine * beta) / diagonal, olderW);
    problem.combine(olderW, 1, olderW, -(sine * alpha + olderCosine * cosine * beta) / diagonal, w);
    [w, olderW, z, nextZ] = [olderW, w, nextZ, z];
    [olderCosine, olderSine, olderBeta] = [cosine, sine, beta];
    [cosine, sine, beta] = [unrotated / diagonal, nextBeta / diagonal, nextBeta];
    problem.combine(x, 1, x, cosine * residual, w);
    residual *= -sine;
    await pace();
  }
  return { iterations: iteration, hasConverged: target > 0 && Math.abs(residual) <= target };
};

const GMRES_RESTART = 40;

/** Saad and Schultz's method, restarted, with the preconditioner on the right. */
const generalizedMinimumResidual: Method = async (problem, x, r, stopping) => {
  const { tolerance, maxIterations, pace } = stopping;
  const z = problem.work(0);
  const basis = (index: number): Vector => problem.work(1 + index);
  let iteration = 0;
  let length = 1;
  while (length > tolerance && iteration < maxIterations) {
    problem.combine(basis(0), 1 / length, r, 0, r);
    const columns: number[][] = [];
    const rotations: [cosine: number, sine: number][] = [];
    const rhs = [length];
    for (let j = 0; j < GMRES_RESTART && Math.abs(rhs[j]) > tolerance; j++, iteration++) {
      const next = basis(j + 1);
      problem.precondition(z, basis(j));
      problem.multiply(next, z);
      const h = rhs.map((_, i) => {
        const overlap = problem.dot(next, basis(i));
        problem.combine(next, 1, next, -overlap, basis(i));
        return overlap;
      });
      const rest = Math.sqrt(problem.dot(next, next));
      problem.combine(next, rest && 1 / rest, next, 0, next);
      rotations.forEach(
        ([c, s], i) => ([h[i], h[i + 1]] = [c * h[i] + s * h[i + 1], c * h[i + 1] - s * h[i]]),
      );
      const diagonal = Math.hypot(h[j], rest);
      if (!(diagonal > 0)) break;
      rotations.push([h[j] / diagonal, rest / diagonal]);
      rhs.push((-rest / diagonal) * rhs[j]);
      rhs[j] *= h[j] / diagonal;
      columns.push(h.with(j, diagonal));
      await pace();
    }
    if (columns.length === 0) break;
    const sum = basis(columns.length);
    for (let j = columns.length - 1; j >= 0; j--) {
      const weight = rhs[j] / columns[j][j];
      for (let i = 0; i < j; i++) rhs[i] -= weight * columns[j][i];
      problem.combine(sum, weight, basis(j), j === columns.length - 1 ? 0 : 1, sum);
    }
    problem.precondition(z, sum);
    problem.combine(x, 1, x, 1, z);
    problem.multiply(sum, z);
    problem.combine(r, 1, r, -1, sum);
    length = Math.sqrt(problem.dot(r, r));
  }
  return { iterations: iteration, hasConverged: length <= tolerance };
};

export const KRYLOV: Record<KrylovMethod, Method> = {
  pcg: conjugateGradients,
  minres: minimumResidual,
  gmres: generalizedMinimumResidual,
};
