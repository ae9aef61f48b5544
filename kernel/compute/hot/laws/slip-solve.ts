// The local problem of crystal plasticity: find the Kirchhoff deviator τ, the slip law's state and the
// lattice rotation ξ with
//   ε(τ) − εₙ + Σ Δγ P = Rᵀ Δt D′ R,    ξ = Rᵀ Δt w − Σ Δγ q + axial(ε εₙ − εₙ ε)/2,    R = Rₙ exp ξ.
// With objective kinematics Rₙ has been turned with the step, w is zero, and Δt D is ln V.
//
// At a frozen state and ξ, the first equation minimises a convex function of τ, so Newton's method
// with a search along the line is reliable. Once its steps are short, they take in the state too. ξ is
// small, and converges beside them as a fixed point.
import { exp, logOfPositive, roughLog } from '../elementary.ts';
import { all, any, flip, list, local, rolled, type Lanes, type Span } from '../language.ts';
import {
  added,
  applyTriangle,
  columnOf,
  dot,
  invertTriangle,
  norm,
  read,
  scaled,
  sum,
  triangle,
  triangleIndex,
  write,
} from '../tensor.ts';
import { halfCommutator, intoLattice } from './deviator.ts';
import { coupledSystem, relativeChange, stateSizeOf, upTo } from './hardening.ts';
import { compose, matrixOf, quaternionOf } from './rotation.ts';
import type { Column, LawSetting, SlipLawCode } from './slip-law.ts';
import type { SlipSums } from './slip-sums.ts';

const MOST_ITERATIONS = 2000;
/** A step is short if it changes no slip rate by more than this many e-folds. */
const SHORT_FOLDS = 1.3;
/** After this many short steps, the stress is solved to the end before each change of the state. */
const MOST_BOLD_STEPS = 4;
/** After this many, a solution that keeps crossing a corner is taken to lie on it. */
const MOST_CORNER_STEPS = 30;
/** The share of the tolerance that the estimated error may take. */
const MARGIN = 0.15;
/** The share of the stress below which a step may be rounding error. */
const ROUNDING = 1e-11;
/** No system slips by more than this many times the strains. */
const MOST_SLIP = 16;
/** A guess at which the slip is this many times the strains is taken back. */
const WILD_SLIP = 1e3;
const FIRST_RETREATS = 4;
/**
 * So is a change of the state that multiplies the slip by this. A state that all systems share moves the
 * yield surface as a whole, which the stress soon follows; one of each system wakes systems that slept.
 */
const MOST_GROWTH = { shared: 1e6, bySystem: 2 };
const MOST_RETREATS = 40;
/** Slip that is this many e-folds from mattering does not limit a step. */
const NEGLIGIBLE_FOLDS = 70;
const TINY = 1e-140;

export interface SlipProblem {
  law: SlipLawCode;
  sums: SlipSums;
  setting: LawSetting;
  tolerance: number;
  compliances: Span;
  /** The elastic strain at a stress, and at the start of the step. */
  strainAt(stress: Lanes[]): Lanes[];
  oldStrain: Lanes[];
  /** Δt D′ and Δt w in the sample frame, and Rₙ. */
  stretch: Lanes[];
  spin: Lanes[];
  startOrientation: Lanes[];
}

/** The first guess. Its last `stressStep` and `stateStep` are taken back if they go too far. */
export interface SlipGuess {
  stress: Lanes[];
  stressStep: Lanes[];
  /** It ends as the solution. */
  state: Span;
  stateStep: Span;
  orientation: Lanes[];
}

export interface SlipSolution {
  stress: Lanes[];
  orientation: Lanes[];
  amounts: Lanes[];
  /** dτ/dε as an upper triangle. */
  tangent: Lanes[];
  /** The change of stress that multiplies the slip by about e. */
  scale: Lanes;
}

const sizes = (values: Lanes[]): Lanes => sum(values.map((value) => Math.abs(value)));

/**
 * The share of a step to take. Slip grows e-fold with each `scale` of stress, so a full step can
 * overshoot by many powers of ten. It ends about where a system would slip by `allowed`.
 */
