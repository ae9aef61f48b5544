// Small square matrices by rows, and linear maps between symmetric ones.
import { invertDense, multiplyDense } from '../../array/dense.ts';
import { triangleSize } from '../../compute/hot/inclusions/basis.ts';
import { triangle, triangleIndex } from '../../compute/hot/tensor.ts';
import { SolveFailure } from '../errors.ts';

const sizeOf = (matrix: Float64Array): number => Math.round(Math.sqrt(matrix.length));

/** a b, where b is square. */
export const times = (a: Float64Array, b: Float64Array): Float64Array =>
  multiplyDense(a, b, sizeOf(b));

/** a + factor · b */
export function plus(a: Float64Array, factor: number, b: ArrayLike<number>): Float64Array {
  const sum = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) sum[i] = a[i] + factor * b[i];
  return sum;
}

/** a − I, in place. */
export function lessIdentity(a: Float64Array): Float64Array {
  for (let i = 0, stride = sizeOf(a) + 1; i < a.length; i += stride) a[i] -= 1;
  return a;
}

export function inverted(matrix: Float64Array): Float64Array {
  const inverse = invertDense(matrix, sizeOf(matrix));
  if (!inverse) throw new SolveFailure('the medium around the grains has no stiffness left');
  return inverse;
}

export function transposed(matrix: Float64Array): Float64Array {
  const size = sizeOf(matrix);
  return matrix.map((_, k) => matrix[(k % size) * size + Math.floor(k / size)]);
}

/** The lower triangle L with L Lᵀ = matrix, if that is positive definite. */
export function choleskyFactor(matrix: Float64Array): Float64Array | undefined {
  const [size, root] = [sizeOf(matrix), new Float64Array(matrix.length)];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= root[i * size + k] * root[j * size + k];
      if (i === j && !(rest > 0)) return undefined;
      root[i * size + j] = i === j ? Math.sqrt(rest) : rest / root[j * size + j];
    }
  }
  return root;
}

/** The same matrix with `columns` columns and `rows` rows, cut off or filled up with zeros. */
export function resized(
  matrix: Float64Array,
  oldColumns: number,
  rows: number,
  columns: number,
): Float64Array {
  const result = new Float64Array(rows * columns);
  for (let i = 0; i < Math.min(rows, matrix.length / oldColumns); i++)
    for (let j = 0; j < Math.min(columns, oldColumns); j++)
      result[i * columns + j] = matrix[i * oldColumns + j];
  return result;
}

/** Symmetric matrices of one size, which hot code stores as upper triangles. */
export class Triangles {
  readonly count: number;
  private readonly entries: number[][];
  /** For each entry of the map X ↦ A X A, the two pairs of A's entries whose products make it. */
  private readonly factors: Int32Array;
  private readonly shares: Float64Array;

  constructor(readonly size: number) {
    this.count = triangleSize(size);
    const entries = (this.entries = triangle(size, (row, column) => [row, column]));
    const pair = (i: number, j: number, k: number, l: number): number =>
      triangleIndex(this.count, triangleIndex(size, i, j), triangleIndex(size, k, l));
    this.factors = Int32Array.from(
      entries.flatMap(([i, j]) =>
        entries.flatMap(([k, l]) => [pair(i, k, j, l), pair(i, l, j, k)]),
      ),
    );
    this.shares = Float64Array.from(entries, ([k, l]) => (k === l ? 0.5 : 1));
  }

  upper(matrix: Float64Array): Float64Array {
    const { size, entries } = this;
    const upper = new Float64Array(this.count);
    entries.forEach(([i, j], k) => (upper[k] = (matrix[i * size + j] + matrix[j * size + i]) / 2));
    return upper;
  }

  full(upper: ArrayLike<number>): Float64Array {
    const { size, entries } = this;
    const matrix = new Float64Array(size * size);
    entries.forEach(([i, j], k) => (matrix[i * size + j] = matrix[j * size + i] = upper[k]));
    return matrix;
  }

  /** The map X ↦ ⟨A X A⟩ between upper triangles, from the mean products of pairs of A's entries. */
  meanSandwich(pairs: Float64Array): Float64Array {
    const { count, factors, shares } = this;
    const map = new Float64Array(count * count);
    for (let k = 0; k < map.length; k++)
      map[k] = shares[k % count] * (pairs[factors[2 * k]] + pairs[factors[2 * k + 1]]);
    return map;
  }

  /** The map X ↦ A X A. */
  sandwich(matrix: Float64Array): Float64Array {
    const upper = this.upper(matrix);
    const pairs = new Float64Array(triangleSize(this.count));
    for (let i = 0, k = 0; i < upper.length; i++)
      for (let j = i; j < upper.length; j++) pairs[k++] = upper[i] * upper[j];
    return this.meanSandwich(pairs);
  }
}

/** Adds up the lanes of each entry. */
export function overLanes(sums: Float64Array, lanes: number): Float64Array {
  const totals = new Float64Array(sums.length / lanes);
  for (let i = 0; i < totals.length; i++)
    for (let lane = 0; lane < lanes; lane++) totals[i] += sums[i * lanes + lane];
  return totals;
}
