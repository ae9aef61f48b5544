// Where each element's blocks lie in the matrix, found once so that assembly need not search.
import { fillBytes, scratch, task, type Span } from '../language.ts';
import { MATRIX, blockOf, type Matrix } from '../linalg/blocks.ts';
import { BLOCK } from './block.ts';

/** The place of a block that the matrix does not store. */
export const ABSENT = 0xffff;
/** A place counts from the start of a row's first part or, with this bit, from that of its second. */
const SECOND_PART_BIT = 15;

export function blockAt(matrix: Matrix, row: number, place: number): Span {
  const part = row + (place >> SECOND_PART_BIT) * matrix.rowCount;
  return blockOf(matrix, matrix.starts[part] + (place & ((1 << SECOND_PART_BIT) - 1)));
}

/** Notes in scratch space the place of each column of a row. */
function notePlaces(
  { starts, columns, partCount, rowCount }: Matrix,
  row: number,
  isForgetting: boolean,
): void {
  const placeOf = scratch('short');
  for (
    let part = row, place = 0;
    part < partCount;
    part += rowCount, place = 1 << SECOND_PART_BIT
  ) {
    const [start, end] = [starts[part], starts[part + 1]];
    for (let entry = start; entry < end; entry++)
      placeOf[columns[entry]] = isForgetting ? ABSENT : place + entry - start;
  }
}

/** Fills a block's `places` and `rowRanges`. Scratch space holds two bytes for each row. */
export const locateBlocks = task(
  { block: BLOCK, matrix: MATRIX, rows: 'int[]', guides: 'int[]' },
  ({ block, matrix, rows, guides }, first, end) => {
    const { nodeCount } = block;
    const placeOf = scratch('short');
    fillBytes(placeOf, 0xff, matrix.rowCount);
    for (let element = first; element < end; element++) {
      const nodes = block.nodes.from(element * nodeCount);
      let [lowest, highest] = [matrix.rowCount, 0];
      for (let a = 0; a < nodeCount; a++) {
        const [row, guide] = [rows[nodes[a]], guides[nodes[a]]];
        const places = block.places.from((element * nodeCount + a) * nodeCount);
        [lowest, highest] = [Math.min(lowest, guide), Math.max(highest, guide)];
        notePlaces(matrix, row, false);
        for (let b = 0; b < nodeCount; b++) places[b] = placeOf[rows[nodes[b]]];
        notePlaces(matrix, row, true);
      }
      block.rowRanges[2 * element] = lowest;
      block.rowRanges[2 * element + 1] = highest;
    }
  },
);
