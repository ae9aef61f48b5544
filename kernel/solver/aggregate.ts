// A Taylor aggregate: one material point for each grain, all with the same velocity gradient.
import { invertDense, multiplyDense } from '../array/dense.ts';
import { determinant, IDENTITY, invert, multiply, transpose } from '../array/matrix3.ts';
import { COMPONENT_INDICES } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { MEANS, meansSize } from '../compute/hot/elements/means.ts';
import { RECORD } from '../compute/hot/laws/point.ts';
import type { Machine } from '../compute/machine.ts';
import type { Pace } from '../compute/pace.ts';
import type { Mesh } from '../mesh/mesh.ts';
import type { Checkpoint, StepFields } from '../results/record.ts';
import { hasHistory, spreadOver, type ProbeSite } from './control/probe.ts';
import type { Attempt, Body } from './body.ts';
import { SolveFailure } from './errors.ts';
import { FieldColumns } from './field-columns.ts';
import type { Load } from './loads/load.ts';
import type { MeanControl } from './loads/mean-control.ts';
import { MeanDrive, strainOf } from './loads/mean-drive.ts';
import { solveNewton, type NewtonOptions } from './newton.ts';
import { Averager, type ElementMeans, type VolumeAverages } from './output.ts';
import type { Microstructure } from './phases.ts';
import { pointStates } from './point-checkpoints.ts';
import { PointSet, TANGENT_ENTRIES, localToleranceFor, thermalStressOf } from './point-set.ts';
import { Predictor, type Drive } from './predictor.ts';

export type AggregateSolver = Required<
  Pick<NewtonOptions, 'tolerance' | 'maxIterations' | 'lineSearch'>
>;

const PROBE_COUNT = 12;

