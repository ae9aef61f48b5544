import { determinant, exponentialMinusOne, IDENTITY, multiply } from '../../array/matrix3.ts';
import { InputError } from '../../base/errors.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Pace } from '../../compute/pace.ts';
import type { Checkpoint, ResolvedFields, RunHeader, StepFields } from '../../results/record.ts';
import { maxOf, minOf } from '../../parallel/communicator.ts';
import type { ProbeSite } from '../control/probe.ts';
import type { SolveFailure } from '../errors.ts';
import type { Attempt, Body } from '../body.ts';
import { FieldColumns } from '../field-columns.ts';
import type { Load } from '../loads/load.ts';
import { MeanDrive, UNIT_STRAINS, stressedBy } from '../loads/mean-drive.ts';
import type { Section } from '../loads/section.ts';
import { solveNewton, type NewtonOptions } from '../newton.ts';
import { Averager, type VolumeAverages } from '../output.ts';
import { pointStates } from '../point-checkpoints.ts';
import { localToleranceFor, type PointSet } from '../point-set.ts';
import { Predictor, type Drive } from '../predictor.ts';
import { AppliedForces } from './applied-forces.ts';
import { Assembler, type AssemblerSettings } from './assembler.ts';
import { describeCollapse } from './collapse.ts';
import { separatePieces } from './connected.ts';
import { Constraints, meanControlOf } from './constraints.ts';
import type { ElementGroup } from './element-block.ts';
import { Equations, type EquationSettings } from './equations.ts';
import { Equilibrium } from './equilibrium.ts';
import type { Nodes } from './nodes.ts';
import { storageOf } from './part-checkpoints.ts';
import { periodicImages } from './periodic.ts';
import { probeSitesOf } from './probe-sites.ts';
import { reactionReader, type Gauge } from './reactions.ts';
import { resolvedFields } from './resolved-fields.ts';
import { rowsOf } from './rows.ts';

/** While the load passes through zero, the tolerance stays tied to this share of its peak. */
const SHARE_OF_PEAK = 0.3;
/**
 * Out-of-balance forces mostly cancel in the mean stress. With fewer nodes than this they cancel less
 * well, so the tolerance is tightened, which costs little there.
 */
const AVERAGING_NODES = 700;
/** A strain that rounding errors stay below. */
const ROUNDING_STRAIN = 1e-13;

export interface BodySettings extends Omit<AssemblerSettings, 'localTolerance'> {
  solver: Required<NewtonOptions> & EquationSettings;
  reactions: Gauge[];
  /** The loads of the first stage, which say whether the body is periodic. */
  firstLoads: readonly Load[];
  pace: Pace;
}

interface Conditions {
  constraints: Constraints;
  applied: AppliedForces;
}

const periodicityOf = (loads: readonly Load[]): { period?: number[] } | undefined => {
  const mean = meanControlOf(loads);
  return mean?.boundary === 'periodic' ? { period: mean.period } : undefined;
};

/** A body of finite elements: implicit, quasi-static and updated Lagrangian. */
export class MeshedBody implements Body {
  readonly probedGrains: Record<number, number> = {};
  private readonly assembler: Assembler;
  private readonly equations: Equations;
  private readonly tolerance: number;
  private readonly pieces: Int32Array[];
  private readonly readReactions: ReturnType<typeof reactionReader>;
  private readonly prepared = new Map<readonly Load[], Conditions>();
  private readonly predictor: Predictor;
  private readonly mean = new MeanDrive();
  /** The mean deformation gradient as last reported, and kept up in a periodic cell. */
  private readonly gradient = Float64Array.from(IDENTITY);
  private undeformedVolume = 0;
  /** As the positions, these are the same on every rank that has the node. */
  private readonly acceptedForces: Float64Array;
  /** The largest norm of the forces so far, then the mean stress of the accepted state. */
  private readonly history = new Float64Array(7);
  /** The norm of the forces when a unit stress acts on the area of each node. */
  private readonly forcePerStress: number;
  private stage!: Conditions;
  private solved?: { step: Equilibrium; drive: Drive; meanChange?: Float64Array };
  private accepted?: { timeStep: number; external: Float64Array };
  private readonly averager: Averager;
  private columns?: FieldColumns;
  /** The nodes as the last report found them, and room for their fields. */
  private readonly reported: Record<
    'positions' | 'increments' | 'displacement' | 'velocity',
    Float64Array
  >;
  private reportedTimeStep = Infinity;
  private reportedIterations = 0;

