import { vectorAt, type Vector3 } from '../../array/vector3.ts';
import { lagrangeBasis } from './basis.ts';
import { cachedByShape, referenceElement, type Shape } from './shapes.ts';

/** One of the 2, 4 or 8 elements that an element is split into. */
export interface Child {
  /** Its vertices, as nodes of the parent's quadratic basis. */
  vertices: number[];
  /** Where they lie in the parent's reference element. */
  corners: Float64Array;
  /** For each of its faces, the parent's face that holds it, or −1. */
  parentFaces: number[];
}

// A vertex of a child is written as the two vertices of the parent that it lies midway between.
const TRIANGLE = ['00 01 02', '01 11 12', '02 12 22', '12 02 01'];
const TETRAHEDRON_CORNERS = ['00 01 02 03', '01 11 12 13', '02 12 22 23', '03 13 23 33'];
/** The octahedron that is left can be cut along any of its three diagonals. */
const TETRAHEDRON_CORES = [
  ['01 23 02 03', '01 23 03 13', '01 23 13 12', '01 23 12 02'],
  ['02 13 03 01', '02 13 23 03', '02 13 12 23', '02 13 01 12'],
  ['03 12 01 02', '03 12 02 23', '03 12 23 13', '03 12 13 01'],
];

/** The vertices of each child, in the parent's reference coordinates times two. */
function doubledCorners(shape: Shape, diagonal: number): Vector3[][] {
  const { vertices } = referenceElement(shape);
  const sum = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
  const midpoints = (words: string): Vector3[] =>
    words.split(' ').map((pair) => sum(vertices[+pair[0]], vertices[+pair[1]]));
  switch (shape) {
    case 'triangle':
      return TRIANGLE.map(midpoints);
    case 'tetrahedron':
      return [...TETRAHEDRON_CORNERS, ...TETRAHEDRON_CORES[diagonal]].map(midpoints);
    case 'wedge':
      return [0, 1].flatMap((z) =>
        TRIANGLE.map(midpoints).map((base) =>
          [z, z + 1].flatMap((level) => base.map((corner) => sum(corner, [0, 0, level]))),
        ),
      );
    default:
      return vertices.map((shift) => vertices.map((vertex) => sum(vertex, shift)));
  }
}

/** The children of a shape. `diagonal` is 0, or for a tetrahedron 0, 1 or 2. */
export const childrenOf: (shape: Shape, diagonal: number) => Child[] = cachedByShape(
  (shape, diagonal) => {
    const { size, lattice, faceNodes } = lagrangeBasis(shape, 2);
    const places = Array.from({ length: size }, (_, node) => vectorAt(lattice, node).join());
    return doubledCorners(shape, diagonal).map((doubled) => {
      const vertices = doubled.map((corner) => places.indexOf(corner.join()));
      return {
        vertices,
        corners: Float64Array.from(doubled.flat(), (x) => x / 2),
        parentFaces: referenceElement(shape).faces.map((face) =>
          faceNodes.findIndex((nodes) => face.vertices.every((v) => nodes.includes(vertices[v]))),
        ),
      };
    });
  },
);
