// A periodic grid of voxels with one material point each, at finite strain.

import { invert } from '../../array/matrix3.ts';
import { TOTALS } from '../../compute/hot/spectral/voxels.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Pace } from '../../compute/pace.ts';
import type { Checkpoint, StepFields } from '../../results/record.ts';
import type { Attempt, Body } from '../body.ts';
import { hasHistory, spreadOver, type ProbeSite } from '../control/probe.ts';
import { FieldColumns } from '../field-columns.ts';
import type { Load } from '../loads/load.ts';
import type { MeanControl } from '../loads/mean-control.ts';
import { MeanDrive } from '../loads/mean-drive.ts';
import type { Section } from '../loads/section.ts';
import { iterateNewton, type NewtonOptions } from '../newton.ts';
import { Averager, type VolumeAverages } from '../output.ts';
import type { Microstructure } from '../phases.ts';
import { pointStates } from '../point-checkpoints.ts';
import { localToleranceFor, thermalStressOf } from '../point-set.ts';
import { Predictor, type Drive } from '../predictor.ts';
import type { Schemes } from '../schemes.ts';
import { GridEquations } from './grid-equations.ts';
import { unknownsOf } from './grid-loads.ts';
import { GridMotion } from './grid-motion.ts';
import { GridStep, type GridParts } from './grid-step.ts';
import { SharedGrid } from './shared-grid.ts';
import type { VoxelGrid } from './voxel-grid.ts';
import { VoxelPoints } from './voxel-points.ts';

export type GridSolver = Required<Omit<NewtonOptions, 'krylov'>>;

const PROBE_COUNT = 32;
const MANY_VOXELS = 100_000;
/** While the load passes through zero, the tolerance stays tied to this share of its peak. */
const SHARE_OF_PEAK = 0.3;
/** A strain that rounding errors stay below. */
const ROUNDING_STRAIN = 1e-13;

/** The elements of each phase, in the order of their voxels. */
function elementsByPhase(
  layout: VoxelGrid,
  { materials, grainPhases }: Microstructure,
): Int32Array[] {
  const { voxels, voxelCount, mesh } = layout;
  const inOrder = new Int32Array(voxelCount).fill(-1);
  const counts = materials.map(() => 0);
  const phaseOf = (element: number): number => grainPhases[mesh.attributes[element] - 1] - 1;
  for (let element = 0; element < voxels.length; element++) {
    inOrder[voxels[element]] = element;
    counts[phaseOf(element)]++;
  }
  const lists = counts.map((count) => new Int32Array(count));
  for (let voxel = voxelCount - 1; voxel >= 0; voxel--) {
    const element = inOrder[voxel];
    if (element >= 0) lists[phaseOf(element)][--counts[phaseOf(element)]] = element;
  }
  return lists;
}

export class SpectralBody implements Body {
  readonly pointSets: VoxelPoints[];
  private readonly grid: SharedGrid;
  private readonly parts: GridParts;
  private readonly averager: Averager;
  private readonly mean = new MeanDrive();
  private readonly predictor = new Predictor();
  /** The peak of the stresses' root mean square so far, then the accepted mean stress and volume ratio. */
  private readonly history = Float64Array.of(0, 0, 0, 0, 0, 0, 0, 1);
  /** In a large grid the fields also borrow these, which costs the next step its laws' first guess. */
  private readonly lentChanges: Float32Array[];
  private control!: MeanControl;
  private solved?: { step: GridStep; drive: Drive };
  private output?: { columns: FieldColumns; nodal: Float64Array[] };
  /** Whether the grid's work space holds fields. */
  private isLent = false;
  /** Whether the points have been tried since the last accepted solve, or accepted since the report. */
  private hasTried = false;
  private hasMovedOn = false;
  private reportedIterations = 0;

  constructor(
    private readonly machine: Machine,
    private readonly layout: VoxelGrid,
    microstructure: Microstructure,
    schemes: Schemes,
    private readonly solver: GridSolver,
    pace: Pace,
  ) {
    const { materials, orientations } = microstructure;
    const lists = elementsByPhase(layout, microstructure);
    const isStiffened = materials.some(({ law }, i) => law.stressStiffness && lists[i].length > 0);
    // Where one material fills the cell, the voxels keep each other from hourglassing.
    const isBraced = lists.every(({ length }) => length < layout.voxelCount);
    const grid = (this.grid = new SharedGrid(machine, layout, isStiffened, isBraced));
    const motion = new GridMotion(grid);
    this.pointSets = lists.flatMap((elements, i) =>
      elements.length > 0
        ? new VoxelPoints(grid, motion, materials[i], elements, orientations, schemes)
        : [],
    );
    this.lentChanges =
      layout.voxelCount > MANY_VOXELS ? this.pointSets.map(({ changes }) => changes) : [];
    this.parts = {
      phases: this.pointSets,
      motion,
      equations: new GridEquations(grid, solver.maxKrylovIterations, pace),
      localTolerance: localToleranceFor(solver.tolerance),
      leastStress: () => this.leastStress(),
      pace,
    };
    this.averager = new Averager(
      machine,
      this.pointSets.map(({ means }) => means),
    );
  }

  prepare([load]: readonly Load[]): void {
    this.mean.prepare(load.action as MeanControl);
  }

