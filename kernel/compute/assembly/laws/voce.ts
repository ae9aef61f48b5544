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
  CrystalState,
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

/**
 * Advances the hardness by the slip rates of `source`, kept up for `duration`. Returns how much
 * stronger the systems that slip have become.
 */
export function hardenVoce(
  point: Point,
  crystal: Crystal,
  source: CrystalState,
  duration: Pair,
): Pair {
  const voce = voceOf(crystal);
  const old = crystalState(point.old);
  const next = crystalState(point.next);
  const count = crystal.count;
  const total = source.slipRate;
  if (!whole(voce.perSystem)) {
    next.hardness = harden(voce, old.hardness, mul(duration, total), total);
    return div(next.hardness, old.hardness);
  }
  const planes = crystal.systems.from(SYSTEM_OWN + 1);
  const rates = source.perSystem.from(2 * count);
  let sum = both(0),
    gain = sum;
  for (let system = 0; system < count; system++) {
    let coplanar = both(0);
    for (let other = 0; other < count; other++) {
      if (whole(planes[other * SYSTEM_SIZE]) != whole(planes[system * SYSTEM_SIZE])) continue;
      coplanar = add(coplanar, abs(rates[other]));
    }
    const slip = mul(duration, plus(coplanar, voce.latent, sub(total, coplanar)));
    const strength = harden(voce, old.perSystem[system], slip, total);
    next.perSystem[system] = strength;
    sum = add(sum, strength);
    gain = plus(gain, abs(rates[system]), sub(div(strength, old.perSystem[system]), both(1)));
  }
  next.hardness = times(1.0 / count, sum);
  return add(both(1), div(gain, max(total, both(1e-200))));
}

/** How many systems keep a strength of their own. */
export function voceStrengthCount(crystal: Crystal): i32 {
  return whole(voceOf(crystal).perSystem) ? crystal.count : 0;
}

export function prepareVoce(point: Point, crystal: Crystal, slip: Slip): void {
  const next = crystalState(point.next);
  const count = crystal.count;
  const weaknesses = crystal.systems.from(SYSTEM_OWN);
  const isPerSystem = whole(voceOf(crystal).perSystem) != 0;
  const inverseStrength = inverse(next.hardness);
  slip.isSmooth = laneOf(voceOf(crystal).n, 0) >= 3 && laneOf(voceOf(crystal).backModulus, 0) == 0;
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
 * The back stress is implicit: χ = χₙ + H Δγ, with H = (c − d χₙ sign Δγ)/(1 + d |Δγ|). Then
 * y = |τ − χ|/g solves g y + H Δt γ̇₀ yⁿ = |τ − χₙ|, whose left side rises with y.
 */
function slipWithBackStress(point: Point, crystal: Crystal, slip: Slip): void {
  const voce = voceOf(crystal);
  const reference = times(point.timeStep, voce.referenceRate);
  const recovery = mul(voce.backRecovery, reference);
  const moduli = slip.prepared.from(MOST_SYSTEMS);
  for (let system = 0; system < crystal.count; system++) {
    const overstress = sub(slip.stress[system], slip.centre[system]);
    const drive = max(
      minus(voce.backModulus, voce.backRecovery, withSignOf(slip.centre[system], overstress)),
      times(1e-12, voce.backModulus),
    );
    const target = max(mul(abs(overstress), slip.prepared[system]), voce.floor);
    const c = mul(mul(drive, reference), slip.prepared[system]);
    let low = both(0);
    let high = min(
      target,
      pow(div(target, max(minus(c, recovery, target), times(1e-100, c))), voce.m),
    );
    let y = high;
    let power = pow(y, voce.n);
    let undamped = inverse(plus(both(1), recovery, power));
    for (let iteration = 0; iteration < 100; iteration++) {
      const back = mul(mul(c, power), undamped);
      const excess = sub(add(y, back), target);
      const isDone = f64x2.le(abs(excess), times(1e-12, target));
      if (all(isDone)) break;
      const isAbove = f64x2.gt(excess, both(0));
      high = choose(isAbove, y, high);
      low = choose(isAbove, low, y);
      const newton = sub(y, div(excess, plus(both(1), mul(back, voce.n), div(undamped, y))));
      const isInside = v128.and(f64x2.gt(newton, low), f64x2.lt(newton, high));
      // Newton's method can cycle on this S-shaped curve, so later on it takes turns with bisection.
      const isTaken = iteration > 5 && iteration % 2 == 0 ? both(0) : isInside;
      y = choose(isDone, y, choose(isTaken, newton, times(0.5, add(low, high))));
      power = pow(y, voce.n);
      undamped = inverse(plus(both(1), recovery, power));
    }
    const amount = choose(f64x2.gt(target, voce.floor), mul(reference, power), both(0));
    const free = div(mul(mul(amount, voce.n), slip.prepared[system]), y);
    moduli[system] = mul(drive, undamped);
    slip.amount[system] = withSignOf(amount, overstress);
    slip.slope[system] = div(free, plus(both(1), mul(moduli[system], undamped), free));
    slip.bend[system] = both(0);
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
  const damped = div(amount, plus(both(1), voce.backRecovery, amount));
  for (let system = 0; system < crystal.count; system++) {
    const drive = minus(
      voce.backModulus,
      voce.backRecovery,
      withSignOf(slip.centre[system], slip.change[system]),
    );
    slip.ceiling[system] = plus(div(ratio, slip.prepared[system]), drive, damped);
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
