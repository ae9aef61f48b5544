import { InputError } from '../../base/errors.ts';
import {
  integer,
  isList,
  list,
  number,
  object,
  oneOf,
  optional,
  positive,
  reject,
  unchecked,
  type Check,
} from '../../base/options.ts';
import type { Point } from '../../geometry/point.ts';
import type { MeshData } from '../mesh-data.ts';
import { referenceElement, type Shape } from '../reference/shapes.ts';
import { checkSharedSize, checkSize } from '../size-limit.ts';

/** A regular grid of cells, each one element or a few. */
export interface GridOptions {
  /** The number of cells along x, y and z. Two numbers make a 2-D mesh. */
  cells: readonly number[];
  /** The length along each axis. Default: 1 each. */
  size?: readonly number[];
  /** The corner with the least coordinates. Default: the origin. */
  origin?: readonly number[];
  /**
   * A cell is one hexahedron or quadrilateral (the default), two wedges or triangles, or six
   * tetrahedra.
   */
  shape?: Exclude<Shape, 'point'>;
}

/** Options of `Mesh.box` and `Mesh.rectangle`. */
export interface BoxOptions extends GridOptions {
  /**
   * The grain of each cell, from 1: a list with x running fastest, or a function of the cell's
   * centre. Default: all 1.
   */
  grains?: ArrayLike<number> | ((center: Point) => number);
}

/** Checked grid options. */
export interface Grid {
  cells: number[];
  size: number[];
  origin: number[];
  shape: Shape;
}

/** The cells from `low` up to `high` along x, y and z. An axis that the grid lacks has one. */
export interface CellBox {
  low: number[];
  high: number[];
}

export const allCells = ({ cells }: Pick<Grid, 'cells'>): CellBox => ({
  low: [0, 0, 0],
  high: [...cells, 1, 1].slice(0, 3),
});

export const extentOf = ({ low, high }: CellBox): number[] =>
  high.map((end, axis) => end - low[axis]);

/** The elements of a cell, by the cell's corners. These splits fit together across cells. */
const SPLITS: Partial<Record<Shape, string>> = {
  segment: '01',
  triangle: '012 023',
  quadrilateral: '0123',
  tetrahedron: '0126 0516 0456 0236 0376 0746',
  wedge: '012456 023467',
  hexahedron: '01234567',
};

export const elementsPerCell = ({ shape }: Pick<Grid, 'shape'>): number =>
  SPLITS[shape]!.split(' ').length;

const SHAPES_BY_DIMENSION: Shape[][] = [
  ['segment'],
  ['quadrilateral', 'triangle'],
  ['hexahedron', 'tetrahedron', 'wedge'],
];

export const gridFields = {
  cells: list(integer({ min: 1 })),
  size: unchecked,
  origin: unchecked,
  shape: unchecked,
};

export function checkGrid(
  given: { cells: number[]; size: unknown; origin: unknown; shape: unknown },
  name: string,
): Grid {
  const { cells } = given;
  const shapes = SHAPES_BY_DIMENSION[cells.length - 1];
  if (!shapes) reject(cells, `${name}: cells`, 'a list of two or three counts');
  const perAxis = (check: Check<number>, key: 'size' | 'origin', fallback: number): number[] =>
    optional(
      list(check, cells.length),
      cells.map(() => fallback),
    )(given[key], `${name}: ${key}`);
  const shape = optional(oneOf(shapes), shapes[0])(given.shape, `${name}: shape`);
  checkSharedSize(name, product(cells) * elementsPerCell({ shape }));
  return {
    cells,
    size: perAxis(positive, 'size', 1),
    origin: perAxis(number(), 'origin', 0),
    shape,
  };
}

export const product = (factors: readonly number[]): number => factors.reduce((a, b) => a * b, 1);

/** The centre of a cell, where cells are numbered with x running fastest. */
export function cellCenter({ cells, size, origin }: Grid, cell: number): Point {
  const center: Point = [0, 0, 0];
  for (let axis = 0, rest = cell; axis < cells.length; rest = Math.floor(rest / cells[axis++])) {
    center[axis] = origin[axis] + (((rest % cells[axis]) + 0.5) * size[axis]) / cells[axis];
  }
  return center;
}

