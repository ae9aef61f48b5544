import type { Address } from '../compute/kernels.ts';
import type { Machine } from '../compute/machine.ts';
import { accumulate, occurrences, owners, type Lists } from '../array/incidence.ts';

/** Four floats to a node, the last of them zero, in the shared memory. */
export type Vector = Float32Array;

export const newVector = (machine: Machine, nodes: number): Vector =>
  machine.array(Float32Array, 4 * nodes);

const WORDS = { starts: 1, values: 3, partCount: 4 };

/**
 * Which blocks a sparse matrix has, in the shared memory. Row r has the entries of part r and, once
 * the rows are split, those of part rowCount + r.
 */
export class Pattern {
  readonly rowCount: number;
  /** `Matrix` in kernel/compute/assembly/linalg/blocks.ts. */
  private readonly words: Int32Array;
  readonly address: Address;

  /** `starts` and `columns` must lie in the machine's memory. */
  constructor(
    readonly machine: Machine,
    readonly columnCount: number,
    public starts: Int32Array,
    readonly columns: Int32Array,
  ) {
    this.rowCount = starts.length - 1;
    this.words = machine.record({
      rowCount: this.rowCount,
      starts,
      columns,
      values: 0,
      partCount: this.rowCount,
    });
    this.address = this.words.byteOffset;
  }

  static of(machine: Machine, rows: Lists, columnCount: number): Pattern {
    return new Pattern(
      machine,
      columnCount,
      machine.array(Int32Array, rows.starts),
      machine.array(Int32Array, rows.items),
    );
  }

  get partCount(): number {
    return this.starts.length - 1;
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
    this.words[WORDS.starts] = parts.byteOffset;
    this.words[WORDS.partCount] = this.partCount;
  }

  /** The pattern of this one times `right`, whose rows must be whole. */
  times(right: Pattern): Pattern {
    const { machine, rowCount } = this;
    const { columnCount } = right;
    machine.reserveScratch(4 * columnCount);
    const starts = machine.array(Int32Array, rowCount + 1);
    const lengths = machine.record({ rowCount, starts, columns: 0 });
    machine.kernels.productPattern(lengths.byteOffset, this.address, right.address, columnCount);
    const product = new Pattern(
      machine,
      columnCount,
      starts,
      machine.array(Int32Array, accumulate(starts)),
    );
    machine.kernels.productPattern(product.address, this.address, right.address, columnCount);
    return product;
  }

  /** Says that the blocks from row `firstRow` on lie in `values`. */
  storeIn(values: Float32Array, firstRow: number): void {
    this.words[WORDS.values] =
      values.byteOffset - 9 * values.BYTES_PER_ELEMENT * this.starts[firstRow];
  }

  /** Sets rows of the stored values to those of left · right, whose pattern this must be. */
  setProduct(left: Pattern, right: Pattern, firstRow = 0, endRow = this.rowCount): void {
    this.machine.kernels.productValues(this.address, left.address, right.address, firstRow, endRow);
  }
}

/** A sparse matrix of 3 × 3 blocks in single precision, stored by rows in the shared memory. */
export class BlockMatrix extends Pattern {
  /** Nine floats for each entry, column by column. */
  readonly values: Float32Array;

  /** A zero matrix. */
  constructor({ machine, columnCount, starts, columns }: Pattern) {
    super(machine, columnCount, starts, columns);
    this.values = machine.array(Float32Array, 9 * columns.length);
    this.storeIn(this.values, 0);
  }

  /** A zero matrix whose rows have the listed columns. */
  static withPattern(machine: Machine, rows: Lists, columnCount: number): BlockMatrix {
    return new BlockMatrix(Pattern.of(machine, rows, columnCount));
  }

  /** A zero matrix that couples all nodes within each group, such as the nodes of each element. */
  static coupling(machine: Machine, groups: Lists, nodeCount: number): BlockMatrix {
    const uses = occurrences(groups.items, nodeCount);
    const groupOf = owners(groups);
    const groupsOfNodes = { starts: uses.starts, items: uses.items.map((use) => groupOf[use]) };
    const left = Pattern.of(machine, groupsOfNodes, groups.starts.length - 1);
    return new BlockMatrix(left.times(Pattern.of(machine, groups, nodeCount)));
  }

  /** The transpose of a matrix of whole rows, and a function that brings its values up to date. */
  transpose(): { matrix: BlockMatrix; refresh: () => void } {
    const { machine } = this;
    const { starts, items } = occurrences(this.columns, this.columnCount);
    const rowOf = owners(this);
    const rows = { starts, items: items.map((entry) => rowOf[entry]) };
    const matrix = BlockMatrix.withPattern(machine, rows, this.rowCount);
    const sources = machine.array(Int32Array, items).byteOffset;
    const refresh = (): void =>
      machine.kernels.transposeValues(matrix.address, this.address, sources);
    return { matrix, refresh };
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

  /** result = keep · result + weights ∘ (this · x) */
  multiply(result: Vector, x: Vector, keep = 0, weights?: Vector): void {
    this.machine.kernels.multiplyVector(
      result.byteOffset,
      keep,
      this.address,
      x.byteOffset,
      weights?.byteOffset ?? 0,
    );
  }
}
