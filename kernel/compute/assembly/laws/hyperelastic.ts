// Elastic laws. Their state is the deformation gradient F, so they are exact under any rigid
// rotation. Their tangent is the spatial one, to which the element adds the stress stiffness.
import { pow } from '../exponential';
import {
  Pairs,
  add,
  all,
  both,
  dot3,
  inverse,
  meanOf3,
  minus,
  mul,
  plus,
  sub,
  times,
} from '../pairs';
import { columnOf, determinant, dot6, multiply, pushForward, resolvent, rowOf } from '../tensor';
import { COMMON_STATE, PLASTIC_WORK, Point } from './point';

/** F = (I − Δt L)⁻¹ Fₙ. Returns whether the step leaves the material the right way out. */
function deform(point: Point): bool {
  const shrinkage = resolvent(point.work, point.increment, 1);
  multiply(point.next.from(COMMON_STATE), point.work, point.old.from(COMMON_STATE));
  point.next[PLASTIC_WORK] = both(0);
  return all(f64x2.gt(shrinkage, both(0)));
}

/**
 * S = C : E with E = (FᵀF − I)/2. The parameters are C, by rows. F starts as the grain's rotation,
 * which puts E and S in the frame of C.
 */
export function updateElastic(point: Point): bool {
  if (!deform(point)) return false;
  const f = point.next.from(COMMON_STATE);
  const stiffness = point.law.parameters;
  const strain = point.work,
    secondPiola = strain.from(6),
    push = strain.from(12),
    pushed = strain.from(48);
  for (let i = 0; i < 6; i++) {
    const a = f.from(rowOf(i)),
      b = f.from(columnOf(i));
    const product = dot3(a[0], a[3], a[6], b[0], b[3], b[6]);
    strain[i] = i < 3 ? times(0.5, sub(product, both(1))) : product;
  }
  for (let i = 0; i < 6; i++) secondPiola[i] = dot6(stiffness.from(6 * i), strain);
  pushForward(push, f);
  const inverseVolume = inverse(determinant(f));
  for (let row = 0, entry = 0; row < 6; row++) {
    point.next[row] = mul(inverseVolume, dot6(push.from(6 * row), secondPiola));
    for (let i = 0; i < 6; i++) pushed[i] = dot6(push.from(6 * row), stiffness.from(6 * i));
    for (let column = row; column < 6; column++) {
      point.tangent[entry++] = mul(inverseVolume, dot6(pushed, push.from(6 * column)));
    }
  }
  return true;
}

/** W = μ/2 (J^−⅔ tr b − 3) + K/4 (J² − 1 − 2 ln J). The parameters are μ and K. */
export function updateNeoHookean(point: Point): bool {
  if (!deform(point)) return false;
  const f = point.next.from(COMMON_STATE);
  const volume = determinant(f);
  const inverseVolume = inverse(volume);
  const shear = mul(point.law.parameters[0], pow(volume, both(-5.0 / 3.0)));
  const bulk = point.law.parameters[1];
  const deviator: Pairs = point.work;
  for (let i = 0; i < 6; i++) {
    const a = f.from(3 * rowOf(i)),
      b = f.from(3 * columnOf(i));
    deviator[i] = mul(shear, dot3(a[0], a[1], a[2], b[0], b[1], b[2]));
  }
  const modulus = meanOf3(deviator);
  const meanStress = times(0.5, mul(bulk, sub(volume, inverseVolume)));
  for (let i = 0; i < 3; i++) deviator[i] = sub(deviator[i], modulus);
  const diagonal = sub(modulus, meanStress);
  const volumetric = minus(mul(bulk, volume), both(2.0 / 3.0), modulus);
  for (let row = 0, entry = 0; row < 6; row++) {
    point.next[row] = row < 3 ? add(deviator[row], meanStress) : deviator[row];
    for (let column = row; column < 6; column++) {
      let value = row == column ? times(row < 3 ? 2 : 1, diagonal) : both(0);
      if (row < 3) value = plus(value, both(-2.0 / 3.0), deviator[column]);
      if (column < 3) value = add(plus(value, both(-2.0 / 3.0), deviator[row]), volumetric);
      point.tangent[entry++] = value;
    }
  }
  return true;
}
