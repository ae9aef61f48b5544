// Block Gauss–Seidel sweeps. Rows are cut into chunks, and chunks of one colour do not touch, so
// they are swept at the same time. Each row lists first the columns that the forward sweep reaches
// before it, then its diagonal, and the rest in its second part.
import { list, quad, shuffle, task, viewAs, type Quad, type Span } from '../language.ts';
import { adjugateAt, byEntry, determinant, read } from '../tensor.ts';
import { MATRIX, addProducts, addProductsBackwards, blockOf, withoutFourth } from './blocks.ts';

/** `inverses` has three columns for each row. They are zero for a held unknown, which so stays zero. */
const SMOOTHING = { matrix: MATRIX, inverses: 'quad[]', x: 'quad[]', b: 'quad[]' } as const;
/** `chunks` has where each chunk of one colour starts and ends in `order`, which lists rows. */
const SWEEP = { ...SMOOTHING, order: 'int[]', chunks: 'int[]' } as const;

export const applyInverse = (inverses: Span, row: number, r: Quad): Quad =>
  [0, 1, 2].reduce((total, i) => total + inverses[3 * row + i] * shuffle(r, r, [i, i, i, i]), 0);

/** Inverts the diagonal blocks, for the unknowns at which `free` is not zero. */
export const invertDiagonal = task(
  { matrix: MATRIX, inverses: 'quad[]', free: 'quad[]' },
  ({ matrix, inverses, free }, first, end) => {
    for (let row = first; row < end; row++) {
      const block = read(blockOf(matrix, matrix.starts[row + 1] - 1), 9);
      const isFree = viewAs('single', free.from(row));
      // A held unknown, or one with no stiffness, is cut out and replaced by a one on the diagonal.
      const kept = list(3, (i): number => (isFree[i] !== 0 && block[4 * i] !== 0 ? 1 : 0));
      const a = byEntry(
        (i, j) => kept[i] * kept[j] * block[3 * j + i] + (i === j ? 1 - kept[i] : 0),
      );
      const scale = determinant(a) === 0 ? 0 : 1 / determinant(a);
      for (let j = 0; j < 3; j++) {
        const [x, y, z] = list(3, (i) => kept[j] * scale * adjugateAt(a, i, j));
        inverses[3 * row + j] = quad(x, y, z, 0);
      }
    }
  },
);

/** x = D⁻¹ b */
export const applyJacobi = task(SMOOTHING, ({ inverses, x, b }, first, end) => {
  for (let row = first; row < end; row++) x[row] = applyInverse(inverses, row, b[row]);
});

/** A forward sweep from x = 0, which needs only the lower triangle. */
export const sweepForward = task(SWEEP, (job, first, end) => {
  const { matrix, inverses, x, b, order, chunks } = job;
  for (let chunk = first; chunk < end; chunk++) {
    const stop = chunks[2 * chunk + 1];
    for (let place = chunks[2 * chunk]; place < stop; place++) {
      const row = order[place];
      const earlier = addProducts(0, matrix, matrix.starts[row], matrix.starts[row + 1] - 1, x);
      x[row] = applyInverse(inverses, row, b[row] - earlier);
    }
  }
});

/** Writes to `b` the residual that a forward sweep leaves, which needs only the upper triangle. */
export const sweptResidual = task(SMOOTHING, ({ matrix, x, b }, first, end) => {
  const starts = matrix.starts.from(matrix.rowCount);
  for (let row = first; row < end; row++)
    b[row] = withoutFourth(-addProducts(0, matrix, starts[row], starts[row + 1], x));
});

export const sweepBackward = task(SWEEP, (job, first, end) => {
  const { matrix, inverses, x, b, order, chunks } = job;
  for (let chunk = end - 1; chunk >= first; chunk--) {
    const stop = chunks[2 * chunk];
    for (let place = chunks[2 * chunk + 1] - 1; place >= stop; place--) {
      const row = order[place];
      const earlier = addProductsBackwards(0, matrix, row, x);
      const product = addProductsBackwards(earlier, matrix, matrix.rowCount + row, x);
      x[row] += applyInverse(inverses, row, b[row] - product);
    }
  }
});

/** Sorts each row's columns by their turn in the forward sweep, and notes where the diagonal is. */
export const orderRows = task(
  { matrix: MATRIX, turns: 'int[]', diagonals: 'int[]' },
  ({ matrix: { starts, columns }, turns, diagonals }, first, end) => {
    for (let row = first; row < end; row++) {
      const [start, stop] = read(starts, 2, row);
      let earlier = 0;
      // Rows are short and nearly in order already, which suits insertion.
      for (let entry = start; entry < stop; entry++) {
        const moved = columns[entry];
        let place = entry;
        for (; place > start && turns[columns[place - 1]] > turns[moved]; place--)
          columns[place] = columns[place - 1];
        columns[place] = moved;
        if (turns[moved] < turns[row]) earlier++;
      }
      diagonals[row] = start + earlier;
    }
  },
);
