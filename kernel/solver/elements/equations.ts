import { inner } from '../../array/dense.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Pace } from '../../compute/pace.ts';
import { LinearSolver, type Border } from '../../linalg/linear-solver.ts';
import type { BlockMatrix } from '../../linalg/matrix.ts';
import type { NewtonOptions } from '../newton.ts';
import type { Coupling } from './applied-forces.ts';
import type { Assembler } from './assembler.ts';
import type { Nodes } from './nodes.ts';

export interface EquationSettings extends Required<
  Pick<NewtonOptions, 'krylov' | 'maxKrylovIterations'>
> {
  operator: 'assembled' | 'matrixFree';
}

/**
 * The unknowns, and the linear equations for them: three for each row, which is a node or a set of
 * periodic images, and then one for each shape of the mean strain.
 */
export class Equations {
  readonly solver: LinearSolver;
  /** The number of unknowns that belong to rows. */
  readonly size: number;
  private readonly rows: Int32Array;
  readonly matrix: BlockMatrix;
  private loadStiffness: Coupling[] = [];
  private border?: Border;
  private isMatrixOld = false;
  private isHeld: Uint8Array = new Uint8Array();

  constructor(
    machine: Machine,
    nodes: Nodes,
    rows: Int32Array,
    private readonly assembler: Assembler,
    settings: EquationSettings,
  ) {
    const rowCount = rows.reduce((most, row) => Math.max(most, row)) + 1;
    const isMatrixFree = settings.operator === 'matrixFree';
    this.size = 3 * rowCount;
    this.rows = machine.array(Int32Array, rows);
    this.matrix = assembler.newMatrix(rows, rowCount, isMatrixFree);
    const coordinates = new Float64Array(this.size);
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
      coordinates,
      method: settings.krylov,
      maxIterations: settings.maxKrylovIterations,
      multiply,
      isMatrixFree,
    });
    for (const block of assembler.blocks) block.locateIn(this.matrix, this.rows);
  }

  /** Holds these components of the nodes. Returns whether they differ from those held before. */
  hold(isNodeHeld: Uint8Array): boolean {
    const isHeld = new Uint8Array(this.size);
    isNodeHeld.forEach((held, i) => (isHeld[3 * this.rows[Math.floor(i / 3)] + (i % 3)] |= held));
    if (Buffer.compare(isHeld, this.isHeld) === 0) return false;
    this.solver.hold((this.isHeld = isHeld));
    return true;
  }

  /** Adds the unknowns of each node's row to a nodal vector. */
  spread(nodal: Float64Array, unknowns: Float64Array): void {
    const { rows } = this;
    for (let node = 0; node < rows.length; node++) {
      const from = 3 * rows[node];
      nodal[3 * node] += unknowns[from];
      nodal[3 * node + 1] += unknowns[from + 1];
      nodal[3 * node + 2] += unknowns[from + 2];
    }
  }

  /** Sums a nodal vector by rows, leaving zero where an unknown is held. */
  collect(sums: Float64Array, nodal: Float64Array): Float64Array {
    const { rows, isHeld } = this;
    sums.fill(0, 0, this.size);
    for (let node = 0; node < rows.length; node++) {
      for (let i = 0, at = 3 * rows[node]; i < 3; i++, at++)
        if (!isHeld[at]) sums[at] += nodal[3 * node + i];
    }
    return sums;
  }

  /** Forms K from the stiffness of the last update and of the loads. */
  linearize(shapes: Float64Array[], loadStiffness: Coupling[]): void {
    const { matrix, rows } = this;
    this.loadStiffness = loadStiffness;
    this.isMatrixOld = false;
    this.assembler.assemble(matrix, rows);
    this.eachLoadEntry((a, i, b, j, value) => {
      const entry = matrix.entryOf(rows[a], rows[b]);
      if (entry >= 0) matrix.values[9 * entry + 3 * j + i] += value;
    });
    const corner: number[] = [];
    const columns = shapes.map((shape) => {
      const forces = this.assembler.tangentTimes(shape);
      corner.push(...shapes.map((other) => inner(other, forces)));
      return this.collect(new Float64Array(this.size), forces);
    });
    this.border = shapes.length > 0 ? { columns, corner } : undefined;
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