function limitedShare(
  amounts: Lanes[],
  slopes: Lanes[],
  changes: Lanes[],
  scale: Lanes,
  allowed: Lanes,
): Lanes {
  const excesses = amounts.map((amount, system) => {
    const folds = Math.max(roughLog(allowed) - roughLog(Math.abs(amount)), 1);
    const room = folds * Math.max(Math.abs(amount), scale * slopes[system]) + TINY;
    return folds < NEGLIGIBLE_FOLDS ? (flip(changes[system], amount) * slopes[system]) / room : 0;
  });
  return 1 / Math.max(1, ...excesses);
}

/** A step at a frozen state: the energy's rate of descent at its start, and the shares about its minimum. */
interface Line {
  descent: Lanes;
  share: Lanes;
  tooShort: Lanes;
  tooLong: Lanes;
}

/**
 * The next share to try along a line on which the energy's slope has risen by `rise`. After an
 * overshoot, that rise is taken as a power of the share.
 */
function searchLine(
  line: Line,
  rise: Lanes,
  curvature: Lanes,
  isPast: boolean,
  isShort: boolean,
): Line {
  const { descent, share } = line;
  const [tooShort, tooLong] = [isShort ? share : line.tooShort, isPast ? share : line.tooLong];
  const power = (share * curvature) / rise;
  const kept = exp(-logOfPositive(rise / descent) / power);
  const byPower = share * (kept < 1 - 1e-9 ? Math.max(kept, 0.02) : 0.25);
  const next = tooShort > 0 ? (tooShort + tooLong) / 2 : byPower;
  return { descent, share: isPast || isShort ? next : share, tooShort, tooLong };
}

