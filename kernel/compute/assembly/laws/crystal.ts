// One step of a crystal: volume, pressure and hardness first, then the slip, then stress and
// tangent.
import { exp } from '../exponential';
import {
  Pair,
  Pairs,
  abs,
  add,
  both,
  copy,
  dot3,
  dot5,
  inverse,
  meanOf3,
  minus,
  mul,
  plus,
  sub,
  times,
} from '../pairs';
import { Crystal, crystalState } from './crystal-layout';
import { hardenKocksMecking, prepareKocksMecking } from './kocks-mecking';
import { ROOT_SIXTH, axesOf, sampleBasis } from './lattice-frame';
import { Local } from './local';
import { LawKind, PLASTIC_WORK, Point } from './point';
import { followTrend, solveSlip } from './slip-solve';
import { INVERSE_PIVOTS, forward5 } from './symmetric5';
import { finishVoce, hardenVoce, prepareVoce } from './voce';

const BASIS_SIZE = 30;

/**
 * Fills the next state with a first guess: the old one, hardened, at the same slip rates. Leaves in
 * the step what the stress would gain besides, if it went on as in the last step.
 */
function startStep(point: Point, crystal: Crystal, local: Local, isSlipping: bool): void {
  const old = crystalState(point.old),
    next = crystalState(point.next);
  const trend = both(point.trend);
  const turned = point.work;
  for (let i = 0; i < 4; i++) turned[i] = continued(old.orientation[i], next.orientation[i], trend);
  for (let i = 0; i < 5; i++) local.step[i] = continued(old.strain[i], next.strain[i], trend);
  copy(point.next, point.old, point.law.stateSize);
  if (!isSlipping) return;
  const isVoce = point.law.kind == LawKind.Voce;
  const gain = isVoce ? hardenVoce(point, crystal) : hardenKocksMecking(point, crystal);
  for (let i = 0; i < 5; i++) next.strain[i] = mul(old.strain[i], gain);
  if (point.trend == 0) return;
  for (let i = 0; i < 4; i++) next.orientation[i] = turned[i];
  for (let i = 0; i < 5; i++)
    local.step[i] = mul(sub(local.step[i], next.strain[i]), crystal.moduli[i]);
}

function continued(last: Pair, earlier: Pair, trend: Pair): Pair {
  return plus(last, trend, sub(last, earlier));
}

function splitIncrement(local: Local, increment: Pairs, trace: Pair): void {
  const mean = times(1.0 / 3.0, trace);
  local.stretch[0] = sub(increment[0], mean);
  local.stretch[1] = sub(increment[4], mean);
  local.stretch[2] = sub(increment[8], mean);
  local.stretch[3] = times(0.5, add(increment[7], increment[5]));
  local.stretch[4] = times(0.5, add(increment[2], increment[6]));
  local.stretch[5] = times(0.5, add(increment[3], increment[1]));
  local.spinX = sub(increment[7], local.stretch[3]);
  local.spinY = sub(increment[2], local.stretch[4]);
  local.spinZ = sub(increment[3], local.stretch[5]);
  local.turnX = local.turnY = local.turnZ = both(0);
}

/**
 * The tangent is Z A⁻¹ Zᵀ/V + K I ⊗ I, from the factor of the local Jacobian A and the basis Z.
 * It leaves out terms of the order of the strain increment, which keeps it symmetric.
 */
function writeTangent(
  point: Point,
  crystal: Crystal,
  factor: Pairs,
  basis: Pairs,
  inverseVolume: Pair,
): void {
  const shift = times(1.0 / 3.0, mul(crystal.coupling, crystal.compliances[1]));
  const bulk = mul(
    minus(crystal.bulkModulus, times(1.0 / 3.0, shift), crystal.coupling),
    inverseVolume,
  );
  for (let row = 0; row < 3; row++) basis[5 * row + 1] = add(basis[5 * row + 1], shift);
  for (let row = 0; row < 6; row++) forward5(basis.from(5 * row), factor, basis.from(5 * row));
  const pivots = factor.from(INVERSE_PIVOTS);
  const tangent = point.tangent;
  for (let i = 0; i < 5; i++) pivots[i] = mul(pivots[i], inverseVolume);
  let entry = 0;
  for (let row = 0; row < 6; row++) {
    const y = basis.from(5 * row);
    const a = mul(y[0], pivots[0]),
      b = mul(y[1], pivots[1]),
      c = mul(y[2], pivots[2]),
      d = mul(y[3], pivots[3]),
      e = mul(y[4], pivots[4]);
    for (let column = row; column < 6; column++) {
      const z = basis.from(5 * column);
      const value = plus(plus(dot3(a, b, c, z[0], z[1], z[2]), d, z[3]), e, z[4]);
      tangent[entry++] = column < 3 ? add(value, bulk) : value;
    }
  }
}

