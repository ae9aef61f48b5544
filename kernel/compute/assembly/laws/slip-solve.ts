// The local problem of crystal plasticity: find the Kirchhoff deviator τ and the lattice rotation ξ
// with
//   ε(τ) − εₙ + Σ Δγ P = Rᵀ Δt D′ R,    ξ = Rᵀ Δt w − Σ Δγ q + axial(ε εₙ − εₙ ε)/2,    R = Rₙ exp ξ.
// With objective kinematics Rₙ has been turned with the step, w is zero, and Δt D is ln V.
// For a given ξ the first equation minimises a convex function of τ, so Newton's method with a
// limited step is reliable. ξ is small, and converges as a fixed point once the steps are short.
import {
  Pair,
  abs,
  add,
  all,
  any,
  both,
  fill,
  choose,
  div,
  dot3,
  dot5,
  max,
  min,
  mul,
  norm5,
  plus,
  sub,
  times,
  withSignOf,
} from '../pairs';
import { Crystal, MOST_SYSTEMS, crystalState } from './crystal-layout';
import { kocksMeckingStressScale, limitKocksMecking, slipKocksMecking } from './kocks-mecking';
import { along, axesOf, halfCommutator, intoLattice, turn } from './lattice-frame';
import { Local } from './local';
import { LawKind, Point } from './point';
import { resolve, sumFlow, sumHessian } from './slip-sums';
import { factor5, solve5 } from './symmetric5';
import { limitVoce, slipVoce, voceStressScale } from './voce';

const MOST_ITERATIONS = 2000;
/** From this iteration on, a step that passes well beyond the minimum on its line is bisected. */
const CAREFUL_FROM = 2;
/** After this many short steps, the slip law is no longer trusted to be smooth. */
const MOST_BOLD_STEPS = 20;
/** The share of the tolerance that the estimated error may take. */
const MARGIN: f64 = 0.15;
/** How many e-folds of a slip rate a guess may risk. */
const TREND_REACH: f64 = 2.5;
/** The share of the stress below which a step may be rounding error. */
const ROUNDING: f64 = 1e-11;
/** No system slips by more than this many times the strains. */
const MOST_SLIP: f64 = 16;

/** Moves τ by `share` of the step, and ε with it. */
export function advance(local: Local, crystal: Crystal, share: Pair): void {
  for (let i = 0; i < 5; i++) {
    const change = mul(share, local.step[i]);
    local.stress[i] = add(local.stress[i], change);
    local.strain[i] = plus(local.strain[i], change, crystal.compliances[i]);
  }
}

/** The least change of resolved stress that multiplies a slip rate by about e. */
function stressScale(point: Point, crystal: Crystal, local: Local, stressNorm: Pair): Pair {
  if (point.law.kind == LawKind.Voce) return voceStressScale(crystal, stressNorm);
  return kocksMeckingStressScale(local.slip);
}

/** Takes as much of a guessed step as cannot carry the stress far beyond the yield surface. */
export function followTrend(point: Point, crystal: Crystal, local: Local): void {
  const reach = times(TREND_REACH, stressScale(point, crystal, local, norm5(local.stress)));
  advance(local, crystal, min(both(1), div(reach, max(norm5(local.step), both(1e-200)))));
}

/** The part of the stretch that neither elastic strain nor slip accounts for. */
function findShortfall(local: Local): void {
  for (let i = 0; i < 5; i++) {
    const taken = add(sub(local.strain[i], local.oldStrain[i]), local.flow[i]);
    local.shortfall[i] = sub(local.latticeStretch[i], taken);
  }
}

/** One fixed-point update of ξ and R. Returns the square of the change in ξ. */
function rotateLattice(point: Point, local: Local): Pair {
  halfCommutator(local.commutator, local.strain, local.oldStrain);
  const axes = local.axes,
    wx = local.spinX,
    wy = local.spinY,
    wz = local.spinZ;
  const x = add(along(axes, wx, wy, wz), sub(local.commutator[0], local.flow[5]));
  const y = add(along(axes.from(3), wx, wy, wz), sub(local.commutator[1], local.flow[6]));
  const z = add(along(axes.from(6), wx, wy, wz), sub(local.commutator[2], local.flow[7]));
  const dx = sub(x, local.turnX),
    dy = sub(y, local.turnY),
    dz = sub(z, local.turnZ);
  local.turnX = x;
  local.turnY = y;
  local.turnZ = z;
  const orientation = crystalState(point.next).orientation;
  turn(orientation, local.startOrientation, x, y, z);
  axesOf(axes, orientation);
  return dot3(dx, dy, dz, dx, dy, dz);
}

/**
 * The share of the step to take. A slip rate grows e-fold with each `scale` of stress, so a full
 * step can overshoot by many powers of ten, and each power costs two iterations to undo. The step
 * ends where a system would slip by more than the strain that is still unaccounted for.
 */
function limitedShare(point: Point, crystal: Crystal, local: Local, scale: Pair): Pair {
  const slip = local.slip;
  const count = crystal.count;
  let largest = both(0);
  for (let system = 0; system < count; system++) largest = max(largest, abs(slip.amount[system]));
  const allowed = max(
    min(add(largest, norm5(local.shortfall)), times(MOST_SLIP, local.strainScale)),
    both(1e-100),
  );
  if (point.law.kind == LawKind.Voce) limitVoce(point, crystal, slip, allowed);
  else limitKocksMecking(crystal, slip, allowed);
  let share = both(1);
  for (let system = 0; system < count; system++) {
    const change = slip.change[system];
    const forward = withSignOf(sub(slip.stress[system], slip.centre[system]), change);
    // A system at its ceiling may still double its slip.
    const doubling = div(abs(slip.amount[system]), max(slip.slope[system], both(1e-200)));
    const room = max(sub(slip.ceiling[system], forward), max(doubling, scale));
    share = min(share, div(room, abs(change)));
  }
  return share;
}

