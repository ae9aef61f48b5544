// A mesh on a grid is described by a few numbers and its grains. From those a rank can make its own
// part, and never hold the whole.
import { BoundingBox } from '../../geometry/bounding-box.ts';
import {
  allCells,
  elementsPerCell,
  extentOf,
  gridCoordinate,
  product,
  type CellBox,
  type Grid,
} from './grid.ts';
import { drawGrains, type Team, type Tessellation } from './voronoi.ts';

/** The grain of each cell, with x running fastest, or 0 for a hole. It may lie in a file. */
export interface CellGrains {
  readonly length: number;
  subarray(start: number, end: number): Int32Array;
}

export interface MeshRecipe {
  grid: Grid;
  /** Without them all cells are of grain 1. */
  grains?: CellGrains | Tessellation;
  /** How often every edge is halved. */
  refinements: number;
}

/** What is known of a mesh without making it. */
export interface Outline {
  elementCount: number;
  bounds: BoundingBox;
  /** The grain numbers that occur, ascending. */
  grains: Int32Array;
}

/** Visits the rows along x of a box of cells. */
export function eachRow(
  grid: Grid,
  grains: CellGrains,
  { low, high }: CellBox,
  visit: (row: Int32Array, j: number, k: number) => void,
): void {
  const [nx, ny] = allCells(grid).high;
  for (let k = low[2]; k < high[2]; k++) {
    for (let j = low[1]; j < high[1]; j++) {
      const first = nx * (j + ny * k);
      visit(grains.subarray(first + low[0], first + high[0]), j, k);
    }
  }
}

/** The grain of each cell of a box. */
export function grainsIn(
  { grid, grains }: MeshRecipe,
  box: CellBox,
  team?: Team,
): Int32Array | undefined {
  if (!grains || 'seeds' in grains) return grains && drawGrains(grid, grains, box, team);
  const own = new Int32Array(product(extentOf(box)));
  let end = 0;
  eachRow(grid, grains, box, (row) => own.set(row, (end += row.length) - row.length));
  return own;
}

/** The number of cells that are no holes, the box around them, and their grains. */
function survey({ grid, grains }: MeshRecipe): { count: number; box: CellBox; found: Int32Array } {
  const all = allCells(grid);
  if (!grains || 'seeds' in grains) {
    const empty = new Set(grains?.empty);
    const found = new Int32Array(grains?.seeds.weights.length ?? 1).map((_, seed) => seed + 1);
    const count = product(grid.cells);
    return { count, box: all, found: found.filter((grain) => !empty.has(grain - 1)) };
  }
  const [low, high] = [[...all.high], [0, 0, 0]];
  const found = new Set<number>();
  let count = 0;
  eachRow(grid, grains, all, (row, j, k) => {
    const first = row.findIndex((grain) => grain > 0);
    if (first < 0) return;
    [first, j, k].forEach((index, axis) => (low[axis] = Math.min(low[axis], index)));
    const last = row.findLastIndex((grain) => grain > 0);
    [last, j, k].forEach((index, axis) => (high[axis] = Math.max(high[axis], index + 1)));
    for (let i = first; i <= last; i++) {
      if (row[i] === 0) continue;
      count++;
      if (i === first || row[i] !== row[i - 1]) found.add(row[i]);
    }
  });
  return { count, box: { low, high }, found: Int32Array.from(found).sort() };
}

export function outlineOf(recipe: MeshRecipe): Outline {
  const { grid, refinements } = recipe;
  const { count, box, found } = survey(recipe);
  const [min, max] = [box.low, box.high].map((corner) =>
    corner.map((index, axis) => gridCoordinate(grid, axis, index)),
  );
  return {
    elementCount: count * elementsPerCell(grid) * 2 ** (grid.cells.length * refinements),
    bounds: new BoundingBox(min, max),
    grains: found,
  };
}
