// One step of a crystal: volume and pressure first, then slip and hardness, then stress and tangent.
import { exp } from '../exponential';
import {
  Pair,
  Pairs,
  abs,
  add,
  both,
  copy,
  dot3,
  div,
  dot5,
  laneOf,
  max,
  min,
  inverse,
  meanOf3,
  minus,
  mul,
  norm5,
  plus,
  sub,
  times,
} from '../pairs';
import { dot6 } from '../tensor';
import { Crystal, crystalState } from './crystal-layout';
import { harden, slipAndHarden } from './hardening';
import { ROOT_SIXTH, axesOf, compose, sampleBasis } from './lattice-frame';
import { Local } from './local';
import { PLASTIC_WORK, Point } from './point';
import { logStretch, rigidTurn, turnSymmetric } from './polar';
import { solveSlip } from './slip-solve';
import { INVERSE_PIVOTS, forward5 } from './symmetric5';

const BASIS_SIZE = 30;
/** About the most that Σ|Δγ| is of the norm of the strain, while the stress is steady. */
const MOST_SLIP_PER_STRAIN: f64 = 4;

/**
 * Fills the next state with a first guess: the old one, hardened at the same slip rates. Leaves in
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
  copy(next.orientation, local.startOrientation, 4);
  if (!isSlipping) return;
  let duration = both(point.timeStep);
  if (!point.laggedHardening) {
    const mostSlip = times(MOST_SLIP_PER_STRAIN, f64x2.sqrt(dot6(local.stretch, local.stretch)));
    duration = min(duration, div(mostSlip, max(old.slipRate, both(1e-200))));
  }
  const gain = harden(point, crystal, old, duration);
  for (let i = 0; i < 5; i++) next.strain[i] = mul(old.strain[i], gain);
  if (point.trend == 0) return;
  for (let i = 0; i < 4; i++) next.orientation[i] = turned[i];
  for (let i = 0; i < 5; i++)
    local.step[i] = mul(sub(local.step[i], next.strain[i]), crystal.moduli[i]);
}

function continued(last: Pair, earlier: Pair, trend: Pair): Pair {
  return plus(last, trend, sub(last, earlier));
}

/** Writes the step's strain and its spin or turn. Returns false if the strain has no value. */
function splitIncrement(point: Point, local: Local): bool {
  const increment = point.increment,
    orientation = crystalState(point.old).orientation;
  local.turnX = local.turnY = local.turnZ = local.stiffening = both(0);
  if (!point.endKinematics) {
    local.spinX = local.spinY = local.spinZ = both(0);
    rigidTurn(local.rigidTurn, increment);
    compose(local.startOrientation, local.rigidTurn, orientation);
    return logStretch(local.stretch, increment, local.room);
  }
  for (let i = 0; i < 3; i++) local.stretch[i] = increment[4 * i];
  local.stretch[3] = times(0.5, add(increment[7], increment[5]));
  local.stretch[4] = times(0.5, add(increment[2], increment[6]));
  local.stretch[5] = times(0.5, add(increment[3], increment[1]));
  local.spinX = sub(increment[7], local.stretch[3]);
  local.spinY = sub(increment[2], local.stretch[4]);
  local.spinZ = sub(increment[3], local.stretch[5]);
  copy(local.startOrientation, orientation, 4);
  return true;
}

/** The old stress, as the work of the step sees it. Only heating makes that work matter. */
function startStress(point: Point, crystal: Crystal, local: Local): Pairs {
  const heats = add(
    crystal.inverseHeatCapacity,
    add(abs(crystal.gruneisen), abs(crystal.gruneisenAnisotropy)),
  );
  if (point.endKinematics || laneOf(heats, 0) == 0) return point.old;
  turnSymmetric(local.room, local.rigidTurn, point.old, local.room.from(6));
  return local.room;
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

function addDyad(tangent: Pairs, vector: Pairs, factor: Pair): void {
  let entry = 0;
  for (let row = 0; row < 6; row++) {
    const scaled = mul(factor, vector[row]);
    for (let column = row; column < 6; column++) {
      tangent[entry] = plus(tangent[entry], scaled, vector[column]);
      entry++;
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
  const last = point.law.stateSize - 1;
  point.next[last] = plus(point.old[last], both(2 * ROOT_SIXTH), norm5(local.flow));
}

export function updateCrystal(point: Point): bool {
  const crystal = changetype<Crystal>(point.law.parameters);
  const old = crystalState(point.old);
  const next = crystalState(point.next);
  const basis = point.work;
  const local = changetype<Local>(basis.from(BASIS_SIZE));
  const count = point.timeStep > 0 ? crystal.count : 0;
  if (!splitIncrement(point, local)) return false;
  const meanStrain = meanOf3(local.stretch);
  for (let i = 0; i < 3; i++) local.stretch[i] = sub(local.stretch[i], meanStrain);
  if (!point.warm) startStep(point, crystal, local, count > 0);

  next.logVolume = plus(old.logVolume, both(3), meanStrain);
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
  if (!(count > 0 ? slipAndHarden(point, crystal, local) : solveSlip(point, crystal, local)))
    return false;

  sampleBasis(basis, local.axes);
  const meanStress = sub(
    times(1.0 / 3.0, mul(mul(crystal.coupling, local.strain[1]), inverseVolume)),
    pressure,
  );
  const oldStress = startStress(point, crystal, local);
  let power = both(0);
  for (let i = 0; i < 6; i++) {
    const deviator = mul(inverseVolume, dot5(basis.from(5 * i), local.stress));
    const term = mul(add(oldStress[i], deviator), local.stretch[i]);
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
  const isStiffened = count > 0 && !point.laggedHardening;
  const rise = local.room;
  for (let i = 0; i < 6; i++) if (isStiffened) rise[i] = dot5(basis.from(5 * i), local.byStrength);
  writeTangent(point, crystal, local.factor, basis, inverseVolume);
  if (isStiffened) addDyad(point.tangent, rise, mul(local.stiffening, inverseVolume));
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
