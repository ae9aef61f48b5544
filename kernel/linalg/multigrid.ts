// Smoothed-aggregation multigrid with rigid-body modes (Vaněk, Mandel and Brezina, 1996). The
// patterns of all levels are found once; only their values are ever computed again. Every level is
// spread over the ranks, and the coarser ones over fewer of them.
import { dampProlongation } from '../compute/hot/core.ts';
import { sumOf } from '../parallel/communicator.ts';
import { MODES, TentativeProlongation, rigidModes } from './aggregation.ts';
import { DenseInverse } from './dense-inverse.ts';
import { galerkinProduct } from './galerkin.ts';
import { blockHalo, withGhostRows } from './ghost-rows.ts';
import type { Halo } from './halo.ts';
import { BlockMatrix, combineVectors, dotVectors, newVector, type Vector } from './matrix.ts';
import type { Ownership } from './ownership.ts';
import { Smoother } from './smoother.ts';

/** A level with no more rows than this is solved directly, and must be on the first rank. */
export const DIRECT_ROWS = 36;
const POWER_ITERATIONS = 8;
/** Over the spectral radius, the Jacobi step that best smooths the prolongation. */
const DAMPING = 4 / 3;

/** One level, which approximately solves A x = b for the unknowns that are free. */
interface Level {
  /** Takes the modes that the coarser levels must reproduce. */
  fit(modes: Float64Array): void;
  /** Follows new values of A: all the way down if `deeply`, and otherwise on this level alone. */
  refresh(deeply: boolean): void;
  /** Leaves the ghosts of x up to date. */
  cycle(x: Vector, b: Vector): void;
}

/** One rank has all rows. */
function directLevel(matrix: BlockMatrix, rows: Ownership, free: Vector): Level {
  const inverse = rows.ownCount > 0 ? new DenseInverse(matrix) : undefined;
  const halo = rows.halo();
  return {
    fit: () => {},
    refresh: () => inverse?.refresh(free),
    cycle: (x, b) => {
      inverse?.matrix.multiply(x, b);
      halo.update(x, 4);
    },
  };
}

class SmoothedLevel implements Level {
  private readonly smoother: Smoother;
  private readonly tentative: TentativeProlongation;
  private readonly prolongation: BlockMatrix;
  private readonly restriction: ReturnType<BlockMatrix['transpose']>;
  private readonly coarse: ReturnType<typeof galerkinProduct>;
  private readonly next: Level;
  private readonly halos: Record<'prolongation' | 'coarseMatrix' | 'coarseRows', Halo>;
  private readonly residual: Vector;
  private readonly coarseX: Vector;
  private readonly coarseB: Vector;
  /** Tends to the top eigenvector of D⁻¹A, from one refresh to the next. */
  private readonly roughest: Vector;

  constructor(
    private readonly matrix: BlockMatrix,
    private readonly rows: Ownership,
    private readonly free: Vector,
    depth: number,
  ) {
    const { machine, rowCount } = matrix;
    this.tentative = new TentativeProlongation(matrix, rows, depth === 0 ? 1 : 2);
    const { coarseRows } = this.tentative;
    this.smoother = new Smoother(matrix, rows);
    this.prolongation = new BlockMatrix(
      withGhostRows(matrix.times(this.tentative.matrix), rows, coarseRows),
    );
    this.restriction = this.prolongation.transpose(rows.ownCount);

    this.coarse = galerkinProduct(this.restriction.matrix, matrix, this.prolongation, coarseRows);
    const coarse = this.coarse.matrix;
    this.residual = newVector(machine, rowCount);
    this.roughest = newVector(machine, rowCount);
    this.coarseX = newVector(machine, coarse.rowCount);
    this.coarseB = newVector(machine, coarse.rowCount);
    const coarseFree = newVector(machine, coarse.rowCount).fill(1);
    // Separate bodies, and rows that touch no other, stop the levels from shrinking.
    const isStuck = depth > 0 && coarseRows.total > 0.7 * rows.total;
    this.next = isStuck
      ? sweepLevel(coarse, coarseRows, coarseFree)
      : levelFor(coarse, coarseRows, coarseFree, depth + 1);
    this.halos = {
      prolongation: blockHalo(this.prolongation, rows, coarseRows),
      coarseMatrix: blockHalo(coarse, coarseRows),
      coarseRows: coarseRows.halo(),
    };
  }

