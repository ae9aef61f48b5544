// Thermally activated slip in series with drag, and a Kocks–Mecking law for the relative
// dislocation density ρ, which is the hardness. docs/materials.md has the equations.
import { exp, expOfEach, log, logOfEach, pow } from '../exponential';
import {
  Pair,
  Pairs,
  abs,
  add,
  all,
  any,
  both,
  choose,
  div,
  inverse,
  laneOf,
  max,
  min,
  minus,
  mul,
  plus,
  sub,
  times,
  whole,
  withSignOf,
} from '../pairs';
import { Span } from '../span';
import {
  Crystal,
  MOST_SYSTEMS,
  SYSTEM_OWN,
  SYSTEM_SIZE,
  Slip,
  crystalState,
} from './crystal-layout';
import { Point } from './point';

/** Times the local tolerance, a slip increment too small to matter. */
const NEGLIGIBLE_SLIP: f64 = 1e-6;
/** If slip is negligible up to this x, neither its onset nor jumps against the stress matter. */
const SMOOTH_FROM: f64 = 0.1;
/**
 * Thermal slip sets in at a finite rate. Where drag is weak that is a jump, on which no solver can
 * land, so it is spread over this share of the barrier.
 */
const ONSET: f64 = 1e-6;
const TINY: f64 = 1e-200;

/** A system's own parameters are g₀, s, c₁μ and n. */
@unmanaged
class KocksMecking {
  /** 1 where g is the threshold and τ_a the barrier (bcc, hcp); 0 the other way round (fcc). */
  strengthIsThreshold: Pair;
  tauA: Pair;
  p: Pair;
  q: Pair;
  thermalRate: Pair;
  dragRate: Pair;
  dragStress: Pair;
  k1: Pair;
  k2: Pair;
  recoveryExponent: Pair;
  recoveryRate: Pair;
  leastDensity: Pair;
  /** The least and the greatest of c₁μ and of n over the systems. */
  leastActivation: Pair;
  leastPower: Pair;
  greatestActivation: Pair;
  greatestPower: Pair;
}

/** What is the same for all systems during one update. Thresholds and inverse barriers follow. */
@unmanaged
class Prepared {
  /** Δt γ̇_w0/√ρ and Δt γ̇_r0 ρ */
  thermalSlip: Pair;
  dragSlip: Pair;
  inverseTemperature: Pair;
  /** The x below which slip is negligible. */
  floor: Pair;
  stressScale: Pair;
}
const THRESHOLDS = 5;
const INVERSE_BARRIERS = THRESHOLDS + MOST_SYSTEMS;
/**
 * Then a column for each of these, with a row for each system that slips in either lane. A lane that
 * does not slip goes through the motions at x = 1.
 */
const X = INVERSE_BARRIERS + MOST_SYSTEMS;
const IS_SLIPPING = X + MOST_SYSTEMS;
const LOG_X = IS_SLIPPING + MOST_SYSTEMS;
/** The first and second derivatives of ln A by x. */
const GROWTH = LOG_X + MOST_SYSTEMS;
const GROWTH_SLOPE = GROWTH + MOST_SYSTEMS;
/** Three to a row: the logarithms of A(x), of xⁿ and of the share of drag that is left; then those. */
const EXPONENTIALS = GROWTH_SLOPE + MOST_SYSTEMS;
const ACTIVE = EXPONENTIALS + 3 * MOST_SYSTEMS;

function lawOf(crystal: Crystal): KocksMecking {
  return changetype<KocksMecking>(crystal.slipParameters);
}

/** One backward-Euler step of d ln ρ = (k₁/√ρ − k₂) Γ dt. */
function harden(law: KocksMecking, density: Pair, rate: Pair, duration: Pair): Pair {
  const held = max(density, law.leastDensity);
  const slip = mul(duration, rate);
  const slowness = div(law.recoveryRate, max(rate, both(TINY)));
  const recovery = mul(mul(slip, law.k2), pow(slowness, law.recoveryExponent));
  const storage = div(mul(slip, law.k1), f64x2.sqrt(held));
  let growth = both(0),
    stored = storage;
  for (let iteration = 0; iteration < 100; iteration++) {
    const step = div(add(sub(growth, stored), recovery), plus(both(1), both(0.5), stored));
    growth = sub(growth, step);
    if (!any(f64x2.gt(abs(step), both(1e-7)))) break;
    stored = mul(storage, exp(times(-0.5, growth)));
  }
  return mul(held, exp(growth));
}

