// Takes a body through its stages, step by step, and records each finished step.
import { notice } from '../base/notice.ts';
import type { Checkpoint } from '../results/record.ts';
import type { Recorder } from '../results/recorder.ts';
import { restoreState, type Attempt, type Body } from './body.ts';
import { StepAdvisor, clockFor, isAutomatic, type Clock, type Instant } from './clock.ts';
import type { ErrorWatch } from './control/error-watch.ts';
import { Target } from './control/target.ts';
import { SolveFailure } from './errors.ts';
import {
  confinedBy,
  cornersOf,
  followsStress,
  holdsStrain,
  mayJump,
  rateOf,
  setsLevel,
} from './loads/demands.ts';
import { countUpTo } from './loads/history.ts';
import type { PlannedStage } from './loads/stage.ts';
import type { StageTemperature, TemperaturePlan } from './loads/temperature.ts';

/** A step is given up when this share of it fails too. */
const SHORTEST_SHARE = 1 / 1000;
/** No part is shorter than this share of its step. */
const LEAST_SHARE = 1e-11;
/** Where the error is controlled, a sudden load is put on within this share of the first step. */
const SUDDEN_SHARE = 1 / 256;
/** Creep magnifies the error of the state that it starts from, so the stage before it is stricter. */
const BEFORE_CREEP = 0.25;
/** After relaxation all of the error is one of the rate, with which creep then begins. */
const RELAXING_BEFORE_CREEP = 0.05;
/** A corner this near to an end of a step, as a share of it, is at that end. */
const CORNER_SLACK = 1e-6;

/** Where a stage began: the step, the time and the six components of the mean stress. */
const STAGE_START_SIZE = 8;

/** How a stage is being taken. */
interface Course {
  clock: Clock;
  target?: Target;
  startTime: number;
  /** The rising times at which a table of the loads or of the temperature turns. */
  corners: number[];
  /** Absent if the error is only watched. */
  accuracy?: number;
  mayJump: boolean;
  followsStress: boolean;
  confined: number[];
  temperature?: StageTemperature;
  /** The share of the whole loading that is done. */
  progress(): number;
}

export class Stepper {
  /** The last recorded step. */
  now: Instant = { step: 0, time: 0 };
  /** Whether the body stands at that step, and not within one that was cut. */
  private isAtRecord = true;
  private time = 0;
  private temperature?: number;
  private stress: number[] = [0, 0, 0, 0, 0, 0];
  private stageStarts: number[] = [];
  /** The longest part that is expected to be accurate enough. */
  private reach = Infinity;
  private hasToldOfCut = false;
  private readonly advisor = new StepAdvisor();

  constructor(
    private readonly body: Body,
    private readonly stages: PlannedStage[],
    private readonly temperatures: TemperaturePlan | undefined,
    private readonly recorder: Recorder,
    private readonly watch: ErrorWatch | undefined,
    private readonly onStep: (progress: number) => void,
  ) {}

  /** Records the initial state, or takes up a stored one. */
  start(): void {
    const { resumed } = this.recorder;
    this.temperature =
      this.temperatures && (resumed?.averages.temperature?.[0] ?? this.temperatures.initial);
    if (!resumed) return this.record(0, 0);
    restoreState(this.body, resumed.checkpoint);
    this.now = { step: resumed.step, time: (this.time = resumed.time) };
    this.stress = resumed.averages.stress;
    this.stageStarts = [...resumed.checkpoint.stageStarts];
    this.advisor.observe(0, this.body.report(), 0);
    this.advisor.state.set(resumed.checkpoint.advisor);
    this.reach = resumed.checkpoint.reach?.[0] ?? Infinity;
    this.watch?.restore(resumed.checkpoint.watch);
  }

