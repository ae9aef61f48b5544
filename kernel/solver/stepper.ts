// Takes a body through its stages, step by step, and records each finished step.
import { COMPONENT_INDICES, TENSOR_COMPONENTS } from '../array/symmetric.ts';
import { notice } from '../base/notice.ts';
import type { Checkpoint } from '../results/record.ts';
import type { Recorder } from '../results/recorder.ts';
import { restoreState, type Attempt, type Body } from './body.ts';
import { StepAdvisor, clockFor, isAutomatic, type Clock, type Instant } from './clock.ts';
import { meanControlOf } from './elements/constraints.ts';
import { SolveFailure } from './errors.ts';
import type { Load } from './loads/load.ts';
import type { PlannedStage } from './loads/stage.ts';

/** A step is given up when this share of it fails too. */
const SHORTEST_SHARE = 1 / 1000;
/** How closely a stage ends at its target stress, as a share of the stress. */
const TARGET_TOLERANCE = 1e-5;
const MOST_TARGET_TRIES = 20;

/** Where a stage began: the step, the time and the six components of the mean stress. */
const STAGE_START_SIZE = 8;

/** The mean strain rate that the loads prescribe for a component of the stress, or zero. */
function rateOf(loads: readonly Load[], component: number): number {
  const [row, column] = COMPONENT_INDICES[component];
  const rate = meanControlOf(loads)?.rate;
  return rate ? (rate[3 * row + column] + rate[3 * column + row]) / 2 : 0;
}

export class Stepper {
  /** The last recorded step. */
  now: Instant = { step: 0, time: 0 };
  /** Whether the body stands at that step, and not within one that was cut. */
  private isAtRecord = true;
  private time = 0;
  private stress: number[] = [0, 0, 0, 0, 0, 0];
  private stageStarts: number[] = [];
  private hasToldOfCut = false;
  private readonly advisor = new StepAdvisor();

  constructor(
    private readonly body: Body,
    private readonly stages: PlannedStage[],
    private readonly recorder: Recorder,
    private readonly onStep: (progress: number) => void,
  ) {}

  /** Records the initial state, or takes up a stored one. */
  start(): void {
    const { resumed } = this.recorder;
    if (!resumed) return this.record(0, 0);
    restoreState(this.body, resumed.checkpoint);
    this.now = { step: resumed.step, time: (this.time = resumed.time) };
    this.stress = resumed.averages.stress;
    this.stageStarts = [...resumed.checkpoint.stageStarts];
    this.advisor.observe(0, this.body.report(), 0);
    this.advisor.state.set(resumed.checkpoint.advisor);
  }

  async run(): Promise<void> {
    const stored = this.stageStarts.splice(0);
    const storedStart = (index: number): number[] =>
      stored.slice(index * STAGE_START_SIZE, (index + 1) * STAGE_START_SIZE);
    const resumedAt = this.now.step;
    let start = [0, 0, 0, 0, 0, 0, 0, 0];
    for (const [index, stage] of this.stages.entries()) {
      const [step, time, ...heldStress] = start;
      const clock = clockFor(stage, this.stages[index - 1], { step, time }, this.advisor);
      this.stageStarts.push(...start);
      // Where a stage ended at a target or a count of steps, only the stored run knows the time.
      const mayEndEarly = stage.until || (isAutomatic(stage.steps) && stage.steps.count);
      const storedEnd = storedStart(index + 1);
      if (
        storedEnd.length > 0 &&
        (mayEndEarly || Math.abs(storedEnd[1] - clock.endTime) <= 1e-9 * clock.endTime)
      ) {
        start = storedEnd;
        continue;
      }
      await this.runStage(stage, index, clock, heldStress);
      const wasPassed = this.now.step === resumedAt && clock.endTime < this.time;
      start = [this.now.step, wasPassed ? clock.endTime : this.time, ...this.stress];
    }
    if (resumedAt > 0 && this.now.step === resumedAt) {
      notice(
        `The stored run has already reached the end of the loading, at time ${this.time}. To go on, add stages after those that it has been through.`,
      );
    }
  }

  /** All that is needed to go on from the last recorded step, if the body still stands there. */
  checkpoint(): Checkpoint | undefined {
    if (!this.isAtRecord) return undefined;
    return {
      ...this.body.state(),
      stageStarts: Float64Array.from(this.stageStarts),
      advisor: this.advisor.state,
    };
  }

