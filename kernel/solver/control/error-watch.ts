// Estimates the error of time integration from stresses and strains alone, for any law and any body.
import { inner } from '../../array/dense.ts';
import { IDENTITY, determinant, invert, multiply, transpose } from '../../array/matrix3.ts';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import { ALONE, maxOf } from '../../parallel/communicator.ts';
import type { Attempt, Body } from '../body.ts';
import type { Schemes } from '../schemes.ts';
import type { ProbeSetting, ProbeSite } from './probe.ts';
import { RatchetWatch } from './ratchet.ts';
import { Trials, type Variant } from './trials.ts';

/**
 * The shares of the accuracy that the estimates may reach. That of a few crystals is less sure, since
 * theirs do not average out; and creep strain is allowed four times the error of the stress.
 */
const STRESS_SHARE = { ofMany: 0.6, ofFew: 0.25 };
const FEW_GRAINS = 4;
const CREEP_SHARE = 1.2;
/** While the stress rises, its peak is expected to be higher by up to this share. */
const MOST_RISE = 0.25;
/** A step may always add this share of the allowed error, so that a short enough one passes. */
const LEAST_ALLOWANCE = 0.02;
/** Errors that get a notice: of the peak stress, and of the creep strain. */
const NOTED_STRESS = 0.01;
const NOTED_CREEP = 0.02;
/** With ExaConstit's schemes the estimate includes a part of their effect, which has its own notice. */
const NOTED_WITH_SHORTCUTS = 0.02;

const VARIANTS: Variant[] = ['halved', 'laggedHardening', 'endKinematics'];

/** What the watch knows of the accepted steps. It is all numbers, to fit in a checkpoint. */
const FRESH = {
  peak: 0,
  /** The error of the stress. */
  error: 0,
  timeStep: 0,
  /** The length of the strain path, in the run and in the stage, and the stage's time. */
  strain: 0,
  stageStrain: 0,
  stageTime: 0,
  creepError: 0,
  worstCreepShare: 0,
  /** How much ExaConstit's kinematics has changed the volume. */
  volumeDrift: 0,
  /** The largest gap of each variant, and the step at which it was. */
  halved: 0,
  halvedStep: 0,
  laggedHardening: 0,
  laggedHardeningStep: 0,
  endKinematics: 0,
  endKinematicsStep: 0,
};
type Memory = typeof FRESH;

/** What a step is to be judged by. */
export interface Demand {
  /** The error to keep the stress within, as a share of its peak. Absent if steps are as given. */
  accuracy?: number;
  /** Whether forces are held, so that the error shows in the strain. */
  isCreep: boolean;
  /** The components of the strain's deviator that the loads prescribe. */
  confined: number[];
  /** The time that is sure to be left of the stage after this step. */
  timeLeft: number;
  /** Where a table of stress drives the body: the time to its next corner. */
  rampLeft?: number;
}

const percent = (share: number): string => `${rounded(100 * share, 2)} %`;

/** (fᵀ f − I)/2 of each gradient, in one list, scaled so that its norm is their root mean square. */
function strainsOf(gradients: Float64Array[]): Float64Array {
  const strains = new Float64Array(9 * gradients.length);
  const scale = 0.5 / Math.sqrt(gradients.length);
  gradients.forEach((f, site) => {
    const square = multiply(transpose(f), f);
    for (let i = 0; i < 9; i++) strains[9 * site + i] = scale * (square[i] - IDENTITY[i]);
  });
  return strains;
}

/** The mean of ln det f − tr(I − f⁻¹): the volume change that end-of-step kinematics misses. */
function missedVolume(gradients: Float64Array[]): number {
  const missed = gradients.map((f) => {
    const inverse = invert(f);
    return Math.log(determinant(f)) - 3 + inverse[0] + inverse[4] + inverse[8];
  });
  return missed.reduce((sum, each) => sum + each) / gradients.length;
}

/**
 * The share of a step's time in which half of its strain happens, if the rate changes evenly. The last
 * step's rate was `pace` times this one's.
 */
export function timeToHalfway(pace: number, timeStep: number, lastTimeStep: number): number {
  const bend = ((1 - pace) * timeStep) / (timeStep + lastTimeStep);
  return Math.min(Math.max(0.5 + bend / 4, 0.2), 0.8);
}

