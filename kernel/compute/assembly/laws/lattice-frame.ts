// Rotations of a crystal lattice, and deviators in its frame (see crystal-layout.ts for the basis).
import { cubic } from '../exponential';
import {
  Pair,
  Pairs,
  add,
  any,
  both,
  cross,
  dot3,
  laneOf,
  minus,
  mul,
  plus,
  sub,
  times,
} from '../pairs';

const ROOT_HALF: f64 = Math.SQRT1_2;
const ROOT_3: f64 = 1.7320508075688772;
export const ROOT_SIXTH: f64 = 0.408248290463863;

// cos(θ/2) and sin(θ/2)/θ in powers of θ², exact to double precision for θ² below the limit.
const COSINE_SERIES = memory.data<f64>([1, -1.0 / 8, 1.0 / 384, -1.0 / 46080]);
const SINE_SERIES = memory.data<f64>([0.5, -1.0 / 48, 1.0 / 3840, -1.0 / 645120]);
const SERIES_LIMIT: f64 = 0.01;

/** turned = start · exp(ξ), for quaternions and a rotation vector ξ. */
export function turn(turned: Pairs, start: Pairs, x: Pair, y: Pair, z: Pair): void {
  const angleSquared = dot3(x, y, z, x, y, z);
  const fourth = mul(angleSquared, angleSquared);
  let w = cubic(COSINE_SERIES, angleSquared, fourth);
  let sine = cubic(SINE_SERIES, angleSquared, fourth);
  if (any(f64x2.gt(angleSquared, both(SERIES_LIMIT)))) {
    const first = Math.sqrt(laneOf(angleSquared, 0)) + 1e-100;
    const second = Math.sqrt(laneOf(angleSquared, 1)) + 1e-100;
    w = f64x2(Math.cos(first / 2), Math.cos(second / 2));
    sine = f64x2(Math.sin(first / 2) / first, Math.sin(second / 2) / second);
  }
  const a = start[0],
    b = start[1],
    c = start[2],
    d = start[3];
  turned[0] = cross(a, w, sine, dot3(b, c, d, x, y, z));
  turned[1] = plus(mul(b, w), sine, plus(cross(c, z, d, y), a, x));
  turned[2] = plus(mul(c, w), sine, plus(cross(d, x, b, z), a, y));
  turned[3] = plus(mul(d, w), sine, plus(cross(b, y, c, x), a, z));
}

/** product = p q, for quaternions. */
export function compose(product: Pairs, p: Pairs, q: Pairs): void {
  product[0] = sub(mul(p[0], q[0]), dot3(p[1], p[2], p[3], q[1], q[2], q[3]));
  product[1] = plus(plus(cross(p[2], q[3], p[3], q[2]), p[0], q[1]), q[0], p[1]);
  product[2] = plus(plus(cross(p[3], q[1], p[1], q[3]), p[0], q[2]), q[0], p[2]);
  product[3] = plus(plus(cross(p[1], q[2], p[2], q[1]), p[0], q[3]), q[0], p[3]);
}

/** The crystal's axes in the sample frame, one after another: the columns of R. */
export function axesOf(axes: Pairs, quaternion: Pairs): void {
  const w = quaternion[0],
    x = quaternion[1],
    y = quaternion[2],
    z = quaternion[3];
  const x2 = add(x, x),
    y2 = add(y, y),
    z2 = add(z, z);
  const one = both(1);
  axes[0] = minus(minus(one, y2, y), z2, z);
  axes[1] = plus(mul(x2, y), z2, w);
  axes[2] = cross(x2, z, y2, w);
  axes[3] = cross(x2, y, z2, w);
  axes[4] = minus(minus(one, x2, x), z2, z);
  axes[5] = plus(mul(y2, z), x2, w);
  axes[6] = plus(mul(x2, z), y2, w);
  axes[7] = cross(y2, z, x2, w);
  axes[8] = minus(minus(one, x2, x), y2, y);
}

export function along(axis: Pairs, x: Pair, y: Pair, z: Pair): Pair {
  return dot3(axis[0], axis[1], axis[2], x, y, z);
}

/** The five crystal-frame components of a traceless symmetric tensor t of the sample frame. */
export function intoLattice(deviator: Pairs, axes: Pairs, t: Pairs): void {
  const first = axes,
    second = axes.from(3),
    third = axes.from(6);
  const x1 = along(first, t[0], t[5], t[4]);
  const y1 = along(first, t[5], t[1], t[3]);
  const z1 = along(first, t[4], t[3], t[2]);
  const t11 = along(first, x1, y1, z1);
  deviator[2] = times(Math.SQRT2, along(second, x1, y1, z1));
  deviator[3] = times(Math.SQRT2, along(third, x1, y1, z1));
  const x2 = along(second, t[0], t[5], t[4]);
  const y2 = along(second, t[5], t[1], t[3]);
  const z2 = along(second, t[4], t[3], t[2]);
  const t22 = along(second, x2, y2, z2);
  deviator[4] = times(Math.SQRT2, along(third, x2, y2, z2));
  deviator[0] = times(ROOT_HALF, sub(t11, t22));
  deviator[1] = times(-3 * ROOT_SIXTH, add(t11, t22));
}

function basisComponent(basis: Pairs, axes: Pairs, i: i32, j: i32): void {
  const ai = axes[i],
    bi = axes[3 + i],
    ci = axes[6 + i];
  const aj = axes[j],
    bj = axes[3 + j],
    cj = axes[6 + j];
  const aa = mul(ai, aj),
    bb = mul(bi, bj);
  basis[0] = times(ROOT_HALF, sub(aa, bb));
  basis[1] = times(ROOT_SIXTH, sub(mul(add(ci, ci), cj), add(aa, bb)));
  basis[2] = times(ROOT_HALF, plus(mul(ai, bj), bi, aj));
  basis[3] = times(ROOT_HALF, plus(mul(ai, cj), ci, aj));
  basis[4] = times(ROOT_HALF, plus(mul(bi, cj), ci, bj));
}

/**
 * The 6 × 5 matrix that takes a crystal-frame deviator to a symmetric tensor of the sample frame.
 */
export function sampleBasis(basis: Pairs, axes: Pairs): void {
  for (let i = 0; i < 3; i++) {
    basisComponent(basis.from(5 * i), axes, i, i);
    basisComponent(basis.from(15 + 5 * i), axes, i == 0 ? 1 : 0, i == 2 ? 1 : 2);
  }
}

/** axial(a b − b a)/2 of two deviators. */
export function halfCommutator(axial: Pairs, a: Pairs, b: Pairs): void {
  const a1 = times(ROOT_3, a[1]),
    b1 = times(ROOT_3, b[1]);
  const x = add(cross(a[3], b[2], b[3], a[2]), cross(b[4], add(a1, a[0]), a[4], add(b1, b[0])));
  const y = add(cross(a[2], b[4], b[2], a[4]), cross(a[3], sub(b1, b[0]), b[3], sub(a1, a[0])));
  const z = plus(cross(a[4], b[3], b[4], a[3]), both(2), cross(a[2], b[0], b[2], a[0]));
  axial[0] = times(0.25, x);
  axial[1] = times(0.25, y);
  axial[2] = times(0.25, z);
}