function writeRates(point: Point, crystal: Crystal, local: Local, basis: Pairs, count: i32): void {
  const perTime = both(count > 0 ? 1 / point.timeStep : 0);
  const rates = point.rates;
  for (let i = 0; i < 6; i++) rates[i] = mul(perTime, dot5(basis.from(5 * i), local.flow));
  let total = both(0);
  for (let system = 0; system < count; system++) {
    rates[6 + system] = mul(perTime, local.slip.amount[system]);
    total = add(total, abs(local.slip.amount[system]));
  }
  const next = crystalState(point.next);
  next.slipRate = mul(perTime, total);
  next.accumulatedSlip = add(crystalState(point.old).accumulatedSlip, total);
}

export function updateCrystal(point: Point): bool {
  const crystal = changetype<Crystal>(point.law.parameters);
  const old = crystalState(point.old);
  const next = crystalState(point.next);
  const basis = point.work;
  const local = changetype<Local>(basis.from(BASIS_SIZE));
  const count = point.timeStep > 0 ? crystal.count : 0;
  const isVoce = point.law.kind == LawKind.Voce;
  if (!point.warm) startStep(point, crystal, local, count > 0);

  const trace = point.trace;
  next.logVolume = add(old.logVolume, trace);
  const stretch = exp(times(1.0 / 3.0, next.logVolume));
  const inverseStretch = inverse(stretch);
  const volume = mul(stretch, mul(stretch, stretch));
  const inverseVolume = mul(inverseStretch, mul(inverseStretch, inverseStretch));
  const oldVolume = exp(old.logVolume);
  const energy = plus(old.energy, sub(volume, oldVolume), meanOf3(point.old));
  const pressure = plus(
    mul(crystal.bulkModulus, sub(inverseVolume, both(1))),
    crystal.gruneisen,
    energy,
  );

  splitIncrement(local, point.increment, trace);
  axesOf(local.axes, next.orientation);
  for (let i = 0; i < 5; i++) {
    local.oldStrain[i] = mul(old.strain[i], inverseStretch);
    local.strain[i] = mul(next.strain[i], inverseStretch);
    local.stress[i] = mul(local.strain[i], crystal.moduli[i]);
  }
  const swelling = times(1.0 / 3.0, mul(crystal.coupling, next.logVolume));
  local.stress[1] = add(
    local.stress[1],
    minus(swelling, mul(volume, energy), crystal.gruneisenAnisotropy),
  );
  if (count > 0 && isVoce) prepareVoce(point, crystal, local.slip);
  else if (count > 0) prepareKocksMecking(point, crystal, local.slip);
  if (count > 0 && point.trend != 0) followTrend(point, crystal, local);
  if (!solveSlip(point, crystal, local)) return false;
  if (count > 0 && isVoce) finishVoce(point, crystal, local.slip);

  sampleBasis(basis, local.axes);
  const meanStress = sub(
    times(1.0 / 3.0, mul(mul(crystal.coupling, local.strain[1]), inverseVolume)),
    pressure,
  );
  let power = both(0);
  for (let i = 0; i < 6; i++) {
    const deviator = mul(inverseVolume, dot5(basis.from(5 * i), local.stress));
    const term = mul(add(point.old[i], deviator), local.stretch[i]);
    power = add(power, i < 3 ? term : add(term, term));
    point.next[i] = i < 3 ? add(deviator, meanStress) : deviator;
  }
  for (let i = 0; i < 5; i++) next.strain[i] = mul(local.strain[i], stretch);

  next.energy = plus(energy, times(0.25, add(volume, oldVolume)), power);
  point.next[PLASTIC_WORK] = plus(
    point.old[PLASTIC_WORK],
    inverseVolume,
    dot5(local.stress, local.flow),
  );
  writeRates(point, crystal, local, basis, count);
  writeTangent(point, crystal, local.factor, basis, inverseVolume);
  return true;
}

/**
 * Turns a mean of states into what users see: a unit quaternion and, in place of ln V and the
 * deviator e, the six components of e + ⅓ ln V I, which is what diffraction measures.
 */
export function presentCrystal(mean: Pairs): void {
  const state = crystalState(mean);
  const q = state.orientation,
    e = state.strain;
  const scale = inverse(f64x2.sqrt(plus(dot3(q[0], q[1], q[2], q[0], q[1], q[2]), q[3], q[3])));
  for (let i = 0; i < 4; i++) q[i] = mul(scale, q[i]);
  const spherical = times(1.0 / 3.0, state.logVolume);
  const difference = times(Math.SQRT1_2, e[0]),
    axial = times(ROOT_SIXTH, e[1]),
    xy = times(Math.SQRT1_2, e[2]);
  state.logVolume = add(sub(spherical, axial), difference);
  e[0] = sub(sub(spherical, axial), difference);
  e[1] = plus(spherical, both(2), axial);
  e[2] = times(Math.SQRT1_2, e[4]);
  e[3] = times(Math.SQRT1_2, e[3]);
  e[4] = xy;
}
