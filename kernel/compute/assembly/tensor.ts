// 3 × 3 tensors of pairs, stored by rows.
import { Pair, Pairs, cross, dot3, inverse, mul, sub, both } from './pairs';

/** The row of a stored component of a symmetric tensor: 0 1 2 1 0 0. */
export function rowOf(component: i32): i32 {
  return component < 3 ? component : <i32>(component == 3);
}

/** Its column: 0 1 2 2 2 1. */
export function columnOf(component: i32): i32 {
  return component < 3 ? component : 2 - <i32>(component == 5);
}

/** Which stored component entry (i, j) of a symmetric tensor is. */
export function componentOf(i: i32, j: i32): i32 {
  return i == j ? i : 6 - i - j;
}

/** product = a b, which must not overlap b. */
export function multiply(product: Pairs, a: Pairs, b: Pairs): void {
  for (let i = 0; i < 9; i += 3) {
    const x = a[i],
      y = a[i + 1],
      z = a[i + 2];
    product[i] = dot3(x, y, z, b[0], b[3], b[6]);
    product[i + 1] = dot3(x, y, z, b[1], b[4], b[7]);
    product[i + 2] = dot3(x, y, z, b[2], b[5], b[8]);
  }
}

export function determinant(a: Pairs): Pair {
  const x = cross(a[4], a[8], a[5], a[7]),
    y = cross(a[5], a[6], a[3], a[8]),
    z = cross(a[3], a[7], a[4], a[6]);
  return dot3(a[0], a[1], a[2], x, y, z);
}

/** Inverts in place, and returns the determinant of what was there. */
export function invert(m: Pairs): Pair {
  const a = m[0],
    b = m[1],
    c = m[2],
    d = m[3],
    e = m[4],
    f = m[5],
    g = m[6],
    h = m[7],
    i = m[8];
  const x = cross(e, i, f, h),
    y = cross(f, g, d, i),
    z = cross(d, h, e, g);
  const volume = dot3(a, b, c, x, y, z);
  const scale = inverse(volume);
  m[0] = mul(scale, x);
  m[1] = mul(scale, cross(c, h, b, i));
  m[2] = mul(scale, cross(b, f, c, e));
  m[3] = mul(scale, y);
  m[4] = mul(scale, cross(a, i, c, g));
  m[5] = mul(scale, cross(c, d, a, f));
  m[6] = mul(scale, z);
  m[7] = mul(scale, cross(b, g, a, h));
  m[8] = mul(scale, cross(a, e, b, d));
  return volume;
}

/** result = (I − share · a)⁻¹. Returns det(I − share · a). */
export function resolvent(result: Pairs, a: Pairs, share: f64): Pair {
  for (let i = 0; i < 9; i++) result[i] = sub(both(i % 4 == 0 ? 1 : 0), mul(both(share), a[i]));
  return invert(result);
}

/** The 6 × 6 matrix, by rows, that takes a stored symmetric tensor s to f s fᵀ. */
export function pushForward(matrix: Pairs, f: Pairs): void {
  for (let row = 0; row < 6; row++) {
    const first = f.from(3 * rowOf(row)),
      second = f.from(3 * columnOf(row));
    for (let column = 0; column < 6; column++) {
      const k = rowOf(column),
        l = columnOf(column);
      const direct = mul(first[k], second[l]);
      matrix[6 * row + column] = k == l ? direct : f64x2.add(direct, mul(first[l], second[k]));
    }
  }
}

export function dot6(a: Pairs, b: Pairs): Pair {
  return f64x2.add(
    dot3(a[0], a[1], a[2], b[0], b[1], b[2]),
    dot3(a[3], a[4], a[5], b[3], b[4], b[5]),
  );
}
