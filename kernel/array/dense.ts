// Small dense matrices of any size, stored row by row.

/** The inverse of an n × n matrix, by Gauss–Jordan with row pivoting; undefined if singular. */
export function invertDense(matrix: ArrayLike<number>, n: number): Float64Array | undefined {
  const rows = Array.from({ length: n }, (_, i) => {
    const row = new Float64Array(2 * n);
    for (let j = 0; j < n; j++) row[j] = matrix[i * n + j];
    row[n + i] = 1;
    return row;
  });
  let largest = 0;
  for (let i = 0; i < n * n; i++) largest = Math.max(largest, Math.abs(matrix[i]));
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivotRow = rows[k];
    const pivot = pivotRow[k];
    if (!(Math.abs(pivot) > 1e-14 * largest)) return undefined;
    for (let j = k; j < 2 * n; j++) pivotRow[j] /= pivot;
    for (const row of rows) {
      const factor = row[k];
      if (row === pivotRow || factor === 0) continue;
      for (let j = k; j < 2 * n; j++) row[j] -= factor * pivotRow[j];
    }
  }
  const inverse = new Float64Array(n * n);
  rows.forEach((row, i) => inverse.set(row.subarray(n), i * n));
  return inverse;
}

/** a b, where a has `shared` columns and b has as many rows. */
export function multiplyDense(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  shared: number,
  out: Float64Array = new Float64Array((a.length / shared) * (b.length / shared)),
): Float64Array {
  const rows = a.length / shared;
  const columns = b.length / shared;
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      for (let k = 0; k < shared; k++) sum += a[i * shared + k] * b[k * columns + j];
      out[i * columns + j] = sum;
    }
  }
  return out;
}

export function inner(a: ArrayLike<number>, b: ArrayLike<number>): number {
  // Two products at a time, so that fewer additions wait for each other.
  let sum = a.length % 2 === 1 ? a[a.length - 1] * b[a.length - 1] : 0;
  for (let i = 1; i < a.length; i += 2) sum += a[i - 1] * b[i - 1] + a[i] * b[i];
  return sum;
}

/** Adds factor · other to the values. */
export function addMultiple(values: Float64Array, factor: number, other: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] += factor * other[i];
}
