import { InputError } from '../base/errors.ts';
import { list, nonNegative, number, object, optional } from '../base/options.ts';
import { threadsFor } from '../compute/machine.ts';
import { Orientations, orientationList } from '../crystal/orientations.ts';
import { checkMaterial, type Material } from '../materials/material.ts';
import { Mesh } from '../mesh/mesh.ts';
import type { Run } from '../results/run.ts';
import { Aggregate, type AggregateSolver } from './aggregate.ts';
import { conduct, runChecks, type RunOptions } from './conduct.ts';
import { planStages } from './loads/stage.ts';
import { newtonChecks } from './newton.ts';
import { microstructureChecks, microstructureOf, type MicrostructureOptions } from './phases.ts';
import { NO_SHORTCUTS } from './schemes.ts';

interface UniformOptions extends RunOptions {
  /** As for `simulate`, but the default tolerance is 1e-7. */
  solver?: Partial<AggregateSolver>;
}

/** Options of `taylor`. */
export interface TaylorOptions extends MicrostructureOptions, UniformOptions {
  orientations: Orientations;
  /** Each grain's volume, in any unit. Default: the orientations' own weights, or all alike. */
  weights?: ArrayLike<number>;
}

/** Options of `materialPoint`. */
export interface MaterialPointOptions extends UniformOptions {
  material: Material;
  /** A list of one orientation. Default: the crystal's axes are the sample's. */
  orientation?: Orientations;
}

const GRAINS_PER_THREAD = 400;

const { maxIterations, lineSearch } = newtonChecks;
const solverCheck = object({
  tolerance: optional(number({ min: 1e-13, below: 1 }), 1e-7),
  maxIterations,
  lineSearch,
});
const checkTaylor = object({
  ...microstructureChecks,
  orientations: orientationList,
  weights: optional(list(nonNegative)),
  ...runChecks,
  solver: solverCheck,
});
const checkPoint = object({
  material: checkMaterial,
  orientation: optional(orientationList),
  ...runChecks,
  solver: solverCheck,
});

function deformUniformly(given: ReturnType<typeof checkTaylor>, name: string): Promise<Run> {
  const count = given.orientations.length;
  const { orientations, solver } = given;
  const weights = given.weights ?? [...(orientations.weights ?? new Array<number>(count).fill(1))];
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (weights.length !== count || total === 0) {
    throw new InputError(
      `${name}: weights needs one for each of the ${count} orientations, and not all zero.`,
    );
  }
  // A run needs a mesh: here a unit cube with one slice for each grain.
  const mesh = Mesh.box({
    cells: [count, 1, 1],
    size: [1, 1, 1],
    grains: weights.map((_, grain) => grain + 1),
  });
  const microstructure = microstructureOf(
    mesh.grains,
    { ...given, orientations: orientations.weighted() },
    name,
  );
  const shares = weights.map((weight) => weight / total);
  return conduct(
    {
      mesh,
      order: 1,
      microstructure,
      stages: planStages(given.loading, mesh, `${name}: loading`),
      threads: given.threads ?? threadsFor(count / GRAINS_PER_THREAD),
      schemes: NO_SHORTCUTS,
      tolerance: solver.tolerance,
      size: { points: count, bytes: 0, what: name },
      method: { model: name, solver },
      makeBody: (machine, pace) =>
        new Aggregate(machine, mesh, microstructure, shares, solver, pace),
    },
    given,
  );
}

/**
 * Deforms a Taylor aggregate, whose grains all have the same strain. It needs no mesh and takes a
 * fraction of a second. In the run, each grain is one element.
 * @example await taylor({ material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.1 }) })
 */
export async function taylor(options: TaylorOptions): Promise<Run> {
  return deformUniformly(checkTaylor(options, 'taylor'), 'taylor');
}

/**
 * Deforms a single material point, such as one crystal.
 * @example await materialPoint({ material, loading: shear({ rate: 1e-3, strain: 0.5 }) })
 */
export async function materialPoint(options: MaterialPointOptions): Promise<Run> {
  const { material, orientation, ...rest } = checkPoint(options, 'materialPoint');
  if (orientation && orientation.length !== 1) {
    throw new InputError(
      `materialPoint: orientation must hold one orientation, but has ${orientation.length}. For many, use taylor.`,
    );
  }
  const orientations = orientation ?? Orientations.fromQuaternions([1, 0, 0, 0]);
  return deformUniformly(
    { ...rest, material: [material], orientations, phases: undefined, weights: undefined },
    'materialPoint',
  );
}
