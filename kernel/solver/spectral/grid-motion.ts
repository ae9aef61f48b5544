// The motion of a grid: a mean deformation, and a periodic fluctuation at the nodes.
import { IDENTITY, invert, multiply, transform } from '../../array/matrix3.ts';
import { differences } from '../../compute/hot/spectral/grid.ts';
import * as tasks from '../../compute/hot/spectral/spectral.ts';
import { MEAN_MOTION } from '../../compute/hot/spectral/voxels.ts';
import type { StepFields } from '../../results/record.ts';
import type { Green } from './green.ts';
import { VOXELS_PER_TASK, type SharedGrid } from './shared-grid.ts';

/** The nodal arrays hold a whole number of vectors on every back end. */
const MOST_LANES = 8;

export class GridMotion {
  /** As `MEAN_MOTION` lays it out, and its two parts. */
  readonly mean: Float64Array;
  readonly gradient: Float64Array;
  readonly change: Float64Array;
  /** The accepted fluctuation and the step's own, in the grid's unit of length. */
  readonly displacements: Float64Array;
  readonly increments: Float64Array;
  /** The increments of the last two steps, and which of them is the later. */
  private readonly pasts: Float32Array[];
  private latest = 0;
  private accepted = { change: new Float64Array(9), timeStep: Infinity };

  constructor(private readonly grid: SharedGrid) {
    const { machine, layout } = grid;
    this.mean = machine.array(Float64Array, MEAN_MOTION.size);
    this.gradient = this.mean.subarray(MEAN_MOTION.gradient, MEAN_MOTION.change);
    this.change = this.mean.subarray(MEAN_MOTION.change);
    this.gradient.set(IDENTITY);
    const length = Math.ceil((3 * layout.voxelCount) / MOST_LANES) * MOST_LANES;
    [this.displacements, this.increments] = [0, 1].map(() => machine.array(Float64Array, length));
    this.pasts = [0, 1].map(() => machine.array(Float32Array, length));
  }

  /** The mean F at the end of the step. */
  endGradient(): Float64Array {
    return this.change.map((entry, i) => entry + this.gradient[i]);
  }

  /** Starts a step with the given multiples of the two kept increments. */
  guess([a, b]: Iterable<number>): void {
    const [one, other] = this.pasts;
    this.grid.run(tasks.guessIncrements, ...this.vectors(), {
      increments: this.increments,
      a,
      one,
      b,
      other,
    });
  }

  /** Takes a share of the grid's correction from the increments. */
  correct(share: number): void {
    const { grid } = this;
    const job = {
      grid: grid.record,
      nodal: this.increments,
      factor: -share,
      field: grid.correction,
    };
    grid.run(tasks.moveNodes, grid.chunks, 1, job);
  }

  /** Puts a · displacements + b · increments into the grid's `direction`, and returns that. */
  inBlocks(a: number, b: number): Float32Array {
    const { grid, displacements: one, increments: other } = this;
    const field = grid.direction;
    grid.run(tasks.combineInBlocks, grid.chunks, 1, { grid: grid.record, field, a, one, b, other });
    return field;
  }

  /** Accepts the step. Returns the multiples with which `guess` would repeat it. */
  commit(timeStep: number): number[] {
    const { displacements, increments } = this;
    this.latest = 1 - this.latest;
    const copy = this.pasts[this.latest];
    this.grid.run(tasks.acceptIncrements, ...this.vectors(), { displacements, increments, copy });
    this.accepted = { change: this.change.slice(), timeStep };
    this.gradient.set(this.endGradient());
    return [1 - this.latest, this.latest];
  }

  /** The step's own deformation gradient in an element. */
  stepGradientOf(element: number): Float64Array {
    const { layout, toReference } = this.grid;
    const nodes = layout.nodesOf(layout.voxels[element]);
    const [start, change] = [this.displacements, this.increments].map((field, part) =>
      multiply(
        [0, 1, 2].flatMap((i) => differences(nodes.map((node) => field[3 * node + i]))),
        toReference,
      ).map((entry, i) => entry + this.mean[9 * part + i]),
    );
    return multiply(change, invert(start)).map((entry, i) => entry + IDENTITY[i]);
  }

  /** Where an element's centre is at the end of the step. */
  centerOf(element: number): number[] {
    const { layout, unit } = this.grid;
    const { min } = layout.mesh.bounds;
    const nodes = layout.nodesOf(layout.voxels[element]);
    const offset = layout.mesh.elementCenter(element).map((x, i) => x - min[i]);
    return transform(this.endGradient(), offset).map((x, i) => {
      const moves = nodes.map(
        (node) => this.displacements[3 * node + i] + this.increments[3 * node + i],
      );
      return min[i] + x + (unit * moves.reduce((sum, move) => sum + move)) / 8;
    });
  }

  /** At the mesh's vertices, of the accepted state. It overwrites the increments and the grid's `direction`. */
  nodalFields(green: Green, columns: Float64Array[]): StepFields {
    const { change, timeStep } = this.accepted;
    const strain = this.gradient.map((entry, i) => entry - IDENTITY[i]);
    this.toVertices(columns[0], green, this.inBlocks(1, 0), strain, 1);
    this.guess([1 - this.latest, this.latest]);
    this.toVertices(columns[1], green, this.inBlocks(0, 1), change, 1 / timeStep);
    const [displacement, velocity] = columns.map((own) => ({ columns: own, isComplete: true }));
    return { displacement, velocity };
  }

  /** The lowest corner of the cell stays where it is. */
  private toVertices(
    columns: Float64Array,
    green: Green,
    field: Float32Array,
    mean: Float64Array,
    factor: number,
  ): void {
    const { grid } = this;
    const { width, unit, layout } = grid;
    const { vertices, vertexCount, bounds } = layout.mesh;

    green.smooth(field);
    const origin = transform(mean, bounds.min).map((x, i) => x + unit * field[i * width]);
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      const at = grid.indexOf(layout.nodes[vertex]);
      for (let i = 0; i < 3; i++) {
        let value = unit * field[at + i * width] - origin[i];
        for (let j = 0; j < 3; j++) value += mean[3 * i + j] * vertices[3 * vertex + j];
        columns[i * vertexCount + vertex] = factor * value;
      }
    }
  }

  private vectors(): [items: number, grain: number] {
    return [this.increments.length / this.grid.machine.lanes, 4 * VOXELS_PER_TASK];
  }
}