/** Advances ρ by the slip rate Γ, kept up for `duration`. Returns about how much stronger it is. */
export function hardenKocksMecking(
  point: Point,
  crystal: Crystal,
  rate: Pair,
  duration: Pair,
): Pair {
  const law = lawOf(crystal);
  const old = crystalState(point.old);
  const density = harden(law, old.hardness, rate, duration);
  crystalState(point.next).hardness = density;
  const own = crystal.systems.from(SYSTEM_OWN);
  const fixed = add(law.tauA, own[0]);
  return div(
    plus(fixed, own[1], f64x2.sqrt(density)),
    plus(fixed, own[1], f64x2.sqrt(old.hardness)),
  );
}

function powUnlessOne(x: Pair, y: Pair): Pair {
  return laneOf(y, 0) == 1 ? x : pow(x, y);
}

/** The x at which the faster of the two thermal terms, A(x) and 10 xⁿ, slips by `amount`. */
function excessFor(
  law: KocksMecking,
  prepared: Prepared,
  amount: Pair,
  activation: Pair,
  n: Pair,
): Pair {
  const logShare = log(div(amount, prepared.thermalSlip));
  const byPower = exp(div(sub(logShare, both(Math.LN10)), n));
  const remaining = div(f64x2.neg(logShare), mul(activation, prepared.inverseTemperature));
  const passed = sub(both(1), powUnlessOne(max(remaining, both(TINY)), inverse(law.q)));
  const byJumps = powUnlessOne(max(passed, both(TINY)), inverse(law.p));
  return choose(f64x2.gt(remaining, both(0)), min(byPower, byJumps), byPower);
}

export function prepareKocksMecking(point: Point, crystal: Crystal, slip: Slip): void {
  const law = lawOf(crystal);
  const prepared = changetype<Prepared>(slip.prepared);
  const density = crystalState(point.next).hardness;
  const root = f64x2.sqrt(density);
  const energy = crystalState(point.old).energy;
  prepared.inverseTemperature = inverse(
    plus(crystal.initialTemperature, energy, crystal.inverseHeatCapacity),
  );
  prepared.thermalSlip = times(point.timeStep, div(law.thermalRate, root));
  prepared.dragSlip = times(point.timeStep, mul(law.dragRate, density));
  prepared.floor = excessFor(
    law,
    prepared,
    both(NEGLIGIBLE_SLIP * point.tolerance),
    law.leastActivation,
    law.leastPower,
  );
  slip.isSmooth = laneOf(law.q, 0) >= 1 && all(f64x2.gt(prepared.floor, both(SMOOTH_FROM)));
  const isThreshold = whole(law.strengthIsThreshold) != 0;
  const inverseTauA = inverse(law.tauA);
  let steepest = both(0);
  for (let system = 0; system < crystal.count; system++) {
    const own = crystal.systems.from(system * SYSTEM_SIZE + SYSTEM_OWN);
    const strength = plus(own[0], own[1], root);
    const inverseBarrier = isThreshold ? inverseTauA : inverse(strength);
    slip.prepared[THRESHOLDS + system] = isThreshold ? strength : law.tauA;
    slip.prepared[INVERSE_BARRIERS + system] = inverseBarrier;
    slip.centre[system] = both(0);
    steepest = max(steepest, mul(inverseBarrier, own[3]));
  }
  prepared.stressScale = min(div(both(2), steepest), law.dragStress);
}

/** Lists the systems that slip in either lane, with their x, and returns how many they are. */
function listActive(crystal: Crystal, slip: Slip, active: Span<i32>): i32 {
  const floor = changetype<Prepared>(slip.prepared).floor;
  const zero = both(0),
    one = both(1);
  let count = 0;
  for (let system = 0, systems = crystal.count; system < systems; system++) {
    const own = slip.prepared.from(system),
      row = slip.prepared.from(count);
    const x = mul(sub(abs(slip.stress[system]), own[THRESHOLDS]), own[INVERSE_BARRIERS]);
    const isSlipping = f64x2.gt(x, floor);
    slip.amount[system] = slip.slope[system] = slip.bend[system] = zero;
    row[X] = choose(isSlipping, x, one);
    row[IS_SLIPPING] = isSlipping;
    active[count] = system;
    count += <i32>any(isSlipping);
  }
  return count;
}

