// A plane section through solid elements. Each is divided into small tetrahedra whose vertices lie
// on the true, curved and deformed geometry, and those are cut.
import { dot, vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Basis } from '../../mesh/reference/basis.ts';
import { type Shape, cachedByShape } from '../../mesh/reference/shapes.ts';
import { PointSampler } from './samplers.ts';
import {
  type NodalValues,
  type Placement,
  type Scalar,
  type Sheet,
  type Side,
  positionTerms,
  sidesOf,
} from './sheet.ts';

/** The points p, relative to the placement's origin, with normal · p = offset. */
export interface Plane {
  normal: Vector3;
  offset: number;
}

const MOST_VERTICES = 500_000;
const VERTICES_PER_CELL = 24;

/**
 * The six ways from one corner of a cube to the opposite one, each of which spans a tetrahedron.
 */
const PATHS = ['012', '021', '102', '120', '201', '210'].map((path) => [...path].map(Number));

/** Kuhn's division of the cube. Its part i ≥ j is a sheared wedge, and i ≥ j ≥ k a tetrahedron. */
function makeInnerGrid(
  shape: Shape,
  factor: number,
): { points: Float64Array; tetrahedra: Int32Array } {
  const [points, tetrahedra] = [[], []] as number[][];
  const n = factor + 1;
  const strides = [1, n, n * n];
  const numbers = Int32Array.from({ length: n ** 3 }, (_, index) => {
    const [i, j, k] = strides.map((stride) => Math.floor(index / stride) % n);
    const point = [shape === 'hexahedron' ? i : i - j, shape === 'tetrahedron' ? j - k : j, k];
    return point.some((x) => x < 0) ? -1 : points.push(...point.map((x) => x / factor)) / 3 - 1;
  });
  for (let index = 0; index < n ** 3; index++) {
    if (strides.some((stride) => Math.floor(index / stride) % n === factor)) continue;
    for (const path of PATHS) {
      let at = index;
      const corners = [numbers[at], ...path.map((axis) => numbers[(at += strides[axis])])];
      if (!corners.includes(-1)) tetrahedra.push(...corners);
    }
  }
  return { points: Float64Array.from(points), tetrahedra: Int32Array.from(tetrahedra) };
}

const innerGrid = cachedByShape(makeInnerGrid);

/**
 * Samplers of high order are slow to make and large, so they last only while the plane is moved.
 */
const samplers = new WeakMap<Basis, { points: Float64Array; sampler: WeakRef<PointSampler> }>();

function samplerOf(basis: Basis, points: Float64Array): PointSampler {
  const known = samplers.get(basis);
  const sampler =
    (known?.points === points && known.sampler.deref()) || new PointSampler(basis, points);
  samplers.set(basis, { points, sampler: new WeakRef(sampler) });
  return sampler;
}

/**
 * For each choice of corners beyond the plane: the cut edges, in pairs, three for each triangle.
 */
const CASES = Array.from({ length: 16 }, (_, beyond) => {
  const [far, near] = [1, 0].map((bit) => [0, 1, 2, 3].filter((i) => ((beyond >> i) & 1) === bit));
  const edges = near.flatMap((from) => far.map((to) => [from, to]));
  return (edges.length === 4 ? [0, 1, 2, 2, 1, 3].map((i) => edges[i]) : edges).flat();
});

/** Writes the component of each nodal vector along `normal` to `out`. */
function alongNormal(
  field: NodalValues,
  nodal: Float64Array,
  nodes: number,
  normal: Vector3,
  out: Float64Array,
): void {
  const { components } = field;
  for (let node = 0; node < nodes; node++) {
    out[node] = 0;
    for (let k = 0; k < components; k++) out[node] += normal[k] * nodal[node * components + k];
  }
}

/** The shown elements that may reach the plane, by shape. */
function nearPlane(
  placement: Placement,
  { normal, offset }: Plane,
  shown?: Uint8Array,
): Map<Shape, number[]> {
  const { mesh, origin } = placement;
  const terms = positionTerms(placement);
  const nodal: Float64Array[] = [];
  const heights = new Float64Array(Math.max(...terms.map(([{ order }]) => (order + 1) ** 3)));
  const start = -offset - dot(normal, origin);
  const found = new Map<Shape, number[]>();
  for (let element = 0; element < mesh.elementCount; element++) {
    if (shown?.[element] === 0) continue;
    const shape = mesh.shape(element);
    let [middle, reach] = [start, 0];
    terms.forEach(([field, scale], i) => {
      const { size } = field.basis(shape);
      alongNormal(field, (nodal[i] = field.ofElement(element, nodal[i])), size, normal, heights);
      let [low, high] = [Infinity, -Infinity];
      for (let node = 0; node < size; node++) {
        low = Math.min(low, heights[node]);
        high = Math.max(high, heights[node]);
      }
      middle += (scale * (low + high)) / 2;
      // A curved element bulges beyond its nodes.
      reach += Math.abs(scale) * (high - low) * (field.order > 1 ? 0.75 : 0.5);
    });
    if (Math.abs(middle) > reach) continue;
    if (!found.has(shape)) found.set(shape, []);
    found.get(shape)!.push(element);
  }
  return found;
}