  constructor(
    private readonly machine: Machine,
    private readonly nodes: Nodes,
    private readonly groups: ElementGroup[],
    private readonly settings: BodySettings,
  ) {
    const periodicity = periodicityOf(settings.firstLoads);
    const rows = rowsOf(nodes, periodicity ? periodicImages(nodes, periodicity.period) : nodes.ids);
    this.predictor = new Predictor(nodes.communicator);
    this.readReactions = reactionReader(nodes, settings.reactions);
    const strictness = Math.max(Math.min((nodes.total / AVERAGING_NODES) ** (2 / 3), 1), 0.1);
    this.tolerance = strictness * settings.solver.tolerance;
    const localTolerance = localToleranceFor(this.tolerance);
    this.assembler = new Assembler(machine, nodes, groups, { ...settings, localTolerance });
    this.equations = new Equations(machine, nodes, rows, this.assembler, settings.solver);
    this.pieces = separatePieces(nodes, this.assembler.elementNodes);
    this.averager = new Averager(machine, this.assembler.means, nodes.communicator);
    const nodal = (): Float64Array => new Float64Array(3 * nodes.count);
    this.acceptedForces = nodal();
    this.reported = {
      positions: nodal(),
      increments: nodal(),
      displacement: nodal(),
      velocity: nodal(),
    };
    this.forcePerStress =
      nodes.spacing ** (nodes.space.mesh.dimension - 1) * Math.sqrt(nodes.total);
  }

  prepare(loads: readonly Load[]): void {
    if (this.prepared.has(loads)) return;
    if (Boolean(periodicityOf(loads)) !== Boolean(periodicityOf(this.settings.firstLoads))) {
      throw new InputError(
        "The conditions conflict: if one stage has boundary: 'periodic', every stage must.",
      );
    }
    const mean = meanControlOf(loads);
    if (mean) this.mean.prepare(mean);
    const applied = new AppliedForces(this.nodes, loads);
    this.prepared.set(loads, {
      constraints: new Constraints(
        this.nodes,
        loads,
        this.pieces,
        this.settings.schemes.endKinematics,
      ),
      applied,
    });
  }

  enterStage(loads: readonly Load[], heldStress: readonly number[], heldTime: number): void {
    const conditions = this.prepared.get(loads)!;
    conditions.applied.heldTime = heldTime;
    const { isHeld, stressed, mean } = conditions.constraints;
    const isOther = mean && this.mean.enterStage(mean, this.gradient, heldStress, heldTime);
    if (
      this.equations.hold(isHeld) ||
      `${stressed}` !== `${this.stage.constraints.stressed}` ||
      (isOther && mean.boundary === 'periodic')
    )
      this.predictor.forget();
    this.stage = conditions;
  }

  async solve(attempt: Attempt): Promise<number> {
    const { assembler, equations, acceptedForces, history } = this;
    const { solver, pace } = this.settings;
    const { constraints, applied } = this.stage;
    const { force, gradient: byGradient, boundary } = constraints.mean ?? {};
    const area = force && this.initialSection(force.axis);
    const mean =
      constraints.mean && this.mean.step(attempt, this.gradient, history.subarray(1), area);
    const gradient = byGradient && { step: mean!, volume: this.undeformedVolume };
    // A plane or a free face leaves some components to themselves.
    const own = (all: number[]): number[] =>
      byGradient
        ? all
        : constraints.stressed.map((each) => all[stressedBy(constraints.mean!).indexOf(each)]);
    /** f − I of a periodic cell. */
    const meanChange = (): Float64Array | undefined => {
      if (!byGradient && boundary !== 'periodic') return undefined;
      const amounts = step.unknowns.subarray(equations.size).map((x) => x * constraints.shapeScale);
      if (byGradient) return mean!.change(amounts);
      const change = exponentialMinusOne(mean!.motion);
      constraints.stressed.forEach((each, k) =>
        UNIT_STRAINS[each].forEach((unit, i) => (change[i] += amounts[k] * unit)),
      );
      return change;
    };
    const step: Equilibrium = new Equilibrium({
      nodes: this.nodes,
      assembler,
      equations,
      constraints,
      applied,
      attempt,
      acceptedForces,
      targets: own(mean?.targets ?? []),
      forcedTargets:
        force && (() => own(mean!.targetsOn!(this.sectionAfter(force.axis, meanChange())))),
      gradient,
      leastScale: () => this.leastStress() * this.forcePerStress,
      pace,
    });
    const drive = step.drive();
    step.ratio = this.predictor.guess(step.unknowns, drive);
    const hasGuess = step.ratio > 0;
    if (!hasGuess) await step.guessElastically();
    const iterations = await solveNewton(step, { ...solver, tolerance: this.tolerance });
    this.solved = { step, drive, meanChange: meanChange() };
    return iterations + (hasGuess ? 0 : 1);
  }

  meanStress(): number[] {
    const volume = this.assembler.volume();
    return Array.from(
      this.solved!.step.stressIntegrals([0, 1, 2, 3, 4, 5]),
      (each) => each / volume,
    );
  }

  section(axis: number, state: 'solved' | 'accepted'): Section {
    if (state === 'solved') return this.sectionAfter(axis, this.solved!.meanChange);
    return this.sectionOf(
      axis,
      this.undeformedVolume * determinant(this.gradient),
      this.assembler.positions,
      this.gradient,
    );
  }

  leastStress(): number {
    return Math.max(
      (SHARE_OF_PEAK * this.history[0]) / this.forcePerStress,
      (ROUNDING_STRAIN * this.assembler.modulus) / this.settings.solver.tolerance,
      this.assembler.thermalStress,
    );
  }

  holdsForces(): boolean {
    return this.predictor.holdsForces(this.solved!.drive);
  }

