// Power-law slip, γ̇ = γ̇₀ |(τ − χ)/g|ⁿ sign(τ − χ), with Voce hardening of g and an optional
// Armstrong–Frederick back stress χ.
import { expOfEach, log, pow } from '../exponential';
import {
  Pair,
  Pairs,
  abs,
  add,
  all,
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
import {
  Crystal,
  MOST_SYSTEMS,
  SYSTEM_OWN,
  SYSTEM_SIZE,
  Slip,
  crystalState,
} from './crystal-layout';
import { Point } from './point';

/** A system's own parameters are g over its strength, and the number of its plane. */
@unmanaged
class Voce {
  n: Pair;
  m: Pair;
  /** n − 2 where that is a whole number, and otherwise −1. */
  wholePower: Pair;
  /** The τ/g below which slip is too slow to matter. Powers of less could underflow. */
  floor: Pair;
  referenceRate: Pair;
  h0: Pair;
  g0: Pair;
  saturation: Pair;
  hardeningExponent: Pair;
  saturationExponent: Pair;
  saturationRate: Pair;
  /** Whether each system has a strength and a back stress of its own. */
  perSystem: Pair;
  latent: Pair;
  backModulus: Pair;
  backRecovery: Pair;
}

function voceOf(crystal: Crystal): Voce {
  return changetype<Voce>(crystal.slipParameters);
}

/** One backward-Euler step of dg = h₀ xᵐ′ dγ, with x = (g_s − g)/(g_s − g₀). */
function hardenLane(voce: Voce, strength: f64, slip: f64, totalRate: f64): f64 {
  if (slip == 0) return strength;
  let saturation = laneOf(voce.saturation, 0);
  const rateExponent = laneOf(voce.saturationExponent, 0);
  if (rateExponent != 0) {
    saturation *= Math.pow(totalRate / laneOf(voce.saturationRate, 0), rateExponent);
  }
  const span = saturation - laneOf(voce.g0, 0);
  if (span <= 0) return strength;
  const c = (laneOf(voce.h0, 0) * slip) / span;
  const start = (saturation - strength) / span;
  const exponent = laneOf(voce.hardeningExponent, 0);
  if (exponent == 1) return strength + (span * c * start) / (1 + c);
  // Above saturation a fractional power has no value, and is taken as odd so that g falls back.
  const isEven = exponent % 2 == 0;
  let x = start;
  for (let iteration = 0; iteration < 50 && x != 0; iteration++) {
    const magnitude = Math.pow(Math.abs(x), exponent);
    const power = x > 0 || isEven ? magnitude : -magnitude;
    const step = (x + c * power - start) / (1 + (c * exponent * power) / x);
    // The root lies on the same side of zero as the start.
    x = (x - step) * start > 0 ? x - step : 0.1 * x;
    if (Math.abs(step) < 1e-9 * Math.abs(x)) break;
  }
  return strength + span * (start - x);
}

function harden(voce: Voce, strength: Pair, slip: Pair, totalRate: Pair): Pair {
  return f64x2(
    hardenLane(voce, laneOf(strength, 0), laneOf(slip, 0), laneOf(totalRate, 0)),
    hardenLane(voce, laneOf(strength, 1), laneOf(slip, 1), laneOf(totalRate, 1)),
  );
}

/** Advances the hardness with the last step's slip rates, and returns how much stronger it is. */
export function hardenVoce(point: Point, crystal: Crystal): Pair {
  const voce = voceOf(crystal);
  const old = crystalState(point.old);
  const next = crystalState(point.next);
  const count = crystal.count;
  if (!whole(voce.perSystem)) {
    next.hardness = harden(voce, old.hardness, times(point.timeStep, old.slipRate), old.slipRate);
    return div(next.hardness, old.hardness);
  }
  const planes = crystal.systems.from(SYSTEM_OWN + 1);
  let sum = both(0);
  for (let system = 0; system < count; system++) {
    let coplanar = both(0);
    for (let other = 0; other < count; other++) {
      if (whole(planes[other * SYSTEM_SIZE]) != whole(planes[system * SYSTEM_SIZE])) continue;
      coplanar = add(coplanar, abs(old.perSystem[2 * count + other]));
    }
    const slip = times(point.timeStep, plus(coplanar, voce.latent, sub(old.slipRate, coplanar)));
    next.perSystem[system] = harden(voce, old.perSystem[system], slip, old.slipRate);
    sum = add(sum, next.perSystem[system]);
  }
  next.hardness = times(1.0 / count, sum);
  return both(1);
}

export function prepareVoce(point: Point, crystal: Crystal, slip: Slip): void {
  const next = crystalState(point.next);
  const count = crystal.count;
  const weaknesses = crystal.systems.from(SYSTEM_OWN);
  const isPerSystem = whole(voceOf(crystal).perSystem) != 0;
  const inverseStrength = inverse(next.hardness);
  slip.isSmooth = laneOf(voceOf(crystal).n, 0) >= 3;
  for (let system = 0; system < count; system++) {
    const own = isPerSystem ? inverse(next.perSystem[system]) : inverseStrength;
    slip.prepared[system] = mul(own, weaknesses[system * SYSTEM_SIZE]);
    slip.centre[system] = isPerSystem ? crystalState(point.old).perSystem[count + system] : both(0);
  }
}

/** Raises `values` to the power n − 2 in place. Their count is a multiple of six. */
function raise(voce: Voce, values: Pairs, count: i32): void {
  const power = whole(voce.wholePower);
  if (power < 0) {
    const exponent = sub(voce.n, both(2));
    for (let i = 0; i < count; i++) values[i] = mul(exponent, log(values[i]));
    expOfEach(values, count);
    return;
  }
  // Six chains of squarings at a time hide each other's latency.
  for (let first = 0; first < count; first += 6) {
    const x = values.from(first);
    let a = x[0],
      b = x[1],
      c = x[2],
      d = x[3],
      e = x[4],
      f = x[5];
    if (power == 0) a = b = c = d = e = f = both(1);
    for (let bit = 30 - clz(power); bit >= 0; bit--) {
      a = mul(a, a);
      b = mul(b, b);
      c = mul(c, c);
      d = mul(d, d);
      e = mul(e, e);
      f = mul(f, f);
      if (((power >> bit) & 1) == 0) continue;
      a = mul(a, x[0]);
      b = mul(b, x[1]);
      c = mul(c, x[2]);
      d = mul(d, x[3]);
      e = mul(e, x[4]);
      f = mul(f, x[5]);
    }
    x[0] = a;
    x[1] = b;
    x[2] = c;
    x[3] = d;
    x[4] = e;
    x[5] = f;
  }
}

export function slipVoce(point: Point, crystal: Crystal, slip: Slip): void {
  const voce = voceOf(crystal);
  if (laneOf(voce.backModulus, 0) != 0) {
    slipWithBackStress(point, crystal, slip);
    return;
  }
  const count = crystal.count;
  const stress = slip.stress,
    amount = slip.amount,
    slope = slip.slope,
    bend = slip.bend,
    inverseStrength = slip.prepared;
  const floor = voce.floor,
    n = voce.n;
  for (let system = 0; system < count; system++) {
    bend[system] = slope[system] = max(abs(mul(stress[system], inverseStrength[system])), floor);
  }
  raise(voce, bend, count);
  const reference = times(point.timeStep, voce.referenceRate);
  const bending = times(slip.isSmooth ? 0.5 : 0, mul(n, sub(n, both(1))));
  for (let system = 0; system < count; system++) {
    const tau = stress[system],
      weakness = inverseStrength[system];
    const power = mul(mul(reference, weakness), bend[system]);
    const secant = mul(power, slope[system]);
    amount[system] = mul(secant, tau);
    slope[system] = mul(secant, n);
    bend[system] = withSignOf(mul(mul(bending, weakness), power), tau);
  }
}

/**
 * The back stress is implicit, χ = χₙ + H Δγ, since a lagging one oscillates at low rate
 * sensitivity. Then y = |τ − χ|/g solves g y + H Δt γ̇₀ yⁿ = |τ − χₙ|, which is convex in y.
 */
function slipWithBackStress(point: Point, crystal: Crystal, slip: Slip): void {
  const voce = voceOf(crystal);
  const reference = times(point.timeStep, voce.referenceRate);
  const lastRates = crystalState(point.old).perSystem.from(2 * crystal.count);
  const moduli = slip.prepared.from(MOST_SYSTEMS);
  const bending = times(slip.isSmooth ? 0.5 : 0, sub(voce.n, both(1)));
  for (let system = 0; system < crystal.count; system++) {
    const overstress = sub(slip.stress[system], slip.centre[system]);
    const drive = minus(
      voce.backModulus,
      voce.backRecovery,
      withSignOf(slip.centre[system], overstress),
    );
    const damping = plus(both(1), voce.backRecovery, times(point.timeStep, abs(lastRates[system])));
    const modulus = max(div(drive, damping), times(1e-12, voce.backModulus));
    const target = max(mul(abs(overstress), slip.prepared[system]), voce.floor);
    const c = mul(mul(modulus, reference), slip.prepared[system]);
    let y = min(target, pow(div(target, c), voce.m));
    let power = pow(y, voce.n);
    for (let iteration = 0; iteration < 50; iteration++) {
      const excess = sub(plus(y, c, power), target);
      if (all(f64x2.le(excess, times(1e-13, target)))) break;
      y = sub(y, div(excess, plus(both(1), mul(c, voce.n), div(power, y))));
      power = pow(y, voce.n);
    }
    const amount = choose(f64x2.gt(target, voce.floor), mul(reference, power), both(0));
    const free = div(mul(mul(amount, voce.n), slip.prepared[system]), y);
    slip.amount[system] = withSignOf(amount, overstress);
    const kept = inverse(plus(both(1), modulus, free));
    const bend = div(mul(mul(bending, slip.prepared[system]), free), y);
    slip.slope[system] = mul(free, kept);
    slip.bend[system] = withSignOf(mul(mul(bend, kept), mul(kept, kept)), overstress);
    moduli[system] = modulus;
  }
}

/** The change of resolved stress that multiplies a slip rate by e, near a stress of this size. */
export function voceStressScale(crystal: Crystal, stressNorm: Pair): Pair {
  return times(0.5, mul(stressNorm, voceOf(crystal).m));
}

/** Sets each ceiling to the stress at which the system slips by `amount`. */
export function limitVoce(point: Point, crystal: Crystal, slip: Slip, amount: Pair): void {
  const voce = voceOf(crystal);
  const ratio = pow(div(amount, times(point.timeStep, voce.referenceRate)), voce.m);
  const backStress = mul(voce.backModulus, amount);
  for (let system = 0; system < crystal.count; system++) {
    slip.ceiling[system] = add(div(ratio, slip.prepared[system]), backStress);
  }
}

/** Stores the back stresses and slip rates of the converged solution, where they are state. */
export function finishVoce(point: Point, crystal: Crystal, slip: Slip): void {
  const voce = voceOf(crystal);
  if (!whole(voce.perSystem)) return;
  const count = crystal.count;
  const state = crystalState(point.next).perSystem;
  const hasBackStress = laneOf(voce.backModulus, 0) != 0;
  for (let system = 0; system < count; system++) {
    state[count + system] = both(0);
    state[2 * count + system] = times(1 / point.timeStep, slip.amount[system]);
    if (!hasBackStress) continue;
    const back = plus(
      slip.centre[system],
      slip.prepared[MOST_SYSTEMS + system],
      slip.amount[system],
    );
    state[count + system] = withSignOf(
      min(abs(back), div(voce.backModulus, voce.backRecovery)),
      back,
    );
  }
}
