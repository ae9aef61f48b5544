import { vectorAt, type Vector3 } from '../../array/vector3.ts';
import { REFERENCE_ELEMENTS, type Shape } from '../../mesh/reference/shapes.ts';
import { type Patches, WHOLE, patchCorners } from './patches.ts';
import { GridSampler, PointSampler, type Sampler } from './samplers.ts';
import {
  type NodalValues,
  type Placement,
  type Scalar,
  type Sheet,
  type Side,
  positionTerms,
  sidesOf,
} from './sheet.ts';

/** The even grid on a segment, triangle or quadrilateral, u fastest, and its triangles. */
export function evenGrid(
  shape: Shape,
  factor: number,
): { points: Float64Array; triangles: Int32Array } {
  const [points, triangles] = [[], []] as number[][];
  const rows = shape === 'segment' ? 0 : factor;
  for (let j = 0, row = 0; j <= rows; j++) {
    const last = shape === 'triangle' ? factor - j : factor;
    const above = row + last + 1;
    for (let i = 0; i <= last; i++) {
      points.push(i / factor, j / factor, 0);
      if (i === last || j === rows) continue;
      triangles.push(row + i, row + i + 1, above + i);
      if (shape !== 'triangle' || i < last - 1)
        triangles.push(row + i + 1, above + i + 1, above + i);
    }
    row = above;
  }
  return { points: Float64Array.from(points), triangles: Int32Array.from(triangles) };
}

/** Takes points (u, v, 0) of a patch to its reference element. */
function embed(code: number, localFace: number, points: Float64Array): Float64Array {
  const corners = patchCorners(code, localFace).map((i) => REFERENCE_ELEMENTS[code].vertices[i]);
  const [origin, alongU, alongV] = [corners[0], corners[1], corners.at(-1)!];
  return points.map((_, at) => {
    const axis = at % 3;
    const [u, v] = [points[at - axis], points[at - axis + 1]];
    return origin[axis] + u * (alongU[axis] - origin[axis]) + v * (alongV[axis] - origin[axis]);
  });
}

/** Faces or plane elements, each divided into `factor` parts along every side. */
export class SurfaceSheet implements Sheet {
  readonly size: number;
  readonly triangles: Int32Array;
  readonly local: Float32Array;
  readonly sides: Side[];
  readonly elements: Int32Array;
  readonly positions: Float32Array;
  private readonly points: Float64Array;

  constructor(
    private readonly placement: Placement,
    private readonly patches: Patches,
    private readonly factor: number,
  ) {
    ({ points: this.points, triangles: this.triangles } = evenGrid(patches.shape, factor));
    this.size = this.points.length / 3;
    this.local = Float32Array.from(this.points);
    this.sides = sidesOf(patches.shape);
    this.elements = patches.elements;
    this.positions = new Float32Array(3 * this.size * this.elements.length);
    positionTerms(placement).forEach(([field, scale], term) =>
      this.addToPositions(field, scale, term === 0 ? placement.origin : [0, 0, 0]),
    );
  }

  referencePoint(vertex: number): Vector3 {
    const patch = Math.floor(vertex / this.size);
    const point = Float64Array.from(vectorAt(this.points, vertex % this.size));
    const code = this.placement.mesh.shapes[this.elements[patch]];
    return vectorAt(embed(code, this.patches.localFaces[patch], point), 0);
  }

  sample({ field, pick }: Scalar): Float32Array {
    const { size, elements } = this;
    const { components } = field;
    const values = new Float32Array(size * elements.length);
    const samplerOf = this.samplers(field);
    const from = { numbers: new Float64Array(0) as Float64Array, start: 0, stride: components };
    const to = { numbers: values, start: 0, stride: 1 };
    const all = { numbers: new Float32Array(size * components), start: 0, stride: components };
    const tuple = new Float64Array(components);
    for (let patch = 0; patch < elements.length; patch++, to.start += size) {
      const nodal = (from.numbers = field.ofElement(elements[patch], from.numbers));
      if (field.order === 0) {
        const value = typeof pick === 'number' ? nodal[pick] : pick(nodal.subarray(0, components));
        values.fill(value, to.start, to.start + size);
      } else if (typeof pick === 'number') {
        from.start = pick;
        samplerOf(patch).add(from, to, 1, 0);
      } else {
        all.numbers.fill(0);
        for (let k = 0; k < components; k++) {
          from.start = all.start = k;
          samplerOf(patch).add(from, all, 1, 0);
        }
        for (let i = 0; i < size; i++) {
          for (let k = 0; k < components; k++) tuple[k] = all.numbers[i * components + k];
          values[to.start + i] = pick(tuple);
        }
      }
    }
    return values;
  }

  private addToPositions(field: NodalValues, scale: number, origin: Vector3): void {
    const { size, elements } = this;
    const axes = Math.min(field.components, this.placement.mesh.spaceDimension);
    const samplerOf = this.samplers(field);
    const from = {
      numbers: new Float64Array(0) as Float64Array,
      start: 0,
      stride: field.components,
    };
    const to = { numbers: this.positions, start: 0, stride: 3 };
    for (let patch = 0; patch < elements.length; patch++) {
      from.numbers = field.ofElement(elements[patch], from.numbers);
      const sampler = samplerOf(patch);
      for (let axis = 0; axis < axes; axis++) {
        from.start = axis;
        to.start = 3 * size * patch + axis;
        sampler.add(from, to, scale, origin[axis]);
      }
    }
  }

  /** Gives each patch its sampler, of which there is one for each face of each shape. */
  private samplers(field: NodalValues): (patch: number) => Sampler {
    const { shape, elements, localFaces } = this.patches;
    const { shapes } = this.placement.mesh;
    const made: Sampler[] = [];
    const make = (code: number, localFace: number): Sampler => {
      const basis = field.basis(REFERENCE_ELEMENTS[code].shape);
      const toElement = (points: Float64Array): Float64Array => embed(code, localFace, points);
      return shape === 'quadrilateral'
        ? new GridSampler(basis, field.order, this.factor, toElement)
        : new PointSampler(basis, toElement(this.points));
    };
    return (patch) => {
      const code = shapes[elements[patch]];
      return (made[code * (WHOLE + 1) + localFaces[patch]] ??= make(code, localFaces[patch]));
    };
  }
}
