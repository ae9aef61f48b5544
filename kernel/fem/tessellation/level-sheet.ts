// The surface on which a function is zero inside solid elements. Each is divided into small
// tetrahedra whose vertices lie on the true, curved and deformed geometry, and those are cut.
import { vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Basis } from '../../mesh/reference/basis.ts';
import { type Shape, cachedByShape } from '../../mesh/reference/shapes.ts';
import { PointSampler } from './samplers.ts';
import {
  type Placement,
  type Scalar,
  type Sheet,
  type Side,
  positionTerms,
  sidesOf,
} from './sheet.ts';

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

export const innerGrid = cachedByShape(makeInnerGrid);

/**
 * Samplers of high order are slow to make and large, so they last only while the plane is moved.
 */
const samplers = new WeakMap<Basis, { points: Float64Array; sampler: WeakRef<PointSampler> }>();

export function samplerOf(basis: Basis, points: Float64Array): PointSampler {
  const known = samplers.get(basis);
  const sampler =
    (known?.points === points && known.sampler.deref()) || new PointSampler(basis, points);
  samplers.set(basis, { points, sampler: new WeakRef(sampler) });
  return sampler;
}

/**
 * For each choice of corners beyond the surface: the cut edges, in pairs, three for each triangle.
 */
const CASES = Array.from({ length: 16 }, (_, beyond) => {
  const [far, near] = [1, 0].map((bit) => [0, 1, 2, 3].filter((i) => ((beyond >> i) & 1) === bit));
  const edges = near.flatMap((from) => far.map((to) => [from, to]));
  return (edges.length === 4 ? [0, 1, 2, 2, 1, 3].map((i) => edges[i]) : edges).flat();
});

/** Writes the function at the points of an element's inner grid. */
export type Heights = (element: number, out: Float64Array) => void;

/** Where a function takes any of some levels, in elements of one shape. Each patch is one triangle. */
export class LevelSheet implements Sheet {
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
    private readonly shape: Shape,
    candidates: number[],
    factor: number,
    heightsIn: Heights,
    levels: readonly number[] = [0],
  ) {
    const { points, tetrahedra } = innerGrid(shape, factor);
    this.points = points;
    this.sides = sidesOf(shape);
    const terms = positionTerms(placement).map(([field, scale]) => ({
      field,
      scale,
      sampler: samplerOf(field.basis(shape), points),
    }));
    const elements: number[] = [];
    const heights = new Float64Array(points.length / 3);
    for (const element of candidates) {
      heightsIn(element, heights);
      let [low, high] = [Infinity, -Infinity];
      for (const height of heights) [low, high] = [Math.min(low, height), Math.max(high, height)];
      for (const level of levels)
        if (low <= level && level < high) this.march(tetrahedra, heights, level);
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

  private march(tetrahedra: Int32Array, heights: Float64Array, level: number): void {
    for (let at = 0; at < tetrahedra.length; at += 4) {
      let which = 0;
      for (let i = 0; i < 4; i++) if (heights[tetrahedra[at + i]] > level) which |= 1 << i;
      const edges = CASES[which];
      for (let i = 0; i < edges.length; i += 2) {
        const from = tetrahedra[at + edges[i]];
        const to = tetrahedra[at + edges[i + 1]];
        this.ends.push(from, to);
        this.fractions.push((heights[from] - level) / (heights[from] - heights[to]));
      }
    }
  }

  /** Evaluates the field only at those points of the grid that the surface passes between. */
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
