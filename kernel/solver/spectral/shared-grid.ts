// A grid in a machine's memory, with the program that works on it.
import type { Address } from '../../compute/engine.ts';
import type { Fields, Task } from '../../compute/hot/language.ts';
import { balanceRoom } from '../../compute/hot/spectral/balance.ts';
import { GRID, VOXEL } from '../../compute/hot/spectral/grid.ts';
import * as tasks from '../../compute/hot/spectral/spectral.ts';
import type { Machine } from '../../compute/machine.ts';
import type { FieldValues, SharedRecord } from '../../compute/record.ts';
import { spectralProgram } from '../../materials/programs.ts';
import type { VoxelGrid } from './voxel-grid.ts';

/** Voxels whose share of a linear iteration is worth handing to another thread. */
export const VOXELS_PER_TASK = 2048;
/** Sums are made by chunks that do not depend on the threads, and so neither do the results. */
export const MOST_CHUNKS = 1024;

/** The sums of the first `chunks` lists of `size` numbers. */
export function addChunks(sums: Float64Array, chunks: number, size: number): Float64Array {
  const totals = new Float64Array(size);
  for (let chunk = 0; chunk < chunks; chunk++)
    for (let i = 0; i < size; i++) totals[i] += sums[chunk * size + i];
  return totals;
}

export class SharedGrid {
  readonly record: SharedRecord<typeof GRID>;
  readonly routines: Record<string, Address>;
  /** The floats in a block, and the blocks in a row. */
  readonly width: number;
  readonly blocks: number;
  readonly chunks: number;
  /** By rows. It turns the differences across a voxel into the gradient in the undeformed body. */
  readonly toReference = new Float64Array(9);
  readonly fluxes: Float32Array;
  /** Three nodal fields in blocks. */
  readonly residual: Float32Array;
  readonly correction: Float32Array;
  readonly direction: Float32Array;
  /** All of these and the tangents. Others may use it between steps, and then call `clear`. */
  readonly workSpace: Float32Array;

  private readonly names = new Map<object, string>(
    Object.entries(tasks).map(([name, task]) => [task, name]),
  );

  constructor(
    readonly machine: Machine,
    readonly layout: VoxelGrid,
    hasStressStiffness: boolean,
    readonly isBraced: boolean,
  ) {
    const [nx, ny, nz] = layout.counts;
    this.routines = machine.load(spectralProgram());
    this.width = 2 * machine.lanes;
    const blocks = (this.blocks = Math.ceil(nx / this.width));
    const rowsPerChunk = Math.ceil(Math.max(VOXELS_PER_TASK / nx, (ny * nz) / MOST_CHUNKS));
    this.chunks = Math.ceil((ny * nz) / rowsPerChunk);
    layout.axes.forEach(
      (axis, k) => (this.toReference[3 * k + axis] = 1 / ((4 * layout.spacing[axis]) / this.unit)),
    );

    const places = blocks * this.width * ny * nz;
    const recordSize = hasStressStiffness ? VOXEL.size : VOXEL.stress;
    this.workSpace = machine.array(Float32Array, (18 + recordSize + (isBraced ? 13 : 0)) * places);
    const part = (start: number, size: number): Float32Array =>
      this.workSpace.subarray(start * places, (start + size) * places);
    [this.residual, this.correction, this.direction] = [0, 3, 6].map((start) => part(start, 3));
    this.fluxes = part(9, 9);
    this.record = machine.record(GRID, {
      ...{ nx, ny, nz, blocks, rowsPerChunk, recordSize },
      records: part(18, recordSize),
      fluxes: this.fluxes,
      toReference: machine.array(Float64Array, this.toReference),
      outOfPlane: layout.isPlanar ? 0 : 1,
      isBraced,
      bracing: part(18 + recordSize, Number(isBraced)),
      braceForces: part(19 + recordSize, 12 * Number(isBraced)),
    });
    machine.reserveScratch(4 * this.width * balanceRoom(blocks));
  }

  /** Displacements are counted in this length, so that floats hold them in any unit. */
  get unit(): number {
    const { spacing, isPlanar } = this.layout;
    return Math.min(...spacing.slice(0, isPlanar ? 2 : 3));
  }

  /** Where a node's first component lies in a field of blocks. */
  indexOf(node: number): number {
    const nx = this.layout.counts[0];
    const x = node % nx;
    return 3 * (((node - x) / nx) * this.blocks * this.width + x) - 2 * (x % this.width);
  }

  /** Empty voxels, and those that only fill a block, must have no stiffness and no flux. */
  clear(): void {
    this.workSpace.fill(0);
  }

  /** As `machine.run`, for a task of the spectral program. */
  run<F extends Fields>(
    task: Task<F>,
    items: number,
    grain: number,
    values: FieldValues<F>,
  ): number {
    return this.machine.runRoutine(
      this.routines[this.names.get(task)!],
      task.job,
      items,
      grain,
      values,
    );
  }
}
