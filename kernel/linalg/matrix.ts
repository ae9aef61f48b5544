import * as core from '../compute/hot/core.ts';
import { MATRIX } from '../compute/hot/linalg/blocks.ts';
import type { Machine } from '../compute/machine.ts';
import type { SharedRecord } from '../compute/record.ts';
import { accumulate, occurrences, owners, type Lists } from '../array/incidence.ts';

/** Four floats to a node, the last of them zero, in the shared memory. */
export type Vector = Float32Array;

export const newVector = (machine: Machine, nodes: number): Vector =>
  machine.array(Float32Array, 4 * nodes);

/** Nodes, and matrix blocks, that make a task worth handing to another thread. */
const NODES_PER_TASK = 2048;
const BLOCKS_PER_TASK = 3000;

/** Of the first `nodes` nodes. */
export const dotVectors = (machine: Machine, x: Vector, y: Vector, nodes = x.length / 4): number =>
  machine.run(core.dotVectors, nodes, NODES_PER_TASK, { x, y });

/** result = a x + b y */
export function combineVectors(
  machine: Machine,
  result: Vector,
  a: number,
  x: Vector,
  b: number,
  y: Vector,
): void {
  machine.run(core.combineVectors, result.length / 4, NODES_PER_TASK, { result, a, x, b, y });
}

/**
 * Which blocks a sparse matrix has, in the shared memory. Row r has the entries of part r and, once
 * the rows are split, those of part rowCount + r.
 */
export class Pattern {
  readonly rowCount: number;
  /** The rows from this one on are only a rank's share of other ranks' rows. Products skip them. */
  ownCount: number;
  readonly record: SharedRecord<typeof MATRIX>;

  /** `starts` and `columns` must lie in the machine's memory. */
  constructor(
    readonly machine: Machine,
    readonly columnCount: number,
    public starts: Int32Array,
    readonly columns: Int32Array,
  ) {
    this.rowCount = this.ownCount = starts.length - 1;
    this.record = machine.record(MATRIX, {
      rowCount: this.rowCount,
      starts,
      columns,
      values: 0,
      partCount: this.rowCount,
    });
  }

  static of(machine: Machine, rows: Lists, columnCount: number): Pattern {
    return new Pattern(
      machine,
      columnCount,
      machine.array(Int32Array, rows.starts),
      machine.array(Int32Array, rows.items),
    );
  }

  /** The pattern that couples all nodes within each group, such as the nodes of each element. */
  static coupling(machine: Machine, groups: Lists, nodeCount: number): Pattern {
    const uses = occurrences(groups.items, nodeCount);
    const groupOf = owners(groups);
    const lists = [uses.starts, uses.items.map((use) => groupOf[use]), groups.starts, groups.items];
    const room = machine.temporary(
      Int32Array,
      lists.reduce((sum, { length }) => sum + length, 0),
    );
    let end = 0;
    const [nodeStarts, nodeGroups, groupStarts, groupNodes] = lists.map((list) => {
      room.set(list, end);
      return room.subarray(end, (end += list.length));
    });
    const left = new Pattern(machine, groupStarts.length - 1, nodeStarts, nodeGroups);
    return left.times(new Pattern(machine, nodeCount, groupStarts, groupNodes));
  }

  get partCount(): number {
    return this.starts.length - 1;
  }

  /** Rows that make a task worth handing to another thread, if each block costs `cost` products. */
  rowsPerTask(cost = 1): number {
    return Math.ceil((BLOCKS_PER_TASK * this.rowCount) / (cost * this.columns.length + 1)) + 1;
  }

  /** The entry of a block, or −1 if it is not stored. */
  entryOf(row: number, column: number): number {
    for (let part = row; part < this.partCount; part += this.rowCount) {
      for (let entry = this.starts[part]; entry < this.starts[part + 1]; entry++) {
        if (this.columns[entry] === column) return entry;
      }
    }
    return -1;
  }

