import { notice } from '../../base/notice.ts';
import { EntityTable } from '../../mesh/entity-table.ts';
import type { FaceGroup, MeshData } from '../../mesh/mesh-data.ts';
import { REFERENCE_ELEMENTS } from '../../mesh/reference/shapes.ts';
import type { Cells } from './cells.ts';
import { entry } from './lists.ts';

/** A mesh as read from a file, before it is checked. */
export interface Draft extends MeshData {
  vertices: Float64Array;
  shapes: Uint8Array;
  elementVertices: Int32Array;
  attributes: Int32Array;
  nodes?: Float64Array;
  /**
   * Where a format lets parts of a mesh be wound either way, the part that an element belongs to.
   * A part that is inside out is turned without a word.
   */
  freelyWound?: (element: number) => number | undefined;
}

export function asMeshData(draft: Draft): MeshData {
  const data = { ...draft };
  delete data.freelyWound;
  return data;
}

/** The geometry of cells whose nodes are among `points`. Mixed orders are raised to the highest. */
export function geometryOf(
  cells: Cells,
  points: Float64Array,
): Pick<Draft, 'vertices' | 'shapes' | 'elementVertices' | 'order' | 'nodes'> {
  const { order } = cells;
  return {
    vertices: points,
    shapes: cells.shapes(),
    elementVertices: cells.allCorners(),
    order,
    nodes: order > 1 ? cells.interpolate(points, 3, order) : undefined,
  };
}

/** Calls `visit` with each element, and where its vertices start in `elementVertices`. */
export function eachElement(
  shapes: Uint8Array,
  visit: (element: number, start: number) => void,
): void {
  for (let element = 0, start = 0; element < shapes.length; element++) {
    visit(element, start);
    start += REFERENCE_ELEMENTS[shapes[element]].vertices.length;
  }
}

const asFour = ([a, b = -1, c = -1, d = -1]: readonly number[]): number[] => [a, b, c, d];

/** Gathers faces by their attributes (numbers) and the names of their sets (strings). */
export class FaceTags {
  private readonly lists = new Map<number | string, number[]>();

  add(tag: number | string, corners: readonly number[]): void {
    entry(this.lists, tag, () => []).push(...asFour(corners));
  }

  groups(): FaceGroup[] {
    return [...this.lists].map(([tag, vertices]) =>
      typeof tag === 'number' ? { attribute: tag, vertices } : { name: tag, vertices },
    );
  }
}

/** The vertices of each face of a group. */
export function facesOf({ vertices }: FaceGroup): number[][] {
  return Array.from({ length: vertices.length / 4 }, (_, face) =>
    [0, 1, 2, 3].map((corner) => vertices[4 * face + corner]).filter((vertex) => vertex >= 0),
  );
}

export const padded = (faces: number[][]): number[] => faces.flatMap(asFour);

/** Leaves out tagged faces that bound no element, such as a sheet meshed beside a solid. */
export function withoutStrayFaces(draft: Draft, file: string): Draft {
  const { shapes, elementVertices, faceGroups = [] } = draft;
  if (faceGroups.length === 0) return draft;
  const isTagged = new Uint8Array(draft.vertices.length / 3);
  const table = new EntityTable(isTagged.length, 0);
  const numberOf = (face: number[]): number => table.find(face, 0, [...face.keys()], true);
  const listed = faceGroups.map(facesOf);
  for (const face of listed.flat()) {
    numberOf(face);
    for (const vertex of face) isTagged[vertex] = 1;
  }
  const isFound = new Uint8Array(table.count);
  eachElement(shapes, (element, start) => {
    for (const { vertices } of REFERENCE_ELEMENTS[shapes[element]].faces) {
      if (!isTagged[elementVertices[start + vertices[0]]]) continue;
      const face = table.find(elementVertices, start, vertices, false);
      if (face >= 0) isFound[face] = 1;
    }
  });
  const strays = isFound.filter((found) => !found).length;
  if (strays === 0) return draft;
  notice(`${file}: ${strays} cells of lower dimension are faces of no element, and are left out.`);
  const kept = faceGroups.map((group, at) => ({
    ...group,
    vertices: padded(listed[at].filter((face) => isFound[numberOf(face)])),
  }));
  return { ...draft, faceGroups: kept.filter(({ vertices }) => vertices.length > 0) };
}

/** The same elements on other vertices. `newNumbers` has the new number of each old one. */
export function renumbered(draft: Draft, newNumbers: Int32Array): Draft {
  const renumber = (vertices: ArrayLike<number>): Int32Array =>
    Int32Array.from(vertices).map((vertex) => (vertex < 0 ? -1 : newNumbers[vertex]));
  return {
    ...draft,
    elementVertices: renumber(draft.elementVertices),
    faceGroups: draft.faceGroups?.map((group) => ({
      ...group,
      vertices: renumber(group.vertices),
    })),
    vertexSets: [...(draft.vertexSets ?? [])].map(([name, set]) => [name, renumber(set)]),
  };
}
