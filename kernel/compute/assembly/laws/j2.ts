// Von Mises plasticity with isotropic hardening, by radial return on the Kirchhoff stress. The
// strain and rotation increments are those of the step's midpoint (Hughes and Winget), which makes
// the update exact under a rigid rotation.
import { exp, log } from '../exponential';
import {
  Pair,
  Pairs,
  abs,
  add,
  all,
  both,
  div,
  inverse,
  max,
  meanOf3,
  minus,
  mul,
  plus,
  sub,
  times,
} from '../pairs';
import { columnOf, componentOf, dot6, multiply, pushForward, resolvent, rowOf } from '../tensor';
import { COMMON_STATE, PLASTIC_WORK, Point, tangentIndex } from './point';

const PLASTIC_STRAIN = COMMON_STATE;
const LOG_VOLUME = COMMON_STATE + 1;
const ROOT_THREE_HALVES: f64 = 1.224744871391589;

/** The yield stress is σ₀ + H ε + Q (1 − exp(−b ε)). */
@unmanaged
class J2 {
  shear: Pair;
  bulk: Pair;
  yieldStress: Pair;
  hardening: Pair;
  saturationGain: Pair;
  saturationRate: Pair;
}

/** Writes the trial Kirchhoff deviator: the old one, rotated, plus an elastic increment. */
function trialDeviator(trial: Pairs, point: Point, law: J2): void {
  const midpoint = trial.from(6),
    spin = trial.from(15),
    rotation = trial.from(24),
    push = trial.from(33);
  resolvent(spin, point.increment, 0.5);
  multiply(midpoint, point.increment, spin);
  for (let i = 0; i < 9; i++) spin[i] = times(0.5, sub(midpoint[i], midpoint[3 * (i % 3) + i / 3]));
  // The Cayley transform (I − W/2)⁻¹ (I + W/2) equals 2 (I − W/2)⁻¹ − I.
  resolvent(rotation, spin, 0.5);
  for (let i = 0; i < 9; i++) rotation[i] = sub(times(2, rotation[i]), both(i % 4 == 0 ? 1 : 0));
  pushForward(push, rotation);
  const oldVolume = exp(point.old[LOG_VOLUME]);
  for (let i = 0; i < 6; i++) {
    const shear = add(midpoint[3 * rowOf(i) + columnOf(i)], midpoint[3 * columnOf(i) + rowOf(i)]);
    trial[i] = plus(mul(oldVolume, dot6(push.from(6 * i), point.old)), law.shear, shear);
  }
  const mean = meanOf3(trial);
  for (let i = 0; i < 3; i++) trial[i] = sub(trial[i], mean);
}

/** Turns a tangent for the Jaumann rate into the spatial one, by taking away σ D + D σ. */
export function removeCorotation(tangent: Pairs, stress: Pairs): void {
  for (let row = 0; row < 6; row++) {
    for (let column = row; column < 6; column++) {
      const i = rowOf(row),
        j = columnOf(row),
        k = rowOf(column),
        l = columnOf(column);
      let sum = both(0);
      if (i == k) sum = add(sum, stress[componentOf(j, l)]);
      if (i == l) sum = add(sum, stress[componentOf(j, k)]);
      if (j == k) sum = add(sum, stress[componentOf(i, l)]);
      if (j == l) sum = add(sum, stress[componentOf(i, k)]);
      const entry = tangentIndex(row, column);
      tangent[entry] = minus(tangent[entry], both(0.5), sum);
    }
  }
}

export function updateJ2(point: Point): bool {
  const law = changetype<J2>(point.law.parameters);
  const trial = point.work;
  const shrinkage = resolvent(trial, point.increment, 1);
  if (!all(f64x2.gt(shrinkage, both(0)))) return false;
  const logVolume = sub(point.old[LOG_VOLUME], log(shrinkage));
  const inverseVolume = exp(f64x2.neg(logVolume));
  trialDeviator(trial, point, law);
  let squares = dot6(trial, trial);
  for (let i = 3; i < 6; i++) squares = plus(squares, trial[i], trial[i]);
  const equivalent = max(
    times(ROOT_THREE_HALVES, f64x2.sqrt(squares)),
    times(1e-30, law.yieldStress),
  );

  const threeShear = times(3, law.shear);
  let flow = both(0);
  let stiffness = threeShear;
  // With no time there is no flow: the solver asks for the elastic tangent that way.
  for (let iteration = 0; iteration < 50 && point.timeStep > 0; iteration++) {
    const strain = add(point.old[PLASTIC_STRAIN], flow);
    const toCome = mul(law.saturationGain, exp(f64x2.neg(mul(law.saturationRate, strain))));
    const strength = sub(
      plus(add(law.yieldStress, law.saturationGain), law.hardening, strain),
      toCome,
    );
    stiffness = plus(add(threeShear, law.hardening), law.saturationRate, toCome);
    const before = flow;
    flow = max(
      add(flow, div(sub(minus(equivalent, threeShear, flow), strength), stiffness)),
      both(0),
    );
    if (all(f64x2.le(abs(sub(flow, before)), times(1e-12, flow)))) break;
  }

  const kept = sub(both(1), div(mul(threeShear, flow), equivalent));
  const meanStress = mul(law.bulk, logVolume);
  const shear = mul(law.shear, kept);
  const softening = v128.and(
    f64x2.gt(flow, both(0)),
    sub(div(threeShear, stiffness), sub(both(1), kept)),
  );
  const alongFlow = mul(mul(threeShear, softening), inverse(mul(equivalent, equivalent)));
  const perTime = point.timeStep > 0 ? 1.5 / point.timeStep : 0;
  for (let row = 0, entry = 0; row < 6; row++) {
    const deviator = mul(kept, trial[row]);
    point.next[row] = mul(inverseVolume, row < 3 ? add(deviator, meanStress) : deviator);
    point.rates[row] = times(perTime, div(mul(flow, trial[row]), equivalent));
    for (let column = row; column < 6; column++) {
      let value = row == column ? times(row < 3 ? 2 : 1, shear) : both(0);
      if (column < 3) value = add(value, minus(law.bulk, both(2.0 / 3.0), shear));
      point.tangent[entry++] = mul(
        inverseVolume,
        minus(value, alongFlow, mul(trial[row], trial[column])),
      );
    }
  }
  removeCorotation(point.tangent, point.next);
  point.next[PLASTIC_WORK] = plus(
    point.old[PLASTIC_WORK],
    inverseVolume,
    mul(mul(kept, equivalent), flow),
  );
  point.next[PLASTIC_STRAIN] = add(point.old[PLASTIC_STRAIN], flow);
  point.next[LOG_VOLUME] = logVolume;
  return true;
}
