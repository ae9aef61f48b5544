// The lengths of a stage's steps.
import { USUAL_ACCURACY, type AutomaticSteps, type PlannedStage } from './loads/stage.ts';
import type { VolumeAverages } from './output.ts';

/** Where a run stands: its last finished step, and the time at which that ended. */
export interface Instant {
  step: number;
  time: number;
}

export interface Clock {
  /** The time at which the stage ends, unless something ends it early. */
  endTime: number;
  /** Whether a step that had to be cut counts as several. */
  isAutomatic: boolean;
  /** The length of the next step, or nothing at the end of the stage. Ask once for each step. */
  next(now: Instant): number | undefined;
}

/** Times this close, as a share of a step, are the same. */
const SLACK = 1e-6;
const MOST_GROWTH = 1.5;
/** More Newton iterations than this mean that a shorter step would be cheaper. */
const EASY_ITERATIONS = 10;

/** Proposes step lengths from how the mean response went. */
export class StepAdvisor {
  private last?: { timeStep: number; averages: VolumeAverages; stressRate: number[] };
  /** The last step's length, its error as a share of the stress, and its Newton iterations. */
  readonly state = new Float64Array(3);

  /** Errors are measured against the mean stress, or against `leastStress` if that is more. */
  observe(timeStep: number, averages: VolumeAverages, iterations: number, leastStress = 0): void {
    const { stress, deformationGradient, plasticDeformationRate } = averages;
    const before = this.last ?? { timeStep, averages, stressRate: undefined };
    const gap = (a: number[], b: number[]): number => Math.hypot(...a.map((x, i) => x - b[i]));
    const stressRate = stress.map((x, i) => (x - before.averages.stress[i]) / (timeStep || 1));
    const size = Math.max(
      Math.hypot(...stress),
      Math.hypot(...before.averages.stress),
      leastStress,
    );
    // Backward Euler's error follows the curve's bend. Plastic flow is recorded as closely.
    const bend =
      before.stressRate && before.timeStep > 0
        ? (timeStep * gap(stressRate, before.stressRate)) / 2
        : 0;
    const plasticShare =
      (timeStep * Math.hypot(...plasticDeformationRate)) /
      gap(deformationGradient, before.averages.deformationGradient);
    const lag = gap(stress, before.averages.stress) * Math.min(plasticShare || 0, 1);
    this.state.set([timeStep, Math.max(bend, lag) / size || 0, iterations]);
    this.last = { timeStep, averages, stressRate };
  }

  propose(accuracy: number): number {
    const [timeStep, error, iterations] = this.state;
    return (
      timeStep *
      Math.max(
        Math.min(MOST_GROWTH, Math.sqrt(accuracy / error), EASY_ITERATIONS / iterations),
        0.5,
      )
    );
  }
}

function listedClock(steps: number[], start: Instant): Clock {
  let index: number | undefined;
  return {
    endTime: steps.reduce((sum, step) => sum + step, start.time),
    isAutomatic: false,
    next: ({ time }) => {
      // Steps are counted, since after a long hold a short one may be lost in the rounding of the
      // time.
      if (index !== undefined) return steps[++index];
      index = 0;
      if (time === start.time) return steps[0];
      // A resumed run may stand anywhere among the steps.
      let stepEnd = start.time + steps[0];
      while (index < steps.length && stepEnd - time < SLACK * steps[index])
        stepEnd += steps[++index];
      if (index === steps.length) return undefined;
      return stepEnd - time > (1 - SLACK) * steps[index] ? steps[index] : stepEnd - time;
    },
  };
}

function automaticClock(
  steps: AutomaticSteps,
  duration: number,
  start: Instant,
  advisor: StepAdvisor,
  goesOn: boolean,
): Clock {
  const { accuracy = USUAL_ACCURACY, count = Infinity } = steps;
  const {
    min = Math.min(duration / 1e6, steps.first ?? Infinity),
    max = Math.max(duration / 10, min, steps.first ?? 0),
  } = steps;
  const endTime = start.time + duration;
  return {
    endTime,
    isAutomatic: true,
    next: ({ step, time }) => {
      const left = endTime - time;
      if (step - start.step >= count || left < SLACK * min + 1e-14 * endTime) return undefined;
      const first =
        step === start.step ? (steps.first ?? (goesOn ? undefined : duration / 1000)) : undefined;
      const length = Math.min(Math.max(first ?? advisor.propose(accuracy), min), max);
      return left < 1.001 * length ? left : length;
    },
  };
}

export const isAutomatic = (steps: PlannedStage['steps']): steps is AutomaticSteps =>
  typeof steps === 'object' && !Array.isArray(steps);

export function clockFor(
  stage: PlannedStage,
  previous: PlannedStage | undefined,
  start: Instant,
  advisor: StepAdvisor,
): Clock {
  const { steps } = stage;
  if (Array.isArray(steps)) return listedClock(steps, start);
  const duration = stage.duration ?? stage.endTime! - start.time;
  if (duration <= 1e-12 * start.time)
    return { endTime: start.time, isAutomatic: false, next: () => undefined };
  if (!isAutomatic(steps)) return listedClock(new Array(steps).fill(duration / steps), start);
  return automaticClock(
    steps,
    duration,
    start,
    advisor,
    previous !== undefined && isAutomatic(previous.steps),
  );
}