/** Returns ln A = −c (1 − xᵖ)^q, and writes its derivatives into the row. */
function logOfJumps(law: KocksMecking, row: Pairs, c: Pair, isStraight: bool): Pair {
  const one = both(1);
  const x = row[X];
  const isBelowTop = f64x2.lt(x, one);
  if (isStraight) {
    row[GROWTH] = v128.and(isBelowTop, c);
    row[GROWTH_SLOPE] = both(0);
    return mul(row[GROWTH], sub(x, one));
  }
  const passed = exp(mul(law.p, row[LOG_X]));
  const left = max(sub(one, passed), both(TINY));
  const logJumps = f64x2.neg(mul(c, pow(left, law.q)));
  // d ln(1 − xᵖ)/dx
  const waning = v128.and(isBelowTop, div(mul(law.p, passed), mul(x, f64x2.neg(left))));
  row[GROWTH] = mul(mul(logJumps, law.q), waning);
  row[GROWTH_SLOPE] = mul(row[GROWTH], plus(div(sub(law.p, one), x), sub(law.q, one), waning));
  return logJumps;
}

/** Takes jumps against the stress from a system's thermal slip, and spreads its onset. */
function correctNearOnset(law: KocksMecking, slip: Slip, system: i32, x: Pair, c: Pair): void {
  const inverseBarrier = slip.prepared[INVERSE_BARRIERS + system];
  const against = plus(x, times(2, inverseBarrier), slip.prepared[THRESHOLDS + system]);
  const raised = powUnlessOne(against, law.p);
  const exponent = mul(c, powUnlessOne(add(both(1), raised), law.q));
  const reverse = mul(
    exp(max(f64x2.neg(exponent), both(-200))),
    changetype<Prepared>(slip.prepared).thermalSlip,
  );
  const growth = div(
    mul(mul(exponent, mul(law.p, law.q)), raised),
    mul(add(both(1), raised), against),
  );
  const amount = sub(slip.amount[system], reverse);
  const slope = plus(slip.slope[system], mul(reverse, growth), inverseBarrier);
  const isOnset = f64x2.lt(x, both(ONSET));
  slip.amount[system] = choose(isOnset, times(1 / ONSET, mul(x, amount)), amount);
  slip.slope[system] = choose(
    isOnset,
    times(1 / ONSET, plus(mul(amount, inverseBarrier), x, slope)),
    slope,
  );
  slip.bend[system] = both(0);
}

/** Writes the thermal slip γ̇_w Δt of one system, with its slope and bend. */
function slipThermally(slip: Slip, system: i32, row: Pairs, exponentials: Pairs, n: Pair): void {
  const thermalSlip = changetype<Prepared>(slip.prepared).thermalSlip;
  const inverseBarrier = slip.prepared[INVERSE_BARRIERS + system];
  const inverseX = inverse(row[X]);
  const jumps = mul(thermalSlip, exponentials[0]),
    power = mul(thermalSlip, exponentials[1]);
  slip.amount[system] = add(jumps, power);
  const growth = row[GROWTH],
    powerGrowth = mul(n, inverseX);
  const powerSlope = mul(power, powerGrowth);
  slip.slope[system] = mul(inverseBarrier, plus(powerSlope, jumps, growth));
  const curvature = plus(
    mul(powerSlope, sub(powerGrowth, inverseX)),
    jumps,
    plus(row[GROWTH_SLOPE], growth, growth),
  );
  slip.bend[system] = mul(times(0.5, mul(inverseBarrier, inverseBarrier)), curvature);
}