  fit(modes: Float64Array): void {
    this.next.fit(this.tentative.fit(modes));
    // Multiples of the golden ratio are spread as evenly as random numbers, and need no seed.
    for (let i = 0; i < this.roughest.length; i++)
      this.roughest[i] = ((i * i * 0.618033988749895) % 1) - 0.5;
  }

  refresh(deeply: boolean): void {
    this.smoother.refresh(this.free);
    if (!deeply) return;
    const { matrix, prolongation } = this;
    prolongation.setProduct(matrix, this.tentative.matrix);
    const damping = DAMPING / this.spectralRadius();
    matrix.machine.run(dampProlongation, matrix.ownCount, prolongation.rowsPerTask(4), {
      result: prolongation.record,
      tentative: this.tentative.matrix.record,
      inverses: this.smoother.inverses,
      damping,
    });
    this.halos.prolongation.update(prolongation.values, 9);
    this.restriction.refresh();
    this.coarse.refresh();
    this.halos.coarseMatrix.collect(this.coarse.matrix.values, 9);
    this.next.refresh(true);
  }

  cycle(x: Vector, b: Vector): void {
    this.smoother.presmooth(x, b, this.residual);
    this.restriction.matrix.multiply(this.coarseB, this.residual);
    this.halos.coarseRows.collect(this.coarseB, 4);
    this.next.cycle(this.coarseX, this.coarseB);
    this.prolongation.multiply(x, this.coarseX, 1);
    this.smoother.postsmooth(x, b);
  }

  /** The largest eigenvalue of D⁻¹A, by the power method. */
  private spectralRadius(): number {
    const { machine, ownCount } = this.matrix;
    const x = this.roughest;
    let growth = 0;
    for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
      this.smoother.halo.update(x, 4);
      this.matrix.multiply(this.residual, this.roughest);
      this.smoother.jacobi(this.roughest, this.residual);
      growth = Math.sqrt(sumOf(this.rows.communicator, dotVectors(machine, x, x, ownCount)));
      combineVectors(machine, x, growth && 1 / growth, x, 0, x);
    }
    return Math.max(growth, 1);
  }
}

function sweepLevel(matrix: BlockMatrix, rows: Ownership, free: Vector): Level {
  const smoother = new Smoother(matrix, rows);
  const residual = newVector(matrix.machine, matrix.rowCount);
  return {
    fit: () => {},
    refresh: () => smoother.refresh(free),
    cycle: (x, b) => {
      smoother.presmooth(x, b, residual);
      smoother.postsmooth(x, b);
    },
  };
}

function levelFor(matrix: BlockMatrix, rows: Ownership, free: Vector, depth: number): Level {
  return rows.total <= DIRECT_ROWS
    ? directLevel(matrix, rows, free)
    : new SmoothedLevel(matrix, rows, free, depth);
}

/** One V-cycle as a preconditioner. Making one reorders and splits the matrix's rows. */
export class Multigrid {
  private readonly top: Level;

  /** `free` is 1 at each unknown and 0 where it is held; `coordinates` has the own rows' positions. */
  constructor(
    matrix: BlockMatrix,
    private readonly rows: Ownership,
    private readonly free: Vector,
    private readonly coordinates: Float64Array,
  ) {
    this.top = levelFor(matrix, rows, free, 0);
  }

  /** Call when `free` has changed, and then refresh deeply. */
  refit(): void {
    const modes = rigidModes(this.coordinates, this.rows.communicator);
    for (let i = 0; i < this.coordinates.length; i++) {
      if (this.free[i + Math.floor(i / 3)] === 0) modes.fill(0, MODES * i, MODES * (i + 1));
    }
    this.top.fit(modes);
  }

  /** Call when the matrix has new values. Old coarse levels still precondition, only less well. */
  refresh(deeply: boolean): void {
    this.top.refresh(deeply);
  }

  apply(x: Vector, b: Vector): void {
    this.top.cycle(x, b);
  }
}
