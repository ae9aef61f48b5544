// A periodic grid of voxels, with a node at the lowest corner of each. Its axes are called x, y and z
// here, whichever of the sample's they are. A row runs along x, and is cut into blocks of one vector of
// floats, the last of which is filled up with zeros. A field holds all its components of one block
// together.
import { laneCount, laneOf, layout, list, type Opened, type Singles } from '../language.ts';
import { sum } from '../tensor.ts';

/** The floats in a block. */
export const blockWidth = (): number => 2 * laneCount();

/** What a voxel keeps of its last update. Tangent and stress are multiplied by its volume ratio. */
export const VOXEL = layout({
  /** Turns the differences of a nodal field into its gradient in the deformed body. */
  toGradient: 9,
  tangent: 21,
  /** Left out if no law needs the stiffness of the stress. */
  stress: 6,
});

export const GRID = {
  nx: 'int',
  ny: 'int',
  nz: 'int',
  /** In each row. */
  blocks: 'int',
  /** The rows of one item of a task. */
  rowsPerChunk: 'int',
  recordSize: 'int',
  records: 'singles[]',
  /** The nine stresses of each voxel that do work on its differences. */
  fluxes: 'singles[]',
  /** Turns differences into the gradient in the undeformed body. */
  toReference: 'real[]',
  /** Zero in plane strain, where no node moves along the sample's z; otherwise one. */
  outOfPlane: 'real',
  /** Whether the voxels resist the four hourglass modes, which their gradient does not show. */
  isBraced: 'flag',
  /** If so: the stiffness of each against them, and its forces on them, by component and mode. */
  bracing: 'singles[]',
  braceForces: 'singles[]',
} as const;
export type Grid = Opened<typeof GRID>;

export const sumOfBlock = (values: Singles): number =>
  sum(list(blockWidth(), (lane) => laneOf(values, lane)));

/** The neighbour at `offset`, which is 1 or −1, on a ring of `count` places. */
const around = (index: number, offset: number, count: number): number =>
  offset > 0 ? (index + 1 === count ? 0 : index + 1) : index === 0 ? count - 1 : index - 1;

/** A row, and its neighbours at `offset` along y, along z and along both. */
export function rowsAround({ ny, nz }: Grid, row: number, offset: number): number[] {
  const z = (row / ny) | 0;
  const y = row - z * ny;
  const [otherY, otherZ] = [around(y, offset, ny), around(z, offset, nz)];
  return [row, z * ny + otherY, otherZ * ny + y, otherZ * ny + otherY];
}

/** The eight nodes of a voxel, with x running fastest, and its place in the rows of blocks. */
export function locateVoxel(grid: Grid, voxel: number): { nodes: number[]; place: number } {
  const { nx } = grid;
  const row = (voxel / nx) | 0;
  const x = voxel - row * nx;
  const xs = [x, around(x, 1, nx)];
  return {
    nodes: rowsAround(grid, row, 1).flatMap((each) => xs.map((along) => each * nx + along)),
    place: row * grid.blocks * blockWidth() + x,
  };
}

/** The index among floats of the first of a place's `size` components. */
export function floatIndex(place: number, size: number): number {
  const lane = place & (blockWidth() - 1);
  return (place - lane) * size + lane;
}

/** The differences along x, y and z of values at a voxel's nodes, summed over its four edges. */
export function differences([a, b, c, d, e, f, g, h]: number[]): number[] {
  const [ah, bg, cf, de] = [h - a, g - b, f - c, e - d];
  return [ah - bg + (cf - de), ah + bg - (cf + de), ah + bg + (cf + de)];
}
