import { cross, subtract, type Vector3 } from '../../array/vector3.ts';

/** A mesh stores the shape of each element as an index into this list. */
export const SHAPES = [
  'point',
  'segment',
  'triangle',
  'quadrilateral',
  'tetrahedron',
  'hexahedron',
  'wedge',
] as const;

/** The shape of an element or a face. */
export type Shape = (typeof SHAPES)[number];

/** A face of a reference element. */
export interface ReferenceFace {
  shape: Shape;
  /** Anticlockwise seen from outside; in 2-D, with the element on the left. */
  vertices: readonly number[];
  /** Outward, and as long as this face's measure over that of its own reference element. */
  normal: Vector3;
}

/** An element in the unit cube, with vertices, edges and faces numbered as in MFEM. */
export interface ReferenceElement {
  shape: Shape;
  /** The index in `SHAPES`. */
  code: number;
  plural: string;
  dimension: number;
  /** Every shape is a product of simplices; these are their dimensions, along x, y, z in turn. */
  factors: readonly number[];
  vertices: readonly Vector3[];
  center: Vector3;
  edges: readonly (readonly number[])[];
  faces: readonly ReferenceFace[];
}

const digits = (words: string): number[][] =>
  words === '' ? [] : words.split(' ').map((word) => [...word].map(Number));

function outwardNormal(corners: Vector3[]): Vector3 {
  if (corners.length === 1) return [2 * corners[0][0] - 1, 0, 0];
  const second = corners.length === 2 ? [0, 0, 1] : subtract(corners.at(-1)!, corners[0]);
  return cross(subtract(corners[1], corners[0]), second);
}

/** Lists are words of digits: a vertex by its coordinates, an edge or a face by its vertices. */
function define(
  shape: Shape,
  plural: string,
  factors: number[],
  lists: { vertices: string; edges: string; faces: string },
): ReferenceElement {
  const vertices = digits(lists.vertices) as Vector3[];
  const mean = (axis: number): number =>
    vertices.reduce((sum, vertex) => sum + vertex[axis], 0) / vertices.length;
  return {
    shape,
    code: SHAPES.indexOf(shape),
    plural,
    dimension: factors.reduce((sum, factor) => sum + factor, 0),
    factors,
    vertices,
    center: [mean(0), mean(1), mean(2)],
    edges: digits(lists.edges),
    faces: digits(lists.faces).map((face) => ({
      shape: SHAPES[face.length - 1],
      vertices: face,
      normal: outwardNormal(face.map((vertex) => vertices[vertex])),
    })),
  };
}

/** The reference elements, in the order of `SHAPES`. */
export const REFERENCE_ELEMENTS: readonly ReferenceElement[] = [
  define('point', 'points', [], { vertices: '000', edges: '', faces: '' }),
  define('segment', 'segments', [1], { vertices: '000 100', edges: '01', faces: '0 1' }),
  define('triangle', 'triangles', [2], {
    vertices: '000 100 010',
    edges: '01 12 20',
    faces: '01 12 20',
  }),
  define('quadrilateral', 'quadrilaterals', [1, 1], {
    vertices: '000 100 110 010',
    edges: '01 12 23 30',
    faces: '01 12 23 30',
  }),
  define('tetrahedron', 'tetrahedra', [3], {
    vertices: '000 100 010 001',
    edges: '01 02 03 12 13 23',
    faces: '123 032 013 021',
  }),
  define('hexahedron', 'hexahedra', [1, 1, 1], {
    vertices: '000 100 110 010 001 101 111 011',
    edges: '01 12 32 03 45 56 76 47 04 15 26 37',
    faces: '3210 0154 1265 2376 3047 4567',
  }),
  define('wedge', 'wedges', [2, 1], {
    vertices: '000 100 010 001 101 011',
    edges: '01 12 20 34 45 53 03 14 25',
    faces: '021 345 0143 1254 2035',
  }),
];

export const referenceElement = (shape: Shape): ReferenceElement =>
  REFERENCE_ELEMENTS[SHAPES.indexOf(shape)];

/** Whether an element of this shape and order has one Jacobian throughout. */
export const isAffine = (shape: Shape, order: number): boolean =>
  order === 1 && referenceElement(shape).factors.length === 1;

/** Where each element's items start in a flat list, and at the end the length of that list. */
export function offsetsByShape(shapes: Uint8Array, itemsOf: (shape: Shape) => number): Int32Array {
  const counts: number[] = [];
  const offsets = new Int32Array(shapes.length + 1);
  for (let element = 0; element < shapes.length; element++) {
    const code = shapes[element];
    offsets[element + 1] = offsets[element] + (counts[code] ??= itemsOf(SHAPES[code]));
  }
  return offsets;
}

/** Remembers a function of a shape and a whole number, such as an order. */
export function cachedByShape<T>(
  make: (shape: Shape, degree: number) => T,
): (shape: Shape, degree: number) => T {
  const known = Object.fromEntries(SHAPES.map((shape) => [shape, [] as T[]]));
  return (shape, degree) => (known[shape][degree] ??= make(shape, degree));
}
