import { invertDense } from '../array/dense.ts';
import type { Pace } from '../compute/pace.ts';
import { KRYLOV, type KrylovMethod, type LinearProblem } from './krylov.ts';
import { combineVectors, dotVectors, newVector, type BlockMatrix, type Vector } from './matrix.ts';
import { Multigrid } from './multigrid.ts';
import { Smoother } from './smoother.ts';

/** Unknowns beyond the nodes' at the most: the six components of a mean strain. */
const MOST_BORDER_UNKNOWNS = 6;
/** Computing the coarse levels again costs about as much as this many iterations. */
const REFRESH_COST = 14;

/**
 * Rounding to single precision stiffens or softens rigid motions. In a slender body that outweighs
 * its bending stiffness, and then the matrix is wrong about a solution's energy by more than this
 * share.
 */
const ENERGY_ERROR = 0.01;
const DIAGONAL_SHIFT = 2 ** -21;

/** A few extra unknowns that couple to every node, symmetrically. */
export interface Border {
  /** The column of each extra unknown, with three numbers per node. */
  columns: Float64Array[];
  /** How the extra unknowns couple to each other, by rows. */
  corner: number[];
}

export interface LinearSolverOptions {
  /** The position of each row's node. */
  coordinates: Float64Array;
  method: KrylovMethod;
  maxIterations: number;
  /** Applies the operator in double precision, to three numbers per node. */
  multiply: (result: Float64Array, x: Float64Array) => void;
  /** Whether `matrix` holds only the diagonal blocks. */
  isMatrixFree?: boolean;
}

/** Copies three numbers per node into a vector's four, times `scale` and `mask`. */
function widen(vector: Vector, values: Float64Array, scale: number, mask: Vector): void {
  for (let i = 0, at = 0; i < values.length; i++, at += (at & 3) === 2 ? 2 : 1) {
    vector[at] = scale * values[i] * mask[at];
  }
}

function narrow(values: Float64Array, vector: Vector, scale: number): void {
  for (let i = 0, at = 0; i < values.length; i++, at += (at & 3) === 2 ? 2 : 1)
    values[i] = scale * vector[at];
}

function maskedLength(values: Float64Array, mask: Vector): number {
  let squares = 0;
  for (let i = 0, at = 0; i < values.length; i++, at += (at & 3) === 2 ? 2 : 1)
    squares += (values[i] * mask[at]) ** 2;
  return Math.sqrt(squares);
}

/**
 * Solves with a matrix whose values change from one solve to the next, as in Newton's method. It
 * works in single precision, so it gives a few digits at a time. Make it before filling the matrix
 * or noting where its blocks are, since it reorders and splits the rows.
 */
export class LinearSolver {
  /** Krylov iterations of all solves so far. */
  iterations = 0;
  method: KrylovMethod;
  private readonly nodeCount: number;
  private readonly free: Vector;
  private readonly x: Vector;
  private readonly b: Vector;
  private readonly vectors: Vector[] = [];
  private readonly borderColumns: Vector[] = [];
  private readonly preconditioner: Multigrid | Smoother;
  /** Iterations per digit with fresh coarse levels, and the iterations lost since they were. */
  private freshRate = 0;
  private lostIterations = Infinity;
  /** Whether the operator is applied by `multiply`, and the matrix only preconditions. */
  isPrecise: boolean;

  constructor(
    private readonly matrix: BlockMatrix,
    private readonly options: LinearSolverOptions,
  ) {
    const { machine, rowCount } = matrix;
    this.method = options.method;
    this.nodeCount = rowCount + MOST_BORDER_UNKNOWNS / 3;
    [this.free, this.x, this.b] = [0, 1, 2].map(() => newVector(machine, this.nodeCount));
    this.isPrecise = options.isMatrixFree ?? false;
    this.preconditioner = options.isMatrixFree
      ? new Smoother(matrix)
      : new Multigrid(matrix, this.free, options.coordinates);
  }

  /** Says which unknowns, three to a node, stay zero. Call it before the first solve. */
  hold(isHeld: Uint8Array): void {
    for (let i = 0; i < 3 * this.nodeCount; i++)
      this.free[i + Math.floor(i / 3)] = isHeld[i] ? 0 : 1;
    if (this.preconditioner instanceof Multigrid) this.preconditioner.refit();
    this.expectChange();
  }

  /** Says that the matrix is about to differ much from the last one. */
  expectChange(): void {
    this.lostIterations = Infinity;
  }