/** The section through elements of one shape. Each patch is one triangle. */
class CutSheet implements Sheet {
  readonly size = 3;
  readonly triangles = Int32Array.of(0, 1, 2);
  readonly local: Float32Array;
  readonly sides: Side[];
  readonly elements: Int32Array;
  readonly positions: Float32Array;
  private readonly points: Float64Array;
  /** Each vertex lies between two points of the inner grid, at a fraction of the way. */
  private readonly ends: number[] = [];
  private readonly fractions: number[] = [];

  constructor(
    placement: Placement,
    plane: Plane,
    private readonly shape: Shape,
    candidates: number[],
    factor: number,
  ) {
    const { points, tetrahedra } = innerGrid(shape, factor);
    this.points = points;
    this.sides = sidesOf(shape);
    const terms = positionTerms(placement).map(([field, scale]) => ({
      field,
      scale,
      sampler: samplerOf(field.basis(shape), points),
      heights: new Float64Array(field.basis(shape).size),
    }));
    const elements: number[] = [];
    const beyond = new Float64Array(points.length / 3);
    for (const element of candidates) {
      beyond.fill(-plane.offset - dot(plane.normal, placement.origin));
      for (const { field, scale, sampler, heights } of terms) {
        alongNormal(field, field.ofElement(element), heights.length, plane.normal, heights);
        for (let i = 0; i < beyond.length; i++) beyond[i] += scale * sampler.at(i, heights, 1, 0);
      }
      this.march(tetrahedra, beyond);
      while (3 * elements.length < this.fractions.length) elements.push(element);
    }
    this.elements = Int32Array.from(elements);
    this.local = new Float32Array(3 * this.fractions.length);
    this.fractions.forEach((fraction, vertex) => {
      for (let axis = 0; axis < 3; axis++) {
        const from = points[3 * this.ends[2 * vertex] + axis];
        const to = points[3 * this.ends[2 * vertex + 1] + axis];
        this.local[3 * vertex + axis] = from + fraction * (to - from);
      }
    });
    const positions = new Float64Array(this.local.length).map((_, at) => -placement.origin[at % 3]);
    for (const { field, scale, sampler } of terms) {
      for (let axis = 0; axis < Math.min(3, field.components); axis++) {
        this.interpolate({ field, pick: axis }, sampler).forEach(
          (value, vertex) => (positions[3 * vertex + axis] += scale * value),
        );
      }
    }
    this.positions = Float32Array.from(positions);
  }

  referencePoint(vertex: number): Vector3 {
    return vectorAt(this.local, vertex);
  }

  sample(scalar: Scalar): Float32Array {
    const sampler = samplerOf(scalar.field.basis(this.shape), this.points);
    return Float32Array.from(this.interpolate(scalar, sampler));
  }

  private march(tetrahedra: Int32Array, beyond: Float64Array): void {
    for (let at = 0; at < tetrahedra.length; at += 4) {
      let which = 0;
      for (let i = 0; i < 4; i++) if (beyond[tetrahedra[at + i]] > 0) which |= 1 << i;
      const edges = CASES[which];
      for (let i = 0; i < edges.length; i += 2) {
        const from = tetrahedra[at + edges[i]];
        const to = tetrahedra[at + edges[i + 1]];
        this.ends.push(from, to);
        this.fractions.push(beyond[from] / (beyond[from] - beyond[to]));
      }
    }
  }

  /** Evaluates the field only at those points of the grid that the plane passes between. */
  private interpolate({ field, pick }: Scalar, sampler: PointSampler): Float64Array {
    const { elements, ends, fractions } = this;
    const { components } = field;
    const known = new Float64Array(this.points.length / 3);
    const knownFor = new Int32Array(known.length).fill(-1);
    const tuple = new Float64Array(components);
    let element = -1;
    let nodal!: Float64Array;
    const at = (point: number): number => {
      if (knownFor[point] === element) return known[point];
      knownFor[point] = element;
      if (typeof pick === 'number')
        return (known[point] = sampler.at(point, nodal, components, pick));
      for (let k = 0; k < components; k++) tuple[k] = sampler.at(point, nodal, components, k);
      return (known[point] = pick(tuple));
    };
    return new Float64Array(fractions.length).map((_, vertex) => {
      const own = elements[Math.floor(vertex / 3)];
      if (own !== element) nodal = field.ofElement((element = own), nodal);
      const from = at(ends[2 * vertex]);
      return from + fractions[vertex] * (at(ends[2 * vertex + 1]) - from);
    });
  }
}

/**
 * The section of the shown elements with a plane. It is divided as the surface is, by `factor`,
 * unless that is more than data of this `order` needs or than memory should be spent on.
 */
export function cutSheets(
  placement: Placement,
  plane: Plane,
  { factor, order, shown }: { factor: number; order: number; shown?: Uint8Array },
): Sheet[] {
  const candidates = [...nearPlane(placement, plane, shown)];
  const count = candidates.reduce((sum, [, elements]) => sum + elements.length, 0);
  const affordable = Math.floor(Math.sqrt(MOST_VERTICES / VERTICES_PER_CELL / count));
  const parts = Math.min(factor, order > 1 ? 16 : 3, Math.max(affordable, order));
  return candidates
    .map(([shape, elements]) => new CutSheet(placement, plane, shape, elements, parts))
    .filter((sheet) => sheet.elements.length > 0);
}
