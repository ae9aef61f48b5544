// Each grain as an ellipsoid in a medium that behaves as the mean of all. The medium gives way both
// elastically and by flow, and the two add up; docs/theory/self-consistent.md has the equations.
import { inner, multiplyDense } from '../../array/dense.ts';
import { IDENTITY, multiply } from '../../array/matrix3.ts';
import { henckyStrain, rotateTensor } from '../../array/symmetric.ts';
import type { Address } from '../../compute/engine.ts';
import { BASIS, ELASTIC_SIZE, FLOW_SIZE, inBasis } from '../../compute/hot/inclusions/basis.ts';
import { RESPONSE, SURROUNDINGS } from '../../compute/hot/inclusions/grains.ts';
import type { Fields, Task } from '../../compute/hot/language.ts';
import * as tasks from '../../compute/hot/self-consistent.ts';
import type { Machine } from '../../compute/machine.ts';
import { selfConsistentProgram } from '../../materials/programs.ts';
import { polarRotation } from '../../materials/increment.ts';
import type { Checkpoint } from '../../results/record.ts';
import type { Attempt } from '../body.ts';
import { SolveFailure } from '../errors.ts';
import { INSTANT, incrementOf, type Interaction, type MeanResponse } from '../interaction.ts';
import { POINTS_PER_TASK, type Pass, type PointSet } from '../point-set.ts';
import { directionsOn, shapeAfter } from './ellipsoid.ts';
import { Medium } from './medium.ts';
import { PhaseGrains, noteSkeleton } from './phase-grains.ts';
import { Pursuit } from './pursuit.ts';
import { Triangles, inverted, overLanes, plus, resized, times } from './square.ts';

/** Where the media's iterations end. That of flow goes on with each iteration of the step. */
const ENOUGH = { elastic: 0.01, flow: 0.05 };
/** About what a gap in the medium changes of the mean stress, as a share of the grains' scatter. */
const GAP_WEIGHT = 0.05;
/** The flow that a rigid grain is given in a step, as a share of the elastic compliance. */
const LEAST_FLOW = 1e-9;
/** Elastic moduli are found on taking back this share of the last step, which unloads any law. */
const UNLOADING = 1e-4;
/** A grain goes on by itself while it keeps this share of the mean residual before a correction. */
const OWN_GOAL = 0.3;
const MOST_OWN_TRIES = 12;
/** No grain may stray from the mean by more strain than this in one step. */
const MOST_DEVIATION = 2;

const SIX = new Triangles(ELASTIC_SIZE);
/** From components to a stress, and from a strain with engineering shears to components. */
const FROM_STRAIN = Float64Array.from(BASIS.flat());
const TO_STRESS = FROM_STRAIN.map((_, k) => BASIS[k % 6][Math.floor(k / 6)]);

const applied = (matrix: Float64Array, vector: ArrayLike<number>): Float64Array =>
  multiplyDense(matrix, vector, 6);
const forEngineering = (stiffness: Float64Array): Float64Array =>
  times(times(TO_STRESS, stiffness), FROM_STRAIN);
const withIdentity = (change: Float64Array): Float64Array => plus(change, 1, IDENTITY);

export class Inclusions implements Interaction {
  readonly unknownCount: number;
  private readonly routines: Record<string, Address>;
  private readonly phases: PhaseGrains[];
  private readonly elastic: Medium;
  /** Absent if no grain can flow. Its compliances are those of a step: rates times its length. */
  private readonly flow?: Medium;
  private readonly pursuit = new Pursuit();
  private readonly around: Float64Array;
  private readonly sums: Float64Array;
  private readonly strain: Float64Array;
  /** Each grain's accepted F, and the mean's last f − I. */
  private readonly gradients: Float64Array;
  private readonly lastChange = new Float64Array(9);
  private lastTimeStep = 1;
  /** Set by a correction, for the next pass: the residual above which a grain goes on by itself. */
  private goal?: number;
  private constraint!: Float64Array;
  private response!: { stiffness: Float64Array; relief: Float64Array; residual: number };

