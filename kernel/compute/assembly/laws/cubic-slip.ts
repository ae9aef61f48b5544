// The sums over slip systems for the twelve {111}⟨110⟩ systems, in the order of
// kernel/crystal/slip-systems.ts. The {110}⟨111⟩ systems have the same P, and the opposite q.
//
// With a = σ₂₂ − σ₃₃, b = σ₃₃ − σ₁₁, c = σ₁₁ − σ₂₂ and x, y, z = σ₂₃, σ₁₃, σ₁₂, √6 τ is
//
//    0   a + z − y       1   b + x − z       2   c + y − x
//    4  −a + z − y       9  −b + x − z       8   c − y + x
//    6   a + z + y       7   b − x − z       5  −c + y + x
//   10  −a + z + y       3  −b − x − z      11  −c − y − x
//
// so sums and differences of two rows do the work of most products.
import { Pair, Pairs, add, both, minus, mul, plus, sub, times } from '../pairs';

/** 1/√12 */
const K: f64 = 0.28867513459481287;

export function resolveCubic(tau: Pairs, deviator: Pairs): void {
  const k = both(K);
  const halfC = mul(k, deviator[0]),
    axial = times(0.5, deviator[1]);
  const z = mul(k, deviator[2]),
    y = mul(k, deviator[3]),
    x = mul(k, deviator[4]);
  const minusA = add(axial, halfC),
    b = sub(axial, halfC),
    c = add(halfC, halfC);
  tau[0] = sub(sub(z, y), minusA);
  tau[4] = add(sub(z, y), minusA);
  tau[6] = sub(add(z, y), minusA);
  tau[10] = add(add(z, y), minusA);
  tau[1] = add(sub(x, z), b);
  tau[9] = sub(sub(x, z), b);
  tau[7] = sub(b, add(x, z));
  tau[3] = f64x2.neg(add(b, add(x, z)));
  tau[2] = add(c, sub(y, x));
  tau[8] = sub(c, sub(y, x));
  tau[5] = sub(add(y, x), c);
  tau[11] = f64x2.neg(add(add(y, x), c));
}

/** Σ g P, then Σ g q. `hand` is 1 for fcc and −1 for bcc. */
export function flowCubic(flow: Pairs, g: Pairs, hand: Pair): void {
  const k = both(K),
    two = both(2),
    spin = times(K * Math.SQRT1_2, hand);
  const a1 = sub(g[0], g[4]),
    a2 = sub(g[6], g[10]),
    b1 = sub(g[1], g[9]),
    b2 = sub(g[7], g[3]);
  flow[1] = times(0.5, sub(add(b1, b2), add(a1, a2)));
  const c1 = add(g[2], g[8]),
    c2 = add(g[5], g[11]);
  flow[0] = mul(k, sub(mul(two, sub(c1, c2)), add(add(b1, b2), add(a1, a2))));
  const zy1 = add(g[0], g[4]),
    zy2 = add(g[6], g[10]),
    xz1 = add(g[1], g[9]),
    xz2 = add(g[7], g[3]);
  flow[2] = mul(k, sub(add(zy1, zy2), add(xz1, xz2)));
  flow[7] = mul(spin, minus(add(add(zy1, zy2), add(xz1, xz2)), two, add(c1, c2)));
  const yx1 = sub(g[2], g[8]),
    yx2 = sub(g[5], g[11]);
  flow[3] = mul(k, add(sub(zy2, zy1), add(yx1, yx2)));
  flow[6] = mul(spin, plus(sub(add(yx1, yx2), sub(zy2, zy1)), two, sub(b2, b1)));
  flow[4] = mul(k, sub(sub(xz1, xz2), sub(yx1, yx2)));
  flow[5] = mul(spin, plus(add(sub(xz1, xz2), sub(yx1, yx2)), two, sub(a2, a1)));
}

/** The upper triangle of Σ h P ⊗ P, by rows. A name such as `az` is the sum of h times two signs. */
export function hessianCubic(hessian: Pairs, h: Pairs): void {
  const k2 = both(K * K),
    halfK = both(K / 2),
    two = both(2);
  const aa = add(add(h[6], h[10]), add(h[0], h[4])),
    az = add(sub(h[6], h[10]), sub(h[0], h[4])),
    ay = sub(sub(h[6], h[10]), sub(h[0], h[4]));
  hessian[10] = mul(k2, sub(add(h[6], h[10]), add(h[0], h[4])));
  hessian[7] = f64x2.neg(mul(halfK, ay));
  const bb = add(add(h[7], h[3]), add(h[1], h[9])),
    bx = sub(sub(h[1], h[9]), sub(h[7], h[3])),
    bz = sub(sub(h[9], h[1]), sub(h[7], h[3]));
  hessian[11] = mul(k2, sub(add(h[7], h[3]), add(h[1], h[9])));
  hessian[1] = mul(halfK, sub(aa, bb));
  hessian[2] = f64x2.neg(mul(k2, add(az, bz)));
  hessian[5] = times(0.25, add(aa, bb));
  hessian[6] = mul(halfK, sub(bz, az));
  hessian[8] = mul(halfK, bx);
  hessian[9] = mul(k2, add(aa, bb));
  const cc = add(add(h[5], h[11]), add(h[2], h[8])),
    cy = sub(sub(h[2], h[8]), sub(h[5], h[11])),
    cx = sub(sub(h[8], h[2]), sub(h[5], h[11]));
  hessian[13] = mul(k2, sub(add(h[5], h[11]), add(h[2], h[8])));
  hessian[0] = mul(k2, plus(add(aa, bb), both(4), cc));
  hessian[3] = mul(k2, sub(mul(two, cy), ay));
  hessian[4] = mul(k2, sub(mul(two, cx), bx));
  hessian[12] = mul(k2, add(aa, cc));
  hessian[14] = mul(k2, add(bb, cc));
}
