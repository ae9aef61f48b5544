// Where each element's blocks lie in the matrix, found once so that assembly need not search.
import { Matrix } from '../linalg/blocks';
import { Span } from '../span';
import { newJob, parallel, scratch } from '../threads';
import { Block } from './block';

/** The place of a block that the matrix does not store. */
export const ABSENT: u16 = 0xffff;
/** A place counts from the start of a row's first part or, with this bit, from that of its second. */
const SECOND_PART_BIT = 15;

export function blockAt(matrix: Matrix, row: i32, place: i32): usize {
  const part = row + (place >> SECOND_PART_BIT) * matrix.rowCount;
  return matrix.block(matrix.starts[part] + (place & ((1 << SECOND_PART_BIT) - 1)));
}

/** Notes in scratch space the place of each column of a row. */
function notePlaces(matrix: Matrix, row: i32, isForgetting: bool): void {
  const placeOf = changetype<Span<u16>>(scratch());
  for (let part = row, place = 0; part < matrix.partCount; part += matrix.rowCount) {
    for (let entry = matrix.starts[part]; entry < matrix.starts[part + 1]; entry++) {
      placeOf[matrix.columns[entry]] = isForgetting
        ? ABSENT
        : <u16>(place + entry - matrix.starts[part]);
    }
    place = 1 << SECOND_PART_BIT;
  }
}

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
  const placeOf = changetype<Span<u16>>(scratch());
  memory.fill(scratch(), 0xff, 2 * matrix.rowCount);
  for (let element = first; element < end; element++) {
    const nodes = block.nodes.from(element * nodeCount);
    let lowest = i32.MAX_VALUE,
      highest = 0;
    for (let a = 0; a < nodeCount; a++) {
      const row = job.rows[nodes[a]];
      const places = block.places.from((element * nodeCount + a) * nodeCount);
      lowest = min(lowest, row);
      highest = max(highest, row);
      notePlaces(matrix, row, false);
      for (let b = 0; b < nodeCount; b++) places[b] = placeOf[job.rows[nodes[b]]];
      notePlaces(matrix, row, true);
    }
    block.rowRanges[2 * element] = lowest;
    block.rowRanges[2 * element + 1] = highest;
  }
}

/** Fills a block's `places` and `rowRanges`. Scratch space holds two bytes for each row. */
export function locateBlocks(block: Block, matrix: Matrix, rows: Span<i32>): void {
  const job = newJob<LocateJob>();
  job.matrix = matrix;
  job.block = block;
  job.rows = rows;
  parallel(locateTask, job, block.points.elementCount, 256);
}
