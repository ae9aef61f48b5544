import type { Machine } from '../../compute/machine.ts';
import type { Space } from '../../fem/space.ts';
import type { Lists } from '../../array/incidence.ts';
import { BlockMatrix, Pattern } from '../../linalg/matrix.ts';
import type { Term } from './term.ts';

/**
 * The groups of nodes that are coupled: those of each element, and of both at a face with a term.
 */
function couplings(space: Space, terms: readonly Term[]): Lists {
  const interior = terms.filter(({ domain }) => domain.kind === 'interior');
  const starts = Array.from(space.elementOffsets);
  const items = Array.from(space.elementNodes);
  for (const face of new Set(interior.flatMap(({ domain }) => [...domain.members]))) {
    for (const element of space.mesh.faces.elements.subarray(2 * face, 2 * face + 2)) {
      for (const node of space.nodesOf(element)) items.push(node);
    }
    starts.push(items.length);
  }
  return { starts: Int32Array.from(starts), items: Int32Array.from(items) };
}

/**
 * The derivative of a weak form's residual: a sparse matrix with a block for each pair of nodes.
 */
export class Jacobian {
  /** The pattern, and a copy of the values in single precision. */
  readonly matrix: BlockMatrix;
  /** The sum of the magnitudes in each row. */
  readonly rowSizes: Float64Array;
  /** For each component, whether adding a constant to it changes any equation. */
  readonly feelsShift: boolean[] = [];
  isSymmetric = true;
  /** A block for each entry of `matrix`, row by row. */
  private readonly blocks: Float64Array;
  private readonly entryOfColumn: Int32Array;
  private trace = 0;

  constructor(
    machine: Machine,
    space: Space,
    terms: readonly Term[],
    readonly components: number,
  ) {
    this.matrix = new BlockMatrix(
      Pattern.coupling(machine, couplings(space, terms), space.nodeCount),
    );
    this.blocks = new Float64Array(components ** 2 * this.matrix.columns.length);
    this.entryOfColumn = new Int32Array(space.nodeCount);
    this.rowSizes = new Float64Array(components * space.nodeCount);
  }

  clear(): void {
    this.blocks.fill(0);
    this.isSymmetric = true;
    this.trace = 0;
  }

  /** Adds a dense matrix over the components of some nodes. */
  add(nodes: readonly number[], local: Float64Array): void {
    const { blocks, components, entryOfColumn } = this;
    const { starts, columns, rowCount, partCount } = this.matrix;
    for (let k = 0, at = 0; k < nodes.length; k++) {
      for (let part = nodes[k]; part < partCount; part += rowCount) {
        for (let entry = starts[part]; entry < starts[part + 1]; entry++)
          entryOfColumn[columns[entry]] = entry;
      }
      for (let i = 0; i < components; i++) {
        for (const node of nodes) {
          const start = (entryOfColumn[node] * components + i) * components;
          for (let j = 0; j < components; j++) blocks[start + j] += local[at++];
        }
      }
    }
    const size = nodes.length * components;
    let skew = 0;
    let whole = 0;
    for (let i = 0; i < size; i++) {
      this.trace += local[i * size + i];
      for (let j = 0; j <= i; j++) {
        skew += Math.abs(local[i * size + j] - local[j * size + i]);
        whole += Math.abs(local[i * size + j]);
      }
    }
    this.isSymmetric &&= skew <= 1e-10 * whole;
  }

  /** Call after the last `add`. */
  finish(): void {
    const { blocks, components, rowSizes } = this;
    const { starts, rowCount, partCount } = this.matrix;
    const shifts = new Float64Array(components);
    this.feelsShift.length = 0;
    for (let row = 0; row < rowCount; row++) {
      for (let i = 0; i < components; i++) {
        let size = 0;
        shifts.fill(0);
        for (let part = row; part < partCount; part += rowCount)
          for (let entry = starts[part]; entry < starts[part + 1]; entry++) {
            const start = (entry * components + i) * components;
            for (let j = 0; j < components; j++) {
              size += Math.abs(blocks[start + j]);
              shifts[j] += blocks[start + j];
            }
          }
        rowSizes[components * row + i] = size;
        for (let j = 0; j < components; j++)
          this.feelsShift[j] ||= Math.abs(shifts[j]) > 1e-12 * size;
      }
    }
  }

  /** Fills `matrix`, scaled to entries up to 1 and a positive diagonal. Returns the factor. */
  copyToMatrix(): number {
    const { blocks, components } = this;
    const { columns, values } = this.matrix;
    const factor =
      (this.trace < 0 ? -1 : 1) / (this.rowSizes.reduce((a, b) => Math.max(a, b)) || 1);
    for (let entry = 0, at = 0; entry < columns.length; entry++) {
      for (let i = 0; i < components; i++) {
        for (let j = 0; j < components; j++) values[9 * entry + 3 * j + i] = factor * blocks[at++];
      }
    }
    return factor;
  }

  multiply(result: Float64Array, x: Float64Array): void {
    const { blocks, components } = this;
    const { starts, columns, rowCount, partCount } = this.matrix;
    for (let row = 0, out = 0; row < rowCount; row++) {
      for (let i = 0; i < components; i++) {
        let sum = 0;
        for (let part = row; part < partCount; part += rowCount)
          for (let entry = starts[part], end = starts[part + 1]; entry < end; entry++) {
            const start = (entry * components + i) * components;
            const column = columns[entry] * components;
            for (let j = 0; j < components; j++) sum += blocks[start + j] * x[column + j];
          }
        result[out++] = sum;
      }
    }
  }
}
