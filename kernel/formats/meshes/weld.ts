import { BoundingBox } from '../../geometry/bounding-box.ts';
import { InputError } from '../../base/errors.ts';
import { byNumber, type FaceGroup } from '../../mesh/mesh-data.ts';
import { REFERENCE_ELEMENTS } from '../../mesh/reference/shapes.ts';
import { eachElement, facesOf, padded, renumbered, type Draft } from './draft.ts';
import { concatenate, entry } from './lists.ts';

/** Points are the same if they are nearer than this share of the shortest edge. */
const NEARNESS = 1e-2;
/** The search grid's cells, in tolerances: few points are then near a cell's wall. */
const CELL_WIDTH = 64;

function shortestEdge({ shapes, elementVertices, vertices: x }: Draft): number {
  let least = Infinity;
  eachElement(shapes, (element, start) => {
    for (const edge of REFERENCE_ELEMENTS[shapes[element]].edges) {
      const a = 3 * elementVertices[start + edge[0]];
      const b = 3 * elementVertices[start + edge[1]];
      least = Math.min(
        least,
        (x[a] - x[b]) ** 2 + (x[a + 1] - x[b + 1]) ** 2 + (x[a + 2] - x[b + 2]) ** 2,
      );
    }
  });
  return Math.sqrt(least);
}

/** For each vertex in use, the first one at the same place. */
export function coincidentVertices(draft: Draft): Int32Array {
  const { vertices: x } = draft;
  const { min, diagonal } = BoundingBox.ofCoordinates(x);
  const tolerance = Math.max(NEARNESS * shortestEdge(draft), 1e-12 * diagonal) || 1;
  const cellOf = (point: number, axis: number, shift: number): number =>
    Math.floor((x[3 * point + axis] - min[axis] + shift) / (CELL_WIDTH * tolerance) + 0.37) | 0;
  const first = new Int32Array(x.length / 3).fill(-1);
  const heads = new Int32Array(2 * first.length + 1).fill(-1);
  const next = new Int32Array(first.length);
  const slot = (i: number, j: number, k: number): number =>
    ((Math.imul(i, 73856093) + Math.imul(j, 19349663) + Math.imul(k, 83492791)) >>> 0) %
    heads.length;
  const isNear = (a: number, b: number, axis: number): boolean =>
    Math.abs(x[3 * a + axis] - x[3 * b + axis]) <= tolerance;

  function search(point: number): number {
    for (let i = cellOf(point, 0, -tolerance); i <= cellOf(point, 0, tolerance); i++) {
      for (let j = cellOf(point, 1, -tolerance); j <= cellOf(point, 1, tolerance); j++) {
        for (let k = cellOf(point, 2, -tolerance); k <= cellOf(point, 2, tolerance); k++) {
          for (let other = heads[slot(i, j, k)]; other >= 0; other = next[other]) {
            if (isNear(point, other, 0) && isNear(point, other, 1) && isNear(point, other, 2))
              return other;
          }
        }
      }
    }
    return -1;
  }
  for (const point of draft.elementVertices) {
    if (first[point] >= 0 || (first[point] = search(point)) >= 0) continue;
    const at = slot(cellOf(point, 0, 0), cellOf(point, 1, 0), cellOf(point, 2, 0));
    next[point] = heads[at];
    heads[at] = first[point] = point;
  }
  return first;
}

/** The draft with vertices at the same place made one. */
export const welded = (draft: Draft): Draft => renumbered(draft, coincidentVertices(draft));

/** MFEM tags the faces between two ranks as boundary on both. They are no part of the model. */
function withoutSeams(groupsByPiece: (readonly FaceGroup[])[]): FaceGroup[] {
  const key = (face: number[]): string => face.toSorted((a, b) => a - b).join();
  const pieces = new Map<string, Set<number>>();
  groupsByPiece.forEach((groups, piece) => {
    for (const face of groups.flatMap(facesOf))
      entry(pieces, key(face), () => new Set()).add(piece);
  });
  return groupsByPiece.flat().map((group) => ({
    ...group,
    vertices: padded(facesOf(group).filter((face) => pieces.get(key(face))!.size === 1)),
  }));
}

/** One mesh from the pieces that the ranks of a parallel run wrote. Elements keep their order. */
export function joined(pieces: Draft[], files: readonly string[]): Draft {
  if (pieces.length === 1) return pieces[0];
  const [{ order, nodes, spaceDimension }] = pieces;
  const odd = pieces.findIndex((piece) => piece.order !== order || !piece.nodes !== !nodes);
  if (odd >= 0)
    throw new InputError(`its elements have another order than those of ${files[0]}.`, {
      file: files[odd],
    });
  const starts = (sizeOf: (piece: Draft) => number): number[] => {
    let total = 0;
    return pieces.map((piece) => (total += sizeOf(piece)) - sizeOf(piece));
  };
  const firstVertices = starts(({ vertices }) => vertices.length / 3);
  const firstElements = starts(({ shapes }) => shapes.length);
  const vertices = concatenate(
    Float64Array,
    pieces.map((piece) => piece.vertices),
  );
  const shapes = concatenate(
    Uint8Array,
    pieces.map((piece) => piece.shapes),
  );
  const apart = concatenate(
    Int32Array,
    pieces.map((piece, at) => piece.elementVertices.map((v) => v + firstVertices[at])),
  );
  const attributes = concatenate(
    Int32Array,
    pieces.map((piece) => piece.attributes),
  );
  const first = coincidentVertices({ vertices, shapes, elementVertices: apart, attributes });
  const elementSets = new Map<string, number[]>();
  pieces.forEach((piece, at) => {
    for (const [name, members] of piece.elementSets ?? []) {
      const set = entry(elementSets, name, () => []);
      for (const member of Array.from(members)) set.push(member + firstElements[at]);
    }
  });
  const locate = (element: number): [piece: number, local: number] => {
    const piece = firstElements.findLastIndex((start) => start <= element);
    return [piece, element - firstElements[piece]];
  };
  return {
    ...{ vertices, shapes, attributes, order, spaceDimension, elementSets },
    elementVertices: apart.map((vertex) => first[vertex]),
    nodes:
      nodes &&
      concatenate(
        Float64Array,
        pieces.map((piece) => piece.nodes!),
      ),
    faceGroups: withoutSeams(
      pieces.map(
        (piece, at) => renumbered(piece, first.subarray(firstVertices[at])).faceGroups ?? [],
      ),
    ),
    describeElement(element) {
      const [piece, local] = locate(element);
      return `${(pieces[piece].describeElement ?? byNumber)(local)} of ${files[piece]}`;
    },
    freelyWound(element) {
      const [piece, local] = locate(element);
      return pieces[piece].freelyWound?.(local);
    },
  };
}
