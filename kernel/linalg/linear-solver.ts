import { invertDense } from '../array/dense.ts';
import type { Pace } from '../compute/pace.ts';
import { ALONE, sumOf } from '../parallel/communicator.ts';
import type { Halo } from './halo.ts';
import { KRYLOV, type KrylovMethod, type LinearProblem } from './krylov.ts';
import { combineVectors, dotVectors, newVector, type BlockMatrix, type Vector } from './matrix.ts';
import { Multigrid } from './multigrid.ts';
import { Ownership } from './ownership.ts';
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

/** A few extra unknowns that couple to every node, symmetrically. Every rank has them all. */
export interface Border {
  /** The column of each extra unknown, with three numbers per node. */
  columns: Float64Array[];
  /** How the extra unknowns couple to each other, by rows. */
  corner: number[];
}

export interface LinearSolverOptions {
  /** How the rows are dealt to the ranks. All numbers by node are of a rank's own rows. */
  rows?: Ownership;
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

function addMaskedSquares(start: number, values: Float64Array, mask: Vector): number {
  let squares = start;
  for (let i = 0, at = 0; i < values.length; i++, at += (at & 3) === 2 ? 2 : 1)
    squares += (values[i] * mask[at]) ** 2;
  return squares;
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
  private readonly rows: Ownership;
  private readonly halo: Halo;
  /** Of a vector: the own rows, their ghosts, which are zero between operations, and the border. */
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
    this.rows = options.rows ?? new Ownership(ALONE, rowCount);
    this.halo = this.rows.halo();
    this.nodeCount = rowCount + MOST_BORDER_UNKNOWNS / 3;
    [this.free, this.x, this.b] = [0, 1, 2].map(() => newVector(machine, this.nodeCount));
    this.isPrecise = options.isMatrixFree ?? false;
    this.preconditioner = options.isMatrixFree
      ? new Smoother(matrix, this.rows)
      : new Multigrid(matrix, this.rows, this.free, options.coordinates);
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
    const { ownCount, communicator } = this.rows;
    const [nodal, extra] = [rhs.subarray(0, 3 * ownCount), rhs.subarray(3 * ownCount)];
    const borderOf = (vector: Vector): Vector => vector.subarray(4 * this.matrix.rowCount);
    const squares = sumOf(communicator, addMaskedSquares(0, nodal, this.free));
    const length = Math.sqrt(addMaskedSquares(squares, extra, borderOf(this.free)));
    solution.fill(0);
    if (length === 0) return true;
    // An earlier solve may have had a wider border.
    for (const vector of this.vectors) vector.fill(0, 4 * this.matrix.rowCount);
    widen(this.b.fill(0), nodal, 1 / length, this.free);
    widen(borderOf(this.b), extra, 1 / length, borderOf(this.free));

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
    narrow(solution.subarray(0, nodal.length), this.x, length);
    narrow(solution.subarray(nodal.length), borderOf(this.x), length);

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
    const { matrix, nodeCount, preconditioner, free, halo } = this;
    const { machine, ownCount, rowCount } = matrix;
    const { communicator } = this.rows;
    const clearGhosts = (x: Vector): void => void x.fill(0, 4 * ownCount, 4 * rowCount);
    // The border counts once.
    const counted = communicator.rank === 0 ? nodeCount : ownCount;
    return {
      multiply: this.isPrecise
        ? this.preciseProduct()
        : (result, x) => {
            halo.update(x, 4);
            matrix.multiply(result, x, 0, free);
            clearGhosts(x);
          },
      precondition: (result, b) => {
        if (preconditioner instanceof Multigrid) preconditioner.apply(result, b);
        else preconditioner.jacobi(result, b);
        clearGhosts(result);
      },
      dot: (x, y) => sumOf(communicator, dotVectors(machine, x, y, counted)),
      combine: (result, a, x, b, y) => combineVectors(machine, result, a, x, b, y),
      work: (index) => (this.vectors[index] ??= newVector(machine, nodeCount)),
    };
  }

  /** Whether the matrix gives the energy of the last solution as the precise operator does. */
  private isMatrixAccurate(): boolean {
    const [rounded, precise] = [this.problem().multiply, this.preciseProduct()].map((multiply) => {
      multiply(this.b, this.x);
      const { machine, ownCount } = this.matrix;
      return sumOf(this.rows.communicator, dotVectors(machine, this.b, this.x, ownCount));
    });
    return Math.abs(rounded - precise) <= ENERGY_ERROR * Math.abs(precise);
  }

  /**
   * Stiffens the diagonal by more than rounding can have softened it, so that it stays definite.
   */
  private shiftDiagonal(): void {
    const { matrix } = this;
    for (let row = 0; row < matrix.ownCount; row++) {
      const first = 9 * matrix.entryOf(row, row);
      for (let at = first; at < first + 9; at += 4) matrix.values[at] *= 1 + DIAGONAL_SHIFT;
    }
  }

  private preciseProduct(): LinearProblem['multiply'] {
    const [argument, product] = [0, 1].map(() => new Float64Array(3 * this.matrix.ownCount));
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
    const products = new Float64Array(count);
    const rowTimes = (rows: ArrayLike<number>, k: number, x: Vector): number =>
      places.reduce((sum, place, j) => sum + rows[k * count + j] * x[place], 0);
    return {
      ...nodal,
      multiply: (result, x) => {
        nodal.multiply(result, x);
        vectors.forEach((column, k) => (products[k] = dotVectors(this.matrix.machine, column, x)));
        this.rows.communicator.sum(products);
        vectors.forEach((column, k) => {
          nodal.combine(result, 1, result, x[places[k]], column);
          result[places[k]] = products[k] + rowTimes(corner, k, x);
        });
      },
      precondition: (result, b) => {
        nodal.precondition(result, b);
        places.forEach((place, k) => (result[place] = rowTimes(inverse, k, b)));
      },
    };
  }
}
