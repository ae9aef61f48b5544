// Single-precision vectors and 3 × 3 blocks. A vector has a quad to a node, whose last float is zero.
// A block is nine floats, column by column.
import {
  fillBytes,
  laneOf,
  prefetch,
  shuffle,
  viewAs,
  type Opened,
  type Quad,
  type Span,
} from '../language.ts';

/**
 * A sparse matrix of blocks, stored by rows. One that is swept keeps each row in two parts, so that a
 * sweep of either triangle reads memory without gaps: part r ends with the diagonal, and part
 * rowCount + r is the rest.
 */
export const MATRIX = {
  rowCount: 'int',
  partCount: 'int',
  starts: 'int[]',
  columns: 'int[]',
  values: 'single[]',
} as const;
export type Matrix = Opened<typeof MATRIX>;

/** In floats. A processor's own fetching ahead stops at the end of each page. */
const FETCH_AHEAD = 512;

export const blockOf = ({ values }: Matrix, entry: number): Span => values.from(9 * entry);

/** The fourth float of each means nothing. */
export const columnsOf = (block: Span): Quad[] =>
  [0, 3, 6].map((at) => viewAs('quad', block.from(at))[0]);

/** a x + b y + c z, for the three floats at `weights`. */
export const combine = ([a, b, c]: Quad[], weights: Span): Quad =>
  a * weights[0] + b * weights[1] + c * weights[2];

const productAt = (block: Span, x: Span, column: number): Quad =>
  combine(columnsOf(block), viewAs('single', x.from(column)));

/** start + Σ block · x over the entries from `first` up to `end`. */
export function addProducts(
  start: Quad,
  matrix: Matrix,
  first: number,
  end: number,
  x: Span,
): Quad {
  let total = start;
  let block = blockOf(matrix, first);
  for (let entry = first; entry < end; entry++, block = block.from(9)) {
    prefetch(block.from(FETCH_AHEAD));
    total += productAt(block, x, matrix.columns[entry]);
  }
  return total;
}

/** The same for a part, from its end. A processor fetches ahead only while the direction holds. */
export function addProductsBackwards(start: Quad, matrix: Matrix, part: number, x: Span): Quad {
  const [first, last] = [matrix.starts[part], matrix.starts[part + 1] - 1];
  let total = start;
  let block = blockOf(matrix, last);
  for (let entry = last; entry >= first; entry--, block = block.from(-9)) {
    prefetch(block.from(-FETCH_AHEAD));
    total += productAt(block, x, matrix.columns[entry]);
  }
  return total;
}

export const withoutFourth = (a: Quad): Quad => shuffle(a, 0, [0, 1, 2, 7]);

/** Lane k of all four, for each k. */
export function transposeQuads([a, b, c, d]: Quad[]): Quad[] {
  const halves = [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ];
  return halves.flatMap((picks) =>
    [
      [0, 1, 4, 5],
      [2, 3, 6, 7],
    ].map((pairs) => shuffle(shuffle(a, b, picks), shuffle(c, d, picks), pairs)),
  );
}

/** Adds nine floats, in the order of a block. */
export function addPacked(block: Span, first: Quad, second: Quad, ninth: number): void {
  const quads = viewAs('quad', block);
  quads[0] += first;
  quads[1] += second;
  block[8] += ninth;
}

/** Adds the matrix with these columns. */
export function addColumns(block: Span, [a, b, c]: Quad[]): void {
  addPacked(block, shuffle(a, b, [0, 1, 2, 4]), shuffle(b, c, [1, 2, 4, 5]), laneOf(c, 2));
}

export function clearRows(matrix: Matrix, first: number, end: number): void {
  for (let offset = 0; offset < matrix.partCount; offset += matrix.rowCount) {
    const start = matrix.starts[offset + first];
    fillBytes(blockOf(matrix, start), 0, 9 * (matrix.starts[offset + end] - start));
  }
}

/** Visits the entries of a row, in however many parts it is kept. */
export function eachEntry(
  matrix: Matrix,
  row: number,
  visit: (entry: number, column: number) => void,
): void {
  for (let part = row; part < matrix.partCount; part += matrix.rowCount) {
    const end = matrix.starts[part + 1];
    for (let entry = matrix.starts[part]; entry < end; entry++) visit(entry, matrix.columns[entry]);
  }
}
