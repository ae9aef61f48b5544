import { norm, subtract, vectorAt } from '../array/vector3.ts';
import { formatCount } from '../base/format.ts';
import { instance, integer, type Check } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { Mesh } from '../mesh/mesh.ts';
import { nodeCoordinates, numberApart, numberNodes } from '../mesh/node-numbering.ts';
import { lagrangeBasis, MAX_ORDER, type Basis } from '../mesh/reference/basis.ts';
import type { Shape } from '../mesh/reference/shapes.ts';
import { checkSize } from '../mesh/size-limit.ts';
import { quadratureBasis } from './quadrature-basis.ts';

export type SpaceKind = 'continuous' | 'discontinuous' | 'quadrature';

export const checkMesh: Check<Mesh> = instance(Mesh, 'a Mesh');

const spacesOfMesh = new WeakMap<Mesh, Map<string, Space>>();

/** The nodes at which a field has its values, and the polynomials between them. */
export class Space extends Summarized {
  readonly nodeCount: number;
  /** Where each element starts in `elementNodes`; one more entry than there are elements. */
  readonly elementOffsets: Int32Array;
  /** The nodes of each element in turn: its vertices first, then the others with x fastest. */
  readonly elementNodes: Int32Array;
  /** The polynomial order within an element. */
  readonly order: number;
  private knownCoordinates?: Float64Array;

  private constructor(
    readonly mesh: Mesh,
    readonly kind: SpaceKind,
    /** @internal The order of a Lagrange space; the exactness of a quadrature space. */
    readonly degree: number,
  ) {
    super();
    this.order = kind === 'quadrature' ? degree >> 1 : degree;
    const count = mesh.elementCount * this.basis(mesh.shape(0)).size;
    checkSize(`A space of order ${this.order}`, count, 'element nodes', 36);
    const numbering =
      kind === 'continuous'
        ? numberNodes(mesh, degree)
        : numberApart(mesh, (shape) => this.basis(shape).size);
    this.nodeCount = numbering.nodeCount;
    this.elementOffsets = numbering.elementOffsets;
    this.elementNodes = numbering.elementNodes;
  }

  /** Lagrange polynomials that share their nodes. The nodes of order 1 are the mesh's vertices. */
  static continuous(mesh: Mesh, order: number): Space {
    integer({ min: 1, max: MAX_ORDER })(order, 'The order of a continuous space');
    return Space.cached(mesh, 'continuous', order);
  }

  /** Lagrange polynomials with their own nodes in each element. Order 0 is one value for each. */
  static discontinuous(mesh: Mesh, order: number): Space {
    integer({ min: 0, max: MAX_ORDER })(order, 'The order of a discontinuous space');
    return Space.cached(mesh, 'discontinuous', order);
  }

  /** The points of the quadrature rule that is exact to degree `exactness`; 3 gives 2 × 2 × 2. */
  static quadrature(mesh: Mesh, exactness: number): Space {
    integer({ min: 0, max: 17 })(exactness, 'The exactness of a quadrature space');
    return Space.cached(mesh, 'quadrature', exactness);
  }

  private static cached(mesh: Mesh, kind: SpaceKind, degree: number): Space {
    const spaces = spacesOfMesh.get(checkMesh(mesh, 'Space: mesh')) ?? new Map<string, Space>();
    const key = `${kind} ${degree}`;
    if (!spaces.has(key)) spacesOfMesh.set(mesh, spaces.set(key, new Space(mesh, kind, degree)));
    return spaces.get(key)!;
  }

  /** x, y and z of each node. In a periodic mesh, a shared node has one of its positions. */
  get coordinates(): Float64Array {
    const { mesh } = this;
    if (this.kind === 'continuous' && this.order === 1) return mesh.vertices;
    this.knownCoordinates ??= nodeCoordinates(mesh, this, (e) => this.basis(mesh.shape(e)).nodes);
    return this.knownCoordinates;
  }

  /** @internal */
  basis(shape: Shape): Basis {
    return (this.kind === 'quadrature' ? quadratureBasis : lagrangeBasis)(shape, this.degree);
  }

  /** The nodes of one element. */
  nodesOf(element: number): Int32Array {
    return this.elementNodes.subarray(
      this.elementOffsets[element],
      this.elementOffsets[element + 1],
    );
  }

  /** The nodes on one face, from the element on its side 0. */
  faceNodes(face: number): number[] {
    if (this.kind === 'quadrature') return [];
    const { faces } = this.mesh;
    const element = faces.elements[2 * face];
    const basis = lagrangeBasis(this.mesh.shape(element), this.order);
    const start = this.elementOffsets[element];
    return basis.faceNodes[faces.localFaces[2 * face]].map(
      (node) => this.elementNodes[start + node],
    );
  }

  /** @internal The node nearest to a point, and whether it lies there but for rounding. */
  nearestNode(x: ArrayLike<number>): { node: number; isThere: boolean } {
    const { coordinates, nodeCount, mesh } = this;
    let nearest = 0;
    let least = Infinity;
    for (let node = 0; node < nodeCount; node++) {
      const distance = norm(subtract(vectorAt(coordinates, node), x));
      if (distance < least) [nearest, least] = [node, distance];
    }
    return { node: nearest, isThere: least <= 1e-6 * mesh.bounds.diagonal };
  }

  /** @internal A few words on the kind and the order. */
  get description(): string {
    if (this.kind === 'quadrature') return `at quadrature points of exactness ${this.degree}`;
    return this.order === 0 ? 'constant in each element' : `${this.kind}, of order ${this.order}`;
  }

  protected summary(): Summary {
    return {
      title: `Space, ${this.description}`,
      rows: [['Nodes', formatCount(this.nodeCount)]],
    };
  }
}
