import { AXES } from '../../array/vector3.ts';
import { list, number, object, oneOf, optional } from '../../base/options.ts';
import { threadsFor } from '../../compute/machine.ts';
import { checkMesh } from '../../fem/space.ts';
import { spectralProgram } from '../../materials/programs.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { Run } from '../../results/run.ts';
import { conduct, runChecks, type RunOptions } from '../conduct.ts';
import type { Axis, MeanControl } from '../loads/mean-control.ts';
import { planStages } from '../loads/stage.ts';
import { newtonChecks, type NewtonOptions } from '../newton.ts';
import { microstructureChecks, microstructureOf, type MicrostructureOptions } from '../phases.ts';
import { schemeChecks } from '../schemes.ts';
import type { SimulateOptions } from '../simulate.ts';
import { asPeriodic, checkFelt } from './grid-loads.ts';
import { bytesNeeded, noteManyFields } from './memory.ts';
import { VOXELS_PER_TASK } from './shared-grid.ts';
import { SpectralBody } from './spectral-body.ts';
import { VoxelGrid } from './voxel-grid.ts';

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
  checkFelt(layout, stages);
  const microstructure = microstructureOf(mesh.grains, given, 'spectral');
  noteManyFields(layout, microstructure, stages, given);
  const schemes = { endKinematics: kinematics === 'end', laggedHardening: hardening === 'lagged' };
  const points = mesh.elementCount;
  const what = `A grid of ${layout.cells.join(' × ')} voxels`;
  return conduct(
    {
      mesh,
      order: 1,
      microstructure,
      stages,
      schemes,
      tolerance: solver.tolerance,
      threads: given.threads ?? threadsFor(points / VOXELS_PER_TASK),
      size: { points, bytes: bytesNeeded(layout, microstructure, given), what },
      programs: [spectralProgram()],
      method: { model: 'spectral', freeSurfaces, kinematics, hardening, solver },
      makeBody: (machine, pace) =>
        new SpectralBody(machine, layout, microstructure, schemes, solver, pace),
    },
    given,
  );
}
