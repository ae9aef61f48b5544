// One step of a crystal: volume and pressure first, then slip and hardening, then stress and tangent.
import { exp } from '../elementary.ts';
import { all, list, local, type Lanes, type Span, type Task } from '../language.ts';
import {
  added,
  applyTriangle,
  byComponent,
  contract,
  dot,
  meanNormal,
  norm,
  pushForward,
  read,
  scaled,
  shifted,
  sum,
  triangle,
  write,
} from '../tensor.ts';
import { CRYSTAL, CRYSTAL_STATE as STATE } from './crystal-state.ts';
import { ROOT_SIXTH, sampleBasis } from './deviator.ts';
import { advanceExplicitly, relativeChange, stateSizeOf, upTo } from './hardening.ts';
import { enterShears } from './ledger.ts';
import { RECORD, lawTask, type LAW_JOB, type Point } from './point.ts';
import { compose, logStretch, matrixOf, rigidTurn } from './rotation.ts';
import type { LawSetting, SlipLawCode } from './slip-law.ts';
import { solveSlip, type SlipSolution } from './slip-solve.ts';
import { slipSums, type SlipPlans } from './slip-sums.ts';

/** How many e-folds of a slip rate a guess may risk. */
const TREND_REACH = 2.5;
/** The greatest share by which hardening is trusted to raise the stress in one step. */
const MOST_GAIN = 0.1;
/** Times the tolerance, the slip of a step that is too small to matter. */
const NEGLIGIBLE_SLIP = 1e-6;

interface Motion {
  strain: Lanes[];
  spin: Lanes[];
  /** The orientation and the stress from which the step strains. */
  orientation: Lanes[];
  stress: Lanes[];
}

function motionOf({ increment: g, old, parameters: p, isEndKinematics }: Point): Motion {
  const [orientation, stress] = [read(old, 4, STATE.orientation), read(old, 6)];
  if (isEndKinematics) {
    const strain = byComponent((i, j) => (i === j ? g[4 * i] : (g[3 * i + j] + g[3 * j + i]) / 2));
    return {
      strain,
      spin: [g[7] - strain[3], g[2] - strain[4], g[3] - strain[5]],
      orientation,
      stress,
    };
  }
  const turn = rigidTurn(g);
  // The old stress enters only the work of the step, which only heating makes matter.
  const heats =
    p[CRYSTAL.inverseHeatCapacity] > 0 ||
    p[CRYSTAL.gruneisen] !== 0 ||
    p[CRYSTAL.gruneisenAnisotropy] !== 0;
  return {
    strain: logStretch(g),
    spin: [0, 0, 0],
    orientation: compose(turn, orientation),
    stress: heats ? pushForward(matrixOf(turn), stress) : stress,
  };
}

/**
 * The tangent is Z T Zᵀ/V + K I ⊗ I, from the local tangent T and the basis Z. It leaves out terms of
 * the order of the stress, which keeps it symmetric.
 */
function tangentOf(p: Span, local: Lanes[], basis: Lanes[][], inverseVolume: Lanes): Lanes[] {
  const shift = (p[CRYSTAL.coupling] * p[CRYSTAL.compliances + 1]) / 3;
  const bulk = (p[CRYSTAL.bulkModulus] - (shift * p[CRYSTAL.coupling]) / 3) * inverseVolume;
  const z = basis.map((row, i) =>
    row.map((entry, k) => (i < 3 && k === 1 ? entry + shift : entry)),
  );
  const stresses = z.map((row) => applyTriangle(scaled(inverseVolume, local), row));
  return triangle(6, (row, column) => dot(stresses[row], z[column]) + (column < 3 ? bulk : 0));
}

