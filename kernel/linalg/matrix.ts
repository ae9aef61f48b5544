import type { Address } from '../compute/kernels.ts';
import type { Machine } from '../compute/machine.ts';
import { accumulate, occurrences, owners, type Lists } from './incidence.ts';

/** Four floats to a node, the last of them zero, in the shared memory. */
export type Vector = Float32Array;

export const newVector = (machine: Machine, nodes: number): Vector =>
  machine.array(Float32Array, 4 * nodes);

/** A sparse matrix of 3 × 3 blocks in single precision, stored by rows in the shared memory. */
export class BlockMatrix {
  readonly rowCount: number;
  /** Nine floats for each entry, column by column. */
  readonly values: Float32Array;
  readonly address: Address;

  /** `starts` and `columns` must lie in the machine's memory. */
  private constructor(
    readonly machine: Machine,
    readonly columnCount: number,
    readonly starts: Int32Array,
    readonly columns: Int32Array,
  ) {
    this.rowCount = starts.length - 1;
    this.values = machine.array(Float32Array, 9 * columns.length);
    const { rowCount, values } = this;
    this.address = machine.record({ rowCount, starts, columns, values }).byteOffset;
  }

  /** A zero matrix whose rows have the listed columns. */
  static withPattern(machine: Machine, rows: Lists, columnCount: number): BlockMatrix {
    const starts = machine.array(Int32Array, rows.starts);
    return new BlockMatrix(machine, columnCount, starts, machine.array(Int32Array, rows.items));
  }

  /** A zero matrix that couples all nodes within each group, such as the nodes of each element. */
  static coupling(machine: Machine, groups: Lists, nodeCount: number): BlockMatrix {
    const uses = occurrences(groups.items, nodeCount);
    const groupOf = owners(groups);
    const groupsOfNodes = { starts: uses.starts, items: uses.items.map((use) => groupOf[use]) };
    const [left, right] = [groupsOfNodes, groups].map((lists) =>
      machine.record({
        rowCount: lists.starts.length - 1,
        starts: machine.array(Int32Array, lists.starts),
        columns: machine.array(Int32Array, lists.items),
      }),
    );
    return BlockMatrix.ofProduct(machine, left.byteOffset, right.byteOffset, nodeCount, nodeCount);
  }

  private static ofProduct(
    machine: Machine,
    left: Address,
    right: Address,
    rowCount: number,
    columnCount: number,
  ): BlockMatrix {
    machine.reserveScratch(4 * columnCount);
    const starts = machine.array(Int32Array, rowCount + 1);
    const lengths = machine.record({ rowCount, starts, columns: 0 });
    machine.kernels.productPattern(lengths.byteOffset, left, right, columnCount);
    const columns = machine.array(Int32Array, accumulate(starts));
    const product = new BlockMatrix(machine, columnCount, starts, columns);
    machine.kernels.productPattern(product.address, left, right, columnCount);
    return product;
  }

  /** A zero matrix with the pattern of this one times `right`. */
  productPattern(right: BlockMatrix): BlockMatrix {
    return BlockMatrix.ofProduct(
      this.machine,
      this.address,
      right.address,
      this.rowCount,
      right.columnCount,
    );
  }

  /** Sets this matrix, which must have the product's pattern, to left · right. */
  setProduct(left: BlockMatrix, right: BlockMatrix): void {
    this.machine.kernels.productValues(this.address, left.address, right.address);
  }

  /** The transpose, and a function that brings its values up to date. */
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
    for (let entry = this.starts[row]; entry < this.starts[row + 1]; entry++) {
      if (this.columns[entry] === column) return entry;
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
