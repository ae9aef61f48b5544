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

/** The same for equations that keep their own vectors, the correction x among them. */
export interface NewtonSteps {
  /** As above, and gives the residual's norm too. */
  evaluate(): Promise<{ size: number; scale: number }>;
  solveLinear(tolerance: number, mayLag: boolean): Promise<void>;
  /** x · r */
  slope(): number;
  /** Takes a multiple of x from the unknowns. */
  move(share: number): void;
}

type Limits = Required<Pick<NewtonOptions, 'tolerance' | 'maxIterations' | 'lineSearch'>>;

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
  steps: NewtonSteps,
  startSize: number,
  mayShorten: boolean,
): ReturnType<NewtonSteps['evaluate']> {
  const startSlope = Math.abs(steps.slope());

  for (let tries = 0, taken = 0, share = 1; ; tries++) {
    steps.move(share - taken);
    taken = share;
    const isLast = !mayShorten || tries === MOST_SHORTENINGS;
    try {
      const found = await steps.evaluate();
      const overshoot = -steps.slope() / startSlope;
      if (isLast || overshoot < 0.5 || found.size < startSize / 2) return found;
      share *= Math.max(1 / (1 + overshoot), 0.1) || 0.1;
    } catch (error) {
      if (isLast || !(error instanceof SolveFailure)) throw error;
      share /= 4;
    }
  }
}

/** Inexact Newton iteration. Returns the number of iterations, or throws a `SolveFailure`. */
export async function iterateNewton(
  steps: NewtonSteps,
  { tolerance, maxIterations, lineSearch }: Limits,
): Promise<number> {
  let { size, scale } = await steps.evaluate();
  let [lastSize, mayLag] = [0, false];
  for (let iteration = 0; ; iteration++) {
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
    await steps.solveLinear(mayLag ? aim / 2 : aim, mayLag);
    ({ size, scale } = await searchLine(steps, size, lineSearch));
  }
}

/** The same for a system in plain arrays. */
export function solveNewton(system: NonlinearSystem, limits: Limits): Promise<number> {
  const { inner = plainInner } = system;
  const correction = new Float64Array(system.unknowns.length);
  const steps: NewtonSteps = {
    async evaluate() {
      const scale = await system.evaluate();
      return { size: Math.sqrt(inner(system.residual, system.residual)), scale };
    },
    solveLinear: (tolerance, mayLag) => system.solveLinear(correction, tolerance, mayLag),
    slope: () => inner(correction, system.residual),
    move: (share) => addMultiple(system.unknowns, -share, correction),
  };
  return iterateNewton(steps, limits);
}
