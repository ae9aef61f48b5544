import { dot, subtract, vectorAt } from '../../array/vector3.ts';
import { cachedByShape, referenceElement, type Shape } from './shapes.ts';
import { SimplexBasis } from './simplex-basis.ts';

/** The highest polynomial order of a mesh or a field. */
export const MAX_ORDER = 16;

/** A basis at a list of points: `values[point][node]` and `gradients[point][node][3]`, flat. */
export interface BasisTable {
  values: Float64Array;
  gradients: Float64Array;
}

/** Shape functions on a reference element, one for each node. */
export abstract class Basis {
  abstract readonly size: number;
  /** Three reference coordinates for each node. */
  abstract readonly nodes: Float64Array;
  private readonly tables = new WeakMap<Float64Array, BasisTable>();
  private scratch?: BasisTable;

  /** Fills in a value for each node and, if asked, three reference derivatives for each. */
  abstract evaluate(point: ArrayLike<number>, values: Float64Array, gradients?: Float64Array): void;

  /** The basis at one point. The next call overwrites the result. */
  at(point: ArrayLike<number>): BasisTable {
    const { size } = this;
    this.scratch ??= { values: new Float64Array(size), gradients: new Float64Array(3 * size) };
    this.evaluate(point, this.scratch.values, this.scratch.gradients);
    return this.scratch;
  }

  /** The basis at points of three coordinates each. Kept for as long as `points` lives. */
  tabulate(points: Float64Array): BasisTable {
    let table = this.tables.get(points);
    if (table) return table;
    const { size } = this;
    const count = points.length / 3;
    table = {
      values: new Float64Array(count * size),
      gradients: new Float64Array(3 * count * size),
    };
    for (let q = 0; q < count; q++) {
      const { values, gradients } = table;
      this.evaluate(
        vectorAt(points, q),
        values.subarray(q * size),
        gradients.subarray(3 * q * size),
      );
    }
    this.tables.set(points, table);
    return table;
  }
}

/**
 * The Lagrange basis of a shape. The element's vertices are its first nodes, in their own order;
 * the others follow with x running fastest. Order 0 has one node, at the centre.
 */
export class LagrangeBasis extends Basis {
  readonly size: number;
  readonly nodes: Float64Array;
  /** Three whole numbers from 0 to the order for each node: its place if nodes were equispaced. */
  readonly lattice: Int32Array;
  /** The nodes on each face. */
  readonly faceNodes: readonly (readonly number[])[];
  private readonly factors: SimplexBasis[];
  /** For each factor, the factor's own node that each node is built from. */
  private readonly factorNodes: Int32Array[];

  constructor(
    readonly shape: Shape,
    readonly order: number,
  ) {
    super();
    const { factors, vertices, faces } = referenceElement(shape);
    this.factors = factors.map((dimension) => new SimplexBasis(dimension, order));
    let products: number[][] = [[]];
    for (const { nodes } of this.factors) {
      products = nodes.flatMap((_, slow) => products.map((fast) => [...fast, slow]));
    }
    const padded = (parts: number[][]): number[] => [...parts.flat(), 0, 0, 0].slice(0, 3);
    const nodes = products.map((parts, index) => {
      const lattice = padded(parts.map((node, f) => this.factors[f].lattice[node].slice(1)));
      const at = padded(parts.map((node, f) => this.factors[f].nodes[node]));
      const vertex = vertices.findIndex((v) => v.every((x, i) => x * order === lattice[i]));
      return { parts, lattice, at, rank: vertex >= 0 ? vertex : vertices.length + index };
    });
    nodes.sort((a, b) => a.rank - b.rank);
    this.size = nodes.length;
    this.nodes = Float64Array.from(nodes.flatMap(({ at }) => at));
    this.lattice = Int32Array.from(nodes.flatMap(({ lattice }) => lattice));
    this.factorNodes = factors.map((_, f) => Int32Array.from(nodes, ({ parts }) => parts[f]));
    this.faceNodes = faces.map((face) =>
      [...nodes.keys()].filter((node) => {
        const offset = subtract(nodes[node].at, vertices[face.vertices[0]]);
        return Math.abs(dot(offset, face.normal)) < 1e-12;
      }),
    );
  }

  evaluate(point: ArrayLike<number>, values: Float64Array, gradients?: Float64Array): void {
    const { size, factors } = this;
    values.fill(1, 0, size);
    gradients?.fill(0, 0, 3 * size);
    for (let f = 0, start = 0; f < factors.length; start += factors[f++].dimension) {
      const { dimension } = factors[f];
      const table = factors[f].evaluate(point, start);
      const factorNodes = this.factorNodes[f];
      for (let node = 0; node < size; node++) {
        const row = factorNodes[node] * (dimension + 1);
        if (gradients) {
          for (let axis = 0; axis < start; axis++) gradients[3 * node + axis] *= table[row];
          for (let axis = 0; axis < dimension; axis++) {
            gradients[3 * node + start + axis] = values[node] * table[row + 1 + axis];
          }
        }
        values[node] *= table[row];
      }
    }
  }
}

export const lagrangeBasis: (shape: Shape, order: number) => LagrangeBasis = cachedByShape(
  (shape, order) => new LagrangeBasis(shape, order),
);