  async run(): Promise<void> {
    const stored = this.stageStarts.splice(0);
    const storedStart = (index: number): number[] =>
      stored.slice(index * STAGE_START_SIZE, (index + 1) * STAGE_START_SIZE);
    const resumedAt = this.now.step;
    let start = [0, 0, 0, 0, 0, 0, 0, 0];
    let temperature: StageTemperature | undefined;
    for (const [index, stage] of this.stages.entries()) {
      const [step, time, ...heldStress] = start;
      const clock = clockFor(stage, this.stages[index - 1], { step, time }, this.advisor);
      this.stageStarts.push(...start);
      temperature = this.temperatures?.during(
        stage,
        time,
        clock.endTime,
        temperature?.at(time) ?? this.temperatures.initial,
      );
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
      await this.runStage(stage, index, clock, heldStress, temperature);
      const wasPassed = this.now.step === resumedAt && clock.endTime < this.time;
      start = [this.now.step, wasPassed ? clock.endTime : this.time, ...this.stress];
    }
    if (this.now.step > resumedAt) this.watch?.tell();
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
      ...(this.watch && { reach: Float64Array.of(this.reach), watch: this.watch.save() }),
    };
  }

  private async runStage(
    stage: PlannedStage,
    index: number,
    clock: Clock,
    heldStress: number[],
    temperature?: StageTemperature,
  ): Promise<void> {
    const { until } = stage;
    const [firstStep, startTime] = this.stageStarts.slice(-STAGE_START_SIZE);
    const target = until && new Target(this.body, until, heldStress, this.stress);
    const side = target?.side ?? 0;
    const loads = side < 0 ? (stage.downward ?? stage.loads) : stage.loads;
    if (until && side * rateOf(loads, until.component) < 0) {
      notice(
        `Stage ${index + 1} strains away from the ${until.force ? 'force' : 'stress'} ${until.value} at which it is to end. Check the signs: compression is negative.`,
      );
    }
    this.body.enterStage(loads, heldStress, this.heldTimeOf(index));
    if (this.now.step === firstStep) this.watch?.startStage();
    const progress = (): number => {
      const within = Array.isArray(stage.steps)
        ? (this.now.step - firstStep) / stage.steps.length
        : (this.time - startTime) / (clock.endTime - startTime);
      return (index + Math.min(within, 1)) / this.stages.length;
    };
    const isControlled = this.watch && !this.watch.takesShortcuts && stage.accuracy;
    const leadsToCreep = !loads.some(setsLevel) && this.stages[index + 1]?.loads.some(setsLevel);
    const strictness = !leadsToCreep
      ? 1
      : holdsStrain(loads)
        ? RELAXING_BEFORE_CREEP
        : BEFORE_CREEP;
    const accuracy = isControlled ? strictness * stage.accuracy! : undefined;
    const confined = confinedBy(loads, this.recorder.run.mesh.dimension === 2);
    const course = {
      clock,
      target,
      startTime,
      corners: [
        ...cornersOf(loads).map((time) => startTime + time),
        ...(temperature?.corners ?? []),
      ].sort((a, b) => a - b),
      progress,
      accuracy,
      mayJump: loads.some(mayJump),
      followsStress: followsStress(loads),
      confined,
      temperature,
    };
    if (!accuracy) this.reach = Infinity;
    for (let length = clock.next(this.now); !target?.isReached; length = clock.next(this.now)) {
      if (length === undefined) {
        if (until)
          notice(
            `The ${target!.name} did not reach ${until.value} by the end of stage ${index + 1}.`,
          );
        return;
      }
      await this.takeStep(length, this.now.step === firstStep, course);
    }
  }

  /** When the run of holds that this stage is part of began. */
  private heldTimeOf(index: number): number {
    const holdsForce = (stage?: PlannedStage): boolean =>
      !!stage?.loads.some(({ action }) => action.kind === 'force' && action.isHeld);
    while (holdsForce(this.stages[index]) && holdsForce(this.stages[index - 1])) index--;
    return this.stageStarts[index * STAGE_START_SIZE + 1];
  }

  /** Takes one step of the clock, in as many parts as failures and its error demand. */
  private async takeStep(length: number, isFirst: boolean, course: Course): Promise<void> {
    const { clock, target, accuracy, temperature } = course;
    /** What is left of the time over which a sudden change of load is spread. */
    let suddenLeft = !isFirst ? 0 : accuracy && course.mayJump ? SUDDEN_SHARE * length : length;
    let [left, solvable, iterations, mostIterations, taken] = [length, Infinity, 0, 0, 0];
    if (isFirst) this.reach = Infinity;
    const attemptOf = (timeStep: number): Attempt => ({
      step: this.now.step + 1,
      time: this.time,
      elapsed: this.time - course.startTime,
      timeStep,
      share: suddenLeft > 0 ? timeStep / suddenLeft : 1,
      temperature: temperature && {
        from: this.temperature!,
        to: temperature.at(this.time + timeStep),
      },
    });
    while (left > 0 && !target?.isReached) {
      const span = this.upToCorner(suddenLeft || left, course.corners);
      const accurate = span / Math.max(Math.ceil(span / this.reach - 1e-6), 1);
      const isCut = 1.001 * solvable <= accurate;
      let part = isCut ? solvable : accurate;
      try {
        const count = await this.solve(attemptOf(part));
        [iterations, mostIterations] = [iterations + count, Math.max(mostIterations, count)];
        if (target) part = await target.shorten(part, (shorter) => this.solve(attemptOf(shorter)));
      } catch (error) {
        if (
          !(error instanceof SolveFailure) ||
          part < SHORTEST_SHARE * accurate ||
          part < LEAST_SHARE * length
        )
          throw error;
        if (!clock.isAutomatic) this.tellOfCut(error);
        solvable = part / 4;
        continue;
      }
      if (!this.isAccurate(attemptOf(part), length, isFirst, course)) continue;
      target?.accept();
      this.watch?.accept();
      this.body.commit();
      this.isAtRecord = false;
      this.temperature = attemptOf(part).temperature?.to;
      [this.time, taken, left] = [this.time + part, taken + part, left - part];
      suddenLeft = Math.max(suddenLeft - part, 0);
      if (left < 1e-13 * length) left = 0;
      solvable *= 2;
      const isOver = left === 0 || target?.isReached;
      if (!isOver && !(clock.isAutomatic && isCut)) continue;
      this.now = { step: this.now.step + 1, time: this.time };
      this.record(taken, iterations, mostIterations);
      this.onStep(course.progress());
      [iterations, mostIterations, taken] = [0, 0, 0];
    }
  }

  /** A span of time from now, or the part of it before the next corner. */
  private upToCorner(span: number, corners: number[]): number {
    const toCorner = corners[countUpTo(corners, this.time + CORNER_SLACK * span)] - this.time;
    return toCorner < (1 - CORNER_SLACK) * span ? toCorner : span;
  }

  private solve(attempt: Attempt): Promise<number> {
    if (attempt.temperature) for (const points of this.body.pointSets) points.heat(attempt);
    return this.body.solve(attempt);
  }

  /** Judges the last solve, and sets how long the next part may be. */
  private isAccurate(attempt: Attempt, length: number, isFirst: boolean, course: Course): boolean {
    const { body, watch } = this;
    if (!watch) return true;
    const { accuracy, clock, mayJump, confined } = course;
    const keepsStress = (): boolean =>
      Math.hypot(...body.meanStress().map((x, i) => x - this.stress[i])) <
      1e-3 * Math.hypot(...this.stress);
    const end = attempt.time + attempt.timeStep;
    const timeLeft = course.target ? 0 : Math.max(clock.endTime - end, 0);
    const corner =
      course.corners[countUpTo(course.corners, end - CORNER_SLACK * attempt.timeStep)] ?? Infinity;
    const excess = watch.judge(attempt, {
      accuracy,
      isCreep: body.holdsForces() || (!accuracy && isFirst && mayJump && keepsStress()),
      confined,
      timeLeft,
      rampLeft: course.followsStress ? Math.min(Math.max(corner - end, 0), timeLeft) : undefined,
    });
    if (!accuracy) return true;
    const passes = excess <= Math.SQRT2 || attempt.timeStep < LEAST_SHARE * length;
    // Factors from a short ladder keep the result a smooth function of a material's parameters,
    // but for rare jumps, and a calibration differentiates it.
    const rungs = Math.floor(2 * Math.log2((passes ? 1.1 : 0.8) / excess));
    const factor = 2 ** (Math.min(Math.max(rungs, -8), 3) / 2);
    const wasShort = passes && factor >= 1 && this.reach > factor * attempt.timeStep;
    if (!wasShort) this.reach = factor * attempt.timeStep;
    return passes;
  }

  private tellOfCut(cause: SolveFailure): void {
    if (this.hasToldOfCut) return;
    this.hasToldOfCut = true;
    notice(
      `Step ${this.now.step + 1} is being taken in shorter parts, because ${this.body.diagnose?.(cause) ?? cause.message}. Later steps may be too.`,
    );
  }

  private record(timeStep: number, newtonIterations: number, mostIterations = 0): void {
    const { body, recorder } = this;
    const { step } = this.now;
    const averages = body.report();
    this.stress = averages.stress;
    this.isAtRecord = true;
    this.advisor.observe(timeStep, averages, mostIterations, body.leastStress());
    recorder.record({
      ...this.now,
      timeStep,
      averages: {
        ...averages,
        newtonIterations,
        ...(this.temperature && { temperature: this.temperature }),
      },
      fields: recorder.wantsFields(step) ? body.fields() : undefined,
      resolved: () => body.resolved?.(),
      checkpoint: recorder.wantsCheckpoint(step) ? this.checkpoint() : undefined,
    });
  }
}
