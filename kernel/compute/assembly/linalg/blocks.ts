// Single-precision vectors and 3 × 3 blocks. A vector has four floats to a node, the last of them
// zero. A block is nine floats, column by column.
import { Span } from '../span';

export type Vector = Span<v128>;
const BLOCK_BYTES: usize = 36;

/**
 * A sparse matrix of blocks, stored by rows. One that is swept keeps each row in two parts, so that a
 * sweep of either triangle reads memory without gaps: part r ends with the diagonal, and part
 * rowCount + r is the rest.
 */
@unmanaged
export class Matrix {
  rowCount: i32;
  starts: Span<i32>;
  columns: Span<i32>;
  values: usize;
  partCount: i32;

  @inline
  block(entry: i32): usize {
    return this.values + <usize>entry * BLOCK_BYTES;
  }

  @inline
  get entryCount(): i32 {
    return this.starts[this.partCount];
  }
}

export function zero4(): v128 {
  return f32x4.splat(0);
}

/** sum + a b */
export function plus4(sum: v128, a: v128, b: v128): v128 {
  return f32x4.relaxed_madd(a, b, sum);
}

/** a x + b y + c z, for the three floats at `weights`. */
export function combine(a: v128, b: v128, c: v128, weights: usize): v128 {
  const first = f32x4.mul(a, v128.load32_splat(weights));
  return plus4(plus4(first, b, v128.load32_splat(weights, 4)), c, v128.load32_splat(weights, 8));
}

/** The block times the three floats at `x`. The fourth lane of the result means nothing. */
function applyBlock(block: usize, x: usize): v128 {
  return combine(v128.load(block), v128.load(block, 12), v128.load(block, 24), x);
}

/** sum + Σ block · x over the entries from `first` up to `end`. */
export function addProducts(sum: v128, matrix: Matrix, first: i32, end: i32, x: Vector): v128 {
  let block = matrix.block(first);
  const last = matrix.columns.address(end);
  for (let column = matrix.columns.address(first); column < last; column += 4) {
    sum = f32x4.add(sum, applyBlock(block, x.address(load<i32>(column))));
    block += BLOCK_BYTES;
  }
  return sum;
}

/** The same for a part, from its end. A processor fetches ahead only while the direction holds. */
export function addProductsBackwards(sum: v128, matrix: Matrix, part: i32, x: Vector): v128 {
  const end = matrix.starts[part + 1];
  let block = matrix.block(end);
  const first = matrix.columns.address(matrix.starts[part]);
  for (let column = matrix.columns.address(end); column > first;) {
    column -= 4;
    block -= BLOCK_BYTES;
    sum = f32x4.add(sum, applyBlock(block, x.address(load<i32>(column))));
  }
  return sum;
}

export function withoutFourth(a: v128): v128 {
  return f32x4.replace_lane(a, 3, 0);
}

/** Adds nine floats, in the order of a block. */
export function addPacked(block: usize, first: v128, second: v128, ninth: f32): void {
  v128.store(block, f32x4.add(v128.load(block), first));
  v128.store(block, f32x4.add(v128.load(block, 16), second), 16);
  store<f32>(block, load<f32>(block, 32) + ninth, 32);
}

/** Adds the matrix with columns a, b and c. */
export function addColumns(block: usize, a: v128, b: v128, c: v128): void {
  addPacked(
    block,
    v128.shuffle<f32>(a, b, 0, 1, 2, 4),
    v128.shuffle<f32>(b, c, 1, 2, 4, 5),
    f32x4.extract_lane(c, 2),
  );
}

/** Adds the matrix with rows a, b and c. */
export function addRows(block: usize, a: v128, b: v128, c: v128): void {
  const left = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const right = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const first = v128.shuffle<f32>(left, c, 0, 1, 4, 2);
  const second = v128.shuffle<f32>(v128.shuffle<f32>(b, c, 1, 5, 1, 5), right, 0, 1, 4, 5);
  addPacked(block, first, second, f32x4.extract_lane(c, 2));
}

export function clearRows(matrix: Matrix, first: i32, end: i32): void {
  for (let offset = 0; offset < matrix.partCount; offset += matrix.rowCount) {
    const start = matrix.block(matrix.starts[offset + first]);
    memory.fill(start, 0, matrix.block(matrix.starts[offset + end]) - start);
  }
}
