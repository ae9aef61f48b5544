import { inner } from '../../array/dense.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Pace } from '../../compute/pace.ts';
import { blockHalo, summedPattern } from '../../linalg/ghost-rows.ts';
import type { Halo } from '../../linalg/halo.ts';
import { LinearSolver, type Border } from '../../linalg/linear-solver.ts';
import { BlockMatrix } from '../../linalg/matrix.ts';
import { sumOf, type Communicator } from '../../parallel/communicator.ts';
import type { NewtonOptions } from '../newton.ts';
import type { Coupling } from './applied-forces.ts';
import type { Assembler } from './assembler.ts';
import type { Nodes } from './nodes.ts';
import type { Rows } from './rows.ts';

export interface EquationSettings extends Required<
  Pick<NewtonOptions, 'krylov' | 'maxKrylovIterations'>
> {
  operator: 'assembled' | 'matrixFree';
}

/**
 * The unknowns, and the linear equations for them: three for each row, which is a node or a set of
 * periodic images, and then one for each shape of the mean strain. A rank has those of its own
 * rows, and those of all shapes.
 */
export class Equations {
  readonly solver: LinearSolver;
  /** The number of unknowns that belong to this rank's rows. */
  readonly size: number;
  private readonly rows: Int32Array;
  private readonly guides: Int32Array;
  readonly matrix: BlockMatrix;
  private readonly communicator: Communicator;
  private readonly halos: Record<'rows' | 'blocks', Halo>;
  /** Room for three numbers at each row, ghosts included. */
  private readonly withGhosts: Float64Array;
  private loadStiffness: Coupling[] = [];
  private border?: Border;
  private isMatrixOld = false;
  private isHeld: Uint8Array = new Uint8Array();

  constructor(
    machine: Machine,
    nodes: Nodes,
    { ownership, ofNode: rows, guides }: Rows,
    private readonly assembler: Assembler,
    settings: EquationSettings,
  ) {
    const isMatrixFree = settings.operator === 'matrixFree';
    this.communicator = ownership.communicator;
    this.size = 3 * ownership.ownCount;
    this.rows = machine.array(Int32Array, rows);
    this.guides = machine.array(Int32Array, guides);
    const pattern = assembler.pattern(rows, ownership.count, isMatrixFree);
    this.matrix = new BlockMatrix(summedPattern(pattern, ownership));
    this.withGhosts = new Float64Array(3 * ownership.count);
    const coordinates = new Float64Array(3 * ownership.count);
    for (let node = nodes.count - 1; node >= 0; node--) {
      for (let i = 0; i < 3; i++) coordinates[3 * rows[node] + i] = nodes.reference[3 * node + i];
    }

    const multiply = (result: Float64Array, x: Float64Array): void => {
      const nodal = new Float64Array(3 * nodes.count);
      this.spread(nodal, x);
      const forces = assembler.tangentTimes(nodal);
      this.eachLoadEntry((a, i, b, j, value) => (forces[3 * a + i] += value * nodal[3 * b + j]));
      this.collect(result, forces);
    };
    this.solver = new LinearSolver(this.matrix, {
      rows: ownership,
      coordinates: coordinates.subarray(0, this.size),
      method: settings.krylov,
      maxIterations: settings.maxKrylovIterations,
      multiply,
      isMatrixFree,
    });
    for (const block of assembler.blocks) block.locateIn(this.matrix, this.rows, this.guides);
    this.halos = { rows: ownership.halo(), blocks: blockHalo(this.matrix, ownership) };
  }

  /** Of two vectors of unknowns, over all ranks. */
  inner(a: Float64Array, b: Float64Array): number {
    // The shapes' unknowns count once.
    const end = this.communicator.rank === 0 ? a.length : this.size;
    return sumOf(this.communicator, inner(a.subarray(0, end), b));
  }

  /** Holds these components of the nodes. Returns whether they differ from those held before. */
  hold(isNodeHeld: Uint8Array): boolean {
    const isHeld = new Uint8Array(this.withGhosts.length);
    isNodeHeld.forEach((held, i) => (isHeld[3 * this.rows[Math.floor(i / 3)] + (i % 3)] |= held));
    this.halos.rows.share(isHeld, 3, 'max');
    const isSame = Buffer.compare(isHeld, this.isHeld) === 0;
    if (sumOf(this.communicator, isSame ? 0 : 1) === 0) return false;
    this.solver.hold((this.isHeld = isHeld).subarray(0, this.size));
    return true;
  }

  /** Adds the unknowns of each node's row to a nodal vector. */
  spread(nodal: Float64Array, ownUnknowns: Float64Array): void {
    const { rows, withGhosts: unknowns } = this;
    unknowns.set(ownUnknowns.subarray(0, this.size));
    this.halos.rows.update(unknowns, 3);
    for (let node = 0; node < rows.length; node++) {
      const from = 3 * rows[node];
      nodal[3 * node] += unknowns[from];
      nodal[3 * node + 1] += unknowns[from + 1];
      nodal[3 * node + 2] += unknowns[from + 2];
    }
  }

  /** Sums the ranks' shares of a nodal vector by rows, leaving zero where an unknown is held. */
  collect(ownSums: Float64Array, nodal: Float64Array): Float64Array {
    const { rows, isHeld, withGhosts: sums } = this;
    sums.fill(0);
    for (let node = 0; node < rows.length; node++) {
      for (let i = 0, at = 3 * rows[node]; i < 3; i++, at++)
        if (!isHeld[at]) sums[at] += nodal[3 * node + i];
    }
    this.halos.rows.collect(sums, 3);
    ownSums.set(sums.subarray(0, this.size));
    return ownSums;
  }

  /** Forms K from the stiffness of the last update and of the loads. */
  linearize(shapes: Float64Array[], loadStiffness: Coupling[]): void {
    const { matrix, rows } = this;
    this.loadStiffness = loadStiffness;
    this.isMatrixOld = false;
    this.assembler.assemble(matrix, rows, this.guides);
    this.eachLoadEntry((a, i, b, j, value) => {
      const entry = matrix.entryOf(rows[a], rows[b]);
      if (entry >= 0) matrix.values[9 * entry + 3 * j + i] += value;
    });
    this.halos.blocks.collect(matrix.values, 9);
    const corner: number[] = [];
    const columns = shapes.map((shape) => {
      const forces = this.assembler.tangentTimes(shape);
      corner.push(...shapes.map((other) => inner(other, forces)));
      return this.collect(new Float64Array(this.size), forces);
    });
    this.border =
      shapes.length > 0
        ? { columns, corner: [...this.communicator.sum(Float64Array.from(corner))] }
        : undefined;
  }

  /** Solves K x = rhs. */
  async solve(x: Float64Array, rhs: Float64Array, tolerance: number, pace: Pace): Promise<void> {
    await pace();
    const { border, isMatrixOld } = this;
    this.isMatrixOld = true;
    await this.solver.solve(x, rhs, tolerance, pace, { border, isMatrixOld });
  }

  /**
   * Visits the symmetric part of the loads' stiffness, which is all of it for a pressure with held
   * edges.
   */
  private eachLoadEntry(
    visit: (a: number, i: number, b: number, j: number, value: number) => void,
  ): void {
    for (const { row, column, block } of this.loadStiffness) {
      block.forEach((value, k) => {
        visit(row, Math.floor(k / 3), column, k % 3, value / 2);
        visit(column, k % 3, row, Math.floor(k / 3), value / 2);
      });
    }
  }
}