/** Grain numbers from a list or a function of position, for `count` cells or elements. */
export function checkGrains(
  grains: unknown,
  name: string,
  items: { count: number; noun: string; center: (index: number) => Point },
): Int32Array {
  const { count, noun, center } = items;
  if (!isList(grains) && typeof grains !== 'function') {
    reject(grains, name, 'a list of grain numbers, or a function of position');
  }
  const listed = grains as ArrayLike<number>;
  if (isList(grains) && listed.length !== count) {
    throw new InputError(`${name} has ${listed.length} entries, but there are ${count} ${noun}s.`);
  }
  return new Int32Array(count).map((_, index) => {
    const grain = isList(grains) ? listed[index] : (grains as (x: Point) => number)(center(index));
    if (grain >= 1 && (grain | 0) === grain) return grain;
    return reject(grain, `${name}: the grain of ${noun} ${index}`, 'a whole number of at least 1');
  });
}

/** A vertex's coordinate, from its place along an axis. */
export const gridCoordinate = (
  { cells, size, origin }: Grid,
  axis: number,
  index: number,
): number => (axis < cells.length ? origin[axis] + size[axis] * (index / cells[axis]) : 0);

/**
 * The mesh of a grid, or of a box of its cells. Vertices and cells are numbered with x running fastest.
 * Cells of grain 0 are left out.
 */
export function gridData(grid: Grid, cellGrains?: Int32Array, box = allCells(grid)): MeshData {
  const { shape } = grid;
  const cells = extentOf(box).slice(0, grid.cells.length);
  const [nx, ny = 0, nz = 0] = cells;
  const coordinate = (axis: number, index: number): number =>
    gridCoordinate(grid, axis, box.low[axis] + index);
  const vertices = new Float64Array(3 * (nx + 1) * (ny + 1) * (nz + 1));
  for (let k = 0, at = 0; k <= nz; k++) {
    for (let j = 0; j <= ny; j++) {
      for (let i = 0; i <= nx; i++) {
        vertices[at++] = coordinate(0, i);
        vertices[at++] = coordinate(1, j);
        vertices[at++] = coordinate(2, k);
      }
    }
  }
  const vertexAt = (i: number, j: number, k: number): number => i + (nx + 1) * (j + (ny + 1) * k);
  const pieces = SPLITS[shape]!.split(' ');
  const corners = referenceElement('hexahedron').vertices;
  const steps = [...pieces.join('')].map((corner) => vertexAt(...corners[+corner]));
  const filled = cellGrains?.includes(0) ? cellGrains.filter((grain) => grain > 0) : cellGrains;
  const elementVertices = new Int32Array((filled?.length ?? product(cells)) * steps.length);
  for (let k = 0, at = 0, cell = 0; k < Math.max(nz, 1); k++) {
    for (let j = 0; j < Math.max(ny, 1); j++) {
      for (let i = 0; i < nx; i++) {
        if (cellGrains?.[cell++] === 0) continue;
        const first = vertexAt(i, j, k);
        for (const step of steps) elementVertices[at++] = first + step;
      }
    }
  }
  const attributes =
    filled &&
    new Int32Array(filled.length * pieces.length).map(
      (_, element) => filled[Math.floor(element / pieces.length)],
    );
  return { vertices, shapes: shape, elementVertices, attributes };
}

export function checkBox(
  options: BoxOptions,
  name: string,
  dimension?: number,
): { grid: Grid; grains?: Int32Array } {
  const counts = list(integer({ min: 1 }), dimension);
  const { grains, ...given } = object({ ...gridFields, cells: counts, grains: unchecked })(
    options,
    name,
  );
  const grid = checkGrid(given, name);
  if (grains === undefined) return { grid };
  const center = (cell: number): Point => cellCenter(grid, cell);
  const cells = { count: product(grid.cells), noun: 'cell', center };
  checkSize(name, cells.count, 'cells', Int32Array.BYTES_PER_ELEMENT);
  return { grid, grains: checkGrains(grains, `${name}: grains`, cells) };
}
