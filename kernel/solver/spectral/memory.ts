// About how much memory a grid takes.
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import type { Law } from '../../materials/material.ts';
import type { RunOptions } from '../conduct.ts';
import type { PlannedStage } from '../loads/stage.ts';
import type { Microstructure } from '../phases.ts';
import { bytesPerPoint, stateSizeOf } from '../point-set.ts';
import type { VoxelGrid } from './voxel-grid.ts';

/** For each voxel: the work space that the fields may borrow, and the grid's other arrays. */
const [WORK_BYTES, GRID_BYTES] = [240, 110];
/** Fields that take more memory than this get a notice. */
const MANY_BYTES = 2e9;
/** About how many steps automatic ones come to. */
const AUTOMATIC_STEPS = 50;

const pointBytes = (law: Law): number =>
  law.update ? bytesPerPoint(law) : 12 * stateSizeOf(law) + 4 * law.rateCount;

/** Of one saved step. The volume, stress, F and work of a voxel, and six numbers at its node, are 23. */
function fieldBytes({ mesh }: VoxelGrid, { materials }: Microstructure): number {
  const widths = new Map(materials.flatMap(({ law }) => Object.entries(law.fields)));
  return 8 * mesh.elementCount * [...widths.values()].reduce((sum, { width }) => sum + width, 23);
}

/** The shared memory. */
export function bytesNeeded(
  layout: VoxelGrid,
  microstructure: Microstructure,
  { saveEvery }: RunOptions,
): number {
  const { materials, grainPhases } = microstructure;
  const byPhase = materials.map(({ law }) => pointBytes(law));
  const points = layout.mesh.attributes.reduce(
    (sum, grain) => sum + byPhase[grainPhases[grain - 1] - 1],
    0,
  );
  const fields = saveEvery === 0 ? 0 : fieldBytes(layout, microstructure);
  return points + GRID_BYTES * layout.voxelCount + Math.max(WORK_BYTES * layout.voxelCount, fields);
}

export function noteManyFields(
  layout: VoxelGrid,
  microstructure: Microstructure,
  stages: PlannedStage[],
  { out, saveEvery = 1 }: RunOptions,
): void {
  if (out !== undefined || saveEvery === 0) return;
  const stepCount = stages.reduce(
    (sum, { steps }) =>
      sum +
      (typeof steps === 'number' ? steps : Array.isArray(steps) ? steps.length : AUTOMATIC_STEPS),
    0,
  );
  const saved =
    1 + (typeof saveEvery === 'number' ? Math.ceil(stepCount / saveEvery) : saveEvery.length);
  const bytes = saved * fieldBytes(layout, microstructure);
  if (bytes <= MANY_BYTES) return;
  notice(
    `spectral: the fields of ${saved} steps will take about ${rounded(bytes / 1e9, 2)} GB of memory. ` +
      'To keep less, give the run a folder as out, or a larger saveEvery.',
  );
}
