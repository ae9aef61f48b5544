// Cuts a mesh into one part for each rank. Every rank finds its own.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { elementsPerCell } from '../generators/grid.ts';
import type { Team } from '../generators/voronoi.ts';
import { sortedSet } from '../mesh-data.ts';
import { Mesh } from '../mesh.ts';
import { gridSurroundings, type Surroundings } from './grid-part.ts';
import { pieceOf } from './piece.ts';

/** One rank's elements. Each keeps the order of its vertices, and so that of its nodes. */
export interface MeshPart {
  whole: Mesh;
  /** The part alone, with the bounds of the whole. Look for faces and sets in `around`. */
  mesh: Mesh;
  /** The number in the whole of each element, ascending. */
  elements: Int32Array;
  /** The whole, or of a grid only the part and what touches it. */
  around: Mesh;
  /** The number in `around` of each element, ascending. */
  inAround: Int32Array;
  /** A name for each vertex, which every rank gives it. A part that is the whole needs none. */
  vertexKeys?: Float64Array;
}

const counting = (count: number): Int32Array => new Int32Array(count).map((_, i) => i);

function centresOf(mesh: Mesh): Float64Array {
  const { elementOffsets, elementVertices, vertices } = mesh;
  return new Float64Array(3 * mesh.elementCount).map((_, i) => {
    const element = Math.floor(i / 3);
    const [first, end] = [elementOffsets[element], elementOffsets[element + 1]];
    let sum = 0;
    for (let at = first; at < end; at++) sum += vertices[3 * elementVertices[at] + (i % 3)];
    return sum / (end - first);
  });
}

/** Recursive coordinate bisection: halves the ranks, and their elements along the longest side. */
function bisect(mesh: Mesh, rank: number, count: number): Surroundings {
  const centres = centresOf(mesh);
  const numbers = counting(mesh.elementCount);
  let own = numbers.slice();
  while (count > 1) {
    const lengths = [0, 1, 2].map((axis) => {
      let [least, most] = [Infinity, -Infinity];
      for (const element of own) {
        least = Math.min(least, centres[3 * element + axis]);
        most = Math.max(most, centres[3 * element + axis]);
      }
      return most - least;
    });
    const axis = lengths.lastIndexOf(Math.max(...lengths));
    // Rounding must not shuffle the elements of one layer, or a cut through it would be ragged.
    const step = 1e-6 * lengths[axis] || 1;
    const layerOf = (element: number): number => Math.round(centres[3 * element + axis] / step);
    own.sort((a, b) => layerOf(a) - layerOf(b) || a - b);
    const lower = count >> 1;
    const cut = Math.round((own.length * lower) / count);
    if (rank < lower) [own, count] = [own.subarray(0, cut), lower];
    else [own, count, rank] = [own.subarray(cut), count - lower, rank - lower];
  }
  const vertexKeys = Float64Array.from(counting(mesh.vertexCount));
  return { mesh, numbers, own: own.slice().sort(), vertexKeys };
}

export function checkRankCount({ elementCount }: Mesh, count: number): void {
  if (count > elementCount) {
    throw new InputError(
      `${count} ranks need an element each, but the mesh has only ${formatCount(elementCount)}. Use fewer ranks.`,
    );
  }
}

/**
 * The part of one of `count` ranks. A mesh on a grid is not built for it. If all ranks call this at
 * once, they may give their `team`, which only saves time.
 */
export function partOf(whole: Mesh, rank: number, count: number, team?: Team): MeshPart {
  const { elementCount, recipe, bounds } = whole;
  if (count === 1) {
    const elements = counting(whole.attributes.length);
    return { whole, mesh: whole, elements, around: whole, inAround: elements };
  }
  checkRankCount(whole, count);
  const hasCellsEnough = recipe && elementCount >= count * elementsPerCell(recipe.grid);
  const { mesh, numbers, own, vertexKeys } = hasCellsEnough
    ? gridSurroundings(recipe, whole, rank, count, team)
    : bisect(whole, rank, count);
  const piece = pieceOf(mesh, own, bounds);
  return {
    whole,
    mesh: new Mesh(piece),
    elements: own.map((element) => numbers[element]),
    around: mesh,
    inAround: own,
    // A mesh drops the vertices that it does not use, and keeps the order of the others.
    vertexKeys: Float64Array.from(sortedSet(piece.elementVertices), (vertex) => vertexKeys[vertex]),
  };
}

/** How many numbers of an ascending list are below a value. */
export function countBelow(sorted: Int32Array, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The part's number of an element of its `whole` or its `around`, or −1 if it is another rank's. */
export function ownElement(part: MeshPart, mesh: Mesh, element: number): number {
  if (mesh === part.mesh) return element;
  const list = mesh === part.whole ? part.elements : part.inAround;
  const index = countBelow(list, element);
  return list[index] === element ? index : -1;
}