export class ErrorWatch {
  private readonly trials: Trials;
  private readonly ratchet = new RatchetWatch();
  private readonly stressShare: number;
  private memory: Memory = { ...FRESH };
  /** The strains of the last accepted step. */
  private readonly strains: Float64Array;
  private judged!: { memory: Memory; strains: Float64Array };

  constructor(
    private readonly body: Body,
    private readonly sites: ProbeSite[],
    setting: ProbeSetting & { grainCount: number },
    private readonly schemes: Schemes,
    private readonly tolerance: number,
    private readonly communicator = ALONE,
  ) {
    this.trials = new Trials(setting, sites, schemes);
    const isFew = setting.grainCount <= FEW_GRAINS;
    this.stressShare = isFew ? STRESS_SHARE.ofFew : STRESS_SHARE.ofMany;
    this.strains = new Float64Array(9 * sites.length);
  }

  /** Whether the body takes a shortcut of ExaConstit's, whose steps must then be taken too. */
  get takesShortcuts(): boolean {
    return this.schemes.endKinematics || this.schemes.laggedHardening;
  }

  startStage(): void {
    const { memory } = this;
    memory.worstCreepShare = this.creepShare();
    memory.stageStrain = memory.stageTime = memory.creepError = 0;
  }

  /** How many times too long the body's last solve was. A step is aimed at half of the error
   * that is still allowed, so up to √2 it may be accepted. */
  judge(attempt: Attempt, { accuracy, isCreep, confined, timeLeft, rampLeft }: Demand): number {
    const { memory: before, trials } = this;
    const { timeStep, step } = attempt;
    const gradients = this.sites.map((site) => site.gradient());
    const strains = strainsOf(gradients);
    const strain = Math.sqrt(inner(strains, strains));
    // The last step's strain rate along this one's, as a multiple of it.
    const pace = (inner(this.strains, strains) * timeStep) / (strain ** 2 * before.timeStep) || 0;
    const firstShare = before.stageTime > 0 ? timeToHalfway(pace, timeStep, before.timeStep) : 0.5;
    const stress = trials.follow({ gradients, moment: attempt, firstShare, confined });

    const memory = {
      ...before,
      peak: Math.max(before.peak, stress),
      // The error of backward Euler halves with the step, so it is twice the gap.
      error: 2 * trials.gap('halved'),
      timeStep,
      strain: before.strain + strain,
      stageStrain: before.stageStrain + strain,
      stageTime: before.stageTime + timeStep,
      creepError: 0,
    };
    if (this.schemes.endKinematics) memory.volumeDrift += missedVolume(gradients);
    for (const variant of VARIANTS) {
      const gap =
        variant === 'halved'
          ? accuracy
            ? 0
            : memory.error
          : this.schemes[variant]
            ? trials.gap(variant)
            : 0;
      if (gap > memory[variant]) [memory[variant], memory[`${variant}Step`]] = [gap, step];
    }
    if (isCreep) {
      // Backward Euler lags by half a step, once the rate has had the time to change e-fold.
      const change = Math.abs(1 - pace) / Math.max(pace, 1);
      const lag = (strain / 2) * Math.min(1, (change * memory.stageTime) / timeStep);
      memory.creepError = Math.max(lag - this.tolerance * memory.strain, 0);
    }
    this.judged = { memory, strains };
    if (!accuracy) return 0;

    const toRise = ((memory.peak - before.peak) * timeLeft) / timeStep / 2;
    const peak = this.scaleOf(memory) + Math.min(toRise, MOST_RISE * memory.peak);
    const allowed = this.stressShare * accuracy * peak;
    const allowance = Math.max((allowed - before.error) / 2, LEAST_ALLOWANCE * allowed);
    // Errors of earlier steps may come to light in this one, however short it is, or hide its own.
    const own = 2 * trials.gapOfLastStep();
    const ofFlow = this.ratchet.judge({
      timeStep,
      stress,
      stressError: Math.max(memory.error, own),
      strain,
      flowRate: trials.flowRate(strain / timeStep),
      hasTurned: pace < 0,
      timeLeft: rampLeft ?? 0,
    });
    const growth =
      before.error > allowed ? own : Math.min(Math.max(memory.error - before.error, 0), own);
    // Creep that slows as 1/t would add this much by the end of the stage.
    const toCome = (strain / timeStep) * memory.stageTime * Math.log1p(timeLeft / memory.stageTime);
    const creepStrain = memory.stageStrain + Math.min(toCome, memory.stageStrain);
    const excess = Math.max(
      Math.sqrt(Math.max(growth / allowance, (2 * own) / allowed)) || 0,
      memory.creepError / (CREEP_SHARE * accuracy * creepStrain) || 0,
      rampLeft === undefined ? 0 : ofFlow / accuracy,
    );
    // Every rank has all the probes, but their processors may round differently.
    return maxOf(this.communicator, excess);
  }

