import type { Address } from '../compute/kernels.ts';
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
  private readonly address: Address;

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
    machine.kernels.orderRows(
      matrix.address,
      machine.array(Int32Array, turns).byteOffset,
      diagonals.byteOffset,
    );
    matrix.splitRowsAfter(diagonals);
    this.inverses = machine.array(Float32Array, 12 * rowCount);
    this.address = machine.record({
      matrix: matrix.address,
      inverses: this.inverses,
      colourCount,
      colourStarts: machine.array(Int32Array, byColour.starts),
      chunks: machine.array(Int32Array, bounds),
    }).byteOffset;
  }

  /** Call when the matrix has new values. Unknowns at which `free` is zero stay zero. */
  refresh(free: Vector): void {
    this.matrix.machine.kernels.invertDiagonal(this.address, free.byteOffset);
  }

  /** x = D⁻¹ b */
  jacobi(x: Vector, b: Vector): void {
    this.matrix.machine.kernels.applyJacobi(this.address, x.byteOffset, b.byteOffset);
  }

  /** A forward sweep from x = 0, which also gives the residual. */
  presmooth(x: Vector, b: Vector, residual: Vector): void {
    this.matrix.machine.kernels.presmooth(
      this.address,
      x.byteOffset,
      b.byteOffset,
      residual.byteOffset,
    );
  }

  /** A backward sweep. */
  postsmooth(x: Vector, b: Vector): void {
    this.matrix.machine.kernels.postsmooth(this.address, x.byteOffset, b.byteOffset);
  }
}
