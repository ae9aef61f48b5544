import { dot, norm, type Vector3 } from '../../array/vector3.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { type Basis, lagrangeBasis } from '../../mesh/reference/basis.ts';
import { referenceElement, type Shape } from '../../mesh/reference/shapes.ts';
import type { Interpolant } from '../interpolant.ts';

/** Values given at the nodes of each element: a field, or the coordinates of a mesh. */
export interface NodalValues {
  components: number;
  /** The highest power of any one reference coordinate. */
  order: number;
  basis(shape: Shape): Basis;
  /** An element's values, node after node. They may be written to `reuse`. */
  ofElement(element: number, reuse?: Float64Array): Float64Array;
}

/** A scalar made from a field: one component, or a function of all of them. */
export interface Scalar {
  field: NodalValues;
  pick: number | ((components: Float64Array) => number);
}

/** Where a mesh is drawn: at x + scale · displacement − origin. */
export interface Placement {
  mesh: Mesh;
  displacement?: NodalValues;
  scale: number;
  /** Keeps the digits of a body far from zero, since positions are single precision. */
  origin: Vector3;
}

/** A side of an element lies where side · (ξ, 1) = 0; inside, the product is positive. */
export type Side = [number, number, number, number];

/** Patches that have the same number of vertices and the same triangles. */
export interface Sheet {
  /** Vertices in each patch. */
  size: number;
  /** Three vertices of the patch for each triangle. None where the patches are lines. */
  triangles: Int32Array;
  /** The coordinates in which `sides` are given: for the vertices of one patch, or of all. */
  local: Float32Array;
  sides: Side[];
  /** The element of each patch. */
  elements: Int32Array;
  positions: Float32Array;
  /** A vertex, counted through all patches, as a point of its reference element. */
  referencePoint(vertex: number): Vector3;
  /** The scalar at every vertex. */
  sample(scalar: Scalar): Float32Array;
}

export function sidesOf(shape: Shape): Side[] {
  const { faces, vertices } = referenceElement(shape);
  return faces.map(({ normal, vertices: [first] }) => {
    const length = norm(normal);
    const offset = dot(normal, vertices[first]);
    return [-normal[0], -normal[1], -normal[2], offset].map((x) => x / length + 0) as Side;
  });
}

/** The positions of a sheet's vertices before the displacement, relative to the same origin. */
export function undeformedPositions(
  sheet: Pick<Sheet, 'sample'>,
  placement: Placement,
): Float32Array {
  const [[coordinates]] = positionTerms(placement);
  const { origin } = placement;
  const field: NodalValues = {
    ...coordinates,
    ofElement: (element) => coordinates.ofElement(element).map((x, at) => x - origin[at % 3]),
  };
  const axes = [0, 1, 2].map((pick) => sheet.sample({ field, pick }));
  const positions = new Float32Array(3 * axes[0].length);
  for (let at = 0; at < positions.length; at++) positions[at] = axes[at % 3][(at - (at % 3)) / 3];
  return positions;
}

/** What adds up to the drawn position, each with its factor. */
export function positionTerms({ mesh, displacement, scale }: Placement): [NodalValues, number][] {
  const coordinates: NodalValues = {
    components: 3,
    order: mesh.order,
    basis: (shape) => lagrangeBasis(shape, mesh.order),
    ofElement: (element, reuse) => mesh.elementCoordinates(element, reuse),
  };
  const terms: [NodalValues, number][] = [[coordinates, 1]];
  return displacement && scale !== 0 ? [...terms, [displacement, scale]] : terms;
}

export function nodalValues({ space, values, components }: Interpolant): NodalValues {
  const { elementOffsets, elementNodes } = space;
  return {
    components,
    order: space.order,
    basis: (shape) => space.basis(shape),
    ofElement(element, reuse) {
      const [start, end] = [elementOffsets[element], elementOffsets[element + 1]];
      const length = (end - start) * components;
      const out = reuse && reuse.length >= length ? reuse : new Float64Array(length);
      for (let k = 0; k < components; k++) {
        for (let at = start, to = k; at < end; at++, to += components) {
          out[to] = values[elementNodes[at] * components + k];
        }
      }
      return out;
    },
  };
}