  /**
   * Solves until the residual is `tolerance` times `rhs`, and returns whether it got there. The
   * border's unknowns come last in both vectors. An old matrix is that of the last solve, from which
   * `multiply` may have moved on.
   */
  async solve(
    solution: Float64Array,
    rhs: Float64Array,
    tolerance: number,
    pace: Pace,
    { border, isMatrixOld = false }: { border?: Border; isMatrixOld?: boolean } = {},
  ): Promise<boolean> {
    const length = maskedLength(rhs, this.free);
    solution.fill(0);
    if (length === 0) return true;
    // An earlier solve may have had a wider border.
    for (const vector of this.vectors) vector.fill(0, 4 * this.matrix.rowCount);
    widen(this.b.fill(0), rhs, 1 / length, this.free);

    const isFresh = !isMatrixOld && this.lostIterations > REFRESH_COST;
    if (!isMatrixOld) this.refresh(isFresh);
    const stopping = { tolerance, maxIterations: this.options.maxIterations, pace };
    const problem = border ? this.bordered(this.problem(), border) : this.problem();
    const { iterations, hasConverged } = await KRYLOV[this.method](
      problem,
      this.x.fill(0),
      this.b,
      stopping,
    );
    narrow(solution, this.x, length);

    this.iterations += iterations;
    if (isFresh && !this.isPrecise && !this.isMatrixAccurate()) {
      this.isPrecise = true;
      this.expectChange();
      return this.solve(solution, rhs, tolerance, pace, { border });
    }
    const digits = -Math.log10(tolerance);
    if (isFresh) [this.freshRate, this.lostIterations] = [iterations / digits, 0];
    else this.lostIterations += Math.max(iterations - this.freshRate * digits, 0);
    if (!hasConverged) this.expectChange();
    return hasConverged;
  }

  private refresh(deeply: boolean): void {
    if (this.isPrecise) this.shiftDiagonal();
    if (this.preconditioner instanceof Multigrid) this.preconditioner.refresh(deeply);
    else this.preconditioner.refresh(this.free);
  }

  private problem(): LinearProblem {
    const { matrix, nodeCount, preconditioner, free } = this;
    const { machine } = matrix;
    return {
      multiply: this.isPrecise
        ? this.preciseProduct()
        : (result, x) => matrix.multiply(result, x, 0, free),
      precondition: (result, b) =>
        preconditioner instanceof Multigrid
          ? preconditioner.apply(result, b)
          : preconditioner.jacobi(result, b),
      dot: (x, y) => dotVectors(machine, x, y),
      combine: (result, a, x, b, y) => combineVectors(machine, result, a, x, b, y),
      work: (index) => (this.vectors[index] ??= newVector(machine, nodeCount)),
    };
  }

  /** Whether the matrix gives the energy of the last solution as the precise operator does. */
  private isMatrixAccurate(): boolean {
    const [rounded, precise] = [this.problem().multiply, this.preciseProduct()].map((multiply) => {
      multiply(this.b, this.x);
      return dotVectors(this.matrix.machine, this.b, this.x, this.matrix.rowCount);
    });
    return Math.abs(rounded - precise) <= ENERGY_ERROR * Math.abs(precise);
  }

  /**
   * Stiffens the diagonal by more than rounding can have softened it, so that it stays definite.
   */
  private shiftDiagonal(): void {
    const { matrix } = this;
    for (let row = 0; row < matrix.rowCount; row++) {
      const first = 9 * matrix.entryOf(row, row);
      for (let at = first; at < first + 9; at += 4) matrix.values[at] *= 1 + DIAGONAL_SHIFT;
    }
  }

  private preciseProduct(): LinearProblem['multiply'] {
    const [argument, product] = [0, 1].map(() => new Float64Array(3 * this.matrix.rowCount));
    return (result, x) => {
      narrow(argument, x, 1);
      this.options.multiply(product, argument);
      widen(result, product, 1, this.free);
    };
  }

  /** Extends a problem by the border, whose own block is preconditioned by its inverse. */
  private bordered(nodal: LinearProblem, { columns, corner }: Border): LinearProblem {
    const count = columns.length;
    const places = columns.map((_, k) => 4 * this.matrix.rowCount + k + Math.floor(k / 3));
    const inverse = invertDense(corner, count) ?? corner.map(() => 0);
    const vectors = columns.map((column, k) => {
      this.borderColumns[k] ??= newVector(this.matrix.machine, this.nodeCount);
      widen(this.borderColumns[k], column, 1, this.free);
      return this.borderColumns[k];
    });
    const rowTimes = (rows: ArrayLike<number>, k: number, x: Vector): number =>
      places.reduce((sum, place, j) => sum + rows[k * count + j] * x[place], 0);
    return {
      ...nodal,
      multiply: (result, x) => {
        nodal.multiply(result, x);
        vectors.forEach((column, k) => {
          nodal.combine(result, 1, result, x[places[k]], column);
          result[places[k]] = nodal.dot(column, x) + rowTimes(corner, k, x);
        });
      },
      precondition: (result, b) => {
        nodal.precondition(result, b);
        places.forEach((place, k) => (result[place] = rowTimes(inverse, k, b)));
      },
    };
  }
}