  /** `axes` are the lengths of the grains' axes along x, y and z at the start. */
  constructor(
    private readonly machine: Machine,
    sets: PointSet[],
    weights: readonly number[],
    private readonly axes: readonly number[],
  ) {
    const routines = (this.routines = machine.load(selfConsistentProgram()));
    const phases = (this.phases = sets.map((points) => new PhaseGrains(machine, points, weights)));
    this.unknownCount = phases.reduce((count, { unknowns }) => count + unknowns.length, 1);
    const directions = directionsOn(machine);
    const mediumOf = (kind: 'elastic' | 'flow', size: number): Medium =>
      new Medium(
        machine,
        size,
        { directions: routines[`${kind}Directions`], grains: routines[`${kind}Grains`] },
        directions,
        phases.map((phase) => ({ weights: phase.weights, compliances: phase[kind] })),
      );
    this.elastic = mediumOf('elastic', ELASTIC_SIZE);
    if (phases.some(({ flows }) => flows)) this.flow = mediumOf('flow', FLOW_SIZE);
    noteSkeleton(phases);
    this.around = machine.array(Float64Array, SURROUNDINGS.size);
    this.sums = machine.array(Float64Array, machine.lanes * RESPONSE.size);
    this.strain = machine.array(Float64Array, 6);
    this.gradients = Float64Array.from({ length: 9 * weights.length }, (_, i) => IDENTITY[i % 9]);
  }

  startStep(
    attempt: Attempt,
    change: Float64Array,
    gradient: Float64Array,
    stress: number[],
  ): void {
    const { around, elastic, flow } = this;
    const turn = polarRotation(withIdentity(change));
    const back = multiply(turn, plus(Float64Array.from(IDENTITY), -UNLOADING, this.lastChange));
    const increment = incrementOf(plus(back, -1, IDENTITY));
    for (const { points } of this.phases) points.deformUniformly(increment, attempt, INSTANT);
    around.set(turn, SURROUNDINGS.turn);
    around.set(inBasis(rotateTensor(turn, stress)), SURROUNDINGS.meanBefore);
    this.run('startStep');

    const shape = shapeAfter(multiply(turn, gradient), this.axes);
    elastic.reshape(shape);
    elastic.settle(ENOUGH.elastic);
    flow?.reshape(shape, attempt.timeStep / this.lastTimeStep);
    this.pursuit.startStep(attempt.timeStep / this.lastTimeStep);
    [this.lastTimeStep, this.goal] = [attempt.timeStep, undefined];
    around[SURROUNDINGS.leastFlow] = LEAST_FLOW * elastic.compliance[0];
    this.tellGrains();
  }

  elasticTangent(): Float64Array {
    return forEngineering(inverted(this.elastic.compliance));
  }

  deform(change: Float64Array, unknowns: Float64Array, attempt: Attempt, pass: Pass): void {
    let start = 0;
    for (const phase of this.phases) {
      phase.unknowns.set(unknowns.subarray(start, (start += phase.unknowns.length)));
      if (!phase.isWithin(MOST_DEVIATION)) throw new SolveFailure('the strain grew without bound');
    }
    const increment = incrementOf(change);
    this.around.set(increment, SURROUNDINGS.increment);
    this.strain.set(inBasis(henckyStrain(withIdentity(change))));
    const { strain, goal } = this;
    this.goal = undefined;
    for (const phase of this.phases) {
      // A law in JavaScript cannot be called from within a pass.
      const tries = goal === undefined || phase.points.law.update ? 1 : MOST_OWN_TRIES;
      const job = { ...pass, strain, tries, goal: goal ?? 0 };
      phase.points.update(() => this.run('deformGrains', job, [phase]), attempt);
    }
    this.gather('unknowns', unknowns);
  }

  /** The last residual stands for what the medium of flow lacks of being that of the grains. */
  balance(meanStress: number[], residuals: Float64Array): number {
    const { elastic, flow, pursuit } = this;
    const mean = inBasis(meanStress);
    this.around.set(mean, SURROUNDINGS.meanStress);
    const squares = this.run('balanceGrains');
    this.gather('residuals', residuals);
    if (flow) {
      const beside = resized(elastic.accommodation, ELASTIC_SIZE, FLOW_SIZE, FLOW_SIZE);
      flow.settle(ENOUGH.flow, beside);
      const scatter = Math.sqrt(Math.max(squares - inner(mean, mean), 0));
      const gap = pursuit.aimAt(flow.accommodation, beside);
      residuals[this.unknownCount - 1] = GAP_WEIGHT * gap * scatter;
    }
    return Math.sqrt(squares);
  }

