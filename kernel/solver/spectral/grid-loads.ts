// Which loads a periodic grid takes, and which parts of its mean deformation are unknown.
import { COMPONENT_INDICES } from '../../array/symmetric.ts';
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { Load } from '../loads/load.ts';
import type { MeanControl } from '../loads/mean-control.ts';
import type { MeanStep } from '../loads/mean-drive.ts';
import type { PlannedStage } from '../loads/stage.ts';
import { USE_SIMULATE, type VoxelGrid } from './voxel-grid.ts';

/** The stages with periodic boundaries, which also stand for those that were left to their default. */
export function asPeriodic(stages: PlannedStage[]): PlannedStage[] {
  const made = new Map<readonly Load[], Load[]>();
  const periodic = (loads: readonly Load[], index: number): Load[] => {
    const refuse = (fault: string): never => {
      const stage = stages.length > 1 ? `stage ${index + 1}` : 'the loading';
      throw new InputError(
        `spectral: a grid repeats, so it takes one periodic Load.mean to a stage, as uniaxial, biaxial and shear make. But ${stage} has ${fault}.${USE_SIMULATE}`,
      );
    };
    const other = loads.find(({ action }) => action.kind !== 'mean');
    if (other || loads.length !== 1) refuse(other?.label ?? `${loads.length} loads`);
    const control = loads[0].action as MeanControl;
    if (control.isBoundaryChosen) refuse(`the boundary '${control.boundary}'`);
    if (!made.has(loads))
      made.set(loads, [new Load(loads[0].label, { ...control, boundary: 'periodic' })]);
    return made.get(loads)!;
  };
  return stages.map((stage, index) => ({
    ...stage,
    loads: periodic(stage.loads, index),
    downward: stage.downward && periodic(stage.downward, index),
  }));
}

/**
 * The row or column of a tensor's entry along which the mean strains no voxel, if there is one. It only
 * opens an empty layer there, or leaves the plane.
 */
const idleAxisOf = ({ isOpen, isPlanar }: VoxelGrid, entry: number): number | undefined =>
  [entry % 3, Math.floor(entry / 3)].find((axis) => isOpen[axis] || (isPlanar && axis === 2));

function refuseIdle(layout: VoxelGrid, tensor: ArrayLike<number>): void {
  const sizes = Array.from(tensor, Math.abs);
  sizes.forEach((size, entry) => {
    const axis = size > 1e-9 * Math.max(...sizes) ? idleAxisOf(layout, entry) : undefined;
    if (axis === undefined) return;
    throw new InputError(
      layout.isOpen[axis]
        ? `spectral: an empty layer cuts the cell across ${AXES[axis]}, so it cannot be loaded along ${AXES[axis]}. Load it along another axis.`
        : 'spectral: the mesh is plane, so its strains along z are zero. Load it along x or y.',
    );
  });
}

/** Refuses a load that the voxels would not feel, or for another cell. */
export function checkFelt(layout: VoxelGrid, stages: PlannedStage[]): void {
  const controls = [...new Set(stages.map(({ loads }) => loads[0].action as MeanControl))];
  if (new Set(controls.flatMap(({ period }) => (period ? `${period}` : []))).size > 1)
    throw new InputError('spectral: all stages must have the same period.');
  for (const { rate, controls: given, gradient } of controls) {
    const stressed =
      gradient?.stress.values.map((value) => value ?? 0) ?? new Array<number>(9).fill(0);
    COMPONENT_INDICES.forEach(([i, j], component) => {
      const control = given[component];
      if (!gradient && control && typeof control !== 'string') stressed[3 * i + j] = 1;
    });
    for (const tensor of [rate, stressed]) refuseIdle(layout, tensor);
  }
}

/** The amounts of a step that strain the voxels. */
export function unknownsOf(layout: VoxelGrid, { shapes, motion }: MeanStep): number[] {
  refuseIdle(layout, motion);
  return [...shapes.keys()].filter((k) => {
    const sizes = shapes[k].map(Math.abs);
    return idleAxisOf(layout, sizes.indexOf(Math.max(...sizes))) === undefined;
  });
}
