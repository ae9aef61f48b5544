// A rank's part of a mesh on a grid is a box of cells, which it makes from the recipe. Boxes are counted
// in the cells of the refined grid.
import type { BoundingBox } from '../../geometry/bounding-box.ts';
import {
  allCells,
  elementsPerCell,
  extentOf,
  gridData,
  product,
  type CellBox,
} from '../generators/grid.ts';
import { eachRow, grainsIn, type CellGrains, type MeshRecipe } from '../generators/recipe.ts';
import type { Team } from '../generators/voronoi.ts';
import { Mesh } from '../mesh.ts';
import { refineOnce } from '../refine.ts';
import { BYTES_PER_ELEMENT, checkSize } from '../size-limit.ts';
import { pieceOf } from './piece.ts';

/** A rank's elements and those that touch them. */
export interface Surroundings {
  mesh: Mesh;
  /** The number of each element in the whole mesh. */
  numbers: Int32Array;
  /** Those that are the rank's. */
  own: Int32Array;
  /** A name for each vertex, which every rank gives it. */
  vertexKeys: Float64Array;
}

const refinedCells = ({ grid, refinements }: MeshRecipe): CellBox =>
  allCells({ cells: grid.cells.map((count) => count * 2 ** refinements) });

/** The box of the recipe's own cells that covers one of refined cells. */
function coarseBox({ refinements }: MeshRecipe, { low, high }: CellBox): CellBox {
  return {
    low: low.map((start) => start >> refinements),
    high: high.map((end) => ((end - 1) >> refinements) + 1),
  };
}

/** For each axis, how many cells that are no holes each layer of a box has. */
function cellsByLayer(recipe: MeshRecipe, box: CellBox, holed?: CellGrains): Float64Array[] {
  const extent = extentOf(box);
  const layers = extent.map((count) => new Float64Array(count));
  if (!holed) return layers.map((counts) => counts.fill(product(extent) / counts.length));
  const { grid, refinements } = recipe;
  const { low, high } = box;
  const coarse = coarseBox(recipe, box);
  const within = (axis: number, index: number): [number, number] => [
    Math.max(index << refinements, low[axis]) - low[axis],
    Math.min((index + 1) << refinements, high[axis]) - low[axis],
  ];
  eachRow(grid, holed, coarse, (row, j, k) => {
    const [[y, yEnd], [z, zEnd]] = [within(1, j), within(2, k)];
    let count = 0;
    for (let i = 0; i < extent[0]; i++) {
      if (row[((low[0] + i) >> refinements) - coarse.low[0]] === 0) continue;
      layers[0][i] += (yEnd - y) * (zEnd - z);
      count++;
    }
    for (let at = y; at < yEnd; at++) layers[1][at] += count * (zEnd - z);
    for (let at = z; at < zEnd; at++) layers[2][at] += count * (yEnd - y);
  });
  return layers;
}

/** Halves the ranks again and again, and cuts their box across its longest side in proportion. */
function boxOfRank(recipe: MeshRecipe, rank: number, count: number, holed?: CellGrains): CellBox {
  let box = refinedCells(recipe);
  while (count > 1) {
    const layers = cellsByLayer(recipe, box, holed);
    const lengths = layers.map((counts) => counts.filter((cells) => cells > 0).length);
    const axis = lengths.lastIndexOf(Math.max(...lengths));
    const total = layers[axis].reduce((sum, cells) => sum + cells);
    let best = { load: Infinity, cut: 0, lower: 0 };
    for (let cut = 1, below = layers[axis][0]; below < total; below += layers[axis][cut++]) {
      if (below === 0) continue;
      // Each rank needs a cell.
      const lower = Math.min(Math.max(count >> 1, count - (total - below)), below);
      const load = Math.max(below / lower, (total - below) / (count - lower));
      if (load < best.load) best = { load, cut: box.low[axis] + cut, lower };
    }
    const { cut, lower } = best;
    if (rank < lower) [box, count] = [{ ...box, high: box.high.with(axis, cut) }, lower];
    else
      [box, count, rank] = [{ ...box, low: box.low.with(axis, cut) }, count - lower, rank - lower];
  }
  return box;
}

