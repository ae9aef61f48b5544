// The balance of a grid's nodes and of its mean, and its linearisation, solved by conjugate gradients.
import { inner, invertDense, multiplyDense } from '../../array/dense.ts';
import { invert, multiply } from '../../array/matrix3.ts';
import { IMBALANCE, RESPONSE } from '../../compute/hot/spectral/balance.ts';
import * as tasks from '../../compute/hot/spectral/spectral.ts';
import type { Pace } from '../../compute/pace.ts';
import { SolveFailure } from '../errors.ts';
import { Green, type Moduli } from './green.ts';
import type { GridMotion } from './grid-motion.ts';
import { addChunks, type SharedGrid } from './shared-grid.ts';

/** The unknowns of the mean, about the last evaluation. */
export interface MeanEquations {
  /** The mean F, and what a unit of each unknown adds to it. */
  gradient: Float64Array;
  shapes: Float64Array[];
  /** For each, the stress that is too much, times the number of filled voxels. */
  residual: Float64Array;
  /** The means over the filled voxels of the tangent, and of the stiffness against hourglass modes. */
  moduli: Moduli;
  bracing: number;
}

const combination = (shapes: Float64Array[], amounts: ArrayLike<number>): number[] =>
  Array.from({ length: 9 }, (_, i) => shapes.reduce((sum, own, k) => sum + amounts[k] * own[i], 0));

function contracted(moduli: Moduli, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let m = 0; m < 9; m++)
    for (let n = 0; n < 9; n++)
      sum += a[m] * moduli(Math.floor(m / 3), m % 3, Math.floor(n / 3), n % 3) * b[n];
  return sum;
}

export class GridEquations {
  readonly green: Green;
  /** Of all linear solves so far. */
  iterations = 0;
  private readonly sums: Float64Array;
  private readonly uniform: Float32Array;
  /** Of the residual at the nodes. */
  private squares = 0;

  constructor(
    private readonly grid: SharedGrid,
    private readonly mostIterations: number,
    private readonly pace: Pace,
  ) {
    this.green = new Green(grid);
    this.sums = grid.machine.array(Float64Array, grid.chunks * RESPONSE.size);
    this.uniform = grid.machine.array(Float32Array, 9);
  }

  /** Finds the residual of the voxels' stresses. Returns its product with the last correction. */
  balance(motion: GridMotion): number {
    const { grid, sums } = this;
    if (grid.isBraced) this.resistHourglass(motion.inBlocks(1, 1));
    const { residual, correction } = grid;
    grid.run(tasks.findImbalance, grid.chunks, 1, {
      grid: grid.record,
      residual,
      correction,
      sums,
    });
    const totals = addChunks(sums, grid.chunks, IMBALANCE.size);
    this.squares = totals[IMBALANCE.squares];
    return totals[IMBALANCE.slope];
  }

  /** The size of the whole residual, as a stress. */
  size(meanResidual: Float64Array): number {
    const count = this.grid.layout.mesh.elementCount;
    return Math.sqrt(this.squares / count + inner(meanResidual, meanResidual) / count ** 2);
  }

  /** Adds to the residual what the tangents make of a change of the mean F. */
  strainUniformly(change: ArrayLike<number>, mean: MeanEquations): void {
    this.grid.direction.fill(0);
    const { flux } = this.respond(this.asDifferences(change));
    mean.shapes.forEach((shape, k) => (mean.residual[k] += inner(flux, this.asDifferences(shape))));
    this.descend(-1);
  }

  /**
   * Leaves the nodes' correction in the grid, and uses up the residual. Returns the correction of the
   * mean, and the product of both with the residual.
   */
  async solve(
    mean: MeanEquations,
    tolerance: number,
  ): Promise<{ amounts: Float64Array; slope: number }> {
    const { grid, green } = this;
    const count = mean.shapes.length;
    const undo = invert(mean.gradient);
    green.setMedium(mean.moduli, mean.bracing, undo);
    const flows = mean.shapes.map((shape) => multiply(shape, undo));
    const filled = grid.layout.mesh.elementCount;
    const compliance = invertDense(
      flows.flatMap((a) => flows.map((b) => filled * contracted(mean.moduli, a, b))),
      count,
    );
    if (!compliance) throw new SolveFailure('the material has no stiffness left');
    const shapes = mean.shapes.map((shape) => this.asDifferences(shape));
    const residual = mean.residual.slice();
    const [amounts, direction] = [0, 1].map(() => new Float64Array(count));
    grid.correction.fill(0);
    grid.direction.fill(0);

    const enough = tolerance * this.size(residual);
    let [slope, lastProduct] = [0, Infinity];
    for (let turn = 0; turn < this.mostIterations && this.size(residual) > enough; turn++) {
      const answer = multiplyDense(compliance, residual, count);
      const product = green.answer(grid.residual) + inner(answer, residual);
      const keep = product / lastProduct;
      green.addAnswer(grid.direction, keep);
      direction.forEach((old, k) => (direction[k] = answer[k] + keep * old));
      const { flux, work } = this.respond(combination(shapes, direction));
      this.iterations++;
      if (!(work > 0 && product > 0 && work + product < Infinity)) {
        // What has been found so far still leads downhill.
        if (turn > 0 && Number.isFinite(work + product)) break;
        grid.clear();
        throw new SolveFailure('the grid has lost its stiffness, or buckles');
      }
      const length = product / work;
      this.descend(length);
      shapes.forEach((shape, k) => {
        amounts[k] += length * direction[k];
        residual[k] -= length * inner(flux, shape);
      });
      [slope, lastProduct] = [slope + length * product, product];
      await this.pace();
    }
    return { amounts, slope };
  }

  private asDifferences(gradient: ArrayLike<number>): Float64Array {
    return multiply(gradient, invert(this.grid.toReference));
  }

  private respond(differences: ArrayLike<number>): { flux: Float64Array; work: number } {
    const { grid, uniform, sums } = this;
    uniform.set(differences);
    grid.run(tasks.respondToMotion, grid.chunks, 1, {
      grid: grid.record,
      field: grid.direction,
      uniform,
      sums,
    });
    const totals = addChunks(sums, grid.chunks, RESPONSE.size);
    const braced = grid.isBraced ? this.resistHourglass(grid.direction) : 0;
    return { flux: totals.subarray(RESPONSE.flux, 9), work: totals[RESPONSE.work] + braced };
  }

  private resistHourglass(field: Float32Array): number {
    const { grid, sums } = this;
    grid.run(tasks.resistHourglass, grid.chunks, 1, { grid: grid.record, field, sums });
    return addChunks(sums, grid.chunks, 1)[0];
  }

  private descend(length: number): void {
    const { grid, sums } = this;
    const { record, residual, correction, direction } = grid;
    grid.run(tasks.descend, grid.chunks, 1, {
      grid: record,
      residual,
      correction,
      direction,
      length,
      sums,
    });
    this.squares = addChunks(sums, grid.chunks, 1)[0];
  }
}
