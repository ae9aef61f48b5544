// The factorisation A = L D Lᵀ of a symmetric positive definite 5 × 5 matrix. A factor holds the
// ten entries of L below the diagonal, by rows, and then 1/D.
import { Pairs, add, inverse, minus, mul } from '../pairs';

export const INVERSE_PIVOTS = 10;

/** Factors A = a + diag(diagonal), where a holds an upper triangle by rows. */
export function factor5(factor: Pairs, a: Pairs, diagonal: Pairs): void {
  const d0 = inverse(add(a[0], diagonal[0]));
  const l10 = mul(a[1], d0),
    l20 = mul(a[2], d0),
    l30 = mul(a[3], d0),
    l40 = mul(a[4], d0);
  const d1 = inverse(minus(add(a[5], diagonal[1]), l10, a[1]));
  const u12 = minus(a[6], l10, a[2]),
    u13 = minus(a[7], l10, a[3]),
    u14 = minus(a[8], l10, a[4]);
  const l21 = mul(u12, d1),
    l31 = mul(u13, d1),
    l41 = mul(u14, d1);
  const d2 = inverse(minus(minus(add(a[9], diagonal[2]), l20, a[2]), l21, u12));
  const u23 = minus(minus(a[10], l20, a[3]), l21, u13);
  const u24 = minus(minus(a[11], l20, a[4]), l21, u14);
  const l32 = mul(u23, d2),
    l42 = mul(u24, d2);
  const d3 = inverse(minus(minus(minus(add(a[12], diagonal[3]), l30, a[3]), l31, u13), l32, u23));
  const u34 = minus(minus(minus(a[13], l30, a[4]), l31, u14), l32, u24);
  const l43 = mul(u34, d3);
  const rest = minus(minus(minus(add(a[14], diagonal[4]), l40, a[4]), l41, u14), l42, u24);
  factor[0] = l10;
  factor[1] = l20;
  factor[2] = l21;
  factor[3] = l30;
  factor[4] = l31;
  factor[5] = l32;
  factor[6] = l40;
  factor[7] = l41;
  factor[8] = l42;
  factor[9] = l43;
  factor[10] = d0;
  factor[11] = d1;
  factor[12] = d2;
  factor[13] = d3;
  factor[14] = inverse(minus(rest, l43, u34));
}

/** y = L⁻¹ b */
export function forward5(y: Pairs, l: Pairs, b: Pairs): void {
  const y0 = b[0];
  const y1 = minus(b[1], l[0], y0);
  const y2 = minus(minus(b[2], l[1], y0), l[2], y1);
  const y3 = minus(minus(minus(b[3], l[3], y0), l[4], y1), l[5], y2);
  y[4] = minus(minus(minus(minus(b[4], l[6], y0), l[7], y1), l[8], y2), l[9], y3);
  y[0] = y0;
  y[1] = y1;
  y[2] = y2;
  y[3] = y3;
}

/** x = A⁻¹ b */
export function solve5(x: Pairs, l: Pairs, b: Pairs): void {
  forward5(x, l, b);
  const x4 = mul(x[4], l[14]);
  const x3 = minus(mul(x[3], l[13]), l[9], x4);
  const x2 = minus(minus(mul(x[2], l[12]), l[8], x4), l[5], x3);
  const x1 = minus(minus(minus(mul(x[1], l[11]), l[7], x4), l[4], x3), l[2], x2);
  x[0] = minus(minus(minus(minus(mul(x[0], l[10]), l[6], x4), l[3], x3), l[1], x2), l[0], x1);
  x[1] = x1;
  x[2] = x2;
  x[3] = x3;
  x[4] = x4;
}
