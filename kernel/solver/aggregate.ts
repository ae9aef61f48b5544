// An aggregate with no mesh: one material point for each grain, under a control of their mean.
import { invertDense, multiplyDense } from '../array/dense.ts';
import { determinant, IDENTITY, multiply } from '../array/matrix3.ts';
import { InputError } from '../base/errors.ts';
import { MEANS, meansSize } from '../compute/hot/elements/means.ts';
import { RECORD } from '../compute/hot/laws/point.ts';
import type { Machine } from '../compute/machine.ts';
import type { Pace } from '../compute/pace.ts';
import type { Mesh } from '../mesh/mesh.ts';
import type { Checkpoint, StepFields } from '../results/record.ts';
import { hasHistory, spreadByWeight, type ProbeSite } from './control/probe.ts';
import type { Attempt, Body } from './body.ts';
import { SolveFailure } from './errors.ts';
import { FieldColumns } from './field-columns.ts';
import { addWeighted, type Interaction } from './interaction.ts';
import type { Load } from './loads/load.ts';
import type { MeanControl } from './loads/mean-control.ts';
import { MeanDrive, strainOf } from './loads/mean-drive.ts';
import { uniformSection, type Section } from './loads/section.ts';
import { solveNewton, type NewtonOptions } from './newton.ts';
import { Averager, type ElementMeans, type VolumeAverages } from './output.ts';
import type { Microstructure } from './phases.ts';
import { pointStates } from './point-checkpoints.ts';
import { PointSet, localToleranceFor, thermalStressOf } from './point-set.ts';
import { Predictor, type Drive } from './predictor.ts';

export type AggregateSolver = Required<
  Pick<NewtonOptions, 'tolerance' | 'maxIterations' | 'lineSearch'>
>;

/** What a grain of no weight is recorded with, since its own means are taken over its volume. */
const LEAST_WEIGHT = 1e-30;
const PROBE_COUNT = 12;

const isBounded = (strain: number): boolean => Math.abs(strain) < 5;

/** A matrix times each of the vectors. */
function appliedTo(vectors: Float64Array, m: Float64Array): Float64Array {
  const images = new Float64Array(vectors.length);
  for (let at = 0; at < vectors.length; at += 3)
    for (let i = 0; i < 3; i++)
      images[at + i] =
        m[3 * i] * vectors[at] + m[3 * i + 1] * vectors[at + 1] + m[3 * i + 2] * vectors[at + 2];
  return images;
}

export class Aggregate implements Body {
  private readonly parts: ElementMeans[];
  private readonly interaction: Interaction;
  private readonly averager: Averager;
  private columns?: FieldColumns;
  private readonly gradient = Float64Array.from(IDENTITY);
  /** The peak of the stress's norm so far, then the mean stress of the accepted state. */
  private readonly history = new Float64Array(7);
  private readonly predictor = new Predictor();
  private readonly mean = new MeanDrive();

  /** The mean stress of the last try. */
  private stress = [0, 0, 0, 0, 0, 0];
  private solved?: {
    unknowns: Float64Array;
    drive: Drive;
    change: Float64Array;
    velocityGradient: Float64Array;
    /** The step's own deformation gradient. */
    gradient: Float64Array;
  };
  private reported!: { gradient: Float64Array; velocityGradient: Float64Array };

  /** `mesh` has one cell for each grain, and `weights` are the grains' shares of the volume. */
  constructor(
    private readonly machine: Machine,
    private readonly mesh: Mesh,
    { materials, grainPhases, orientations }: Microstructure,
    private readonly weights: number[],
    private readonly solver: AggregateSolver,
    private readonly pace: Pace,
    interactionOf: (sets: PointSet[]) => Interaction,
  ) {
    this.parts = materials.flatMap((material, phase) => {
      const grains = mesh.attributes
        .map((_, cell) => cell)
        .filter((cell) => grainPhases[mesh.attributes[cell] - 1] === phase + 1);
      if (grains.length === 0) return [];
      const points = new PointSet(machine, material, grains, 1, mesh.attributes, orientations);
      for (let slot = 0; slot < points.slotCount; slot++) {
        const at = points.indexOf(slot, 0, RECORD.size) + points.lanes * RECORD.volume;
        points.records[at] = weights[points.elementAt(slot)];
      }
      return [
        { points, values: machine.array(Float64Array, points.slotCount * meansSize(points)) },
      ];
    });
    this.interaction = interactionOf(this.pointSets);
    this.averager = new Averager(machine, this.parts);
  }

