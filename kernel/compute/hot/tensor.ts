// Short vectors and 3 × 3 tensors, as lists. A full tensor is stored by rows, and a symmetric one in
// the order 11 22 33 23 13 12. All of this is also plain TypeScript, which the host may call.
import { list, type Indexed, type Span } from './language.ts';

export const read = (source: Indexed, count: number, start = 0): number[] =>
  list(count, (i) => source[start + i]);

export function write(target: Span, values: number[]): void {
  values.forEach((value, i) => (target[i] = value));
}

/** Adds by halves, which makes the chain of dependent sums short. */
export function sum(values: number[]): number {
  if (values.length < 2) return values.length === 1 ? values[0] : 0;
  const half = values.length >> 1;
  return sum(values.slice(0, half)) + sum(values.slice(half));
}

export const dot = (a: number[], b: Indexed): number =>
  a.reduce((total, entry, i) => total + entry * b[i], 0);

export const norm = (a: number[]): number => Math.sqrt(dot(a, a));

export const scaled = (factor: number, a: number[]): number[] => a.map((entry) => factor * entry);

/** a + factor · b */
export const added = (a: number[], factor: number, b: Indexed): number[] =>
  a.map((entry, i) => entry + factor * b[i]);

export const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];
/** The row and the column of each component of a symmetric tensor. */
export const ROW = [0, 1, 2, 1, 0, 0];
export const COLUMN = [0, 1, 2, 2, 2, 1];

export const componentOf = (i: number, j: number): number => (i === j ? i : 6 - i - j);

export const byEntry = (entry: (row: number, column: number) => number): number[] =>
  list(9, (k) => entry((k - (k % 3)) / 3, k % 3));

export const byComponent = (entry: (row: number, column: number) => number): number[] =>
  list(6, (k) => entry(ROW[k], COLUMN[k]));

export const rowOf = (a: number[], i: number): number[] => a.slice(3 * i, 3 * i + 3);

export const columnOf = (a: number[], j: number): number[] => [a[j], a[3 + j], a[6 + j]];

export const inFull = (symmetric: number[]): number[] =>
  byEntry((i, j) => symmetric[componentOf(i, j)]);

export const meanDiagonal = (full: number[]): number => (full[0] + full[4] + full[8]) / 3;

/** A third of a symmetric tensor's trace. */
export const meanNormal = (symmetric: Indexed): number =>
  (symmetric[0] + symmetric[1] + symmetric[2]) / 3;

/** A symmetric tensor plus `amount` times the identity. */
export const shifted = (symmetric: number[], amount: number): number[] =>
  symmetric.map((entry, i) => (i < 3 ? entry + amount : entry));

/** a : b, of symmetric tensors. */
export const contract = (a: number[], b: number[]): number =>
  dot(a.slice(0, 3), b) + 2 * dot(a.slice(3), b.slice(3));

export const multiply = (a: number[], b: number[]): number[] =>
  byEntry((i, j) => dot(rowOf(a, i), columnOf(b, j)));

/** The entry (i, j) of det a · a⁻¹. */
export function adjugateAt(a: number[], i: number, j: number): number {
  const at = (row: number, column: number): number => a[3 * ((j + row) % 3) + ((i + column) % 3)];
  return at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
}

export const determinant = (a: number[]): number =>
  dot(
    rowOf(a, 0),
    list(3, (i) => adjugateAt(a, i, 0)),
  );

export const inverse = (a: number[]): number[] =>
  scaled(
    1 / determinant(a),
    byEntry((i, j) => adjugateAt(a, i, j)),
  );

/** f s fᵀ, for a symmetric s. */
export function pushForward(f: number[], symmetric: number[]): number[] {
  const half = multiply(f, inFull(symmetric));
  return byComponent((i, j) => dot(rowOf(half, i), rowOf(f, j)));
}

/** Where entry (row, column) of a symmetric matrix of `size` rows lies in its upper triangle. */
export function triangleIndex(size: number, row: number, column: number): number {
  const upper = Math.min(row, column);
  return (upper * (2 * size - 1 - upper)) / 2 + Math.max(row, column);
}

/** The upper triangle of a symmetric matrix, by rows. */
export const triangle = <T>(size: number, entry: (row: number, column: number) => T): T[] =>
  list(size, (row) => row).flatMap((row) => list(size - row, (k) => entry(row, row + k)));

/** The product of a symmetric matrix, given by its upper triangle, and a vector. */
export const applyTriangle = (upper: Indexed, x: number[]): number[] =>
  x.map((_, row) =>
    dot(
      x,
      list(x.length, (column) => upper[triangleIndex(x.length, row, column)]),
    ),
  );

/** The inverse of a symmetric matrix, through its factors L D Lᵀ. Both are upper triangles. */
export function invertTriangle(size: number, upper: number[]): number[] {
  const a = list(size, (i) => list(size, (j) => upper[triangleIndex(size, i, j)]));
  const undo = list(size, (i) => list(size, (j): number => (i === j ? 1 : 0)));
  const pivots = list(size, () => 0);
  for (let k = 0; k < size; k++) {
    pivots[k] = 1 / a[k][k];
    for (let i = k + 1; i < size; i++) {
      const factor = a[k][i] * pivots[k];
      for (let j = i; j < size; j++) a[i][j] -= factor * a[k][j];
      for (let j = 0; j <= k; j++) undo[i][j] -= factor * undo[k][j];
    }
  }
  return triangle(size, (i, j) =>
    undo.reduce((total, row, k) => total + pivots[k] * row[j] * row[i], 0),
  );
}
