import * as core from '../compute/hot/core.ts';
import { occurrences } from '../array/incidence.ts';
import type { BlockMatrix, Vector } from './matrix.ts';

/** Blocks that make a chunk worth handing to another thread. */
const BLOCKS_PER_CHUNK = 2500;

/** Cuts the rows into chunks of about equal work, and gives each row's chunk. */
function cutIntoChunks({ machine, rowCount, starts }: BlockMatrix): Int32Array {
  // Neighbouring chunks take turns, so each thread needs two.
  const pairs = Math.min(machine.threads, Math.floor(starts[rowCount] / (2 * BLOCKS_PER_CHUNK)));
  const count = pairs < 2 ? 1 : 2 * pairs;
  const chunkOf = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    chunkOf[row] = Math.floor((starts[row] * count) / (starts[rowCount] + 1));
  }
  return chunkOf;
}

/** Gives each chunk the first colour that no chunk that it touches has. */
function colourChunks({ rowCount, starts, columns }: BlockMatrix, chunkOf: Int32Array): Int32Array {
  const count = chunkOf[rowCount - 1] + 1;
  const touches = new Uint8Array(count * count);
  for (let row = 0; row < rowCount && count > 1; row++) {
    const first = chunkOf[row] * count;
    for (let entry = starts[row]; entry < starts[row + 1]; entry++)
      touches[first + chunkOf[columns[entry]]] = 1;
  }
  const colours = new Int32Array(count).fill(-1);
  for (let chunk = 0; chunk < count; chunk++) {
    const taken = colours.filter(
      (_, other) => touches[chunk * count + other] || touches[other * count + chunk],
    );
    let colour = 0;
    while (taken.includes(colour)) colour++;
    colours[chunk] = colour;
  }
  return colours;
}

/**
 * Symmetric block Gauss–Seidel, in an order that lets threads sweep at once and still gives the
 * exact sweep. Making one reorders and splits the rows' entries, so do it before filling the matrix.
 */
export class Smoother {
  /** The inverses of the diagonal blocks: three vector entries for each row. */
  readonly inverses: Float32Array;
  /** For each colour, the first row and the end of each of its chunks. */
  private readonly chunks: Int32Array[];

  constructor(readonly matrix: BlockMatrix) {
    const { machine, rowCount } = matrix;
    const chunkOf = cutIntoChunks(matrix);
    const colours = colourChunks(matrix, chunkOf);
    const colourCount = Math.max(...colours) + 1;
    const byColour = occurrences(colours, colourCount);
    const chunkStarts = occurrences(chunkOf, colours.length).starts;
    const bounds = [...byColour.items].flatMap((chunk) => [
      chunkStarts[chunk],
      chunkStarts[chunk + 1],
    ]);
    const turns = chunkOf.map((chunk, row) => colours[chunk] * rowCount + row);
    const diagonals = machine.array(Int32Array, rowCount);
    const job = { matrix: matrix.record, turns: machine.array(Int32Array, turns), diagonals };
    machine.run(core.orderRows, rowCount, matrix.rowsPerTask(), job);
    matrix.splitRowsAfter(diagonals);
    this.inverses = machine.array(Float32Array, 12 * rowCount);
    this.chunks = Array.from({ length: colourCount }, (_, colour) =>
      machine.array(
        Int32Array,
        bounds.slice(2 * byColour.starts[colour], 2 * byColour.starts[colour + 1]),
      ),
    );
  }

  /** Call when the matrix has new values. Unknowns at which `free` is zero stay zero. */
  refresh(free: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(core.invertDiagonal, matrix.rowCount, 512, {
      matrix: matrix.record,
      inverses,
      free,
    });
  }

  /** x = D⁻¹ b */
  jacobi(x: Vector, b: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(core.applyJacobi, matrix.rowCount, 1024, {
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
    for (const chunks of this.chunks) this.sweep(core.sweepForward, chunks, x, b);
    const job = { matrix: matrix.record, inverses, x, b: residual };
    matrix.machine.run(core.sweptResidual, matrix.rowCount, matrix.rowsPerTask(0.5), job);
  }

  /** One backward sweep, which makes the cycle symmetric. */
  postsmooth(x: Vector, b: Vector): void {
    for (const chunks of this.chunks.toReversed()) this.sweep(core.sweepBackward, chunks, x, b);
  }

  private sweep(task: typeof core.sweepForward, chunks: Int32Array, x: Vector, b: Vector): void {
    const { matrix, inverses } = this;
    matrix.machine.run(task, chunks.length / 2, 1, {
      matrix: matrix.record,
      inverses,
      x,
      b,
      chunks,
    });
  }
}
