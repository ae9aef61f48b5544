import { list, object, optional, positive, reject, type Check } from '../../base/options.ts';
import { selfConsistentProgram } from '../../materials/programs.ts';
import type { Run } from '../../results/run.ts';
import type { AggregateSolver } from '../aggregate.ts';
import {
  aggregateSolver,
  deformGrains,
  weightedGrainChecks,
  type WeightedGrainOptions,
} from '../meshless.ts';

/** Options of `selfConsistent`. */
export interface SelfConsistentOptions extends WeightedGrainOptions {
  /**
   * The lengths of the grains' axes along x, y and z at the start; only their ratios count. The
   * shape then follows the mean deformation. Default: [1, 1, 1], a sphere.
   */
  grainShape?: readonly number[];
  /** Tolerance and limits. Default: those of `simulate`. */
  solver?: Partial<AggregateSolver>;
}

export const checkGrainShape: Check<number[]> = (value, name) => {
  const axes = list(positive)(value, name);
  return axes.length === 3 ? axes : reject(value, name, 'three lengths, along x, y and z');
};

const checkOptions = object({
  ...weightedGrainChecks,
  grainShape: optional(checkGrainShape, [1, 1, 1]),
  solver: aggregateSolver(1e-5),
});

/**
 * Deforms grains that are each an ellipsoid in a medium that behaves as the mean of all: the
 * elastic-viscoplastic self-consistent model, with the affine linearisation. It needs no mesh, and
 * gives lattice strains and textures of thousands of grains in seconds. In the run, each grain is one
 * element.
 * @example await selfConsistent({ material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.1 }) })
 */
export async function selfConsistent(options: SelfConsistentOptions): Promise<Run> {
  const given = checkOptions(options, 'selfConsistent');
  const { grainShape } = given;
  const { Inclusions } = await import('./inclusions.ts');
  return deformGrains(given, {
    name: 'selfConsistent',
    settings: { grainShape },
    programs: [selfConsistentProgram()],
    cost: 3,
    interactionOf: (machine, sets, shares) => new Inclusions(machine, sets, shares, grainShape),
  });
}