  prepare(loads: readonly Load[]): void {
    if (loads.length === 1 && loads[0].action.kind === 'mean')
      return this.mean.prepare(loads[0].action);
    const other = loads.find(({ action }) => action.kind !== 'mean');
    throw new InputError(
      `Without a mesh, a stage takes one Load.mean, as uniaxial, biaxial and shear make${other ? `, and not ${other.label}` : ''}.`,
    );
  }

  enterStage([load]: readonly Load[], heldStress: readonly number[], startTime: number): void {
    if (this.mean.enterStage(load.action as MeanControl, this.gradient, heldStress, startTime))
      this.predictor.forget();
  }

  async solve(attempt: Attempt): Promise<number> {
    const { interaction } = this;
    const { timeStep } = attempt;
    const step = this.mean.step(attempt, this.gradient, this.history.subarray(1));
    const count = step.shapes.length;
    const drive = {
      timeStep,
      motion: step.motion,
      loads: Float64Array.from(step.targets),
      temperature: attempt.temperature,
    };
    // The amounts of mean strain come first, and then the unknowns of the grains.
    const [unknowns, residual] = [0, 1].map(
      () => new Float64Array(count + interaction.unknownCount),
    );
    const amounts = unknowns.subarray(0, count);
    const tolerance = localToleranceFor(this.solver.tolerance);
    let isWarm = false;
    /** The amounts that would take away the misfit of this stress. */
    const amountsFor = (stress: number[], tangent: Float64Array): Float64Array => {
      const inverse = invertDense(step.jacobian(amounts, this.stress, tangent), count);
      if (!inverse) throw new SolveFailure('the material has no stiffness left');
      return count > 0 ? multiplyDense(inverse, step.misfit(amounts, stress), count) : inverse;
    };
    const solveLinear = async (x: Float64Array): Promise<void> => {
      const { tangent, relief } = interaction.linearise(residual.subarray(count));
      const relieved = this.stress.map((stress, i) => stress - (relief?.[i] ?? 0));
      x.set(amountsFor(relieved, tangent));
      if (!interaction.correct) return;
      const motion = IDENTITY.map((_, i) =>
        step.shapes.reduce((sum, s, k) => sum + x[k] * s[i], 0),
      );
      interaction.correct(strainOf(motion), x.subarray(count));
    };
    const evaluate = async (): Promise<number> => {
      if (!amounts.every(isBounded) || !step.motion.every(isBounded))
        throw new SolveFailure('the strain grew without bound');
      const pass = { timeStep, isWarm, trend: 0, tolerance };
      isWarm = false;
      interaction.deform(step.change(amounts), unknowns.subarray(count), attempt, pass);
      isWarm = true;
      await this.pace();
      const stress = this.averageStress();
      residual.set(step.misfit(amounts, stress));
      const ofGrains = interaction.balance?.(stress, residual.subarray(count)) ?? 0;
      return Math.max(Math.hypot(...stress), ofGrains, this.leastStress());
    };

    const accepted = [...this.history.subarray(1)];
    interaction.startStep?.(attempt, step.change(amounts), this.gradient, accepted);
    if (!this.predictor.guess(unknowns, drive) && count > 0) {
      const tangent = interaction.elasticTangent(attempt);
      const rise = multiplyDense(tangent, strainOf(step.motion), 6);
      const trial = this.averageStress().map((stress, i) => stress + rise[i]);
      amounts.set(amountsFor(trial, tangent).map((amount) => -amount));
    }
    const iterations = await solveNewton(
      { unknowns, residual, evaluate, solveLinear },
      this.solver,
    );
    const change = step.change(amounts);
    const gradient = change.map((entry, i) => entry + IDENTITY[i]);
    const velocityGradient = step.velocityGradient(amounts);
    this.solved = { unknowns, drive, change, gradient, velocityGradient };
    return iterations;
  }

  meanStress(): number[] {
    return this.stress;
  }

