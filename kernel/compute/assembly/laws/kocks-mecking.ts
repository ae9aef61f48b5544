// Thermally activated slip in series with drag, and a Kocks–Mecking law for the relative
// dislocation density ρ, which is the hardness. docs/materials.md has the equations.
import { exp, log, pow } from '../exponential';
import {
  Pair,
  abs,
  add,
  any,
  both,
  choose,
  div,
  inverse,
  laneOf,
  max,
  min,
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

/** Times the square of the local tolerance, a slip increment too small to matter. */
const NEGLIGIBLE_SLIP: f64 = 1e-8;
/** Above this c₁μ/T, jumps against the stress are slower than e⁻⁶⁰ of the attempt rate. */
const NO_REVERSE_JUMPS: f64 = 60;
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
/** Then, for the systems that slip in either lane: x, ln x, and their numbers. */
const EXCESSES = INVERSE_BARRIERS + MOST_SYSTEMS;
const LOGARITHMS = EXCESSES + MOST_SYSTEMS;
const ACTIVE = LOGARITHMS + MOST_SYSTEMS;

function lawOf(crystal: Crystal): KocksMecking {
  return changetype<KocksMecking>(crystal.slipParameters);
}

/** One backward-Euler step of d ln ρ = (k₁/√ρ − k₂) Γ dt. */
function hardenLane(law: KocksMecking, density: f64, rate: f64, timeStep: f64): f64 {
  const held = Math.max(density, laneOf(law.leastDensity, 0));
  if (rate == 0) return held;
  const k2 =
    laneOf(law.k2, 0) *
    Math.pow(laneOf(law.recoveryRate, 0) / rate, laneOf(law.recoveryExponent, 0));
  const slip = rate * timeStep;
  const storage = (slip * laneOf(law.k1, 0)) / Math.sqrt(held);
  let growth = 0.0;
  for (let iteration = 0; iteration < 100; iteration++) {
    const stored = storage * Math.exp(-0.5 * growth);
    const step = (growth - stored + slip * k2) / (1 + 0.5 * stored);
    growth -= step;
    if (Math.abs(step) < 1e-8) break;
  }
  return held * Math.exp(growth);
}

/** Advances ρ with the last step's slip rate, and returns about how much stronger that makes it. */
export function hardenKocksMecking(point: Point, crystal: Crystal): Pair {
  const law = lawOf(crystal);
  const old = crystalState(point.old);
  const density = f64x2(
    hardenLane(law, laneOf(old.hardness, 0), laneOf(old.slipRate, 0), point.timeStep),
    hardenLane(law, laneOf(old.hardness, 1), laneOf(old.slipRate, 1), point.timeStep),
  );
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
    both(NEGLIGIBLE_SLIP * point.tolerance * point.tolerance),
    law.leastActivation,
    law.leastPower,
  );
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
  let count = 0;
  for (let system = 0, systems = crystal.count; system < systems; system++) {
    const overstress = sub(abs(slip.stress[system]), slip.prepared[THRESHOLDS + system]);
    const excess = mul(overstress, slip.prepared[INVERSE_BARRIERS + system]);
    const isActive = f64x2.gt(excess, floor);
    slip.amount[system] = slip.slope[system] = both(0);
    slip.prepared[EXCESSES + count] = choose(isActive, excess, both(-1));
    active[count] = system;
    count += <i32>any(isActive);
  }
  return count;
}