/** Gives the solution to `accept` and returns true, or returns false if there is none to be found. */
export function solveSlip(
  problem: SlipProblem,
  guess: SlipGuess,
  accept: (solution: SlipSolution) => void,
): boolean {
  const { law, sums, setting, tolerance, strainAt, oldStrain, stretch, spin } = problem;
  const { state, stateStep } = guess;
  const count = law.systemCount;
  const stateSize = law.isExplicit ? 0 : stateSizeOf(law);
  const mostGrowth = law.systemStateCount > 0 ? MOST_GROWTH.bySystem : MOST_GROWTH.shared;
  const changes = local('lanes', count);
  let { stress, stressStep: step, orientation } = guess;
  const spinInLattice = (): Lanes[] =>
    list(3, (i) => dot(columnOf(matrixOf(orientation), i), spin));
  let latticeStretch = intoLattice(matrixOf(orientation), stretch);
  let latticeSpin = spinInLattice();
  const strainScale = norm([...latticeStretch, ...strainAt(stress)]);
  let line: Line = { descent: 0, share: 0, tooShort: 0, tooLong: 0 };
  let [isOnLine, shortSteps, retreats] = [false, 0, 0];
  let [damping, lastChange, mostSlip] = [1, Infinity, WILD_SLIP * strainScale + TINY];

  const shortfallAt = (amounts: Column): Lanes[] =>
    added(
      added(added(latticeStretch, -1, strainAt(stress)), 1, oldStrain),
      -1,
      sums.strain(amounts),
    );
  const stiffnessFor = (slopes: Column): Lanes[] => {
    const dyad = sums.dyad(slopes);
    const entry = (i: number, j: number): Lanes =>
      dyad[triangleIndex(5, i, j)] + (i === j ? problem.compliances[i] : 0);
    return invertTriangle(5, triangle(5, entry));
  };
  /** One fixed-point update of ξ and R. Returns the square of the change in ξ. */
  const rotateLattice = (amounts: Column): Lanes => {
    const elastic = halfCommutator(strainAt(stress), oldStrain);
    const turn = added(added(latticeSpin, 1, elastic), -1, sums.spin(amounts));
    const last = orientation;
    orientation = compose(problem.startOrientation, quaternionOf(turn));
    latticeStretch = intoLattice(matrixOf(orientation), stretch);
    latticeSpin = spinInLattice();
    const change = added(orientation, -1, last);
    return 4 * dot(change, change);
  };
  const take = (share: Lanes, stressChange: Lanes[], stateChange: Lanes[]): void => {
    step = scaled(share, stressChange);
    stress = added(stress, 1, step);
    for (let i = 0; i < stateSize; i++) {
      stateStep[i] = share * stateChange[i];
      state[i] += share * stateChange[i];
    }
  };
  /** Takes back half of the last change of the state, and of `step`, in some lanes. */
  const retreat = (isAstray: boolean): void => {
    const back = isAstray ? 0.5 : 0;
    stress = added(stress, -back, step);
    step = scaled(1 - back, step);
    for (let i = 0; i < upTo(stateSize); i++) {
      state[i] -= back * stateStep[i];
      stateStep[i] *= 1 - back;
    }
    retreats++;
  };

  for (let iteration = 0; iteration < rolled(MOST_ITERATIONS); iteration++) {
    const at = law.at(setting, state, sums.resolve(stress));
    const { amount, slope, bend, branches, steepness } = at.flow();
    const shortfall = shortfallAt(amount);
    const [totalSlip, totalSlope] = [sizes(read(amount, count)), sum(read(slope, count))];

    if (isOnLine) {
      const rise = line.descent - dot(shortfall, step);
      const isOpen = line.descent > 0 && line.tooLong - line.tooShort > 1e-12 * line.tooLong;
      const isPast = isOpen && !(rise <= (iteration < 3 ? 4 : 1.5) * line.descent);
      const isShort = isOpen && rise < 0.5 * line.descent && line.share < line.tooLong;
      if (any(isPast || isShort)) {
        const plastic = sum(
          list(count, (system) => slope[system] * changes[system] * changes[system]),
        );
        const curvature =
          plastic +
          dot(
            step,
            step.map((entry, i) => entry * problem.compliances[i]),
          );
        const { share } = line;
        line = searchLine(line, rise, curvature, isPast, isShort);
        stress = added(stress, line.share - share, step);
        continue;
      }
    } else {
      const isAstray = !(totalSlip <= mostSlip && totalSlope < Infinity);
      if (any(isAstray) && retreats < (shortSteps > 0 ? MOST_RETREATS : FIRST_RETREATS)) {
        retreat(isAstray);
        lastChange = isAstray ? Infinity : lastChange;
        continue;
      }
    }

    const frozen = stiffnessFor(slope);
    const frozenStep = applyTriangle(frozen, shortfall);
    const frozenSize = norm(frozenStep);
    if (!all(frozenSize < Infinity)) return false;
    const stressNorm = norm(stress);
    const scale = (SHORT_FOLDS * totalSlip) / (Math.max(totalSlope, steepness * totalSlip) + TINY);
    /** A step that crosses a corner of the slip law may be wrong by its whole length. */
    const negligible = Math.max(tolerance, ROUNDING) * stressNorm + TINY;
    const short =
      shortSteps < MOST_BOLD_STEPS ? Math.max(Math.min(scale, stressNorm), negligible) : negligible;
    if (any(frozenSize > short)) {
      step = frozenStep;
      const resolved = sums.resolve(step);
      write(changes, resolved);
      const allowed = Math.min(totalSlip + norm(shortfall), MOST_SLIP * strainScale);
      const share = limitedShare(read(amount, count), read(slope, count), resolved, scale, allowed);
      line = {
        descent: frozenSize > negligible ? dot(shortfall, step) : 0,
        share,
        tooShort: 0,
        tooLong: share,
      };
      stress = added(stress, share, step);
      isOnLine = true;
      continue;
    }

    const linearisation = at.linearise();
    const isFrozenSlope = linearisation.slip.stress === slope;
    const stiffness = isFrozenSlope ? frozen : stiffnessFor(linearisation.slip.stress);
    const system = coupledSystem(
      law,
      sums,
      setting.parameters,
      linearisation,
      stiffness,
      shortSteps >= 2,
    );
    const first = system.solve(
      shortfall,
      at.residuals(),
      list(count, () => 0),
    );
    const change = relativeChange(law, first.state, state, setting.old);
    /** For each system, the change of resolved stress that would alone change its slip as much. */
    const shifts = first.slip.map((slip, i) =>
      stateSize > 0 ? slip / (slope[i] + TINY) : first.resolved[i],
    );
    const byState =
      stateSize > 0 ? sizes(first.slip.map((slip, i) => slip - slope[i] * first.resolved[i])) : 0;
    const reach = norm(first.stress) + byState / (totalSlope + problem.compliances[0]);
    isOnLine = false;
    shortSteps++;
    if (!all(reach + change < Infinity)) {
      if (retreats >= MOST_RETREATS) return false;
      step = [0, 0, 0, 0, 0];
      retreat(!(reach + change < Infinity));
      continue;
    }
    if (stateSize > 0 && shortSteps > MOST_BOLD_STEPS) {
      // Systems that take turns at slipping can send the state round in a circle.
      const isStuck = change > (1 - 0.2 * damping) * lastChange && dot(first.state, stateStep) < 0;
      damping = isStuck ? Math.max(damping / 2, 1 / 64) : Math.min(1.4 * damping, 1);
      damping = change > Math.max(tolerance, ROUNDING) ? damping : 1;
    }
    [lastChange, retreats] = [change, 0];
    mostSlip = mostGrowth * (totalSlip + sizes(first.slip)) + 1e-3 * strainScale + TINY;
    take(damping, first.stress, first.state);
    const isNear = all(damping === 1 && reach <= Math.max(scale, negligible));

    const linear = added(first.slip, 1, amount);
    if (!isNear) {
      rotateLattice(amount);
      continue;
    }
    const extra = shifts.map((shift, i) =>
      Math.abs(shift) <= scale ? bend[i] * shift * shift : 0,
    );
    const bending = dot(extra, extra) / (dot(first.slip, first.slip) + TINY);
    const allowed = MARGIN * tolerance * stressNorm;
    /** A step is wrong by as much as the slopes have changed along it and the one before. */
    const isSmoothFor = (size: Lanes): boolean =>
      system.isExact &&
      // Close to a threshold a slope may change much faster than `scale` says. Then the curvature tells.
      4 * size * size * bending <= allowed * allowed &&
      size * (reach + size) + change * reach * scale <= allowed * scale;
    const isSettledFor = (stateChange: Lanes): boolean =>
      stateChange * (system.isExact ? Math.min(change + reach / (scale + TINY), 1) : 10) <=
      Math.max(MARGIN * tolerance, ROUNDING);
    /** Another update of ξ would change the strain and ξ itself by the last one's times D and w. */
    const isTurned = (turnSquared: Lanes): boolean => {
      const allowedStrain = 1e-16 + MARGIN * tolerance * strainScale;
      const sensitivity = dot(spin, spin) + dot(latticeStretch, latticeStretch);
      return turnSquared * sensitivity <= allowedStrain * allowedStrain;
    };

    const amounts = added(linear, 1, extra);
    const wasTurned = isTurned(rotateLattice(amounts));
    let [final, size] = [linear, 0];
    if (!all(wasTurned && isSmoothFor(reach) && isSettledFor(change))) {
      // A second step with the same matrices takes in the curvature of the flow rule, the turn of the
      // lattice and what is left of the state's equations (Chebyshev's method).
      const residuals = law.at(setting, state, sums.resolve(stress)).withSlip(amounts).residuals();
      const second = system.solve(
        shortfallAt(amounts),
        residuals,
        list(count, () => 0),
      );
      size = norm(second.stress);
      if (!all(size <= Math.max(scale, negligible))) continue;
      const isSettled = isSettledFor(relativeChange(law, second.state, state, setting.old));
      take(1, second.stress, second.state);
      if (!all(isSettled && (isSmoothFor(size) || reach + size <= negligible))) continue;
      final = added(amounts, 1, second.slip);
      if (!all(isTurned(rotateLattice(final)))) continue;
    }
    if (any(law.at(setting, state).hasCorners())) {
      const crossed = law.at(setting, state, sums.resolve(stress)).branches();
      const isPast = sizes(list(count, (i) => crossed[i] - branches[i])) !== 0;
      // Beyond a corner, the stress may have as far to go as elasticity alone would take it.
      const mayGoFar =
        norm(shortfall) > negligible * problem.compliances[0] && shortSteps < MOST_CORNER_STEPS;
      if (any(isPast && (mayGoFar || reach + size > negligible))) continue;
    }
    // On a falling flow curve the answer is one of many.
    if (any(Math.min(0, ...read(slope, count)) < -1e-6 * problem.compliances[0])) return false;
    accept({ stress, orientation, amounts: final, tangent: system.tangent(), scale });
    return true;
  }
  return false;
}
