// The equilibrium of a grid at the end of one step, as Newton's method sees it.
import { inner } from '../../array/dense.ts';
import { invert, multiply } from '../../array/matrix3.ts';
import { fullTensor } from '../../array/symmetric.ts';
import { TOTALS } from '../../compute/hot/spectral/voxels.ts';
import { componentOf, triangleIndex } from '../../compute/hot/tensor.ts';
import type { Pace } from '../../compute/pace.ts';
import type { Attempt } from '../body.ts';
import { SolveFailure } from '../errors.ts';
import type { MeanStep } from '../loads/mean-drive.ts';
import type { NewtonSteps } from '../newton.ts';
import type { Moduli } from './green.ts';
import type { GridEquations, MeanEquations } from './grid-equations.ts';
import type { GridMotion } from './grid-motion.ts';
import type { VoxelPoints } from './voxel-points.ts';

/** The step of a difference quotient, as a strain. */
const NUDGE = 1e-6;
/** The uniform medium keeps this share of its largest modulus in every direction. */
const LEAST_MODULUS = 1e-5;
/** The relative residual of the elastic guess, which the step's flow soon outdates. */
const GUESS_TOLERANCE = 1e-2;

export interface GridParts {
  phases: VoxelPoints[];
  motion: GridMotion;
  equations: GridEquations;
  localTolerance: number;
  leastStress(): number;

  pace: Pace;
}

export class GridStep implements NewtonSteps {
  /** Those of the mean. */
  readonly amounts: Float64Array;
  /** This step's size over the last one's, if the laws may go on as they went. */
  trend = 0;
  /** Of the last evaluation: the mean stress, its root mean square, and the filled voxels' mean J. */
  stress: number[] = [];
  stressLevel = 0;
  volumeRatio = 1;
  private isWarm = false;
  private residual: Float64Array = new Float64Array(0);
  private correction: Float64Array;
  private lastSlope = 0;

  /**
   * Only the amounts in `unknown` are solved for. `isNominal` says that the mean's misfit is a force on
   * the undeformed area. `force` has the axis and the initial section of a prescribed force.
   */
  constructor(
    private readonly parts: GridParts,
    private readonly attempt: Attempt,
    private readonly mean: MeanStep,
    private readonly unknown: number[],
    private readonly isNominal: boolean,
    private readonly force?: { axis: number; initial: number },
  ) {
    this.amounts = new Float64Array(mean.shapes.length);
    this.correction = new Float64Array(unknown.length);
  }

  /** Starts from the answer of the elastic moduli. */
  async guessElastically(): Promise<void> {
    const { motion, equations } = this.parts;
    motion.guess([0, 0]);
    motion.change.fill(0);
    this.update(0);
    this.isWarm = false;

    equations.strainUniformly(this.changeAt(this.amounts), this.meanEquations());
    await this.solveLinear(GUESS_TOLERANCE);
    this.move(1);
  }

  async evaluate(): ReturnType<NewtonSteps['evaluate']> {
    const { motion, equations, leastStress, pace } = this.parts;
    if (![...this.amounts, ...this.mean.motion].every((entry) => Math.abs(entry) < 5))
      throw new SolveFailure('the strain grew without bound');
    motion.change.set(this.changeAt(this.amounts));
    this.update(this.attempt.timeStep);
    await pace();
    return {
      size: equations.size(this.residual),
      scale: Math.max(this.stressLevel, leastStress()),
    };
  }

  async solveLinear(tolerance: number): Promise<void> {
    const { amounts, slope } = await this.parts.equations.solve(this.meanEquations(), tolerance);
    [this.correction, this.lastSlope] = [amounts, slope];
  }

  slope(): number {
    return this.lastSlope;
  }

  move(share: number): void {
    this.parts.motion.correct(share);
    this.unknown.forEach((index, k) => (this.amounts[index] -= share * this.correction[k]));
  }

  private changeAt(amounts: Float64Array): Float64Array {
    return multiply(this.mean.change(amounts), this.parts.motion.gradient);
  }

  private total(entry: number, phases = this.parts.phases): number {
    return phases.reduce((sum, { totals }) => sum + totals[entry], 0);
  }

  private get filledCount(): number {
    return this.parts.phases.reduce((sum, { elements }) => sum + elements.length, 0);
  }

  private update(timeStep: number): void {
    const { phases, equations, localTolerance: tolerance } = this.parts;
    const pass = { timeStep, tolerance, isWarm: this.isWarm, trend: this.trend };
    [this.isWarm, this.trend] = [false, 0];
    for (const phase of phases) phase.deform(this.attempt, pass);
    this.isWarm = true;
    const volume = this.total(TOTALS.volume);
    this.stress = [0, 1, 2, 3, 4, 5].map((i) => this.total(TOTALS.stress + i) / volume);
    this.stressLevel = Math.sqrt(this.total(TOTALS.squares) / volume);
    this.volumeRatio = volume / this.filledCount;
    const misfit = this.misfit();
    const weight = this.isNominal ? this.filledCount : volume;
    this.residual = Float64Array.from(this.unknown, (index) => weight * misfit[index]);
    this.lastSlope = equations.balance(this.parts.motion) + inner(this.correction, this.residual);
  }

  /** A force acts on the section of the solid, which voids keep from following that of the cell. */
  private misfit(): number[] {
    const { mean, amounts, stress, parts } = this;
    if (!mean.targetsOn || !this.force) return mean.misfit(amounts, stress);
    const { axis, initial } = this.force;
    const ratio = this.volumeRatio * invert(parts.motion.endGradient())[4 * axis];
    return mean
      .targetsOn({ initial, ratio })
      .map((target, k) => inner(fullTensor(stress), mean.shapes[k]) - target);
  }

  private meanEquations(): MeanEquations {
    const { amounts, residual } = this;
    const change = this.changeAt(amounts);
    const shapes = this.unknown.map((index) =>
      this.changeAt(amounts.with(index, amounts[index] + NUDGE)).map(
        (entry, i) => (entry - change[i]) / NUDGE,
      ),
    );
    return {
      gradient: this.parts.motion.endGradient(),
      shapes,
      residual,
      moduli: this.meanModuli(),
      bracing:
        this.parts.phases.reduce((sum, own) => sum + own.bracing[0] * own.elements.length, 0) /
        this.filledCount,
    };
  }

  private meanModuli(): Moduli {
    const stiffened = this.parts.phases.filter(({ law }) => law.stressStiffness);
    const means = (start: number, length: number, phases?: VoxelPoints[]): number[] =>
      Array.from({ length }, (_, i) => this.total(start + i, phases) / this.filledCount);
    const [tangent, stress] = [means(TOTALS.tangent, 21), means(TOTALS.stress, 6, stiffened)];
    const least = LEAST_MODULUS * Math.max(...tangent);
    return (i, j, k, l) =>
      tangent[triangleIndex(6, componentOf(i, j), componentOf(k, l))] +
      (i === k ? stress[componentOf(j, l)] + (j === l ? least : 0) : 0);
  }
}
