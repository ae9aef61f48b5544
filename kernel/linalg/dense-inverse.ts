import { BlockMatrix, type Vector } from './matrix.ts';

/** Below this share of its first value, a pivot is rounding error of single precision. */
const LOST_PIVOT = 1e-6;

/** The inverse of a small matrix, kept as a full matrix of blocks. */
export class DenseInverse {
  readonly matrix: BlockMatrix;

  constructor(private readonly source: BlockMatrix) {
    const count = source.rowCount;
    const starts = new Int32Array(count + 1).map((_, row) => row * count);
    const items = new Int32Array(count * count).map((_, entry) => entry % count);
    this.matrix = BlockMatrix.withPattern(source.machine, { starts, items }, count);
  }

  /** Gauss–Jordan elimination. Held unknowns, and those that depend on others, get zero rows. */
  refresh(free: Vector): void {
    const { rowCount, starts, columns, values } = this.source;
    const size = 3 * rowCount;
    const a = new Float64Array(size * size);
    const indexOf = (row: number, column: number, k: number): number =>
      (3 * row + (k % 3)) * size + 3 * column + Math.floor(k / 3);
    for (let row = 0; row < rowCount; row++) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        for (let k = 0; k < 9; k++) a[indexOf(row, columns[entry], k)] = values[9 * entry + k];
      }
    }
    const diagonal = Float64Array.from({ length: size }, (_, i) => Math.abs(a[i * size + i]));
    for (let k = 0; k < size; k++) {
      const pivot = a[k * size + k];
      const isKept =
        free[k + Math.floor(k / 3)] !== 0 && Math.abs(pivot) > LOST_PIVOT * diagonal[k];
      eliminate(a, size, k, isKept ? 1 / pivot : 0);
    }
    const inverse = this.matrix.values;
    for (let entry = 0; entry < rowCount * rowCount; entry++) {
      const row = Math.floor(entry / rowCount);
      for (let k = 0; k < 9; k++) inverse[9 * entry + k] = a[indexOf(row, entry % rowCount, k)];
    }
  }
}

function eliminate(a: Float64Array, size: number, k: number, inversePivot: number): void {
  const pivotRow = k * size;
  a[pivotRow + k] = 1;
  for (let j = 0; j < size; j++) a[pivotRow + j] *= inversePivot;
  for (let row = 0; row < size * size; row += size) {
    const factor = a[row + k];
    if (row === pivotRow || factor === 0) continue;
    a[row + k] = 0;
    for (let j = 0; j < size; j++) a[row + j] -= factor * a[pivotRow + j];
  }
}
