import { invertDense, multiplyDense } from '../../array/dense.ts';
import { lobattoPoints } from './gauss.ts';

/** Lists of `count` whole numbers that sum to `total`. The second runs fastest. */
function compositions(total: number, count: number): number[][] {
  if (count === 1) return [[total]];
  return Array.from({ length: total + 1 }, (_, last) =>
    compositions(total - last, count - 1).map((head) => [...head, last]),
  ).flat();
}

/**
 * The Lagrange polynomials on a segment, a triangle or a tetrahedron. Nodes are Gauss–Lobatto
 * points on the edges and their barycentric blend inside, which keeps high orders well behaved.
 */
export class SimplexBasis {
  /** The barycentric lattice position of each node; its entries sum to the order. */
  readonly lattice: number[][];
  readonly nodes: number[][];
  /** From the equispaced basis to this one. Up to order 2 the two are the same. */
  private readonly change?: Float64Array;
  private readonly equispaced: Float64Array;
  private readonly result: Float64Array;
  private readonly rising: Float64Array;
  private readonly risingSlopes: Float64Array;

  constructor(
    readonly dimension: number,
    private readonly order: number,
  ) {
    this.lattice = compositions(order, dimension + 1);
    const line = order === 0 ? [1] : lobattoPoints(order + 1);
    this.nodes = this.lattice.map((position) => {
      const sum = position.reduce((total, index) => total + line[index], 0);
      return position.slice(1).map((index) => line[index] / sum);
    });
    const size = this.lattice.length;
    this.equispaced = new Float64Array(size * (dimension + 1));
    this.result = new Float64Array(size * (dimension + 1));
    this.rising = new Float64Array((dimension + 1) * (order + 1));
    this.risingSlopes = new Float64Array(this.rising.length);
    if (order > 2) {
      const vandermonde = new Float64Array(size * size);
      this.nodes.forEach((node, column) => {
        const table = this.evaluate(node, 0);
        for (let row = 0; row < size; row++) {
          vandermonde[row * size + column] = table[row * (dimension + 1)];
        }
      });
      this.change = invertDense(vandermonde, size);
    }
  }

  /**
   * For each node, the value and then the derivatives at the coordinates from `point[start]` on.
   * The next call overwrites the result.
   */
  evaluate(point: ArrayLike<number>, start: number): Float64Array {
    const { dimension, order, lattice, rising, risingSlopes, equispaced } = this;
    const stride = order + 1;
    let first = 1;
    for (let axis = 0; axis < dimension; axis++) first -= point[start + axis];
    // Silvester's factors Rₘ(λ) = ∏ (pλ − k)/(k + 1) over k < m, for each barycentric λ.
    for (let b = 0; b <= dimension; b++) {
      const scaled = order * (b === 0 ? first : point[start + b - 1]);
      rising[b * stride] = 1;
      for (let k = 0, at = b * stride; k < order; k++, at++) {
        rising[at + 1] = (rising[at] * (scaled - k)) / (k + 1);
        risingSlopes[at + 1] = (risingSlopes[at] * (scaled - k) + rising[at] * order) / (k + 1);
      }
    }
    for (let node = 0; node < lattice.length; node++) {
      const position = lattice[node];
      const row = node * (dimension + 1);
      let value = 1;
      for (let b = 0; b <= dimension; b++) {
        let slope = risingSlopes[b * stride + position[b]];
        for (let c = 0; c <= dimension; c++) if (c !== b) slope *= rising[c * stride + position[c]];
        // The first λ falls as any coordinate rises; its slope waits in the value's place.
        equispaced[row + b] = b === 0 ? slope : slope - equispaced[row];
        value *= rising[b * stride + position[b]];
      }
      equispaced[row] = value;
    }
    if (!this.change) return equispaced;
    return multiplyDense(this.change, equispaced, lattice.length, this.result);
  }
}
