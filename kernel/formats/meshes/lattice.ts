// The nodes of an element of order p lie on a lattice of whole numbers from 0 to p. Formats differ
// only in the order in which they list them, and these are the pieces of such orders.
import { scale, subtract, type Vector3 } from '../../array/vector3.ts';
import { referenceElement, SHAPES, type Shape } from '../../mesh/reference/shapes.ts';

/** Lists of vertices, written as words of digits: `'01 12'` is [[0, 1], [1, 2]]. */
export const vertexLists = (words: string): number[][] =>
  (words.match(/\d+/g) ?? []).map((word) => [...word].map(Number));

const add = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

/** The coordinates that belong to each of the simplices whose product is the shape. */
export function byFactor(shape: Shape, point: readonly number[]): number[][] {
  const rest = [...point];
  return referenceElement(shape).factors.map((dimension) => rest.splice(0, dimension));
}

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** Every lattice point, with x running fastest. */
export function lexicographic(shape: Shape, order: number): Vector3[] {
  const { dimension } = referenceElement(shape);
  const last = (axis: number): number => (axis < dimension ? order : 0);
  const points: Vector3[] = [];
  for (let k = 0; k <= last(2); k++) {
    for (let j = 0; j <= last(1); j++) {
      for (let i = 0; i <= last(0); i++) {
        if (byFactor(shape, [i, j, k]).every((part) => sum(part) <= order)) points.push([i, j, k]);
      }
    }
  }
  return points;
}

/** An order of the lattice points of any shape. */
export type Ordering = (shape: Shape, order: number) => Vector3[];

/** The points inside a shape, which form the same shape of a lower order. */
export function innerPoints(
  shape: Shape,
  order: number,
  ordering: Ordering = lexicographic,
): Vector3[] {
  const { factors, dimension } = referenceElement(shape);
  if (shape === 'wedge') {
    const triangle = innerPoints('triangle', order, ordering);
    return innerPoints('segment', order).flatMap(([k]) =>
      triangle.map(([i, j]): Vector3 => [i, j, k]),
    );
  }
  const innerOrder = order - factors[0] - 1;
  if (innerOrder <= 0) return innerOrder < 0 ? [] : [[1, +(dimension > 1), +(dimension > 2)]];
  return (shape === 'segment' ? lexicographic : ordering)(shape, innerOrder).map((point) =>
    add(point, [1, +(dimension > 1), +(dimension > 2)]),
  );
}

/**
 * Where the lattice points of an edge or a face lie in a shape. The first of its own axes runs from
 * its first vertex to its second, and the other from its first to its last.
 */
export function latticeOn(
  shape: Shape,
  order: number,
  corners: readonly number[],
  points: readonly Vector3[],
): Vector3[] {
  const { vertices } = referenceElement(shape);
  const origin = vertices[corners[0]];
  const first = subtract(vertices[corners[1] ?? corners[0]], origin);
  const second = subtract(vertices[corners.at(-1)!], origin);
  return points.map(([i, j]) => add(scale(origin, order), add(scale(first, i), scale(second, j))));
}

/** The points inside an edge or a face of a shape. */
export function pointsOn(
  shape: Shape,
  order: number,
  corners: readonly number[],
  ordering?: Ordering,
): Vector3[] {
  return latticeOn(shape, order, corners, innerPoints(SHAPES[corners.length - 1], order, ordering));
}

/** The vertices, and then the points inside each of the listed edges and faces. */
export function boundaryPoints(
  shape: Shape,
  order: number,
  entities: string,
  ordering?: Ordering,
): Vector3[] {
  return [
    ...referenceElement(shape).vertices.map((vertex) => scale(vertex, order)),
    ...vertexLists(entities).flatMap((corners) => pointsOn(shape, order, corners, ordering)),
  ];
}
