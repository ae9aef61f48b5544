// The periodic grid on which a mesh's voxels lie. Those that the mesh lacks are empty.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import { findVoxels } from '../../mesh/generators/find-voxels.ts';
import { product } from '../../mesh/generators/grid.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { Axis } from '../loads/mean-control.ts';
import { quickLength } from './fourier.ts';

export const USE_SIMULATE = ' Use simulate, which takes any mesh and any load.';

/** Floats in a vector of most processors. The order of the axes must not depend on the one at hand. */
const USUAL_WIDTH = 8;
/** Rows along another axis than x are worth their scattered output if they waste this much less. */
const WORTH_TURNING = 1.15;

/** The sample's axes in the order that fills the vectors best. The shortest of the others comes last. */
function orderAxes(cells: number[], isPlanar: boolean): number[] {
  const waste = (axis: number): number =>
    (Math.ceil(cells[axis] / USUAL_WIDTH) / cells[axis]) * (axis === 0 ? 1 : WORTH_TURNING);
  const [first, ...others] = (isPlanar ? [0, 1] : [0, 1, 2]).sort((a, b) => waste(a) - waste(b));
  others.sort((a, b) => cells[b] - cells[a] || a - b);
  return isPlanar ? [first, ...others, 2] : [first, ...others];
}

function cellsInPeriod(period: number[], cells: number[], spacing: number[]): number[] {
  const counts = period.map((length, axis) => length / spacing[axis]);
  const fits = (count: number, axis: number): boolean =>
    Math.abs(count - Math.round(count)) < 0.01 && Math.round(count) >= cells[axis];
  if (period.length === cells.length && counts.every(fits)) return counts.map(Math.round);
  const size = cells.map((count, axis) => formatNumber(count * spacing[axis]));
  throw new InputError(
    `spectral: the period ${period.join(' × ')} must be the size of the mesh, ${size.join(' × ')}, or whole voxels more.${USE_SIMULATE}`,
  );
}

export class VoxelGrid {
  /** For each of the grid's axes: which of the sample's it is, and its number of voxels. */
  readonly axes: number[];
  readonly counts: number[];
  /** Along the sample's axes: the voxels, their size, and whether an empty layer cuts the cell in two. */
  readonly cells: number[];
  readonly spacing: number[];
  readonly isOpen: boolean[];
  readonly isPlanar: boolean;
  /** The voxel of each element, and the node of each vertex. A node has the number of its voxel. */
  readonly voxels: Int32Array;
  readonly nodes: Int32Array;

  private readonly strides = [0, 0, 0];

  constructor(
    readonly mesh: Mesh,
    freeSurfaces: readonly Axis[],
    period?: number[],
  ) {
    const { grid, places } = findVoxels(mesh, 'spectral', USE_SIMULATE);
    const { dimension } = mesh;
    this.isPlanar = dimension === 2;
    if (dimension < 2)
      throw new InputError('spectral: the mesh must be solid, or flat in the xy plane.');
    if (this.isPlanar && freeSurfaces.includes('z')) {
      throw new InputError(
        'spectral: a 2-D mesh is in plane strain, so z cannot be among freeSurfaces. Use a grid that is one voxel thick.',
      );
    }
    this.spacing = AXES.map((_, axis) => grid.size[axis] / grid.cells[axis] || 1);
    const repeated = period ? cellsInPeriod(period, grid.cells, this.spacing) : grid.cells;
    this.cells = AXES.map((name, axis) =>
      freeSurfaces.includes(name) ? quickLength(grid.cells[axis] + 1) : (repeated[axis] ?? 1),
    );
    this.axes = orderAxes(this.cells, this.isPlanar);
    this.counts = this.axes.map((axis) => this.cells[axis]);
    this.axes.forEach((axis, k) => (this.strides[axis] = product(this.counts.slice(0, k))));

    const isFilled = this.cells.map((count, axis) =>
      new Uint8Array(count).fill(+(axis >= dimension)),
    );
    this.voxels = new Int32Array(mesh.elementCount);
    for (let element = 0, at = 0; element < mesh.elementCount; element++) {
      for (let axis = 0; axis < dimension; axis++, at++) {
        this.voxels[element] += places[at] * this.strides[axis];
        isFilled[axis][places[at]] = 1;
      }
    }
    this.isOpen = isFilled.map((layers) => layers.includes(0));
    this.nodes = this.findNodes();
  }

  get voxelCount(): number {
    return product(this.counts);
  }

  /** The filled volume over the cell's length along an axis. */
  sectionAcross(axis: number): number {
    const { spacing, cells, voxels } = this;
    return (voxels.length * product(spacing)) / (cells[axis] * spacing[axis]);
  }

  /** The eight nodes of a voxel, with the grid's first axis running fastest. */
  nodesOf(voxel: number): number[] {
    return this.axes.reduce(
      (nodes, axis) => {
        const [stride, count] = [this.strides[axis], this.cells[axis]];
        const isLast = Math.floor(voxel / stride) % count === count - 1;
        return [...nodes, ...nodes.map((node) => node + (isLast ? 1 - count : 1) * stride)];
      },
      [voxel],
    );
  }

  /** Neighbours on a grid always hold together, so they must share their vertices in the mesh too. */
  private findNodes(): Int32Array {
    const { cells, strides, spacing } = this;
    const { vertices, vertexCount, bounds } = this.mesh;
    const nodes = new Int32Array(vertexCount);
    const isTaken = new Uint8Array(product(cells.map((count) => count + 1)));
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      let place = 0;
      for (let axis = 0; axis < 3; axis++) {
        const layer = Math.round((vertices[3 * vertex + axis] - bounds.min[axis]) / spacing[axis]);
        place = place * (cells[axis] + 1) + layer;
        if (layer < cells[axis]) nodes[vertex] += layer * strides[axis];
      }
      if (isTaken[place]++ === 0) continue;
      throw new InputError(
        `spectral: vertex ${vertex} of the mesh lies on another, as at a crack, which a grid cannot have.${USE_SIMULATE}`,
      );
    }
    return nodes;
  }
}
