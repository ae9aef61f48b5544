import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { list, number, object, oneOf, optional } from '../../base/options.ts';
import { threadsFor } from '../../compute/machine.ts';
import { checkMesh } from '../../fem/space.ts';
import { spectralProgram } from '../../materials/programs.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { Run } from '../../results/run.ts';
import { conduct, runChecks, type RunOptions } from '../conduct.ts';
import { Load } from '../loads/load.ts';
import type { Axis, MeanControl } from '../loads/mean-control.ts';
import { planStages, type PlannedStage } from '../loads/stage.ts';
import { newtonChecks, type NewtonOptions } from '../newton.ts';
import {
  microstructureChecks,
  microstructureOf,
  type Microstructure,
  type MicrostructureOptions,
} from '../phases.ts';
import { bytesPerPoint } from '../point-set.ts';
import { schemeChecks } from '../schemes.ts';
import type { SimulateOptions } from '../simulate.ts';
import { VOXELS_PER_TASK } from './shared-grid.ts';
import { SpectralBody } from './spectral-body.ts';
import { USE_SIMULATE, VoxelGrid } from './voxel-grid.ts';

/** How a grid's equations are solved. The defaults suit most problems. */
export interface SpectralSolverOptions extends Omit<NewtonOptions, 'krylov'> {
  /**
   * The root mean square of the stress that is out of balance at which to stop, over that of the
   * stress. It is at least 1e-6. Default: 1e-4.
   */
  tolerance?: number;
}

/** Options of `spectral`. */
export interface SpectralOptions
  extends MicrostructureOptions, RunOptions, Pick<SimulateOptions, 'kinematics' | 'hardening'> {
  /**
   * Equal voxels along the axes, whose attributes are the grains. Those that are missing from its box
   * are voids. A 2-D mesh is in plane strain.
   */
  mesh: Mesh;
  /**
   * Axes along which the cell does not repeat: an empty layer frees its two faces there.
   * Default: none.
   */
  freeSurfaces?: readonly Axis[];
  /** Tolerances and limits. Default: those that suit most problems. */
  solver?: SpectralSolverOptions;
}

const { maxIterations, lineSearch, maxKrylovIterations } = newtonChecks;
const checkSpectral = object({
  mesh: checkMesh,
  ...microstructureChecks,
  ...runChecks,
  ...schemeChecks,
  freeSurfaces: optional(list(oneOf(AXES)), []),
  solver: object({
    tolerance: optional(number({ min: 1e-6, below: 1 }), 1e-4),
    maxIterations,
    lineSearch,
    maxKrylovIterations,
  }),
});

/** The stages with periodic boundaries, which also stand for those that were left to their default. */
function asPeriodic(stages: PlannedStage[]): PlannedStage[] {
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

/** What a voxel takes of the shared memory: for the grid's own arrays, and for the fields of a step. */
const BYTES = { grid: 330, fields: 200 };

function bytesNeeded(
  { mesh, voxelCount }: VoxelGrid,
  { materials, grainPhases }: Microstructure,
): number {
  const byPhase = materials.map(({ law }) => bytesPerPoint(law) + BYTES.fields);
  return mesh.attributes.reduce(
    (sum, grain) => sum + byPhase[grainPhases[grain - 1] - 1],
    BYTES.grid * voxelCount,
  );
}

/**
 * Deforms a periodic grid of voxels by a spectral (FFT) method at finite strain.
 * @example await spectral({ mesh, material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.02 }) })
 */
export async function spectral(options: SpectralOptions): Promise<Run> {
  const given = checkSpectral(options, 'spectral');
  const { mesh, freeSurfaces, kinematics, hardening, solver } = given;
  const stages = asPeriodic(planStages(given.loading, mesh, 'spectral: loading'));
  const layout = new VoxelGrid(
    mesh,
    freeSurfaces,
    (stages[0].loads[0].action as MeanControl).period,
  );
  const microstructure = microstructureOf(mesh.grains, given, 'spectral');
  const schemes = { endKinematics: kinematics === 'end', laggedHardening: hardening === 'lagged' };
  const points = mesh.elementCount;
  const what = `A grid of ${layout.counts.join(' × ')} voxels`;
  return conduct(
    {
      mesh,
      order: 1,
      microstructure,
      stages,
      schemes,
      tolerance: solver.tolerance,
      threads: given.threads ?? threadsFor(points / VOXELS_PER_TASK),
      size: { points, bytes: bytesNeeded(layout, microstructure), what },
      programs: [spectralProgram()],
      method: { model: 'spectral', freeSurfaces, kinematics, hardening, solver },
      makeBody: (machine, pace) =>
        new SpectralBody(machine, layout, microstructure, schemes, solver, pace),
    },
    given,
  );
}