  probeSites(): ProbeSite[] {
    const sites = probeSitesOf(this.nodes, this.groups, this.settings, this.assembler);
    for (const { elements, grain } of sites) this.probedGrains[elements[0]] = grain;
    return sites;
  }

  diagnose(failure: SolveFailure): string | undefined {
    return describeCollapse(this.nodes, this.groups, this.assembler.positions, failure.message);
  }

  commit(): void {
    const { step, drive, meanChange } = this.solved!;
    if (meanChange) multiply(meanChange, this.gradient).forEach((x, i) => (this.gradient[i] += x));
    this.accepted = { timeStep: drive.timeStep, external: step.external };
    const { forces } = this.assembler;
    this.predictor.remember(step.unknowns, drive);
    this.acceptedForces.set(forces);
    this.nodes.halo.update(this.acceptedForces, 3);
    this.history[0] = Math.max(this.history[0], step.forceNorm);
    if (this.stage.constraints.stressed.length > 0) this.history.set(this.meanStress(), 1);
    this.assembler.commit();
    this.solved = undefined;
  }

  report(): VolumeAverages {
    const { positions, increments } = this.assembler;
    const { acceptedForces, accepted } = this;
    this.assembler.findMeans();
    this.reported.positions.set(positions);
    this.reported.increments.set(increments);
    this.reportedTimeStep = accepted?.timeStep ?? Infinity;
    const averages = this.averager.averages();
    this.history.set(averages.stress, 1);
    this.gradient.set(averages.deformationGradient);
    this.undeformedVolume = averages.volume / determinant(this.gradient);
    const krylovIterations = this.equations.solver.iterations - this.reportedIterations;
    this.reportedIterations += krylovIterations;
    const reactionAt = (i: number): number =>
      this.nodes.isOwn[Math.floor(i / 3)] * acceptedForces[i] - (accepted?.external[i] ?? 0);
    return { ...averages, ...this.readReactions(reactionAt, positions), krylovIterations };
  }

  fields(): StepFields {
    const { positions, increments, displacement, velocity } = this.reported;
    const { reference, numberOf, count, space } = this.nodes;
    // Every step assembles the matrix anew.
    const spare = this.equations.matrix.values;
    this.columns ??= new FieldColumns(this.machine, space.mesh, this.assembler.means, spare);
    const timeStep = this.reportedTimeStep;
    for (let node = 0; node < count; node++) {
      for (let from = 3 * numberOf[node], to = node; to < 3 * count; from++, to += count) {
        displacement[to] = positions[from] - reference[from];
        velocity[to] = increments[from] / timeStep;
      }
    }
    return {
      displacement: { columns: displacement, isComplete: true },
      velocity: { columns: velocity, isComplete: true },
      ...this.columns.fill(),
    };
  }

  resolved(): ResolvedFields | undefined {
    const { space, communicator } = this.nodes;
    // Where each element has one point, its means say everything.
    const points = Math.max(...this.pointSets.map(({ pointCount }) => pointCount));
    return maxOf(communicator, points) > 1 ? resolvedFields(space, this.pointSets) : undefined;
  }

  get pointSets(): PointSet[] {
    return this.assembler.blocks.map(({ points }) => points);
  }

  /** @internal */
  storage(): Pick<RunHeader, 'part' | 'joinCheckpoints'> {
    return storageOf(this.nodes, this.pointSets, this.settings.microstructure);
  }

  state(): Checkpoint {
    return {
      positions: this.assembler.positions,
      forces: this.acceptedForces,
      history: this.history,
      ...this.mean.state(),
      ...pointStates(this.pointSets),
    };
  }

  private initialSection(axis: number): number {
    return this.undeformedVolume / this.lengthOf(axis, this.assembler.reference, IDENTITY);
  }

  /** Of the last evaluation, which changed a periodic cell by `meanChange`. */
  private sectionAfter(axis: number, meanChange: ArrayLike<number> = new Float64Array(9)): Section {
    const { assembler, gradient } = this;
    const end = multiply(meanChange, gradient).map((entry, i) => entry + gradient[i]);
    return this.sectionOf(axis, assembler.volume(), assembler.endPositions, end);
  }

  private sectionOf(
    axis: number,
    volume: number,
    positions: Float64Array,
    gradient: Float64Array,
  ): Section {
    const initial = this.initialSection(axis);
    return { initial, ratio: volume / this.lengthOf(axis, positions, gradient) / initial };
  }

  /** From end to end. Those of a periodic cell are not flat, but follow its mean gradient. */
  private lengthOf(axis: number, positions: Float64Array, gradient: ArrayLike<number>): number {
    const cell = periodicityOf(this.settings.firstLoads);
    if (cell) return (cell.period ?? this.nodes.space.mesh.bounds.size)[axis] * gradient[4 * axis];
    let [least, most] = [Infinity, -Infinity];
    for (let i = axis; i < positions.length; i += 3) {
      least = Math.min(least, positions[i]);
      most = Math.max(most, positions[i]);
    }
    const { communicator } = this.nodes;
    return maxOf(communicator, most) - minOf(communicator, least);
  }
}
