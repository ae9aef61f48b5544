// One step's deformation gradient f = V Q, split into a rigid turn and a stretch after it. A law
// that turns its state by Q and then strains it by ln V gives the same answer to every observer,
// and tr ln V = ln det f keeps the volume. The argument is always G = I − f⁻¹.
import {
  Pairs,
  abs,
  add,
  all,
  both,
  choose,
  dot3,
  inverse,
  minus,
  mul,
  plus,
  sub,
  times,
} from '../pairs';
import { columnOf, componentOf, dot6, pushForward, rowOf } from '../tensor';
import { axesOf } from './lattice-frame';

const MOST_TERMS = 400;

/** product = a b, of stored symmetric tensors that commute. It may overlap a. */
function multiplyCoaxial(product: Pairs, a: Pairs, b: Pairs): void {
  const xx = a[0],
    yy = a[1],
    zz = a[2],
    yz = a[3],
    xz = a[4],
    xy = a[5];
  product[0] = dot3(xx, xy, xz, b[0], b[5], b[4]);
  product[1] = dot3(xy, yy, yz, b[5], b[1], b[3]);
  product[2] = dot3(xz, yz, zz, b[4], b[3], b[2]);
  product[3] = dot3(xy, yy, yz, b[4], b[3], b[2]);
  product[4] = dot3(xx, xy, xz, b[4], b[3], b[2]);
  product[5] = dot3(xx, xy, xz, b[5], b[1], b[3]);
}

/**
 * ln V = artanh Z, with Z = A (2 I − A)⁻¹ and A = I − V⁻² = G + Gᵀ − Gᵀ G. Returns false for a
 * stretch so great that the series does not end. `room` holds 18 pairs.
 */
export function logStretch(strain: Pairs, g: Pairs, room: Pairs): bool {
  const power = room,
    rest = room.from(6),
    square = room.from(12);
  for (let i = 0; i < 6; i++) {
    const a = g.from(rowOf(i)),
      b = g.from(columnOf(i));
    const sum = add(g[3 * rowOf(i) + columnOf(i)], g[3 * columnOf(i) + rowOf(i)]);
    power[i] = sub(sum, dot3(a[0], a[3], a[6], b[0], b[3], b[6]));
    rest[i] = sub(both(i < 3 ? 2 : 0), power[i]);
  }
  const cofactors = square;
  for (let i = 0; i < 6; i++) {
    const r = (rowOf(i) + 1) % 3,
      s = (rowOf(i) + 2) % 3,
      c = (columnOf(i) + 1) % 3,
      d = (columnOf(i) + 2) % 3;
    cofactors[i] = minus(
      mul(rest[componentOf(r, c)], rest[componentOf(s, d)]),
      rest[componentOf(r, d)],
      rest[componentOf(s, c)],
    );
  }
  const scale = inverse(dot3(rest[0], rest[5], rest[4], cofactors[0], cofactors[5], cofactors[4]));
  multiplyCoaxial(power, power, cofactors);
  for (let i = 0; i < 6; i++) strain[i] = power[i] = mul(scale, power[i]);
  multiplyCoaxial(square, power, power);
  const ratio = add(add(square[0], square[1]), square[2]);
  for (let odd = 3; odd < MOST_TERMS; odd += 2) {
    multiplyCoaxial(power, power, square);
    const share = both(1.0 / odd);
    for (let i = 0; i < 6; i++) strain[i] = plus(strain[i], share, power[i]);
    if (all(f64x2.lt(mul(dot6(power, power), mul(ratio, ratio)), both(1e-26)))) return true;
  }
  return false;
}

/**
 * The quaternion of Q. It makes tr(Q f⁻¹) greatest, and so is the leading eigenvector of a 4 × 4
 * matrix (Davenport's), whose other eigenvalues are of the size of the strain.
 */
export function rigidTurn(quaternion: Pairs, g: Pairs): void {
  const trace = add(add(g[0], g[4]), g[8]);
  const ww = sub(both(4), trace);
  const xx = minus(trace, both(2), g[0]),
    yy = minus(trace, both(2), g[4]),
    zz = minus(trace, both(2), g[8]);
  const wx = sub(g[7], g[5]),
    wy = sub(g[2], g[6]),
    wz = sub(g[3], g[1]);
  const yz = add(g[7], g[5]),
    xz = add(g[2], g[6]),
    xy = add(g[3], g[1]);
  // Half a turn has no part along the identity, so there the search starts from a skew direction.
  const isHalfTurn = f64x2.lt(ww, both(0.01));
  let w = ww,
    x = choose(isHalfTurn, both(0.31), wx),
    y = choose(isHalfTurn, both(0.53), wy),
    z = choose(isHalfTurn, both(0.79), wz);
  for (let iteration = 0; iteration < MOST_TERMS; iteration++) {
    const a = times(0.25, plus(dot3(wx, wy, wz, x, y, z), ww, w));
    const b = times(0.25, minus(minus(plus(mul(wx, w), xx, x), xy, y), xz, z));
    const c = times(0.25, minus(minus(plus(mul(wy, w), yy, y), xy, x), yz, z));
    const d = times(0.25, minus(minus(plus(mul(wz, w), zz, z), xz, x), yz, y));
    const moved = add(
      add(abs(minus(mul(b, w), a, x)), abs(minus(mul(c, w), a, y))),
      abs(minus(mul(d, w), a, z)),
    );
    const isStill = all(f64x2.le(moved, times(1e-10, mul(a, w))));
    w = a;
    x = b;
    y = c;
    z = d;
    if (isStill) break;
  }
  const scale = inverse(f64x2.sqrt(plus(dot3(x, y, z, x, y, z), w, w)));
  quaternion[0] = mul(scale, w);
  quaternion[1] = mul(scale, x);
  quaternion[2] = mul(scale, y);
  quaternion[3] = mul(scale, z);
}

/** turned = Q s Qᵀ, for a stored symmetric tensor. `room` holds 54 pairs. */
export function turnSymmetric(turned: Pairs, quaternion: Pairs, s: Pairs, room: Pairs): void {
  const rows = room.from(9),
    push = room.from(18);
  axesOf(room, quaternion);
  for (let i = 0; i < 9; i++) rows[i] = room[3 * (i % 3) + i / 3];
  pushForward(push, rows);
  for (let i = 0; i < 6; i++) turned[i] = dot6(push.from(6 * i), s);
}
