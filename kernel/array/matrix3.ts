// 3 × 3 matrices as nine numbers, row by row. `out` must not be one of the arguments.

type Entries = ArrayLike<number>;

export const IDENTITY: readonly number[] = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export function determinant(a: Entries): number {
  return (
    a[0] * (a[4] * a[8] - a[5] * a[7]) -
    a[1] * (a[3] * a[8] - a[5] * a[6]) +
    a[2] * (a[3] * a[7] - a[4] * a[6])
  );
}

export function invert(a: Entries, out: Float64Array = new Float64Array(9)): Float64Array {
  const factor = 1 / determinant(a);
  out[0] = (a[4] * a[8] - a[5] * a[7]) * factor;
  out[1] = (a[2] * a[7] - a[1] * a[8]) * factor;
  out[2] = (a[1] * a[5] - a[2] * a[4]) * factor;
  out[3] = (a[5] * a[6] - a[3] * a[8]) * factor;
  out[4] = (a[0] * a[8] - a[2] * a[6]) * factor;
  out[5] = (a[2] * a[3] - a[0] * a[5]) * factor;
  out[6] = (a[3] * a[7] - a[4] * a[6]) * factor;
  out[7] = (a[1] * a[6] - a[0] * a[7]) * factor;
  out[8] = (a[0] * a[4] - a[1] * a[3]) * factor;
  return out;
}

/** a b */
export function multiply(
  a: Entries,
  b: Entries,
  out: Float64Array = new Float64Array(9),
): Float64Array {
  for (let i = 0; i < 9; i += 3) {
    for (let j = 0; j < 3; j++)
      out[i + j] = a[i] * b[j] + a[i + 1] * b[3 + j] + a[i + 2] * b[6 + j];
  }
  return out;
}

export function transpose(a: Entries, out: Float64Array = new Float64Array(9)): Float64Array {
  for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) out[3 * i + j] = a[3 * j + i];
  return out;
}

/** a v */
export function transform(a: Entries, v: Entries): [number, number, number] {
  return [
    a[0] * v[0] + a[1] * v[1] + a[2] * v[2],
    a[3] * v[0] + a[4] * v[1] + a[5] * v[2],
    a[6] * v[0] + a[7] * v[1] + a[8] * v[2],
  ];
}

/** aᵀ v */
export function transformTransposed(a: Entries, v: Entries): [number, number, number] {
  return [
    a[0] * v[0] + a[3] * v[1] + a[6] * v[2],
    a[1] * v[0] + a[4] * v[1] + a[7] * v[2],
    a[2] * v[0] + a[5] * v[1] + a[8] * v[2],
  ];
}

const [term, next] = [new Float64Array(9), new Float64Array(9)];

/** exp(a) − I, with all its digits when a is small. */
export function exponentialMinusOne(a: Entries): Float64Array {
  const sum = new Float64Array(a);
  term.set(sum);
  for (let power = 2, matters = true; matters && power < 60; power++) {
    multiply(term, a, next);
    matters = false;
    for (let i = 0; i < 9; i++) {
      term[i] = next[i] / power;
      matters ||= sum[i] + term[i] !== sum[i];
      sum[i] += term[i];
    }
  }
  return sum;
}