  section(axis: number, state: 'solved' | 'accepted'): Section {
    const { gradient, solved } = this;
    return uniformSection(
      state === 'solved' ? multiply(solved!.gradient, gradient) : gradient,
      axis,
    );
  }

  leastStress(): number {
    const rounding =
      1e-13 * Math.abs(this.parts[0].points.records[this.machine.lanes * RECORD.tangent]);
    return Math.max(
      0.3 * this.history[0],
      rounding / this.solver.tolerance,
      thermalStressOf(this.pointSets),
    );
  }

  holdsForces(): boolean {
    return this.predictor.holdsForces(this.solved!.drive);
  }

  probeSites(): ProbeSite[] {
    // Probes follow the mean. Led along the path of a grain that slips on few systems, they would stray.
    const gradient = (): Float64Array => this.solved!.gradient;
    return this.pointSets
      .filter(({ material }) => hasHistory(material))
      .flatMap(({ material, elements }) => {
        const present = elements.filter((element) => this.weights[element] > 0);
        const share = present.reduce((sum, element) => sum + this.weights[element], 0);
        const own = Array.from(present, (element) => this.weights[element]);
        const probed = spreadByWeight(own, Math.ceil(PROBE_COUNT * share - 1e-9));
        return probed.length === 0
          ? []
          : { material, elements: Int32Array.from(probed, (index) => present[index]), gradient };
      });
  }

  commit(): void {
    const { unknowns, drive, change } = this.solved!;
    const stress = this.meanStress();
    this.history.set([Math.max(this.history[0], Math.hypot(...stress)), ...stress]);
    this.predictor.remember(unknowns, drive);

    multiply(change, this.gradient).forEach((entry, i) => (this.gradient[i] += entry));
    this.interaction.commit?.(change);
    for (const { points } of this.parts) points.commit();
  }

  report(): VolumeAverages {
    const { gradient, solved } = this;
    const { interaction } = this;
    const volume = determinant(gradient);
    for (const { points, values } of this.parts) {
      const { stateSize, rateCount, old, rates, lanes } = points;
      const size = meansSize(points);
      for (let slot = 0; slot < points.slotCount; slot++) {
        const at = points.indexOf(slot, 0, size);
        const grain = points.elementAt(slot);
        values[at + lanes * MEANS.volume] = values[at + lanes * MEANS.gradientWeight] =
          volume * (this.weights[grain] || LEAST_WEIGHT);
        points.write(
          values,
          at + lanes * MEANS.gradient,
          interaction.gradientOf?.(grain) ?? gradient,
        );
      }
      for (let batch = 0; batch < points.batchCount; batch++) {
        const own = (all: Float64Array, count: number): Float64Array =>
          all.subarray(lanes * batch * count, lanes * (batch + 1) * count);
        values.set(own(old, stateSize), lanes * (batch * size + MEANS.size));
        values.set(own(rates, rateCount), lanes * (batch * size + MEANS.size + stateSize));
      }
    }
    const velocityGradient = solved?.velocityGradient ?? new Float64Array(9);
    this.reported = { gradient: gradient.slice(), velocityGradient };
    // The rates of the grains average to that of the mean, but their finite deformations do not.
    return {
      ...this.averager.averages(),
      ...(interaction.gradientOf && { deformationGradient: [...gradient] }),
    };
  }

  fields(): StepFields {
    const { gradient, velocityGradient } = this.reported;
    this.columns ??= new FieldColumns(this.machine, this.mesh, this.parts);
    const { vertices } = this.mesh;
    return {
      displacement: appliedTo(
        vertices,
        gradient.map((entry, i) => entry - IDENTITY[i]),
      ),
      velocity: appliedTo(vertices, multiply(velocityGradient, gradient)),
      ...this.columns.fill(),
    };
  }

  get pointSets(): PointSet[] {
    return this.parts.map(({ points }) => points);
  }

  state(): Checkpoint {
    return {
      gradient: this.gradient,
      history: this.history,
      ...this.mean.state(),
      ...this.interaction.state?.(),
      ...pointStates(this.pointSets),
    };
  }

  private averageStress(): number[] {
    const sums = new Float64Array(6);
    for (const { points } of this.parts)
      addWeighted(sums, points, this.weights, [points.next, points.stateSize, 0]);
    return (this.stress = Array.from(sums));
  }
}
