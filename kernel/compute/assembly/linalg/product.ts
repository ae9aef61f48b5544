// Products of sparse matrices, for the coarse levels of multigrid. The pattern of a product is
// found once, and its values as often as the factors change. Scratch space holds an integer per
// column. The right factor has its rows in one part.
import { Span } from '../span';
import { Task, newJob, parallel, scratch } from '../threads';
import { Matrix, Vector, addColumns, addRows, clearRows, combine } from './blocks';
import { applyInverse } from './smoother';
import { rowsPerTask } from './vectors';

@unmanaged
class ProductJob {
  result: Matrix;
  left: Matrix;
  right: Matrix;
  firstRow: i32;
  columnCount: i32;
  inverses: Vector;
  damping: f32;
  sources: Span<i32>;
}

function run(task: Task, result: Matrix, left: Matrix, right: Matrix, rowCount: i32): void {
  const job = newJob<ProductJob>();
  job.result = result;
  job.left = left;
  job.right = right;
  parallel(task, job, rowCount, rowsPerTask(left) / 4 + 2);
}

function patternTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ProductJob>(address);
  const result = job.result,
    left = job.left,
    right = job.right;
  const isCounting = changetype<usize>(result.columns) == 0;
  const lastSeenIn = changetype<Span<i32>>(scratch());
  memory.fill(scratch(), 0xff, 4 * job.columnCount);
  for (let row = first; row < end; row++) {
    let found = isCounting ? 0 : result.starts[row];
    for (let part = row; part < left.partCount; part += left.rowCount)
      for (let entry = left.starts[part]; entry < left.starts[part + 1]; entry++) {
        const middle = left.columns[entry];
        for (
          let other = right.starts[middle], stop = right.starts[middle + 1];
          other < stop;
          other++
        ) {
          const column = right.columns[other];
          if (lastSeenIn[column] == row) continue;
          lastSeenIn[column] = row;
          if (!isCounting) result.columns[found] = column;
          found++;
        }
      }
    if (isCounting) result.starts[row + 1] = found;
  }
}

/** Lists the columns of left · right; or, while the result has none, writes each row's length. */
export function productPattern(
  result: Matrix,
  left: Matrix,
  right: Matrix,
  columnCount: i32,
): void {
  newJob<ProductJob>().columnCount = columnCount;
  run(patternTask, result, left, right, result.rowCount);
}

/** Notes in scratch space the address of each block of a row, by column. */
function locateRow(matrix: Matrix, row: i32): Span<usize> {
  const blocks = changetype<Span<usize>>(scratch());
  for (let part = row; part < matrix.partCount; part += matrix.rowCount)
    for (let entry = matrix.starts[part]; entry < matrix.starts[part + 1]; entry++) {
      blocks[matrix.columns[entry]] = matrix.block(entry);
    }
  return blocks;
}

function valuesTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ProductJob>(address);
  const left = job.left,
    right = job.right;
  const columns = right.columns;
  for (let row = job.firstRow + first; row < job.firstRow + end; row++) {
    clearRows(job.result, row, row + 1);
    const targets = locateRow(job.result, row);
    for (let part = row; part < left.partCount; part += left.rowCount)
      for (let entry = left.starts[part]; entry < left.starts[part + 1]; entry++) {
        const block = left.block(entry);
        const a = v128.load(block),
          b = v128.load(block, 12),
          c = v128.load(block, 24);
        const middle = left.columns[entry];
        for (
          let other = right.starts[middle], stop = right.starts[middle + 1];
          other < stop;
          other++
        ) {
          const factor = right.block(other);
          addColumns(
            targets[columns[other]],
            combine(a, b, c, factor),
            combine(a, b, c, factor + 12),
            combine(a, b, c, factor + 24),
          );
        }
      }
  }
}

/** result = left · right, in the rows from `firstRow` up to `endRow`. */
export function productValues(
  result: Matrix,
  left: Matrix,
  right: Matrix,
  firstRow: i32,
  endRow: i32,
): void {
  newJob<ProductJob>().firstRow = firstRow;
  run(valuesTask, result, left, right, endRow - firstRow);
}

function dampTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ProductJob>(address);
  const result = job.result,
    tentative = job.left;
  const scale = f32x4.splat(-job.damping);
  for (let row = first; row < end; row++) {
    for (let entry = result.starts[row]; entry < result.starts[row + 1]; entry++) {
      const block = result.block(entry);
      const a = f32x4.mul(scale, applyInverse(job.inverses, row, v128.load(block)));
      const b = f32x4.mul(scale, applyInverse(job.inverses, row, v128.load(block, 12)));
      const c = f32x4.mul(scale, applyInverse(job.inverses, row, v128.load(block, 24)));
      clearBlock(block);
      addColumns(block, a, b, c);
    }
    const targets = locateRow(result, row);
    for (let entry = tentative.starts[row]; entry < tentative.starts[row + 1]; entry++) {
      const block = tentative.block(entry);
      addColumns(
        targets[tentative.columns[entry]],
        v128.load(block),
        v128.load(block, 12),
        v128.load(block, 24),
      );
    }
  }
}

function clearBlock(block: usize): void {
  v128.store(block, f32x4.splat(0));
  v128.store(block, f32x4.splat(0), 16);
  store<f32>(block, 0, 32);
}

/** Turns result = A T into the smoothed prolongation T − damping · D⁻¹ A T. */
export function dampProlongation(
  result: Matrix,
  tentative: Matrix,
  inverses: Vector,
  damping: f32,
): void {
  const job = newJob<ProductJob>();
  job.inverses = inverses;
  job.damping = damping;
  run(dampTask, result, tentative, tentative, result.rowCount);
}

function transposeTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ProductJob>(address);
  const result = job.result;
  clearRows(result, first, end);
  for (let entry = result.starts[first]; entry < result.starts[end]; entry++) {
    const block = job.left.block(job.sources[entry]);
    addRows(result.block(entry), v128.load(block), v128.load(block, 12), v128.load(block, 24));
  }
}

/**
 * result = matrixᵀ, where `sources` gives the entry of `matrix` behind each entry of the result.
 */
export function transposeValues(result: Matrix, matrix: Matrix, sources: Span<i32>): void {
  newJob<ProductJob>().sources = sources;
  run(transposeTask, result, matrix, matrix, result.rowCount);
}
