// Slip and hardness of one step together. The slip is solved at a given hardness, the hardness is
// advanced by that slip, and so on until the two agree.
import {
  Pair,
  Pairs,
  abs,
  add,
  all,
  both,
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
import { followTrend, solveSlip } from './slip-solve';
import { sumFlow } from './slip-sums';
import { solve5 } from './symmetric5';
import { finishVoce, hardenVoce, prepareVoce, voceStrengthCount } from './voce';

const MOST_ROUNDS = 100;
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
  const tolerance = both(Math.max(0.25 * point.tolerance, 1e-13));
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
    if (all(f64x2.le(change, tolerance))) return true;
    // Where the estimate of the modulus is poor, ever shorter steps end any oscillation.
    const taken = times(round < 8 ? 1 : 8.0 / round, share);
    next.hardness = plus(usedHardness, taken, sub(next.hardness, usedHardness));
    for (let i = 0; i < strengthCount; i++)
      next.perSystem[i] = plus(used[i], taken, sub(next.perSystem[i], used[i]));
  }
  return false;
}
