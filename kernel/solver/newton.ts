import { addMultiple, inner as plainInner } from '../array/dense.ts';
import { rounded } from '../base/format.ts';
import { boolean, integer, number, oneOf, optional } from '../base/options.ts';
import { KRYLOV_METHODS, type KrylovMethod } from '../linalg/krylov.ts';
import { SolveFailure } from './errors.ts';

/** How the equations of a step are solved. */
export interface NewtonOptions {
  /**
   * The norm of the out-of-balance forces at which to stop, over that of all forces. Default: 1e-5.
   */
  tolerance?: number;
  /** Newton iterations before a step counts as failed. Default: 40. */
  maxIterations?: number;
  /** Whether to shorten an iteration that overshoots. Default: true. */
  lineSearch?: boolean;
  /** The linear solver. Default: 'pcg'. */
  krylov?: KrylovMethod;
  /** Iterations of one linear solve at the most. Default: 2000. */
  maxKrylovIterations?: number;
}

export const newtonChecks = {
  tolerance: optional(number({ min: 1e-13, below: 1 }), 1e-5),
  maxIterations: optional(integer({ min: 1 }), 40),
  lineSearch: optional(boolean, true),
  krylov: optional(oneOf(KRYLOV_METHODS), 'pcg'),
  maxKrylovIterations: optional(integer({ min: 1 }), 2000),
};

/** Equations r(u) = 0. */
export interface NonlinearSystem {
  /** The first guess, and in the end the solution. */
  readonly unknowns: Float64Array;
  /** Zero at held unknowns. */
  readonly residual: Float64Array;
  /**
   * Fills the residual, and returns the size against which it counts as small. It throws a
   * `SolveFailure` where the equations have no value.
   */
  evaluate(): Promise<number>;
  /**
   * Solves (dr/du) x = r for the last evaluation, to a relative residual of `tolerance`. With `mayLag`,
   * the dr/du of the last solve is good enough.
   */
  solveLinear(x: Float64Array, tolerance: number, mayLag: boolean): Promise<void>;
  /** The inner product, if the vectors are spread over ranks. */
  readonly inner?: (a: Float64Array, b: Float64Array) => number;
}

/** Solving a linear system further gains nothing, since the next one differs by more than this. */
const LINEAR_TOLERANCE = 1e-2;
/** A reduction that one iteration can make, if its linear system is solved that far. */
const WITHIN_REACH = 1e-3;
/** A reduction that the last matrix can make, if it has just made as great a one. */
const WITHIN_LAGGING_REACH = 0.03;
const MOST_SHORTENINGS = 8;

/**
 * Moves along −correction, and less far if that overshoots. Where the equations are the gradient of
 * an energy, correction · r is its slope along the line, which is zero at the best point.
 */
async function searchLine(
  system: NonlinearSystem,
  correction: Float64Array,
  startSize: number,
  mayShorten: boolean,
): Promise<number> {
  const { unknowns, residual, inner = plainInner } = system;
  const startSlope = Math.abs(inner(correction, residual));

  for (let tries = 0, taken = 0, share = 1; ; tries++) {
    addMultiple(unknowns, taken - share, correction);
    taken = share;
    const isLast = !mayShorten || tries === MOST_SHORTENINGS;
    try {
      const scale = await system.evaluate();
      const overshoot = -inner(correction, residual) / startSlope;
      if (isLast || overshoot < 0.5 || inner(residual, residual) < (startSize / 2) ** 2)
        return scale;
      share *= Math.max(1 / (1 + overshoot), 0.1) || 0.1;
    } catch (error) {
      if (isLast || !(error instanceof SolveFailure)) throw error;
      share /= 4;
    }
  }
}

/** Inexact Newton iteration. Returns the number of iterations, or throws a `SolveFailure`. */
export async function solveNewton(
  system: NonlinearSystem,
  {
    tolerance,
    maxIterations,
    lineSearch,
  }: Required<Pick<NewtonOptions, 'tolerance' | 'maxIterations' | 'lineSearch'>>,
): Promise<number> {
  const { inner = plainInner } = system;
  const correction = new Float64Array(system.unknowns.length);
  let scale = await system.evaluate();
  let [lastSize, mayLag] = [0, false];
  for (let iteration = 0; ; iteration++) {
    const size = Math.sqrt(inner(system.residual, system.residual));
    if (!Number.isFinite(size + scale))
      throw new SolveFailure('the residual was not a finite number');
    if (size <= tolerance * scale) return iteration;
    if (iteration === maxIterations) {
      throw new SolveFailure(
        `Newton's method did not converge in ${maxIterations} iteration${maxIterations === 1 ? '' : 's'} ` +
          `(the relative residual was ${(size / scale).toPrecision(2)}, and the tolerance is ${rounded(tolerance, 2)})`,
      );
    }
    const enough = (0.5 * tolerance * scale) / size;
    mayLag = !mayLag && enough > WITHIN_LAGGING_REACH && size < WITHIN_LAGGING_REACH * lastSize;
    lastSize = size;
    const aim = enough > WITHIN_REACH ? Math.min(enough, 0.2) : LINEAR_TOLERANCE;
    // A lagging matrix errs by itself, so its solve leaves room for that.
    await system.solveLinear(correction, mayLag ? aim / 2 : aim, mayLag);
    scale = await searchLine(system, correction, size, lineSearch);
  }
}
