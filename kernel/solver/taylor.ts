import { InputError } from '../base/errors.ts';
import { object, optional } from '../base/options.ts';
import { Orientations, orientationList } from '../crystal/orientations.ts';
import { checkMaterial, type Material } from '../materials/material.ts';
import type { Run } from '../results/run.ts';
import type { AggregateSolver } from './aggregate.ts';
import { runChecks, type RunOptions } from './conduct.ts';
import {
  aggregateSolver,
  deformGrains,
  weightedGrainChecks,
  type MeshlessMethod,
  type WeightedGrainOptions,
} from './meshless.ts';
import { UniformStrain } from './uniform-strain.ts';

interface UniformOptions extends RunOptions {
  /** As for `simulate`, but the default tolerance is 1e-7. */
  solver?: Partial<AggregateSolver>;
}

/** Options of `taylor`. */
export interface TaylorOptions extends WeightedGrainOptions, UniformOptions {}

/** Options of `materialPoint`. */
export interface MaterialPointOptions extends UniformOptions {
  material: Material;
  /** A list of one orientation. Default: the crystal's axes are the sample's. */
  orientation?: Orientations;
}

const solver = aggregateSolver(1e-7);
const checkTaylor = object({ ...weightedGrainChecks, solver });
const checkPoint = object({
  material: checkMaterial,
  orientation: optional(orientationList),
  ...runChecks,
  solver,
});

const uniformStrain = (name: string): MeshlessMethod => ({
  name,
  cost: 1,
  interactionOf: (_, sets, shares) => new UniformStrain(sets, shares),
});

/**
 * Deforms a Taylor aggregate, whose grains all have the same strain. It needs no mesh and takes a
 * fraction of a second. In the run, each grain is one element.
 * @example await taylor({ material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.1 }) })
 */
export async function taylor(options: TaylorOptions): Promise<Run> {
  return deformGrains(checkTaylor(options, 'taylor'), uniformStrain('taylor'));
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
  return deformGrains(
    {
      ...rest,
      material: [material],
      orientations,
      phases: undefined,
      weights: undefined,
      mesh: undefined,
    },
    uniformStrain('materialPoint'),
  );
}