/** Writes the thermal slip γ̇_w Δt of one system, and its slope. */
function slipThermally(crystal: Crystal, slip: Slip, system: i32, x: Pair, logX: Pair): void {
  const law = lawOf(crystal);
  const prepared = changetype<Prepared>(slip.prepared);
  const inverseBarrier = slip.prepared[INVERSE_BARRIERS + system];
  const own = crystal.systems.from(system * SYSTEM_SIZE + SYSTEM_OWN);
  const c = mul(own[2], prepared.inverseTemperature);
  const cpq = mul(c, mul(law.p, law.q));
  const passed = laneOf(law.p, 0) == 1 ? x : exp(mul(law.p, logX));
  const left = max(sub(both(1), passed), both(TINY));
  const barrierOverLeft = laneOf(law.q, 0) == 1 ? both(1) : pow(left, sub(law.q, both(1)));
  const jumps = exp(max(f64x2.neg(mul(c, mul(barrierOverLeft, left))), both(-200)));
  const jumpGrowth = v128.and(f64x2.lt(passed, both(1)), mul(mul(cpq, barrierOverLeft), passed));
  const power = times(10, exp(min(max(mul(own[3], logX), both(-200)), both(140))));
  let thermal = add(jumps, power);
  let thermalSlope = div(plus(mul(jumps, jumpGrowth), own[3], power), x);
  if (any(f64x2.lt(c, both(NO_REVERSE_JUMPS)))) {
    const against = plus(x, times(2, inverseBarrier), slip.prepared[THRESHOLDS + system]);
    const raised = powUnlessOne(against, law.p);
    const reverseBarrier = powUnlessOne(add(both(1), raised), law.q);
    const reverse = exp(f64x2.neg(mul(c, reverseBarrier)));
    const growth = div(mul(mul(cpq, reverseBarrier), raised), mul(add(both(1), raised), against));
    thermal = sub(thermal, reverse);
    thermalSlope = plus(thermalSlope, reverse, growth);
  }
  const isOnset = f64x2.lt(x, both(ONSET));
  if (any(isOnset)) {
    thermalSlope = choose(isOnset, times(1 / ONSET, plus(thermal, x, thermalSlope)), thermalSlope);
    thermal = choose(isOnset, times(1 / ONSET, mul(x, thermal)), thermal);
  }
  slip.amount[system] = mul(thermal, prepared.thermalSlip);
  slip.slope[system] = mul(mul(thermalSlope, inverseBarrier), prepared.thermalSlip);
}

/** Puts drag in series with a system's thermal slip. */
function addDrag(slip: Slip, system: i32, isActive: v128, inverseDragStress: Pair): void {
  const dragSlip = changetype<Prepared>(slip.prepared).dragSlip;
  const z = mul(
    sub(abs(slip.stress[system]), slip.prepared[THRESHOLDS + system]),
    inverseDragStress,
  );
  const decay = exp(f64x2.neg(abs(z)));
  // The series keeps the digits that 1 − e⁻ᶻ loses.
  const series = mul(z, plus(both(1), z, plus(both(-0.5), z, both(1.0 / 6))));
  const drag = mul(dragSlip, choose(f64x2.lt(z, both(1e-4)), series, sub(both(1), decay)));
  const dragSlope = mul(mul(dragSlip, decay), inverseDragStress);
  const inverseSum = inverse(add(slip.amount[system], drag));
  const thermalShare = mul(slip.amount[system], inverseSum);
  const dragShare = mul(drag, inverseSum);
  const slope = plus(
    mul(slip.slope[system], mul(dragShare, dragShare)),
    dragSlope,
    mul(thermalShare, thermalShare),
  );
  slip.amount[system] = v128.and(
    isActive,
    withSignOf(mul(drag, thermalShare), slip.stress[system]),
  );
  slip.slope[system] = v128.and(isActive, slope);
}

/** Short loops with no branches on the data let the processor overlap the systems' long chains. */
export function slipKocksMecking(crystal: Crystal, slip: Slip): void {
  const active = changetype<Span<i32>>(slip.prepared.from(ACTIVE));
  // A lane that does not slip has x = −1, and goes through the motions with its magnitude.
  const excesses = slip.prepared.from(EXCESSES),
    logarithms = slip.prepared.from(LOGARITHMS);
  const count = listActive(crystal, slip, active);
  const inverseDragStress = inverse(lawOf(crystal).dragStress);
  for (let i = 0; i < count; i++) logarithms[i] = log(abs(excesses[i]));
  for (let i = 0; i < count; i++)
    slipThermally(crystal, slip, active[i], abs(excesses[i]), logarithms[i]);
  for (let i = 0; i < count; i++)
    addDrag(slip, active[i], f64x2.gt(excesses[i], both(0)), inverseDragStress);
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