  private async runStage(
    stage: PlannedStage,
    index: number,
    clock: Clock,
    heldStress: number[],
  ): Promise<void> {
    const { until } = stage;
    const [firstStep, startTime] = this.stageStarts.slice(-STAGE_START_SIZE);
    const side = until ? Math.sign(until.value - heldStress[until.component]) : 0;
    const slack = until
      ? TARGET_TOLERANCE * Math.max(Math.abs(until.value), Math.abs(heldStress[until.component]))
      : 0;
    /** How far the stress still is from the target; negative beyond it. */
    const toGo = (stress: number[]): number =>
      until ? side * (until.value - stress[until.component]) : Infinity;
    const loads = side < 0 ? (stage.downward ?? stage.loads) : stage.loads;
    if (until && side * rateOf(loads, until.component) < 0) {
      notice(
        `Stage ${index + 1} strains away from the stress ${until.value} at which it is to end. Check the signs: compression is negative.`,
      );
    }
    this.body.enterStage(loads, heldStress);
    for (
      let length = clock.next(this.now);
      toGo(this.stress) > slack;
      length = clock.next(this.now)
    ) {
      if (length === undefined) {
        if (until)
          notice(
            `The mean stress ${TENSOR_COMPONENTS[until.component]} did not reach ${until.value} by the end of stage ${index + 1}.`,
          );
        return;
      }
      const isSudden = this.now.step === firstStep;
      let [left, part, iterations, taken] = [length, length, 0, 0];
      while (left > 0 && toGo(this.stress) > slack) {
        const attemptOf = (timeStep: number): Attempt => ({
          step: this.now.step + 1,
          time: this.time,
          timeStep,
          share: isSudden ? timeStep / left : 1,
        });
        part = left < 1.001 * part ? left : part;
        try {
          iterations += await this.body.solve(attemptOf(part));
          if (until) part = await this.stopAtTarget(part, attemptOf, toGo, slack);
        } catch (error) {
          if (!(error instanceof SolveFailure) || part < SHORTEST_SHARE * length) throw error;
          if (!clock.isAutomatic) this.tellOfCut(error);
          part /= 4;
          continue;
        }
        if (until) this.stress = this.body.meanStress();
        this.body.commit();
        this.isAtRecord = false;
        [this.time, taken, left] = [this.time + part, taken + part, left - part];
        part *= 2;
        if (!clock.isAutomatic && left > 0 && toGo(this.stress) > slack) continue;
        this.now = { step: this.now.step + 1, time: this.time };
        this.record(taken, iterations);
        const within = Array.isArray(stage.steps)
          ? (this.now.step - firstStep) / stage.steps.length
          : (this.time - startTime) / (clock.endTime - startTime);
        this.onStep((index + Math.min(within, 1)) / this.stages.length);
        [iterations, taken] = [0, 0];
      }
    }
  }

  /**
   * Shortens a solved step that passed the target, by the Illinois rule, and returns its length.
   */
  private async stopAtTarget(
    length: number,
    attemptOf: (timeStep: number) => Attempt,
    toGo: (stress: number[]) => number,
    slack: number,
  ): Promise<number> {
    let latest = { length, gap: toGo(this.body.meanStress()) };
    if (latest.gap >= 0) return length;
    let other = { length: 0, gap: toGo(this.stress) };
    for (let tries = 0; tries < MOST_TARGET_TRIES && Math.abs(latest.gap) > slack / 2; tries++) {
      const next =
        latest.length - (latest.gap * (latest.length - other.length)) / (latest.gap - other.gap);
      await this.body.solve(attemptOf(next));
      const gap = toGo(this.body.meanStress());
      other = gap * latest.gap < 0 ? latest : { ...other, gap: other.gap / 2 };
      latest = { length: next, gap };
    }
    return latest.length;
  }

  private tellOfCut(cause: SolveFailure): void {
    if (this.hasToldOfCut) return;
    this.hasToldOfCut = true;
    notice(
      `Step ${this.now.step + 1} is being taken in shorter parts, because ${cause.message}. Later steps may be too.`,
    );
  }

  private record(timeStep: number, newtonIterations: number): void {
    const { body, recorder } = this;
    const { step } = this.now;
    const averages = body.report();
    this.stress = averages.stress;
    this.isAtRecord = true;
    this.advisor.observe(timeStep, averages, newtonIterations, body.leastStress());
    recorder.record({
      ...this.now,
      timeStep,
      averages: { ...averages, newtonIterations },
      fields: recorder.wantsFields(step) ? body.fields() : undefined,
      resolved: () => body.resolved?.(),
      checkpoint: recorder.wantsCheckpoint(step) ? this.checkpoint() : undefined,
    });
  }
}
