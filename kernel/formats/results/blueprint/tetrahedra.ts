import { cross, dot, subtract, vectorAt } from '../../../array/vector3.ts';
import { REFERENCE_ELEMENTS, referenceElement } from '../../../mesh/reference/shapes.ts';
import { PYRAMID, cornerCount, type Cells } from '../../../results/collection/mesh-tree.ts';

const PYRAMID_FACES = ['3210', '014', '124', '234', '304'].map((word) => [...word].map(Number));

/** Cells, each with the number of the cell of the file that it comes from. */
export interface Descendants extends Cells {
  parents: Int32Array;
}

/**
 * Splits solids into tetrahedra and faces into triangles. Each is fanned out from its least corner
 * by position, so neighbours agree on the diagonals between them, even across domains.
 */
export function simplices(
  { shapes, vertices, parents }: Descendants,
  points: Float64Array,
): Descendants {
  const at = (vertex: number): number[] => vectorAt(points, vertex);
  const least = (corners: number[]): number =>
    corners.reduce((a, b) => ((subtract(at(a), at(b)).find(Boolean) ?? 0) > 0 ? b : a));
  const triangles = (face: number[]): number[][] => {
    const corner = (step: number): number => face[(face.indexOf(least(face)) + step) % face.length];
    return face.slice(2).map((_, index) => [corner(0), corner(index + 1), corner(index + 2)]);
  };
  const upright = ([a, b, c, d]: number[]): number[] => {
    const [u, v, w] = [b, c, d].map((vertex) => subtract(at(vertex), at(a)));
    return dot(cross(u, v), w) < 0 ? [a, c, b, d] : [a, b, c, d];
  };
  const made: number[][] = [];
  const origins: number[] = [];
  for (let cell = 0, start = 0; cell < shapes.length; cell++) {
    const corners = [...vertices.subarray(start, (start += cornerCount(shapes[cell])))];
    const reference = shapes[cell] === PYRAMID ? undefined : REFERENCE_ELEMENTS[shapes[cell]];
    const apex = least(corners);
    const parts =
      reference?.dimension === 2
        ? triangles(corners)
        : (reference?.faces.map((face) => face.vertices) ?? PYRAMID_FACES)
            .map((face) => face.map((local) => corners[local]))
            .filter((face) => !face.includes(apex))
            .flatMap(triangles)
            .map((triangle) => upright([apex, ...triangle]));
    made.push(...parts);
    origins.push(...parts.map(() => parents[cell]));
  }
  return {
    shapes: Uint8Array.from(
      made,
      ({ length }) => referenceElement(length === 3 ? 'triangle' : 'tetrahedron').code,
    ),
    vertices: Int32Array.from(made.flat()),
    parents: Int32Array.from(origins),
  };
}