/** The numbers in the unrefined whole of the elements of a box of its cells. */
function elementNumbers(
  { grid }: MeshRecipe,
  { low, high }: CellBox,
  holed?: CellGrains,
): Int32Array {
  const all = allCells(grid);
  const [nx, ny] = all.high;
  const cells: number[] = [];
  if (holed) {
    let filled = 0;
    eachRow(grid, holed, { ...all, high: all.high.with(2, high[2]) }, (row, j, k) => {
      const isInBox = k >= low[2] && j >= low[1] && j < high[1];
      for (let i = 0; i < nx; i++) {
        if (row[i] === 0) continue;
        if (isInBox && i >= low[0] && i < high[0]) cells.push(filled);
        filled++;
      }
    });
  } else {
    for (let k = low[2]; k < high[2]; k++)
      for (let j = low[1]; j < high[1]; j++)
        for (let i = low[0]; i < high[0]; i++) cells.push(i + nx * (j + ny * k));
  }
  return childNumbers(cells, elementsPerCell(grid));
}

const childNumbers = (parents: ArrayLike<number>, each: number): Int32Array =>
  new Int32Array(each * parents.length).map((_, i) => each * parents[(i / each) | 0] + (i % each));

/** The place of each vertex on the refined grid, three numbers to a vertex. */
function latticePlaces(recipe: MeshRecipe, { vertices }: Mesh): Int32Array {
  const { origin, size } = recipe.grid;
  const cells = refinedCells(recipe).high;
  return new Int32Array(vertices.length).map((_, at) => {
    const axis = at % 3;
    return axis < size.length
      ? Math.round(((vertices[at] - origin[axis]) / size[axis]) * cells[axis])
      : 0;
  });
}

/** The elements that pass a test on every axis of the places of their vertices. */
function elementsWhere(
  recipe: MeshRecipe,
  mesh: Mesh,
  passes: (axis: number, least: number, most: number, mean: number) => boolean,
): Int32Array {
  const places = latticePlaces(recipe, mesh);
  const { elementOffsets, elementVertices, dimension } = mesh;
  return new Int32Array(mesh.elementCount)
    .map((_, element) => element)
    .filter((element) => {
      const [first, end] = [elementOffsets[element], elementOffsets[element + 1]];
      for (let axis = 0; axis < dimension; axis++) {
        let [least, most, sum] = [Infinity, 0, 0];
        for (let at = first; at < end; at++) {
          const place = places[3 * elementVertices[at] + axis];
          least = Math.min(least, place);
          most = Math.max(most, place);
          sum += place;
        }
        if (!passes(axis, least, most, sum / (end - first))) return false;
      }
      return true;
    });
}

/** The mesh must have at least a cell for each rank. */
export function gridSurroundings(
  recipe: MeshRecipe,
  { elementCount, bounds }: { elementCount: number; bounds: BoundingBox },
  rank: number,
  count: number,
  team?: Team,
): Surroundings {
  const { grid, refinements } = recipe;
  const all = refinedCells(recipe);
  const hasHoles = elementCount < product(all.high) * elementsPerCell(grid);
  const holed = hasHoles ? (recipe.grains as CellGrains) : undefined;
  checkSize(
    `Each of ${count} ranks`,
    Math.ceil(elementCount / count),
    'elements',
    BYTES_PER_ELEMENT,
  );
  const box = boxOfRank(recipe, rank, count, holed);
  // Refined tetrahedra may reach out of the cell that has their centre.
  const margin = grid.shape === 'tetrahedron' && refinements > 0 ? 3 : 1;
  const low = box.low.map((start) => Math.max(start - margin, 0));
  const high = box.high.map((end, axis) => Math.min(end + margin, all.high[axis]));
  const coarse = coarseBox(recipe, { low, high });
  let mesh = new Mesh({ ...gridData(grid, grainsIn(recipe, coarse, team), coarse), bounds });
  let numbers = elementNumbers(recipe, coarse, holed);
  for (let level = 0; level < refinements; level++) {
    const refined = new Mesh({ ...refineOnce(mesh), faceGroups: [], bounds });
    const children = childNumbers(numbers, 2 ** mesh.dimension);
    const kept = elementsWhere(
      recipe,
      refined,
      (axis, least, most) => most > low[axis] && least < high[axis],
    );
    mesh = new Mesh(pieceOf(refined, kept, bounds));
    numbers = kept.map((element) => children[element]);
  }
  const own = elementsWhere(
    recipe,
    mesh,
    (axis, _, __, mean) => mean >= box.low[axis] && mean < box.high[axis],
  );
  const places = latticePlaces(recipe, mesh);
  const [nx, ny] = all.high.map((cells) => cells + 1);
  const vertexKeys = new Float64Array(mesh.vertexCount).map(
    (_, vertex) => places[3 * vertex] + nx * (places[3 * vertex + 1] + ny * places[3 * vertex + 2]),
  );
  return { mesh, numbers, own, vertexKeys };
}
