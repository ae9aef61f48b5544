// Von Mises plasticity with isotropic hardening, by radial return on the Kirchhoff stress. The
// old stress is turned with the step, and then strained by its logarithmic stretch.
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
import { columnOf, componentOf, dot6, resolvent, rowOf } from '../tensor';
import { COMMON_STATE, PLASTIC_WORK, Point, tangentIndex } from './point';
import { logStretch, rigidTurn, turnSymmetric } from './polar';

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
function trialDeviator(trial: Pairs, point: Point, law: J2): bool {
  const strain = trial.from(6),
    quaternion = trial.from(12),
    room = trial.from(16);
  if (!logStretch(strain, point.increment, room)) return false;
  rigidTurn(quaternion, point.increment);
  turnSymmetric(trial, quaternion, point.old, room);
  const oldVolume = exp(point.old[LOG_VOLUME]);
  for (let i = 0; i < 6; i++)
    trial[i] = plus(mul(oldVolume, trial[i]), times(2, law.shear), strain[i]);
  const mean = meanOf3(trial);
  for (let i = 0; i < 3; i++) trial[i] = sub(trial[i], mean);
  return true;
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
  if (!trialDeviator(trial, point, law)) return false;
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
