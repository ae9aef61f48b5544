import { InputError } from '../../base/errors.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { BYTES_PER_ELEMENT, checkSize } from '../../mesh/size-limit.ts';
import { inFile } from '../meshes/build.ts';

/** What a file says about one of its phases. */
export interface MapPhase {
  /** As the file spells it. */
  name: string;
  /** Absent if the lattice is none of ours, or if the file says only that it is cubic. */
  lattice?: Lattice;
  /** The axial ratio of an hcp lattice, if the file gives it. */
  cOverA?: number;
}

/** A regular grid of cells, with x running fastest. Each list has three entries. */
export interface VoxelGrid {
  cells: number[];
  spacing: number[];
  /** The corner with the least coordinates. */
  origin: number[];
}

/** What each reader of a grain map makes of its file. */
export interface VoxelMap extends VoxelGrid {
  /** The grain of each cell, from 1; 0 if it has none. */
  grains: Int32Array;
  orientations?: Orientations;
  /** The phase of each grain, from 1. */
  grainPhases?: Int32Array;
  phases?: MapPhase[];
  lengthUnit?: string;
}

export const cellCount = ({ cells }: Pick<VoxelGrid, 'cells'>): number =>
  cells[0] * cells[1] * cells[2];

/** Refuses a grid that a file cannot mean, before anything is allocated for it. */
export function checkGrid(grid: VoxelGrid, file: string): VoxelGrid {
  const { cells, spacing, origin } = grid;
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  if (cells.length !== 3 || !cells.every((count) => Number.isInteger(count) && count > 0)) {
    fail(`the grid cannot have ${cells.join(' × ')} cells.`);
  }
  inFile(file, () => checkSize('Its grid', cellCount(grid), 'cells', BYTES_PER_ELEMENT));
  if (spacing.length !== 3 || !spacing.every((step) => step > 0 && step < Infinity)) {
    fail(`the cells cannot measure ${spacing.join(' × ')}.`);
  }
  if (origin.length !== 3 || !origin.every(Number.isFinite)) {
    fail(`the grid's origin cannot be ${origin.join(', ')}.`);
  }
  return grid;
}

/** A flat map as `layers` of cells from z = 0 up. Any other stays as it is. */
export function extruded(map: VoxelMap, layers: number, file: string): VoxelMap {
  const { cells, spacing, origin } = map;
  if (cells[2] > 1) return map;
  const grid = checkGrid(
    { cells: cells.with(2, layers), spacing, origin: origin.with(2, 0) },
    file,
  );
  const grains = new Int32Array(cellCount(grid));
  for (let at = 0; at < grains.length; at += map.grains.length) grains.set(map.grains, at);
  return { ...map, ...grid, grains };
}

/** Calls `visit` with each of the up to six cells that share a face with `cell`. */
export function forEachNeighbour(
  cells: number[],
  cell: number,
  visit: (neighbour: number) => void,
): void {
  for (let axis = 0, stride = 1; axis < 3; stride *= cells[axis++]) {
    const index = Math.floor(cell / stride) % cells[axis];
    if (index > 0) visit(cell - stride);
    if (index < cells[axis] - 1) visit(cell + stride);
  }
}

/** Grows the grains outward, a layer at a time, until every cell has one. */
export function fillUnassigned({ cells, grains }: VoxelMap): void {
  const queue = new Int32Array(grains.length);
  let end = 0;
  grains.forEach((grain, cell) => grain > 0 && (queue[end++] = cell));
  for (let next = 0; next < end && end < grains.length; next++) {
    forEachNeighbour(cells, queue[next], (neighbour) => {
      if (grains[neighbour] > 0) return;
      grains[neighbour] = grains[queue[next]];
      queue[end++] = neighbour;
    });
  }
}

/** Whole numbers from a file's array of `what`, such as "material ids". */
export function wholeIds(values: Float64Array, what: string, file: string): Int32Array {
  const ids = Int32Array.from(values);
  const bad = ids.findIndex((id, cell) => id !== values[cell] || id < 0);
  if (bad < 0) return ids;
  const cause = `${what} must be whole numbers from 0 up, but entry ${bad} is ${values[bad]}.`;
  throw new InputError(cause, { file });
}

export const largestId = (ids: Int32Array): number => ids.reduce((a, b) => Math.max(a, b), 0);
