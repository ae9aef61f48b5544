import { invertDense, multiplyDense } from '../array/dense.ts';
import { Basis, lagrangeBasis, type LagrangeBasis } from '../mesh/reference/basis.ts';
import { quadrature } from '../mesh/reference/quadrature.ts';
import { cachedByShape, type Shape } from '../mesh/reference/shapes.ts';

/**
 * Values at the points of a quadrature rule. At those points they are returned as stored. Elsewhere
 * they give their L² projection onto the polynomials of half the rule's exactness, which on
 * quadrilaterals and hexahedra passes through them.
 */
class QuadratureBasis extends Basis {
  readonly size: number;
  readonly nodes: Float64Array;
  private readonly polynomials: LagrangeBasis;
  /** Row q holds the projection of a unit value at point q. */
  private readonly projection: Float64Array;

  constructor(shape: Shape, exactness: number) {
    super();
    const { size, points, weights } = quadrature(shape, exactness);
    this.size = size;
    this.nodes = points;
    this.polynomials = lagrangeBasis(shape, exactness >> 1);
    const count = this.polynomials.size;
    const { values } = this.polynomials.tabulate(points);
    const weighted = values.map((value, at) => value * weights[Math.floor(at / count)]);
    const transposed = values.map((_, at) => values[(at % size) * count + Math.floor(at / size)]);
    const inverseMass = invertDense(multiplyDense(transposed, weighted, size), count)!;
    this.projection = multiplyDense(weighted, inverseMass, count);
  }

  evaluate(point: ArrayLike<number>, values: Float64Array, gradients?: Float64Array): void {
    const { nodes, polynomials, projection } = this;
    const table = polynomials.at(point);
    multiplyDense(projection, table.values, polynomials.size, values);
    if (gradients) multiplyDense(projection, table.gradients, polynomials.size, gradients);
    for (let q = 0; q < this.size; q++) {
      if (![0, 1, 2].every((i) => Math.abs(nodes[3 * q + i] - point[i]) < 1e-10)) continue;
      values.fill(0, 0, this.size);
      values[q] = 1;
    }
  }
}

export const quadratureBasis: (shape: Shape, exactness: number) => Basis = cachedByShape(
  (shape, exactness) => new QuadratureBasis(shape, exactness),
);