  /** Accepts the step that was judged last. */
  accept(): void {
    this.memory = this.judged.memory;
    this.strains.set(this.judged.strains);
    this.trials.accept();
    this.ratchet.accept();
  }

  /** Gives the notices, which must wait for the peak of the whole run. */
  tell(): void {
    const { memory } = this;
    const shareOf = (variant: Variant): number => memory[variant] / this.scaleOf(memory);
    const change = (variant: Variant): string =>
      `about ${percent(shareOf(variant))} of the peak, at step ${memory[`${variant}Step`]}`;
    const advice =
      'List shorter steps, or use a ready path or automatic steps, which control their error.';
    if (shareOf('halved') > NOTED_STRESS && !this.takesShortcuts)
      notice(
        `The listed steps are too long to trust: the error of the stress is estimated at ${change('halved')}. ${advice}`,
      );
    else if (shareOf('halved') > NOTED_WITH_SHORTCUTS)
      notice(
        `The steps are too long to trust: the error of the stress is estimated at ${change('halved')}. Take shorter ones.`,
      );
    if (this.creepShare() > NOTED_CREEP)
      notice(
        `The listed steps are too long to trust: the error of the creep strain is estimated at ${percent(this.creepShare())}. ${advice}`,
      );
    if (shareOf('laggedHardening') > NOTED_STRESS) {
      notice(
        `Hardening lags by one step, as in ExaConstit, which is estimated to have changed the stress by ${change('laggedHardening')}. ` +
          "Shorten the steps, above all after a fall of the rate, or give simulate hardening: 'implicit'.",
      );
    }
    const drift = Math.abs(memory.volumeDrift);
    const effects = [
      ...(shareOf('endKinematics') > NOTED_STRESS
        ? [`the stress by ${change('endKinematics')}`]
        : []),
      ...(drift > NOTED_STRESS
        ? [`the volume by about ${percent(drift)}, and forces with it`]
        : []),
    ];
    if (effects.length > 0) {
      notice(
        `The kinematics is ExaConstit's, which takes part of each step's rotation and stretch for more strain. That is estimated to have changed ${effects.join(', and ')}. ` +
          "Shorten the steps, or give simulate kinematics: 'objective'.",
      );
    }
  }

  /** All that the watch remembers, for a checkpoint. */
  save(): Float64Array {
    return Float64Array.from([
      ...Object.values(this.memory),
      ...this.strains,
      ...this.trials.save(),
      ...this.ratchet.save(),
    ]);
  }

  /** A checkpoint with other probes, or with none, leaves them to start undeformed. */
  restore(stored: Float64Array | undefined): void {
    // Earlier checkpoints end before the ratchet's entries.
    const lengths = [this.save().length, this.save().length - this.ratchet.save().length];
    if (!stored || !lengths.includes(stored.length)) return;
    this.ratchet.restore(stored.subarray(lengths[1]));
    let at = 0;
    for (const key of Object.keys(FRESH) as (keyof Memory)[]) this.memory[key] = stored[at++];
    this.strains.set(stored.subarray(at, (at += this.strains.length)));
    this.trials.restore(stored.subarray(at));
  }

  private scaleOf({ peak }: Memory): number {
    return Math.max(peak, this.body.leastStress());
  }

  private creepShare(): number {
    const { worstCreepShare, creepError, stageStrain } = this.memory;
    return Math.max(worstCreepShare, creepError / stageStrain || 0);
  }
}
