import * as core from '../compute/hot/core.ts';
import { ALONE } from '../parallel/communicator.ts';
import type { Halo } from './halo.ts';
import type { BlockMatrix, Vector } from './matrix.ts';
import { Ownership } from './ownership.ts';
import { sweepOrder } from './sweep-order.ts';

/** Rows that all ranks sweep at once. */
interface Round {
  /** For each colour, where each of its chunks starts and ends in the order of the rows. */
  colours: Int32Array[];
  halo: Halo;
}

/**
 * Symmetric block Gauss–Seidel, in an order that lets ranks and threads sweep at once and still gives
 * the exact sweep. Making one reorders and splits the rows' entries, so do it before filling the matrix.
 */
export class Smoother {
  /** The inverses of the diagonal blocks: three vector entries for each row. */
  readonly inverses: Float32Array;
  /** That of the matrix's rows. */
  readonly halo: Halo;
  private readonly order: Int32Array;
  private readonly rounds: Round[];

  constructor(
    readonly matrix: BlockMatrix,
    rows = new Ownership(ALONE, matrix.rowCount),
  ) {
    const { machine, ownCount } = matrix;
    this.halo = rows.halo();
    const { order, turns, roundOf, rounds } = sweepOrder(matrix, rows, this.halo);
    // A ghost's row stays in one part.
    const diagonals = machine.array(
      Int32Array,
      matrix.starts.subarray(1).map((end) => end - 1),
    );
    const job = { matrix: matrix.record, turns: machine.array(Int32Array, turns), diagonals };
    machine.run(core.orderRows, ownCount, matrix.rowsPerTask(), job);
    matrix.splitRowsAfter(diagonals);
    this.inverses = machine.array(Float32Array, 12 * ownCount);
    this.order = machine.array(Int32Array, order);
    this.rounds = rounds.map((colours, round) => ({
      colours: colours.map((chunks) => machine.array(Int32Array, chunks)),
      halo: this.halo.where((row) => roundOf[row] === round),
    }));
  }

  /** Call when the matrix has new values. Unknowns at which `free` is zero stay zero. */
  refresh(free: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(core.invertDiagonal, matrix.ownCount, 512, {
      matrix: matrix.record,
      inverses,
      free,
    });
  }

  /** x = D⁻¹ b */
  jacobi(x: Vector, b: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(core.applyJacobi, matrix.ownCount, 1024, {
      matrix: matrix.record,
      inverses,
      x,
      b,
    });
  }

  /**
   * One forward sweep from x = 0, and the residual b − A x that it leaves. Each needs one triangle, so
   * the two together cost one product.
   */
  presmooth(x: Vector, b: Vector, residual: Vector): void {
    const { matrix, inverses } = this;
    for (const { colours, halo } of this.rounds) {
      for (const chunks of colours) this.sweep(core.sweepForward, chunks, x, b);
      halo.update(x, 4);
    }
    const job = { matrix: matrix.record, inverses, x, b: residual };
    matrix.machine.run(core.sweptResidual, matrix.ownCount, matrix.rowsPerTask(0.5), job);
  }

  /** One backward sweep, which makes the cycle symmetric. The ghosts of x must be up to date. */
  postsmooth(x: Vector, b: Vector): void {
    for (const { colours, halo } of this.rounds.toReversed()) {
      for (const chunks of colours.toReversed()) this.sweep(core.sweepBackward, chunks, x, b);
      halo.update(x, 4);
    }
  }

  private sweep(task: typeof core.sweepForward, chunks: Int32Array, x: Vector, b: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(task, chunks.length / 2, 1, {
      matrix: matrix.record,
      inverses,
      x,
      b,
      order: this.order,
      chunks,
    });
  }
}