/** Puts drag in series with a system's thermal slip. Where it saturates, `decay` goes to zero. */
function addDrag(
  slip: Slip,
  system: i32,
  isSlipping: v128,
  z: Pair,
  decay: Pair,
  perStress: Pair,
): void {
  const dragSlip = changetype<Prepared>(slip.prepared).dragSlip;
  // The series keeps the digits that 1 − e⁻ᶻ loses.
  const series = minus(z, mul(z, z), minus(both(0.5), z, both(1.0 / 6)));
  const drag = mul(dragSlip, choose(f64x2.lt(z, both(1e-4)), series, sub(both(1), decay)));
  const inverseSum = inverse(add(slip.amount[system], drag));
  const thermalShare = mul(slip.amount[system], inverseSum);
  const dragShare = mul(drag, inverseSum);
  const tau = slip.stress[system];
  slip.amount[system] = v128.and(isSlipping, withSignOf(mul(drag, thermalShare), tau));
  const byThermal = mul(slip.slope[system], dragShare);
  const byDrag = mul(mul(mul(dragSlip, decay), perStress), thermalShare);
  const dragSlope = mul(byDrag, thermalShare);
  slip.slope[system] = v128.and(isSlipping, plus(dragSlope, byThermal, dragShare));
  const imbalance = sub(byThermal, byDrag);
  const own = minus(
    mul(mul(slip.bend[system], dragShare), dragShare),
    dragSlope,
    times(0.5, perStress),
  );
  const bend = minus(own, mul(imbalance, inverseSum), imbalance);
  slip.bend[system] = v128.and(isSlipping, withSignOf(bend, tau));
}

/** Short loops with no branches on the data let the processor overlap the systems' long chains. */
export function slipKocksMecking(crystal: Crystal, slip: Slip): void {
  const law = lawOf(crystal);
  const table = slip.prepared;
  const active = changetype<Span<i32>>(table.from(ACTIVE));
  const exponentials = table.from(EXPONENTIALS);
  const systems = crystal.systems.from(SYSTEM_OWN);
  const inverseTemperature = changetype<Prepared>(table).inverseTemperature;
  const perStress = inverse(law.dragStress);
  const isStraight = laneOf(law.p, 0) == 1 && laneOf(law.q, 0) == 1;
  const count = listActive(crystal, slip, active);
  logOfEach(table.from(LOG_X), table.from(X), count);
  for (let i = 0; i < count; i++) {
    const system = active[i],
      own = systems.from(system * SYSTEM_SIZE),
      row = table.from(i);
    const logJumps = logOfJumps(law, row, mul(own[2], inverseTemperature), isStraight);
    const logPower = plus(both(Math.LN10), own[3], row[LOG_X]);
    exponentials[3 * i] = max(logJumps, both(-200));
    exponentials[3 * i + 1] = min(max(logPower, both(-200)), both(140));
    // From here on the column holds z = (|τ| − τ_t)/τ_r.
    row[LOG_X] = mul(abs(sub(abs(slip.stress[system]), table[THRESHOLDS + system])), perStress);
    exponentials[3 * i + 2] = f64x2.neg(row[LOG_X]);
  }
  expOfEach(exponentials, 3 * count);
  for (let i = 0; i < count; i++) {
    const system = active[i];
    slipThermally(
      slip,
      system,
      table.from(i),
      exponentials.from(3 * i),
      systems[system * SYSTEM_SIZE + 3],
    );
  }
  for (let i = 0; i < count && !slip.isSmooth; i++) {
    const system = active[i];
    correctNearOnset(
      law,
      slip,
      system,
      table[X + i],
      mul(systems[system * SYSTEM_SIZE + 2], inverseTemperature),
    );
  }
  for (let i = 0; i < count; i++) {
    const row = table.from(i);
    addDrag(slip, active[i], row[IS_SLIPPING], row[LOG_X], exponentials[3 * i + 2], perStress);
  }
}

/** The least change of resolved stress that multiplies a slip rate by e. */
export function kocksMeckingStressScale(slip: Slip): Pair {
  return changetype<Prepared>(slip.prepared).stressScale;
}

/** Sets each ceiling to the stress at which the system slips by about `amount`. */
export function limitKocksMecking(crystal: Crystal, slip: Slip, amount: Pair): void {
  const law = lawOf(crystal);
  const prepared = changetype<Prepared>(slip.prepared);
  const x = excessFor(law, prepared, amount, law.greatestActivation, law.greatestPower);
  // −ln(1 − s) ≈ s/√(1 − s), which also grows without bound as drag saturates.
  const share = div(amount, prepared.dragSlip);
  const byDrag = div(mul(law.dragStress, share), f64x2.sqrt(max(sub(both(1), share), both(TINY))));
  for (let system = 0; system < crystal.count; system++) {
    const byBarrier = div(x, slip.prepared[INVERSE_BARRIERS + system]);
    slip.ceiling[system] = add(slip.prepared[THRESHOLDS + system], max(byBarrier, byDrag));
  }
}