export class Aggregate implements Body {
  private readonly parts: ElementMeans[];
  private readonly averager: Averager;
  private columns?: FieldColumns;
  private readonly gradient = Float64Array.from(IDENTITY);
  /** The peak of the stress's norm so far, then the mean stress of the accepted state. */
  private readonly history = new Float64Array(7);
  private readonly predictor = new Predictor();
  private readonly mean = new MeanDrive();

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
  ) {
    this.parts = materials.flatMap((material, phase) => {
      const grains = mesh.attributes
        .map((_, grain) => grain)
        .filter((grain) => grainPhases[grain] === phase + 1);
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
    const { timeStep } = attempt;
    const step = this.mean.step(attempt, this.gradient, this.history.subarray(1));
    const count = step.shapes.length;
    const drive = {
      timeStep,
      motion: step.motion,
      loads: Float64Array.from(step.targets),
      temperature: attempt.temperature,
    };
    const [unknowns, residual] = [0, 1].map(() => new Float64Array(count));
    let isWarm = false;
    const solveLinear = async (x: Float64Array): Promise<void> => {
      const jacobian = step.jacobian(unknowns, this.meanStress(), this.meanTangent());
      const inverse = invertDense(jacobian, count);
      if (!inverse) throw new SolveFailure('the material has no stiffness left');
      multiplyDense(inverse, residual, count, x);
    };
    const evaluate = async (): Promise<number> => {
      if (![...unknowns, ...step.motion].every((entry) => Math.abs(entry) < 5))
        throw new SolveFailure('the strain grew without bound');
      const wasWarm = isWarm;
      isWarm = false;
      this.update(step.change(unknowns), attempt, timeStep, wasWarm);
      isWarm = true;
      await this.pace();
      const stress = this.meanStress();
      residual.set(step.misfit(unknowns, stress));
      return Math.max(Math.hypot(...stress), this.leastStress());
    };

    if (!this.predictor.guess(unknowns, drive) && count > 0) {
      this.update(new Float64Array(9), attempt, 0, false);
      const rise = multiplyDense(this.meanTangent(), strainOf(step.motion), 6);
      const trial = this.meanStress().map((stress, i) => stress + rise[i]);
      residual.set(step.misfit(unknowns, trial).map((misfit) => -misfit));
      await solveLinear(unknowns);
    }
    const iterations = await solveNewton(
      { unknowns, residual, evaluate, solveLinear },
      this.solver,
    );
    const change = step.change(unknowns);
    const gradient = change.map((entry, i) => entry + IDENTITY[i]);
    const velocityGradient = step.velocityGradient(unknowns);
    this.solved = { unknowns, drive, change, gradient, velocityGradient };
    return iterations;
  }

  meanStress(): number[] {
    const sums = new Float64Array(6);
    for (const { points } of this.parts)
      this.addWeighted(sums, points, points.next, points.stateSize, 0);
    return [...sums];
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
    const gradient = (): Float64Array => this.solved!.gradient;
    return this.pointSets
      .filter(({ material }) => hasHistory(material))
      .flatMap(({ material, elements }) => {
        const present = elements.filter((element) => this.weights[element] > 0);
        const share = present.reduce((sum, element) => sum + this.weights[element], 0);
        const probed = spreadOver(present.length, Math.ceil(PROBE_COUNT * share - 1e-9));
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
    for (const { points } of this.parts) points.commit();
  }

  report(): VolumeAverages {
    const { gradient, solved } = this;
    const volume = determinant(gradient);
    for (const { points, values } of this.parts) {
      const { stateSize, rateCount, old, rates, lanes } = points;
      const size = meansSize(points);
      for (let slot = 0; slot < points.slotCount; slot++) {
        const at = points.indexOf(slot, 0, size);
        values[at + lanes * MEANS.volume] = values[at + lanes * MEANS.gradientWeight] =
          volume * this.weights[points.elementAt(slot)];
        points.write(values, at + lanes * MEANS.gradient, gradient);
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
    return this.averager.averages();
  }

  fields(): StepFields {
    const { gradient, velocityGradient } = this.reported;
    this.columns ??= new FieldColumns(this.machine, this.mesh, this.parts);
    const applied = (matrix: ArrayLike<number>): Float64Array =>
      multiplyDense(this.mesh.vertices, transpose(matrix), 3);
    return {
      displacement: applied(gradient.map((entry, i) => entry - IDENTITY[i])),
      velocity: applied(multiply(velocityGradient, gradient)),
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
      ...pointStates(this.pointSets),
    };
  }

  /** Takes every point through the deformation I + change. */
  private update(change: Float64Array, attempt: Attempt, timeStep: number, isWarm: boolean): void {
    // The laws take I − f⁻¹.
    const finite = multiply(change, invert(change.map((entry, i) => entry + IDENTITY[i])));
    const pass = {
      timeStep,
      isWarm,
      trend: 0,
      tolerance: localToleranceFor(this.solver.tolerance),
    };
    for (const { points } of this.parts) points.deformUniformly(finite, attempt, pass);
  }

  /** dσ/dε of the mean, by rows, for engineering shears. */
  private meanTangent(): Float64Array {
    const tangent = new Float64Array(36);
    for (const { points } of this.parts) {
      const [upper, stress] = [new Float64Array(TANGENT_ENTRIES.length), new Float64Array(6)];
      this.addWeighted(upper, points, points.records, RECORD.size, RECORD.tangent);
      TANGENT_ENTRIES.forEach(([row, column], i) => {
        tangent[6 * row + column] += upper[i];
        if (row !== column) tangent[6 * column + row] += upper[i];
      });
      if (!points.law.stressStiffness) continue;
      this.addWeighted(stress, points, points.next, points.stateSize, 0);
      addConvection(tangent, stress);
    }
    return tangent;
  }

  private addWeighted(
    sums: Float64Array,
    points: PointSet,
    values: Float64Array | Float32Array,
    size: number,
    first: number,
  ): void {
    for (let slot = 0; slot < points.elements.length; slot++) {
      const weight = this.weights[points.elements[slot]];
      const at = points.indexOf(slot, 0, size) + points.lanes * first;
      for (let i = 0; i < sums.length; i++) sums[i] += weight * values[at + points.lanes * i];
    }
  }
}

/** Turns a spatial tangent into that of the Cauchy stress, by adding D σ + σ D − σ tr D. */
function addConvection(tangent: Float64Array, stress: Float64Array): void {
  const at = (i: number, j: number): number => stress[i === j ? i : 6 - i - j];
  COMPONENT_INDICES.forEach(([i, j], row) => {
    COMPONENT_INDICES.forEach(([k, l], column) => {
      const sum =
        (i === k ? at(j, l) : 0) +
        (i === l ? at(j, k) : 0) +
        (j === k ? at(i, l) : 0) +
        (j === l ? at(i, k) : 0);
      tangent[6 * row + column] += sum / 2 - (k === l ? stress[row] : 0);
    });
  });
}
