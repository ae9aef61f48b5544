import { multiplyDense } from '../array/dense.ts';
import { norm, scale, type Vector3 } from '../array/vector3.ts';
import { ElementMap } from '../mesh/element-map.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { lagrangeBasis, type BasisTable } from '../mesh/reference/basis.ts';
import { quadrature, type Quadrature } from '../mesh/reference/quadrature.ts';
import { cachedByShape, referenceElement, type Shape } from '../mesh/reference/shapes.ts';

/** Elements, exterior faces or interior faces. */
export type DomainKind = 'elements' | 'boundary' | 'interior';

/** One of a list of points in one element, with the element's map evaluated there. */
export class Site {
  readonly map: ElementMap;
  /** Reference coordinates, three for each point. */
  points!: Float64Array;
  index = 0;
  private table!: BasisTable;

  constructor(mesh: Mesh) {
    this.map = new ElementMap(mesh);
  }

  enter(element: number, points: Float64Array): this {
    this.points = points;
    this.table = this.map.setElement(element).basis.tabulate(points);
    return this;
  }

  goTo(index: number): this {
    this.map.atTabulated(this.table, (this.index = index));
    return this;
  }
}

const facePointCache = cachedByShape(() => new Map<number, Float64Array>());

/** A face's quadrature points in the element of `shape` whose vertices `locals` span the face. */
function facePoints(
  shape: Shape,
  face: Shape,
  locals: readonly number[],
  exactness: number,
): Float64Array {
  const known = facePointCache(shape, exactness);
  const key = locals.reduce((digits, local) => 8 * digits + local, 1);
  if (!known.has(key)) {
    const { values } = lagrangeBasis(face, 1).tabulate(quadrature(face, exactness).points);
    const corners = locals.flatMap((local) => referenceElement(shape).vertices[local]);
    known.set(key, multiplyDense(values, corners, locals.length));
  }
  return known.get(key)!;
}

/**
 * Walks over the quadrature points of elements or faces: `enter` one, then `goTo` each of its
 * `size` points.
 */
export class QuadratureWalk {
  /** The point in its element. On an interior face, the same point seen from either side. */
  readonly sites: Site[];
  /** The element or face that was entered last. */
  member = -1;
  /** The measure that the point stands for. */
  weight = 0;
  /** On a face, the unit normal out of side 0. */
  normal: Vector3 = [0, 0, 0];
  private rule!: Quadrature;
  private referenceNormal!: Vector3;

  constructor(
    readonly mesh: Mesh,
    readonly kind: DomainKind,
  ) {
    this.sites = kind === 'interior' ? [new Site(mesh), new Site(mesh)] : [new Site(mesh)];
  }

  get size(): number {
    return this.rule.size;
  }

  enter(member: number, exactness: number): this {
    const { mesh, sites } = this;
    this.member = member;
    if (this.kind === 'elements') {
      this.rule = quadrature(mesh.shape(member), exactness);
      sites[0].enter(member, this.rule.points);
      return this;
    }
    const face = mesh.faces.reference(member);
    this.rule = quadrature(face.shape, exactness);
    this.referenceNormal = face.normal;
    for (let side = 0; side < sites.length; side++) {
      const element = mesh.faces.elements[2 * member + side];
      const start = mesh.elementOffsets[element];
      const locals =
        side === 0
          ? face.vertices
          : mesh.faces.vertices(member).map((v) => mesh.elementVertices.indexOf(v, start) - start);
      sites[side].enter(element, facePoints(mesh.shape(element), face.shape, locals, exactness));
    }
    return this;
  }

  goTo(index: number): this {
    for (const site of this.sites) site.goTo(index);
    const { map } = this.sites[0];
    if (this.kind === 'elements') {
      this.weight = this.rule.weights[index] * map.determinant;
    } else {
      const area = map.areaVector(this.referenceNormal);
      const length = norm(area);
      this.weight = this.rule.weights[index] * length;
      this.normal = scale(area, 1 / length);
    }
    return this;
  }
}
