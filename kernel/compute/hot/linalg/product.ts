// Products of sparse matrices, for the coarse levels of multigrid. The pattern of a product is
// found once, and its values as often as the factors change. Scratch space holds an integer per
// column. The right factor has its rows in one part.
import { fillBytes, scratch, task, type Span } from '../language.ts';
import {
  MATRIX,
  addColumns,
  blockOf,
  clearRows,
  columnsOf,
  combine,
  eachEntry,
  transposeQuads,
  type Matrix,
} from './blocks.ts';
import { applyInverse } from './smoother.ts';

const FACTORS = { result: MATRIX, left: MATRIX, right: MATRIX } as const;

function eachInWholeRow(
  { starts, columns }: Matrix,
  row: number,
  visit: (entry: number, column: number) => void,
): void {
  const end = starts[row + 1];
  for (let entry = starts[row]; entry < end; entry++) visit(entry, columns[entry]);
}

/** Lists the columns of left · right; or, while it `isCounting`, writes each row's length. */
export const productPattern = task(
  { ...FACTORS, columnCount: 'int', isCounting: 'flag' },
  ({ result, left, right, columnCount, isCounting }, first, end) => {
    const lastSeenIn = scratch('int');
    fillBytes(lastSeenIn, 0xff, columnCount);
    for (let row = first; row < end; row++) {
      let found = isCounting ? 0 : result.starts[row];
      eachEntry(left, row, (_, middle) =>
        eachInWholeRow(right, middle, (_, column) => {
          if (lastSeenIn[column] === row) return;
          lastSeenIn[column] = row;
          if (!isCounting) result.columns[found] = column;
          found++;
        }),
      );
      if (isCounting) result.starts[row + 1] = found;
    }
  },
);

/** Notes in scratch space the entry of each block of a row, by column. */
function locateRow(matrix: Matrix, row: number): Span {
  const entries = scratch('int');
  eachEntry(matrix, row, (entry, column) => (entries[column] = entry));
  return entries;
}

/** result = left · right, in the rows counted from `firstRow`; in `order`, if they are listed. */
export const productValues = task(
  { ...FACTORS, firstRow: 'int', isListed: 'flag', order: 'int[]' },
  ({ result, left, right, firstRow, isListed, order }, first, end) => {
    for (let place = firstRow + first; place < firstRow + end; place++) {
      let row = place;
      if (isListed) row = order[place];
      clearRows(result, row, row + 1);
      const targets = locateRow(result, row);
      eachEntry(left, row, (entry, middle) => {
        const columns = columnsOf(blockOf(left, entry));
        eachInWholeRow(right, middle, (other, column) => {
          const product = [0, 3, 6].map((at) => combine(columns, blockOf(right, other).from(at)));
          addColumns(blockOf(result, targets[column]), product);
        });
      });
    }
  },
);

/** Turns result = A T into the smoothed prolongation T − damping · D⁻¹ A T. */
export const dampProlongation = task(
  { result: MATRIX, tentative: MATRIX, inverses: 'quad[]', damping: 'real' },
  ({ result, tentative, inverses, damping }, first, end) => {
    for (let row = first; row < end; row++) {
      eachInWholeRow(result, row, (entry) => {
        const block = blockOf(result, entry);
        const damped = columnsOf(block).map(
          (column) => -damping * applyInverse(inverses, row, column),
        );
        for (let i = 0; i < 9; i++) block[i] = 0;
        addColumns(block, damped);
      });
      const targets = locateRow(result, row);
      eachInWholeRow(tentative, row, (entry, column) =>
        addColumns(blockOf(result, targets[column]), columnsOf(blockOf(tentative, entry))),
      );
    }
  },
);

/** result = matrixᵀ, where `sources` gives the entry of `matrix` behind each entry of the result. */
export const transposeValues = task(
  { result: MATRIX, matrix: MATRIX, sources: 'int[]' },
  ({ result, matrix, sources }, first, end) => {
    clearRows(result, first, end);
    const stop = result.starts[end];
    for (let entry = result.starts[first]; entry < stop; entry++)
      addColumns(
        blockOf(result, entry),
        transposeQuads([...columnsOf(blockOf(matrix, sources[entry])), 0]),
      );
  },
);
