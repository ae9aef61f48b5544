// Slip and hardness of one step together. The slip is solved at a given hardness, the hardness is
// advanced by that slip, and so on until the two agree.
import {
  Pair,
  Pairs,
  abs,
  add,
  all,
  both,
  choose,
  copy,
  min,
  div,
  dot5,
  inverse,
  max,
  mul,
  plus,
  sub,
  times,
  withSignOf,
} from '../pairs';
import { Crystal, CrystalState, crystalState } from './crystal-layout';
import { hardenKocksMecking, prepareKocksMecking } from './kocks-mecking';
import { Local } from './local';
import { LawKind, Point } from './point';
import { advance, followTrend, solveSlip } from './slip-solve';
import { sumFlow } from './slip-sums';
import { solve5 } from './symmetric5';
import { finishVoce, hardenVoce, prepareVoce, voceStrengthCount } from './voce';

const MOST_ROUNDS = 300;
/** From this round on, what still changes by less than this is the rounding of the slips. */
const LATE_ROUND = 20;
const ROUNDING: f64 = 1e-7;
const TINY: f64 = 1e-200;

/** Writes the next hardness for the slip rates of `source`, and returns the gain in strength. */
export function harden(point: Point, crystal: Crystal, source: CrystalState, duration: Pair): Pair {
  if (point.law.kind == LawKind.Voce) return hardenVoce(point, crystal, source, duration);
  return hardenKocksMecking(point, crystal, source.slipRate, duration);
}

/** Solves at the hardness that the next state holds, and stores the slip rates there. */
function slipAtHardness(point: Point, crystal: Crystal, local: Local, isFirst: bool): bool {
  const isVoce = point.law.kind == LawKind.Voce;
  if (isVoce) prepareVoce(point, crystal, local.slip);
  else prepareKocksMecking(point, crystal, local.slip);
  if (isFirst && point.trend != 0) followTrend(point, crystal, local);
  if (!solveSlip(point, crystal, local)) return false;
  if (isVoce) finishVoce(point, crystal, local.slip);
  let total = both(0);
  for (let system = 0; system < crystal.count; system++)
    total = add(total, abs(local.slip.amount[system]));
  crystalState(point.next).slipRate = times(1 / point.timeStep, total);
  return true;
}

/** Fills `byStrength`, and returns the slip that is lost as every system gains a unit of strength. */
function slipLostByStrength(crystal: Crystal, local: Local, room: Pairs): Pair {
  const slip = local.slip;
  let slopes = both(0);
  for (let system = 0; system < crystal.count; system++) {
    slip.change[system] = withSignOf(slip.slope[system], slip.amount[system]);
    slopes = add(slopes, slip.slope[system]);
  }
  sumFlow(room, crystal, slip.change);
  solve5(local.byStrength, local.factor, room);
  return max(sub(slopes, dot5(room, local.byStrength)), both(0));
}

/**
 * Returns whether it converged. Hardening adds `local.stiffening` times the dyad of `byStrength`
 * to the tangent.
 */
export function slipAndHarden(point: Point, crystal: Crystal, local: Local): bool {
  const next = crystalState(point.next);
  const strengthCount = point.law.kind == LawKind.Voce ? voceStrengthCount(crystal) : 0;
  const used = local.room.from(8);
  let moved = both(0),
    lastGap = moved;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    if (!slipAtHardness(point, crystal, local, round == 0)) return false;
    if (point.laggedHardening) return true;
    const usedHardness = next.hardness;
    for (let i = 0; i < strengthCount; i++) used[i] = next.perSystem[i];
    const gain = harden(point, crystal, next, both(point.timeStep));

    // The strength that a unit of slip adds; a share of the change then makes a Newton step.
    const slip = max(times(point.timeStep, next.slipRate), both(TINY));
    const meanStress = div(abs(dot5(local.stress, local.flow)), slip);
    const modulus = max(div(mul(meanStress, sub(both(1), inverse(gain))), slip), both(0));
    const share = inverse(plus(both(1), modulus, slipLostByStrength(crystal, local, local.room)));
    local.stiffening = mul(modulus, share);

    let change = abs(div(sub(next.hardness, usedHardness), usedHardness));
    for (let i = 0; i < strengthCount; i++)
      change = max(change, abs(div(sub(next.perSystem[i], used[i]), used[i])));
    const tolerance = Math.max(0.25 * point.tolerance, round < LATE_ROUND ? 1e-13 : ROUNDING);
    if (all(f64x2.le(change, both(tolerance)))) return true;
    // The estimate knows nothing of drag, so a single hardness goes on by the secant rule.
    const gap = sub(next.hardness, usedHardness);
    const secant = div(moved, sub(lastGap, gap));
    let taken = share;
    if (round > 0 && strengthCount == 0)
      taken = choose(f64x2.gt(secant, both(0)), min(secant, both(4)), both(1));
    moved = max(mul(taken, gap), times(-0.75, usedHardness));
    lastGap = gap;
    next.hardness = add(usedHardness, moved);
    // The stress keeps its place within the yield surface, beyond which slip rates overflow.
    const growth = div(moved, usedHardness);
    copy(local.step, local.stress, 5);
    advance(local, crystal, point.law.kind == LawKind.Voce ? growth : min(growth, both(0)));
    for (let i = 0; i < strengthCount; i++)
      next.perSystem[i] = plus(used[i], taken, sub(next.perSystem[i], used[i]));
  }
  return false;
}
