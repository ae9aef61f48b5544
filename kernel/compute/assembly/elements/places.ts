// Where each element's blocks lie in the matrix, found once so that assembly need not search.
import { Matrix } from '../linalg/blocks';
import { Span } from '../span';
import { newJob, parallel } from '../threads';
import { Block } from './block';

/** The place of a block that the matrix does not store. */
export const ABSENT: u16 = 0xffff;

@unmanaged
class LocateJob {
  block: Block;
  matrix: Matrix;
  rows: Span<i32>;
}

function locateTask(address: usize, first: i32, end: i32): void {
  const job = changetype<LocateJob>(address);
  const block = job.block;
  const matrix = job.matrix,
    nodeCount = block.nodeCount;
  for (let element = first; element < end; element++) {
    const nodes = block.nodes.from(element * nodeCount);
    let lowest = i32.MAX_VALUE,
      highest = 0;
    for (let a = 0; a < nodeCount; a++) {
      const row = job.rows[nodes[a]];
      const columns = matrix.columns.from(matrix.starts[row]);
      const length = matrix.starts[row + 1] - matrix.starts[row];
      lowest = min(lowest, row);
      highest = max(highest, row);
      for (let b = 0; b < nodeCount; b++) {
        const column = job.rows[nodes[b]];
        let place = 0;
        while (place < length && columns[place] != column) place++;
        block.places[(element * nodeCount + a) * nodeCount + b] =
          place < length ? <u16>place : ABSENT;
      }
    }
    block.rowRanges[2 * element] = lowest;
    block.rowRanges[2 * element + 1] = highest;
  }
}

/** Fills a block's `places` and `rowRanges`. */
export function locateBlocks(block: Block, matrix: Matrix, rows: Span<i32>): void {
  const job = newJob<LocateJob>();
  job.matrix = matrix;
  job.block = block;
  job.rows = rows;
  parallel(locateTask, job, block.points.elementCount, 256);
}