  /** Ends the first part of each row with the given entry. Values do not move with their entries. */
  splitRowsAfter(lastEntries: Int32Array): void {
    const { rowCount, starts, columns } = this;
    const whole = columns.slice();
    const parts = this.machine.array(Int32Array, 2 * rowCount + 1);
    for (let part = 0, to = 0; part < 2 * rowCount; part++) {
      const row = part % rowCount;
      const end = part < rowCount ? lastEntries[row] + 1 : starts[row + 1];
      for (let from = part < rowCount ? starts[row] : lastEntries[row] + 1; from < end; from++)
        columns[to++] = whole[from];
      parts[part + 1] = to;
    }
    this.starts = parts;
    this.record.set({ starts: parts, partCount: this.partCount });
  }

  /** The pattern of this one times `right`, whose rows must be whole. */
  times(right: Pattern): Pattern {
    const { machine, ownCount: rowCount } = this;
    const { columnCount } = right;
    machine.reserveScratch(4 * columnCount);
    const starts = machine.array(Int32Array, rowCount + 1);
    const fill = (result: Pattern['record'], isCounting: boolean): void => {
      const job = { result, left: this.record, right: right.record, columnCount, isCounting };
      machine.run(core.productPattern, rowCount, this.rowsPerTask(4), job);
    };
    fill(
      machine.record(MATRIX, { rowCount, partCount: rowCount, starts, columns: 0, values: 0 }),
      true,
    );
    const product = new Pattern(
      machine,
      columnCount,
      starts,
      machine.array(Int32Array, accumulate(starts)),
    );
    fill(product.record, false);
    return product;
  }

  /** Says that the blocks from row `firstRow` on lie in `values`. */
  storeIn(values: Float32Array, firstRow: number): void {
    const skipped = 9 * values.BYTES_PER_ELEMENT * this.starts[firstRow];
    this.record.set({ values: this.machine.addressOf(values) - skipped });
  }

  /**
   * Sets rows of the stored values to those of left · right, whose blocks this must have. With an
   * `order`, the rows are those at the given places in it.
   */
  setProduct(
    left: Pattern,
    right: Pattern,
    firstRow = 0,
    endRow = left.ownCount,
    order?: Int32Array,
  ): void {
    const factors = { result: this.record, left: left.record, right: right.record };
    const job = { ...factors, firstRow, isListed: !!order, order: order ?? 0 };
    this.machine.run(core.productValues, endRow - firstRow, left.rowsPerTask(4), job);
  }
}

/** A sparse matrix of 3 × 3 blocks in single precision, stored by rows in the shared memory. */
export class BlockMatrix extends Pattern {
  /** Nine floats for each entry, column by column. */
  readonly values: Float32Array;

  /** A zero matrix. */
  constructor({ machine, columnCount, starts, columns, ownCount }: Pattern) {
    super(machine, columnCount, starts, columns);
    this.ownCount = ownCount;
    this.values = machine.array(Float32Array, 9 * columns.length);
    this.storeIn(this.values, 0);
  }

  /** A zero matrix whose rows have the listed columns. */
  static withPattern(machine: Machine, rows: Lists, columnCount: number): BlockMatrix {
    return new BlockMatrix(Pattern.of(machine, rows, columnCount));
  }

  /** The transpose of the first rows, which are whole, and a function that updates its values. */
  transpose(rowCount = this.rowCount): { matrix: BlockMatrix; refresh: () => void } {
    const { machine } = this;
    const { starts, items } = occurrences(
      this.columns.subarray(0, this.starts[rowCount]),
      this.columnCount,
    );
    const rowOf = owners(this);
    const rows = { starts, items: items.map((entry) => rowOf[entry]) };
    const matrix = BlockMatrix.withPattern(machine, rows, rowCount);
    const job = {
      result: matrix.record,
      matrix: this.record,
      sources: machine.array(Int32Array, items),
    };
    const refresh = (): void =>
      void machine.run(core.transposeValues, matrix.rowCount, matrix.rowsPerTask(2), job);
    return { matrix, refresh };
  }

  /** Sets the rows from this one on to zero. They must not be split. */
  clearFrom(row: number): void {
    this.values.fill(0, 9 * this.starts[row], 9 * this.starts[this.rowCount]);
  }

  /** result = keep · result + weights ∘ (this · x) */
  multiply(result: Vector, x: Vector, keep = 0, weights?: Vector): void {
    const job = {
      result,
      keep,
      matrix: this.record,
      x,
      hasWeights: !!weights,
      weights: weights ?? 0,
    };
    this.machine.run(core.multiplyVector, this.ownCount, this.rowsPerTask(), job);
  }
}