  /**
   * A grain's strain is corrected by A (r + t), with its softness A and a stress t that all share. The
   * mean of those is the correction of the mean strain, which sets t.
   */
  linearise(residuals: Float64Array): MeanResponse {
    const { sums, machine } = this;
    if (this.flow) {
      this.pursuit.move();
      this.tellGrains();
      this.run('balanceGrains');
      this.gather('residuals', residuals);
    }
    sums.fill(0);
    this.run('softenGrains', { sums }, this.phases, Infinity);
    const means = overLanes(sums, machine.lanes);
    const stiffness = inverted(SIX.full(means));
    const [relief, deviation] = [RESPONSE.relief, RESPONSE.deviation].map((start) =>
      means.subarray(start, start + 6),
    );
    this.response = {
      stiffness,
      relief: applied(stiffness, plus(deviation, -1, relief)),
      residual: Math.sqrt(inner(residuals, residuals)),
    };
    return {
      tangent: forEngineering(plus(stiffness, -1, this.constraint)),
      relief: applied(TO_STRESS, this.response.relief),
    };
  }

  correct(meanStrain: number[], corrections: Float64Array): void {
    const { around } = this;
    const { stiffness, relief, residual } = this.response;
    const strain = applied(FROM_STRAIN, meanStrain);
    const common = plus(relief, 1, applied(stiffness, strain));
    const fall = plus(common, -1, applied(this.constraint, strain));
    fall.forEach((entry, i) => (around[SURROUNDINGS.meanStress + i] -= entry));
    this.goal = OWN_GOAL * (residual + Math.hypot(...fall));
    around.set(common, SURROUNDINGS.commonStress);
    around.set(strain, SURROUNDINGS.commonStrain);
    this.run('correctGrains');
    this.gather('corrections', corrections);
  }

  gradientOf(grain: number): Float64Array {
    return this.gradients.subarray(9 * grain, 9 * grain + 9);
  }

  commit(change: Float64Array): void {
    this.lastChange.set(change);
    for (const phase of this.phases) phase.advance(this.gradients);
  }

  state(): Checkpoint {
    return { grainGradients: this.gradients, lastChange: this.lastChange };
  }

  /** Puts the two media together, into the terms of a grain's equation and of its spin. */
  private tellGrains(): void {
    const { around, elastic } = this;
    const flow = this.flow?.isSolved ? this.flow : undefined;
    const giving = resized(this.pursuit.accommodation, FLOW_SIZE, 6, 6);
    const constraint = (this.constraint = inverted(plus(elastic.accommodation, 1, giving)));
    const memory = times(constraint, elastic.accommodation);
    // Of a grain's deviation, the part that the medium takes by flow turns it as that medium does.
    const ofFlow = resized(flow?.spin ?? new Float64Array(), FLOW_SIZE, 3, 6);
    const extraSpin = times(plus(ofFlow, -1, elastic.spin), giving);
    around.set(SIX.upper(constraint), SURROUNDINGS.constraint);
    around.set(memory, SURROUNDINGS.memory);
    around.set(plus(elastic.spin, 1, times(extraSpin, constraint)), SURROUNDINGS.spinOfStrain);
    around.set(
      times(extraSpin, memory).map((entry) => -entry),
      SURROUNDINGS.spinOfStress,
    );
  }

  private gather(name: 'unknowns' | 'residuals' | 'corrections', target: Float64Array): void {
    let start = 0;
    for (const phase of this.phases) {
      target.set(phase[name], start);
      start += phase[name].length;
    }
  }

  private run(
    name: keyof typeof tasks,
    values: object = {},
    phases = this.phases,
    points = POINTS_PER_TASK,
  ): number {
    const { machine, around } = this;
    const { job } = tasks[name] as Task<Fields>;
    let total = 0;
    for (const {
      record,
      points: { batchCount },
    } of phases) {
      const given = { phase: record, around, ...values } as never;
      total += machine.runRoutine(
        this.routines[name],
        job,
        batchCount,
        points / machine.lanes,
        given,
      );
    }
    return total;
  }
}
