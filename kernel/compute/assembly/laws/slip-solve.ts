// The local problem of crystal plasticity: find the Kirchhoff deviator τ and the lattice rotation ξ
// with
//   ε(τ) − εₙ + Σ Δγ P = Rᵀ Δt D′ R,    ξ = Rᵀ Δt w − Σ Δγ q + axial(ε εₙ − εₙ ε)/2,    R = Rₙ exp ξ.
// For a given ξ the first equation minimises a convex function of τ, so Newton's method with a
// limited step is reliable. ξ is small and converges as a fixed point within the same loop.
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
  dot3,
  dot5,
  max,
  min,
  mul,
  plus,
  sub,
  times,
  withSignOf,
} from '../pairs';
import { Crystal, SYSTEM_DYAD, SYSTEM_SIZE, Slip, crystalState } from './crystal-layout';
import { kocksMeckingStressScale, limitKocksMecking, slipKocksMecking } from './kocks-mecking';
import { along, axesOf, halfCommutator, intoLattice, turn } from './lattice-frame';
import { LawKind, Point } from './point';
import { factor5, solve5 } from './symmetric5';
import { limitVoce, slipVoce, voceStressScale } from './voce';

const MOST_ITERATIONS = 2000;
/** From this iteration on, a step that passes well beyond the minimum on its line is bisected. */
const CAREFUL_FROM = 12;

/** The work space of one update. Deviators are in the crystal frame unless said otherwise. */
@unmanaged
export class Local {
  /** Δt w in the sample frame, and the ξ reached so far. */
  spinX: Pair;
  spinY: Pair;
  spinZ: Pair;
  turnX: Pair;
  turnY: Pair;
  turnZ: Pair;
  /** A bound on the slip: a few times the strain increment and the elastic strain together. */
  mostSlip: Pair;

  /** Δt D′ in the sample frame. */
  @inline get stretch(): Pairs {
    return changetype<Pairs>(this).from(7);
  }

  @inline get latticeStretch(): Pairs {
    return changetype<Pairs>(this).from(13);
  }

  @inline get stress(): Pairs {
    return changetype<Pairs>(this).from(18);
  }

  /** ε = e/a */
  @inline get strain(): Pairs {
    return changetype<Pairs>(this).from(23);
  }

  @inline get oldStrain(): Pairs {
    return changetype<Pairs>(this).from(28);
  }

  @inline get shortfall(): Pairs {
    return changetype<Pairs>(this).from(33);
  }

  @inline get step(): Pairs {
    return changetype<Pairs>(this).from(38);
  }

  /** Σ Δγ P, then Σ Δγ q. */
  @inline get flow(): Pairs {
    return changetype<Pairs>(this).from(43);
  }

  @inline get commutator(): Pairs {
    return changetype<Pairs>(this).from(51);
  }

  @inline get axes(): Pairs {
    return changetype<Pairs>(this).from(54);
  }

  @inline get hessian(): Pairs {
    return changetype<Pairs>(this).from(63);
  }

  @inline get factor(): Pairs {
    return changetype<Pairs>(this).from(79);
  }

  @inline get slip(): Slip {
    return changetype<Slip>(changetype<Pairs>(this).from(94));
  }
}

/** sums[i] = Σ weights[α] · systems[α][i] for eight entries, which is what the registers hold. */
function sumOverSystems(sums: Pairs, systems: Pairs, weights: Pairs, count: i32): void {
  let a = both(0),
    b = a,
    c = a,
    d = a,
    e = a,
    f = a,
    g = a,
    h = a;
  for (let system = 0, row = systems; system < count; system++, row = row.from(SYSTEM_SIZE)) {
    const weight = weights[system];
    a = plus(a, weight, row[0]);
    b = plus(b, weight, row[1]);
    c = plus(c, weight, row[2]);
    d = plus(d, weight, row[3]);
    e = plus(e, weight, row[4]);
    f = plus(f, weight, row[5]);
    g = plus(g, weight, row[6]);
    h = plus(h, weight, row[7]);
  }
  sums[0] = a;
  sums[1] = b;
  sums[2] = c;
  sums[3] = d;
  sums[4] = e;
  sums[5] = f;
  sums[6] = g;
  sums[7] = h;
}

/** resolved[α] = P : deviator */
function resolve(resolved: Pairs, systems: Pairs, deviator: Pairs, count: i32): void {
  const a = deviator[0],
    b = deviator[1],
    c = deviator[2],
    d = deviator[3],
    e = deviator[4];
  for (let system = 0, p = systems; system < count; system++, p = p.from(SYSTEM_SIZE)) {
    resolved[system] = add(dot3(p[0], p[1], p[2], a, b, c), plus(mul(p[3], d), p[4], e));
  }
}

/** Moves τ by `share` of the step, and ε with it. */
function advance(local: Local, crystal: Crystal, share: Pair): void {
  for (let i = 0; i < 5; i++) {
    const change = mul(share, local.step[i]);
    local.stress[i] = add(local.stress[i], change);
    local.strain[i] = plus(local.strain[i], change, crystal.compliances[i]);
  }
}

