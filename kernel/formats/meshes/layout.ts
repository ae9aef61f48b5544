import { invertDense, multiplyDense } from '../../array/dense.ts';
import { scale, vectorAt, type Vector3 } from '../../array/vector3.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { referenceElement, type Shape } from '../../mesh/reference/shapes.ts';
import { byFactor, sum, vertexLists } from './lattice.ts';

/**
 * Where the lattice indices 0 … p lie along an edge, or `'bernstein'` if the values are control
 * points and not values at nodes.
 */
export type Spacing = readonly number[] | 'bernstein';

const product = (values: readonly number[]): number => values.reduce((a, b) => a * b, 1);
const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));

/** For each of the shape's simplices, the barycentric coordinates, which sum to `total`. */
const barycentric = (shape: Shape, point: readonly number[], total: number): number[][] =>
  byFactor(shape, point).map((part) => [total - sum(part), ...part]);

/** How a format lays out the values of one kind of element, and the polynomial that they mean. */
export class Layout {
  readonly size: number;
  readonly dimension: number;
  /** The shape's number in `Mesh.shapes`. */
  readonly code: number;
  /** The nodes at the element's vertices, in the mesh's order of vertices. */
  readonly corners: readonly number[];
  private readonly conversions: Float64Array[] = [];

  /** A `lattice` of only vertices and edges makes a serendipity element. */
  constructor(
    readonly shape: Shape,
    readonly order: number,
    readonly lattice: readonly Vector3[],
    private readonly spacing: Spacing = Array.from({ length: order + 1 }, (_, i) => i || +!order),
  ) {
    const { vertices, dimension, code } = referenceElement(shape);
    this.size = lattice.length;
    this.dimension = dimension;
    this.code = code;
    this.corners = this.find(vertices.map((vertex) => scale(vertex, order)));
  }

  /**
   * The vertices in the mesh's order, and then a node amid each list of vertices, as in `'01 12'`.
   */
  static ofMidpoints(shape: Shape, midpoints = ''): Layout {
    const { vertices } = referenceElement(shape);
    const order = midpoints ? 2 : 1;
    const lists = [...vertices.map((_, vertex) => [vertex]), ...vertexLists(midpoints)];
    const mean = (list: number[], axis: number): number =>
      (order * sum(list.map((vertex) => vertices[vertex][axis]))) / list.length;
    const lattice = lists.map((list): Vector3 => [mean(list, 0), mean(list, 1), mean(list, 2)]);
    return new Layout(shape, order, lattice);
  }

  /** The node at each of these lattice points. */
  find(points: readonly Vector3[]): number[] {
    const nodes = new Map(this.lattice.map((point, node) => [point.join(), node]));
    return points.map((point) => nodes.get(point.join())!);
  }

  /** The reference coordinates of the nodes, three each. Inside simplices they follow MFEM. */
  points(): Float64Array {
    const { shape, order, spacing } = this;
    const points = new Float64Array(3 * this.size);
    this.lattice.forEach((indices, node) => {
      const coordinates = barycentric(shape, indices, order).flatMap((part) => {
        const weights = spacing === 'bernstein' ? part : part.map((index) => spacing[index]);
        return weights.slice(1).map((weight) => weight / sum(weights));
      });
      points.set(coordinates, 3 * node);
    });
    return points;
  }

  /** The matrix that takes values in this layout to the nodes of the mesh's basis of `order`. */
  conversion(order: number): Float64Array {
    return (this.conversions[order] ??= rounded(
      this.weightsAt(lagrangeBasis(this.shape, order).nodes),
    ));
  }

  private weightsAt(points: Float64Array): Float64Array {
    const basis = lagrangeBasis(this.shape, this.order);
    if (this.spacing === 'bernstein' || this.size < basis.size) {
      const rows = Array.from({ length: points.length / 3 }, (_, at) => vectorAt(points, at));
      const isBernstein = this.spacing === 'bernstein';
      return Float64Array.from(
        rows.flatMap((x) => (isBernstein ? this.bernstein(x) : this.serendipity(x))),
      );
    }
    const inverse = invertDense(rounded(basis.tabulate(this.points()).values), this.size)!;
    if (points === basis.nodes) return inverse;
    return multiplyDense(basis.tabulate(points).values, inverse, this.size);
  }

  private bernstein(point: Vector3): number[] {
    const { shape, order } = this;
    const lambdas = barycentric(shape, point, 1);
    return this.lattice.map((indices) =>
      product(
        barycentric(shape, indices, order).map(
          (part, f) =>
            factorial(order) * product(part.map((k, b) => lambdas[f][b] ** k / factorial(k))),
        ),
      ),
    );
  }

  /** Linear interpolation of the vertices, plus each edge's departure from it blended inwards. */
  private serendipity(point: Vector3): number[] {
    const { shape, order, lattice, corners } = this;
    const blend = (indices: Vector3, at: Vector3): number => {
      const lambdas = barycentric(shape, at, 1);
      return product(
        barycentric(shape, indices, order).map((part, f) => edgeFactor(part, lambdas[f])),
      );
    };
    const weights = lattice.map((indices) => blend(indices, point));
    lattice.forEach((indices, node) => {
      if (corners.includes(node)) return;
      for (const corner of corners) {
        weights[corner] -= weights[node] * blend(lattice[corner], scale(indices, 1 / order));
      }
    });
    return weights;
  }
}

/**
 * On a simplex: the linear function of a vertex, or the bubble that is 1 at one node of an edge.
 */
function edgeFactor(indices: number[], lambdas: number[]): number {
  const [a, b] = [...indices.keys()].filter((vertex) => indices[vertex] > 0);
  if (b === undefined) return lambdas[a];
  const order = sum(indices);
  const along = (order * (1 + lambdas[b] - lambdas[a])) / 2;
  let value = (order ** 2 * lambdas[a] * lambdas[b]) / (indices[a] * indices[b]);
  for (let k = 1; k < order; k++) if (k !== indices[b]) value *= (along - k) / (indices[b] - k);
  return value;
}

/** Makes zeros and ones exact, so that a value at a node that two layouts share is just copied. */
export const rounded = (matrix: Float64Array): Float64Array =>
  matrix.map((entry) => (Math.abs(entry - Math.round(entry)) < 1e-13 ? Math.round(entry) : entry));

/** The lattice points of the mesh's own basis, in its order. */
export function basisLattice(shape: Shape, order: number): Vector3[] {
  const { size, lattice } = lagrangeBasis(shape, order);
  return Array.from({ length: size }, (_, node) => vectorAt(lattice, node));
}
