import { InputError } from '../../../base/errors.ts';
import { Cells } from '../cells.ts';
import type { Layout } from '../layout.ts';
import { intList } from '../lists.ts';
import {
  CHAIN_TYPES,
  isLagrangeHexahedron,
  oldHexahedron,
  PYRAMID_TYPES,
  vtkLayout,
} from './cell-types.ts';

export interface VtkArray {
  components: number;
  read: () => Float64Array | Promise<Float64Array>;
}

/** An unstructured grid, or one piece of it, from a legacy or an XML file. */
export interface VtkGrid {
  file: string;
  points: Float64Array;
  connectivity: Float64Array;
  /** Where each cell's points end in `connectivity`. */
  ends: Float64Array;
  types: Float64Array;
  pointArrays: Map<string, VtkArray>;
  cellArrays: Map<string, VtkArray>;
  annex?: string;
}

/** The cells of one dimension. */
export class VtkCells extends Cells {
  /** The number of each among all the cells of the grid. */
  readonly numbers = intList();
}

/**
 * Whether a Lagrange hexahedron has the node order from before VTK 9. Files do not say so reliably,
 * but its last edge lies nearer to one pair of vertices than to the other.
 */
function hasOldOrder({ points, connectivity }: VtkGrid, start: number, order: number): boolean {
  const x = (node: number, axis: number): number => points[3 * connectivity[start + node] + axis];
  const onLastEdge = 8 + 11 * (order - 1);
  const distance = (vertex: number): number =>
    Math.hypot(...[0, 1, 2].map((axis) => x(onLastEdge, axis) - x(vertex, axis)));
  return distance(2) + distance(6) < distance(3) + distance(7);
}

function layoutOf(grid: VtkGrid, cell: number, start: number, size: number): Layout | undefined {
  const type = grid.types[cell];
  if (CHAIN_TYPES.includes(type)) return undefined;
  const layout = vtkLayout(type, size);
  if (layout?.size === size) {
    const isOld =
      isLagrangeHexahedron(type) && layout.order > 1 && hasOldOrder(grid, start, layout.order);
    return isOld ? oldHexahedron(layout.order) : layout;
  }
  const cause = PYRAMID_TYPES.includes(type)
    ? 'is a pyramid. Pyramids are not supported'
    : type === 42
      ? 'is a polyhedron. Polyhedra are not supported'
      : `has the type ${type} and ${size} points, which is not supported`;
  throw new InputError(`cell ${cell} ${cause}.`, { file: grid.file });
}

/** The cells of a grid, by dimension. */
export function cellsOf(grid: VtkGrid): VtkCells[] {
  const { file, points, connectivity, ends, types } = grid;
  const byDimension = [0, 1, 2, 3].map(() => new VtkCells());
  const pointCount = points.length / 3;
  const bad = points.findIndex((x) => !Number.isFinite(x));
  if (bad >= 0)
    throw new InputError(`point ${Math.floor(bad / 3)} has the coordinate ${points[bad]}.`, {
      file,
    });
  const known = new Map<number, Layout | undefined>();
  for (let cell = 0, start = 0; cell < types.length; start = ends[cell++]) {
    const size = ends[cell] - start;
    if (!(Number.isInteger(size) && size >= 0 && ends[cell] <= connectivity.length)) {
      throw new InputError(`the offset ${ends[cell]} of cell ${cell} is out of order or range.`, {
        file,
      });
    }
    const key = types[cell] + 256 * size;
    if (!known.has(key)) known.set(key, layoutOf(grid, cell, start, size));
    const layout = known.get(key);
    if (!layout) continue;
    const cells = byDimension[layout.dimension];
    cells.begin(layout);
    cells.numbers.push(cell);
    for (let at = start; at < start + layout.size; at++) {
      const point = connectivity[at];
      if (!(point >= 0 && point < pointCount && Number.isInteger(point))) {
        throw new InputError(
          `cell ${cell} uses point ${point}, which does not exist: the points are 0 to ${pointCount - 1}.`,
          { file },
        );
      }
      cells.nodes.push(point);
    }
  }
  return byDimension;
}

/** Refuses cells whose order differs by direction, and rational ones. */
export async function checkDegrees({ file, cellArrays, pointArrays }: VtkGrid): Promise<void> {
  if (pointArrays.has('RationalWeights')) {
    throw new InputError('rational Bézier (NURBS) cells are not supported.', { file });
  }
  const degrees = (await cellArrays.get('HigherOrderDegrees')?.read()) ?? [];
  for (let at = 0; at < degrees.length; at++) {
    if (degrees[at] > 0 && degrees[at] !== degrees[at - (at % 3)]) {
      throw new InputError(
        `cell ${Math.floor(at / 3)} has different orders along its axes, which is not supported.`,
        { file },
      );
    }
  }
}