/**
 * One fixed-point update of ξ and R. Returns the square of the change in ξ. Slip that is far more
 * than the solution's would turn the lattice wildly, and is left out.
 */
function rotateLattice(point: Point, local: Local): Pair {
  const isPlausible = f64x2.le(dot5(local.flow, local.flow), mul(local.mostSlip, local.mostSlip));
  halfCommutator(local.commutator, local.strain, local.oldStrain);
  const axes = local.axes,
    wx = local.spinX,
    wy = local.spinY,
    wz = local.spinZ;
  const x = add(
    along(axes, wx, wy, wz),
    sub(local.commutator[0], v128.and(isPlausible, local.flow[5])),
  );
  const y = add(
    along(axes.from(3), wx, wy, wz),
    sub(local.commutator[1], v128.and(isPlausible, local.flow[6])),
  );
  const z = add(
    along(axes.from(6), wx, wy, wz),
    sub(local.commutator[2], v128.and(isPlausible, local.flow[7])),
  );
  const orientation = crystalState(point.next).orientation;
  turn(orientation, crystalState(point.old).orientation, x, y, z);
  axesOf(axes, orientation);
  const dx = sub(x, local.turnX),
    dy = sub(y, local.turnY),
    dz = sub(z, local.turnZ);
  local.turnX = x;
  local.turnY = y;
  local.turnZ = z;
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
    min(add(largest, f64x2.sqrt(dot5(local.shortfall, local.shortfall))), local.mostSlip),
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
 * Solves from the τ, ε and axes in `local`, and leaves there the solution, the slips and the factor
 * of the last Jacobian. With `count` zero the response is elastic. Returns whether it converged.
 */
export function solveSlip(point: Point, crystal: Crystal, local: Local, count: i32): bool {
  const slip = local.slip;
  const systems = crystal.systems;
  const isVoce = point.law.kind == LawKind.Voce;
  const spinSquared = dot3(
    local.spinX,
    local.spinY,
    local.spinZ,
    local.spinX,
    local.spinY,
    local.spinZ,
  );
  const tolerance = both(point.tolerance);
  let share = both(0);
  // The energy's rate of descent at the start of the step, and the shares that bracket its minimum.
  let descent = both(0),
    tooShort = descent,
    tooLong = descent;
  let reach = both(0);
  for (let i = 0; i < 6; i++) reach = add(reach, abs(local.stretch[i]));
  local.mostSlip = times(8, add(reach, f64x2.sqrt(dot5(local.strain, local.strain))));
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    resolve(slip.stress, systems, local.stress, count);
    if (count > 0 && isVoce) slipVoce(point, crystal, slip);
    else if (count > 0) slipKocksMecking(crystal, slip);
    sumOverSystems(local.flow, systems, slip.amount, count);
    const turnSquared = rotateLattice(point, local);
    sumOverSystems(local.hessian, systems.from(SYSTEM_DYAD), slip.slope, count);
    sumOverSystems(local.hessian.from(8), systems.from(SYSTEM_DYAD + 8), slip.slope, count);
    intoLattice(local.latticeStretch, local.axes, local.stretch);
    factor5(local.factor, local.hessian, crystal.compliances);
    for (let i = 0; i < 5; i++) {
      const taken = add(sub(local.strain[i], local.oldStrain[i]), local.flow[i]);
      local.shortfall[i] = sub(local.latticeStretch[i], taken);
    }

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
    resolve(slip.change, systems, local.step, count);
    const size = f64x2.sqrt(dot5(local.step, local.step));
    const stressNorm = f64x2.sqrt(dot5(local.stress, local.stress));
    const scale = isVoce ? voceStressScale(crystal, stressNorm) : kocksMeckingStressScale(slip);
    // The next update of ξ would change the strain and ξ itself by about this much, squared.
    const drift = mul(
      turnSquared,
      add(spinSquared, dot5(local.latticeStretch, local.latticeStretch)),
    );
    const settled = f64x2.le(
      drift,
      both(1e-7 * point.tolerance * point.tolerance * point.tolerance),
    );
    if (all(v128.and(settled, f64x2.le(size, plus(times(1e-13, stressNorm), tolerance, scale))))) {
      // The last step is so short that the slips follow it linearly.
      advance(local, crystal, both(1));
      for (let system = 0; system < count; system++) {
        slip.amount[system] = plus(slip.amount[system], slip.slope[system], slip.change[system]);
      }
      sumOverSystems(local.flow, systems, slip.amount, count);
      rotateLattice(point, local);
      return true;
    }
    if (!all(f64x2.eq(size, size))) return false;
    const isLong = count > 0 && any(f64x2.gt(size, scale));
    share = isLong ? limitedShare(point, crystal, local, scale) : both(1);
    descent = choose(
      f64x2.gt(size, mul(tolerance, scale)),
      dot5(local.shortfall, local.step),
      both(Infinity),
    );
    tooShort = both(0);
    tooLong = share;
    advance(local, crystal, share);
  }
  return false;
}
