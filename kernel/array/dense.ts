// Small dense matrices of any size, stored row by row.

/** The inverse of an n × n matrix, by Gauss–Jordan with row pivoting; undefined if singular. */
export function invertDense(matrix: ArrayLike<number>, n: number): Float64Array | undefined {
  const [rest, inverse] = [new Float64Array(n * n), new Float64Array(n * n)];
  let largest = 0;
  for (let i = 0; i < n * n; i++) largest = Math.max(largest, Math.abs((rest[i] = matrix[i])));
  for (let i = 0; i < n; i++) inverse[i * n + i] = 1;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++)
      if (Math.abs(rest[i * n + k]) > Math.abs(rest[best * n + k])) best = i;
    const pivot = rest[best * n + k];
    if (!(Math.abs(pivot) > 1e-14 * largest)) return undefined;
    raisePivotRow(rest, n, k, best, pivot);
    raisePivotRow(inverse, n, k, best, pivot);
    for (let i = 0; i < n; i++) {
      const factor = rest[i * n + k];
      if (i === k || factor === 0) continue;
      for (let j = k; j < n; j++) rest[i * n + j] -= factor * rest[k * n + j];
      for (let j = 0; j < n; j++) inverse[i * n + j] -= factor * inverse[k * n + j];
    }
  }
  return inverse;
}

/** Swaps the rows k and `best`, and divides the new row k by the pivot. */
function raisePivotRow(a: Float64Array, n: number, k: number, best: number, pivot: number): void {
  for (let j = 0; j < n; j++) {
    const entry = a[best * n + j];
    a[best * n + j] = a[k * n + j];
    a[k * n + j] = entry / pivot;
  }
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