  enterStage([load]: readonly Load[], heldStress: readonly number[], startTime: number): void {
    this.control = load.action as MeanControl;
    if (this.mean.enterStage(this.control, this.parts.motion.gradient, heldStress, startTime))
      this.predictor.forget();
  }

  async solve(attempt: Attempt): Promise<number> {
    const { motion } = this.parts;
    const axis = this.control.force?.axis;
    const force =
      axis === undefined ? undefined : { axis, initial: this.layout.sectionAcross(axis) };
    if (this.isLent) this.grid.clear();
    for (const changes of this.isLent ? this.lentChanges : []) changes.fill(0);
    const mean = this.mean.step(
      attempt,
      motion.gradient,
      this.history.subarray(1, 7),
      force?.initial,
    );
    const { timeStep, temperature } = attempt;
    const drive = {
      timeStep,
      temperature,
      motion: mean.motion,
      loads: Float64Array.from(mean.targets),
    };
    const step = new GridStep(
      this.parts,
      attempt,
      mean,
      unknownsOf(this.layout, mean),
      !!this.control.gradient,
      force,
    );
    // The predictor takes the fluctuation as multiples of the two increments that the motion keeps.
    const guess = new Float64Array(2 + step.amounts.length);
    const ratio = this.predictor.guess(guess, drive);
    step.trend = this.hasTried || (this.isLent && this.lentChanges.length > 0) ? 0 : ratio;
    [this.isLent, this.hasTried] = [false, true];
    if (ratio > 0) {
      motion.guess(guess);
      step.amounts.set(guess.subarray(2));
    } else await step.guessElastically();
    const iterations = await iterateNewton(step, this.solver);
    this.solved = { step, drive };
    return iterations + (ratio > 0 ? 0 : 1);
  }

  meanStress(): number[] {
    return this.solved!.step.stress;
  }

  section(axis: number, state: 'solved' | 'accepted'): Section {
    const { motion } = this.parts;
    const gradient = state === 'solved' ? motion.endGradient() : motion.gradient;
    const volume = state === 'solved' ? this.solved!.step.volumeRatio : this.history[7];
    return { initial: this.layout.sectionAcross(axis), ratio: volume * invert(gradient)[4 * axis] };
  }

  leastStress(): number {
    const { totals } = this.pointSets[0];
    const modulus = Math.abs(totals[TOTALS.tangent] / totals[TOTALS.volume]) || 0;
    return Math.max(
      SHARE_OF_PEAK * this.history[0],
      (ROUNDING_STRAIN * modulus) / this.solver.tolerance,
      thermalStressOf(this.pointSets),
    );
  }

  holdsForces(): boolean {
    return this.predictor.holdsForces(this.solved!.drive);
  }

  probeSites(): ProbeSite[] {
    const probed = this.pointSets.filter(({ material }) => hasHistory(material));
    const total = probed.reduce((sum, { elements }) => sum + elements.length, 0);
    return probed.flatMap(({ material, elements }) =>
      spreadOver(elements.length, Math.ceil((PROBE_COUNT * elements.length) / total)).map(
        (slot) => ({
          material,
          elements: Int32Array.of(elements[slot]),
          gradient: () => this.parts.motion.stepGradientOf(elements[slot]),
        }),
      ),
    );
  }

  commit(): void {
    const { step, drive } = this.solved!;
    this.history.set([
      Math.max(this.history[0], step.stressLevel),
      ...step.stress,
      step.volumeRatio,
    ]);
    const multiples = this.parts.motion.commit(drive.timeStep);
    this.predictor.remember(Float64Array.of(...multiples, ...step.amounts), drive);
    for (const points of this.pointSets) points.commit();
    [this.hasTried, this.hasMovedOn] = [false, true];
  }

  report(): VolumeAverages {
    const krylovIterations = this.parts.equations.iterations - this.reportedIterations;
    this.reportedIterations += krylovIterations;
    this.hasMovedOn = false;
    return { ...this.averager.averages(), krylovIterations };
  }

  hasLostFields(): boolean {
    return this.hasMovedOn;
  }

  fields(): StepFields {
    const { machine, grid, pointSets } = this;
    const { mesh } = this.layout;
    this.output ??= {
      columns: new FieldColumns(
        machine,
        mesh,
        pointSets.map(({ means }) => means),
        grid.workSpace,
        this.parts.motion.increments,
        ...this.lentChanges,
      ),
      nodal: [0, 1].map(() => new Float64Array(3 * mesh.vertexCount)),
    };
    this.isLent = true;
    const fields = {
      ...this.parts.motion.nodalFields(this.parts.equations.green, this.output.nodal),
      ...this.output.columns.fill(),
    };
    // A step that was not finished has overwritten the rates.
    for (const { law } of this.hasTried ? pointSets : [])
      for (const [name, { isRate }] of Object.entries(law.fields)) if (isRate) delete fields[name];
    return fields;
  }

  state(): Checkpoint {
    const { gradient, displacements } = this.parts.motion;
    return {
      gradient,
      fluctuation: displacements,
      history: this.history,
      ...Object.fromEntries(this.pointSets.map(({ bracing }, i) => [`bracing${i}`, bracing])),
      ...this.mean.state(),
      ...pointStates(this.pointSets),
    };
  }
}
