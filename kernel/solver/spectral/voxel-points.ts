// The material points of one phase of a grid. To save memory, a compiled law's next state is kept as its
// change, in single precision, which is wrong by less than a ten-millionth of that change.
import { meansSize } from '../../compute/hot/elements/means.ts';
import * as tasks from '../../compute/hot/spectral/spectral.ts';
import { PHASE, TOTALS, updateRoom } from '../../compute/hot/spectral/voxels.ts';
import { triangleIndex } from '../../compute/hot/tensor.ts';
import type { SharedRecord } from '../../compute/record.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import type { Material } from '../../materials/material.ts';
import { product } from '../../mesh/generators/grid.ts';
import type { ElementMeans } from '../output.ts';
import { POINTS_PER_TASK, PointSet, type Moment, type Pass } from '../point-set.ts';
import type { Schemes } from '../schemes.ts';
import type { GridMotion } from './grid-motion.ts';
import { MOST_CHUNKS, VOXELS_PER_TASK, addChunks, type SharedGrid } from './shared-grid.ts';

/** The voxels whose means are made at a time, for each thread. They stay in its cache. */
const MEANS_AT_A_TIME = 2048;

/**
 * Beside a void, voxels can turn against each other with no strain, and the stress makes them buckle so.
 * The modulus that resists is a share of the phase's peak stress, up to a share of its shear modulus.
 */
const BRACING = { ofStress: 0.02, ofModulus: 0.01 };

export class VoxelPoints extends PointSet {
  readonly means: ElementMeans;
  /** The integrals of the last pass, as `TOTALS` lays them out. */
  totals: Float64Array = new Float64Array(TOTALS.size);
  /** The stiffness of each voxel against its hourglass modes, as one number. */
  readonly bracing = new Float64Array(1);
  private readonly phase: SharedRecord<typeof PHASE>;
  readonly changes: Float32Array;
  private readonly sums: Float64Array;
  private readonly batchesPerChunk: number;

  /** `elements` are in the order of their voxels. */
  constructor(
    private readonly grid: SharedGrid,
    private readonly motion: GridMotion,
    material: Material,
    elements: Int32Array,
    orientations: Orientations | undefined,
    schemes: Schemes,
  ) {
    const { machine, layout } = grid;
    const isLean = !material.law.update;
    super(
      machine,
      material,
      elements,
      1,
      layout.mesh.attributes,
      orientations,
      schemes,
      undefined,
      !isLean,
    );
    const { slotCount, lanes, batchCount } = this;
    this.changes = machine.array(Float32Array, isLean ? slotCount * this.stateSize : 0);
    const voxels = machine.array(Int32Array, slotCount);
    for (let slot = 0; slot < slotCount; slot++) voxels[slot] = layout.voxels[this.elementAt(slot)];
    this.phase = machine.record(PHASE, {
      ...{ grid: grid.record, set: this.record, voxels, isLean, changes: this.changes },
      hasStressStiffness: this.law.stressStiffness,
      voxelVolume: product(layout.spacing),
      displacements: motion.displacements,
      hints: machine.array(Float32Array, slotCount),
      rates: machine.array(Float32Array, slotCount * this.rateCount),
    });
    this.batchesPerChunk = Math.ceil(
      Math.max((2 * POINTS_PER_TASK) / lanes, batchCount / MOST_CHUNKS),
    );
    this.sums = machine.array(
      Float64Array,
      Math.ceil(batchCount / this.batchesPerChunk) * TOTALS.size,
    );
    machine.reserveScratch(8 * lanes * updateRoom(this));

    const room = Math.min(slotCount, MEANS_AT_A_TIME * machine.threads);
    const values = machine.array(Float64Array, room * meansSize(this));
    const job = { phase: this.phase, mean: motion.mean, means: values };
    const fetch = (firstBatch: number, count: number): void =>
      void grid.run(tasks.voxelMeans, count, (4 * POINTS_PER_TASK) / lanes, { ...job, firstBatch });
    this.means = { points: this, values, fetch };
  }

  /** Takes the voxels through the motion's step, and leaves their tangents and fluxes in the grid. */
  deform(moment: Moment, settings: Pass): void {
    const { grid, motion, phase, sums, batchesPerChunk, batchCount } = this;
    const chunks = sums.length / TOTALS.size;
    const { increments, mean } = motion;
    const job = {
      phase,
      ...settings,
      bracing: this.bracing[0],
      increments,
      mean,
      batchesPerChunk,
      batchCount,
      sums,
    };
    this.update(
      () => grid.run(tasks.updateVoxels, chunks, 1, job),
      moment,
      (slot) => motion.centerOf(this.elementAt(slot)),
    );
    this.totals = addChunks(sums, chunks, TOTALS.size);
  }

  override commit(): void {
    if (this.grid.isBraced) this.stiffenBracing();
    const { old: states, changes } = this;
    if (this.law.update) return super.commit();
    this.grid.run(tasks.acceptChanges, states.length / this.lanes, 4 * VOXELS_PER_TASK, {
      states,
      changes,
    });
  }

  /** A user's law tells its modulus only by its tangent. */
  private stiffenBracing(): void {
    const { totals, material, bracing } = this;
    const meanOf = (entry: number): number => totals[entry] / totals[TOTALS.volume];
    const shears = [3, 4, 5].map(
      (i) => material.phase.stiffness?.[7 * i] ?? meanOf(TOTALS.tangent + triangleIndex(6, i, i)),
    );
    const modulus = Math.min(
      BRACING.ofStress * Math.sqrt(meanOf(TOTALS.squares)),
      BRACING.ofModulus * Math.min(...shears),
    );
    // A mode's amount is four times a strain.
    bracing[0] = Math.max(bracing[0], modulus / 16);
  }

  protected override nextAt(index: number): number[] {
    if (this.law.update) return super.nextAt(index);
    const changes = this.read(new Array<number>(this.stateSize), this.changes, index);
    return changes.map((change, i) => this.old[index + this.lanes * i] + change);
  }
}