/**
 * Takes a short Newton step, and then a second with the same factor, for the curvature of the slip
 * law and the turn of the lattice (Chebyshev's method). Returns whether that ends the iteration.
 */
function stepTwice(
  point: Point,
  crystal: Crystal,
  local: Local,
  size: Pair,
  scale: Pair,
  stressNorm: Pair,
): bool {
  const slip = local.slip;
  const count = crystal.count;
  advance(local, crystal, both(1));
  for (let system = 0; system < count; system++) {
    const change = slip.change[system];
    const secant = plus(slip.slope[system], slip.bend[system], change);
    slip.amount[system] = plus(slip.amount[system], secant, change);
  }
  sumFlow(local.flow, crystal, slip.amount);
  rotateLattice(point, local);
  intoLattice(local.latticeStretch, local.axes, local.stretch);
  findShortfall(local);
  solve5(local.step, local.factor, local.shortfall);
  const second = norm5(local.step);
  if (any(f64x2.gt(second, scale))) return false;
  advance(local, crystal, both(1));
  // The second step is wrong by as much as the slopes have changed along both.
  const error = mul(second, add(size, second));
  if (any(f64x2.gt(error, times(MARGIN * point.tolerance, mul(scale, add(stressNorm, scale))))))
    return false;

  resolve(slip.change, crystal, local.step);
  for (let system = 0; system < count; system++) {
    slip.amount[system] = plus(slip.amount[system], slip.slope[system], slip.change[system]);
  }
  sumFlow(local.flow, crystal, slip.amount);
  // Another update of ξ would change the strain and ξ itself by the last one's times these.
  const spinSquared = dot3(
    local.spinX,
    local.spinY,
    local.spinZ,
    local.spinX,
    local.spinY,
    local.spinZ,
  );
  const sensitivity = add(spinSquared, dot5(local.latticeStretch, local.latticeStretch));
  const allowed = plus(both(1e-16), both(MARGIN * point.tolerance), local.strainScale);
  if (all(f64x2.le(mul(rotateLattice(point, local), sensitivity), mul(allowed, allowed))))
    return true;
  intoLattice(local.latticeStretch, local.axes, local.stretch);
  return false;
}

/**
 * Solves from the τ, ε and axes in `local`, and leaves there the solution, the slips and the factor
 * of the last Jacobian. Returns whether it converged.
 */
export function solveSlip(point: Point, crystal: Crystal, local: Local): bool {
  const slip = local.slip;
  const isVoce = point.law.kind == LawKind.Voce;
  const isSlipping = point.timeStep > 0 && crystal.count > 0;
  let shortSteps = 0;
  let share = both(0);
  // The energy's rate of descent at the start of the step, and the shares that bracket its minimum.
  let descent = both(0),
    tooShort = descent,
    tooLong = descent;
  intoLattice(local.latticeStretch, local.axes, local.stretch);
  local.strainScale = f64x2.sqrt(
    add(dot5(local.latticeStretch, local.latticeStretch), dot5(local.strain, local.strain)),
  );

  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    resolve(slip.stress, crystal, local.stress);
    if (!isSlipping) fill(slip.amount, 3 * MOST_SYSTEMS, both(0));
    else if (isVoce) slipVoce(point, crystal, slip);
    else slipKocksMecking(crystal, slip);
    sumHessian(local.hessian, crystal, slip.slope);
    factor5(local.factor, local.hessian, crystal.compliances);
    sumFlow(local.flow, crystal, slip.amount);
    findShortfall(local);

    if (iteration >= CAREFUL_FROM) {
      const slope = dot5(local.shortfall, local.step);
      const isPast = f64x2.lt(slope, times(-0.5, descent));
      const isShort = v128.and(f64x2.gt(slope, times(0.5, descent)), f64x2.lt(share, tooLong));
      const searches = v128.and(
        v128.or(isPast, isShort),
        f64x2.gt(sub(tooLong, tooShort), times(1e-12, tooLong)),
      );
      if (any(searches)) {
        tooLong = choose(isPast, share, tooLong);
        tooShort = choose(isShort, share, tooShort);
        const middle = choose(searches, times(0.5, add(tooShort, tooLong)), share);
        advance(local, crystal, sub(middle, share));
        share = middle;
        continue;
      }
    }

    solve5(local.step, local.factor, local.shortfall);
    resolve(slip.change, crystal, local.step);
    const size = norm5(local.step);
    if (!all(f64x2.eq(size, size))) return false;
    const stressNorm = norm5(local.stress);
    const scale = isSlipping ? stressScale(point, crystal, local, stressNorm) : both(Infinity);
    const isBold = slip.isSmooth && shortSteps < MOST_BOLD_STEPS;
    // A step that crosses a corner of the slip law may be wrong by its whole length.
    const short = isBold
      ? scale
      : min(scale, times(Math.max(point.tolerance, ROUNDING), add(stressNorm, scale)));
    if (all(f64x2.le(size, short))) {
      if (stepTwice(point, crystal, local, size, scale, stressNorm)) return true;
      shortSteps++;
      descent = both(Infinity);
      continue;
    }
    share = any(f64x2.gt(size, scale)) ? limitedShare(point, crystal, local, scale) : both(1);

    descent = choose(f64x2.gt(size, short), dot5(local.shortfall, local.step), both(Infinity));
    tooShort = both(0);
    tooLong = share;
    advance(local, crystal, share);
  }
  return false;
}