/** The routine of crystals with one slip law and one set of systems. */
export const crystalTask = (law: SlipLawCode, plans: SlipPlans): Task<typeof LAW_JOB> =>
  lawTask((point) => {
    const { parameters: p, old, next, timeStep, trend } = point;
    const sums = slipSums(plans, p.from(CRYSTAL.size));
    const motion = motionOf(point);
    const stretch = shifted(motion.strain, -meanNormal(motion.strain));
    const logVolume =
      old[STATE.logVolume] + 3 * meanNormal(motion.strain) - p[CRYSTAL.thermalVolume];
    const length = exp(logVolume / 3);
    const inverseLength = 1 / length;
    const [volume, inverseVolume] = [length, inverseLength].map((x) => x * x * x);
    const oldVolume = exp(old[STATE.logVolume]);
    const energy = old[STATE.energy] + (volume - oldVolume) * meanNormal(old);
    /** The part of τ₁ that comes from the volume and the heat. */
    const offset =
      (p[CRYSTAL.coupling] * logVolume) / 3 - volume * energy * p[CRYSTAL.gruneisenAnisotropy];
    const stressOf = (e: Lanes[]): Lanes[] =>
      e.map((entry, i) => entry * inverseLength * p[CRYSTAL.moduli + i]);
    const strainAt = (stress: Lanes[]): Lanes[] =>
      stress.map((entry, i) => (i === 1 ? entry - offset : entry) * p[CRYSTAL.compliances + i]);

    const state = next.from(STATE.size);
    const perTime = timeStep > 0 ? 1 / timeStep : 0;
    const setting: LawSetting = {
      parameters: p,
      derived: point.derived,
      byGrain: point.byGrain,
      timeStep,
      perTime,
      negligibleRate: NEGLIGIBLE_SLIP * point.tolerance * perTime,
      temperature:
        p[CRYSTAL.initialTemperature] + old[STATE.energy] * p[CRYSTAL.inverseHeatCapacity],
      meanStress: p[CRYSTAL.bulkModulus] * (volume - 1) - p[CRYSTAL.gruneisen] * energy * volume,
      twinFraction: law.ledger.twinCount > 0 ? old[law.ledger.twinFraction] : 0,
      accumulatedSlip: old[STATE.accumulatedSlip],
      lastSlipRate: old[STATE.slipRate],
      old: old.from(STATE.size),
    };

    // A cold start goes on as the last step went, as far as that cannot carry the stress far beyond
    // the yield surface.
    const stateSize = stateSizeOf(law);
    const stateStep = local('lanes', stateSize);
    const goneOn = (start: number, width: number): Lanes[] =>
      list(width, (i) => trend * (old[start + i] - next[start + i]));
    let stress = stressOf(read(point.isWarm ? next : old, 5, STATE.strain));
    let orientation = read(next, 4, STATE.orientation);
    let stressStep = [0, 0, 0, 0, 0];
    for (let i = 0; i < upTo(stateSize); i++) stateStep[i] = 0;
    if (!point.isWarm) {
      orientation = motion.orientation;
      if (trend !== 0) {
        orientation = added(read(old, 4, STATE.orientation), 1, goneOn(STATE.orientation, 4));
        orientation = scaled(1 / norm(orientation), orientation);
        for (let i = 0; i < upTo(stateSize); i++) stateStep[i] = goneOn(STATE.size + i, 1)[0];
        const gain = Math.min(relativeChange(law, stateStep, setting.old, setting.old), MOST_GAIN);
        const wanted = stressOf(goneOn(STATE.strain, 5));
        const reach = TREND_REACH * point.record[RECORD.hint] + gain * norm(stress);
        stressStep = scaled(Math.min(reach / (norm(wanted) + 1e-140), 1), wanted);
      }
      for (let i = 0; i < upTo(stateSize); i++) state[i] = setting.old[i] + stateStep[i];
      if (law.isExplicit && stateSize > 0 && !advanceExplicitly(law, setting, state)) return false;
    }
    stress = added(stress, 1, stressStep).map((entry, i) => (i === 1 ? entry + offset : entry));

    const finish = (solution: SlipSolution): void => {
      const { amounts } = solution;
      const basis = sampleBasis(matrixOf(solution.orientation));
      const strain = strainAt(solution.stress);
      const flow = sums.strain(amounts);
      const slips = amounts.slice(0, law.systemCount - law.ledger.twinCount);
      const slip = sum(slips.map((amount) => Math.abs(amount)));
      const pressure = p[CRYSTAL.bulkModulus] * (inverseVolume - 1) + p[CRYSTAL.gruneisen] * energy;
      const deviator = basis.map((row) => inverseVolume * dot(row, solution.stress));
      write(
        next,
        shifted(deviator, (p[CRYSTAL.coupling] * strain[1] * inverseVolume) / 3 - pressure),
      );
      next[STATE.plasticWork] = old[STATE.plasticWork] + inverseVolume * dot(solution.stress, flow);
      next[STATE.slipRate] = perTime * slip;
      next[STATE.accumulatedSlip] = old[STATE.accumulatedSlip] + slip;
      next[STATE.plasticStrain] = old[STATE.plasticStrain] + 2 * ROOT_SIXTH * norm(flow);
      next[STATE.energy] =
        energy + ((volume + oldVolume) / 4) * contract(added(deviator, 1, motion.stress), stretch);
      next[STATE.logVolume] = logVolume;
      write(next.from(STATE.strain), scaled(length, strain));
      write(next.from(STATE.orientation), solution.orientation);
      enterShears(law.ledger, amounts, p, old, next);
      if (law.reportCount > 0) law.at(setting, state).report(state.from(stateSize));
      point.record[RECORD.hint] = Math.min(solution.scale, norm(solution.stress));
      const plastic = basis.map((row) => perTime * dot(row, flow));
      const rates = law.systemCount > 0 ? [...plastic, ...scaled(perTime, amounts)] : [];
      point.report(tangentOf(p, solution.tangent, basis, inverseVolume), rates);
      if (law.systemCount === 0 || !point.keepsFlowSlopes) return;
      const { slope } = law.at(setting, state, sums.resolve(solution.stress)).flow();
      write(point.flowSlopes, sums.dyad(slope));
    };
    const problem = {
      law,
      sums,
      setting,
      tolerance: point.tolerance,
      compliances: p.from(CRYSTAL.compliances),
      strainAt,
      oldStrain: scaled(inverseLength, read(old, 5, STATE.strain)).map((entry, i) =>
        i === 1 ? entry - p[CRYSTAL.thermalStretch] : entry,
      ),
      stretch,
      spin: motion.spin,
      startOrientation: motion.orientation,
    };
    if (!all(length > 0)) return false;
    return solveSlip(problem, { stress, stressStep, state, stateStep, orientation }, finish);
  });
