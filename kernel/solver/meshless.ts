// What the methods share in which each grain is one material point: their options, and their run.
import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { list, nonNegative, number, object, optional, type Check } from '../base/options.ts';
import { threadsFor, type Machine } from '../compute/machine.ts';
import type { Program } from '../compute/program.ts';
import { checkMesh } from '../fem/space.ts';
import { Mesh } from '../mesh/mesh.ts';
import type { Run } from '../results/run.ts';
import { Aggregate, type AggregateSolver } from './aggregate.ts';
import { conduct, runChecks, type RunOptions } from './conduct.ts';
import { meanControlOf } from './elements/constraints.ts';
import type { Interaction } from './interaction.ts';
import { planStages } from './loads/stage.ts';
import { newtonChecks } from './newton.ts';
import { microstructureChecks, microstructureOf, type MicrostructureOptions } from './phases.ts';
import type { PointSet } from './point-set.ts';
import { NO_SHORTCUTS } from './schemes.ts';

/** Grains that count by a weight, and have no place. */
export interface WeightedGrainOptions extends MicrostructureOptions, RunOptions {
  /** Each grain's volume, in any unit. Default: the orientations' own weights, or all alike. */
  weights?: ArrayLike<number>;
  /** In place of `weights`: a mesh, of which only the grains' volumes are used. Default: none. */
  mesh?: Mesh;
}

export const aggregateSolver = (tolerance: number): Check<AggregateSolver> =>
  object({
    tolerance: optional(number({ min: 1e-13, below: 1 }), tolerance),
    maxIterations: newtonChecks.maxIterations,
    lineSearch: newtonChecks.lineSearch,
  });

export const weightedGrainChecks = {
  ...microstructureChecks,
  weights: optional(list(nonNegative)),
  mesh: optional(checkMesh),
  ...runChecks,
};

type Given = {
  [Key in keyof typeof weightedGrainChecks]: ReturnType<(typeof weightedGrainChecks)[Key]>;
} & {
  solver: AggregateSolver;
};

export interface MeshlessMethod {
  name: string;
  /** More of how it is solved, for the record. */
  settings?: object;
  programs?: Program[];
  /** What a grain's step costs, in those of a Taylor aggregate. */
  cost: number;
  interactionOf(machine: Machine, sets: PointSet[], shares: number[]): Interaction;
}

const GRAINS_PER_THREAD = 400;

/** The volume of each of `mesh.grains`. */
export function grainVolumes(mesh: Mesh): number[] {
  const { grains, attributes } = mesh;
  const volumes = new Map<number, number>();
  mesh.elementVolumes().forEach((volume, element) => {
    volumes.set(attributes[element], (volumes.get(attributes[element]) ?? 0) + volume);
  });
  return Array.from(grains, (grain) => volumes.get(grain)!);
}

function weightsOf({ mesh, weights, orientations, phases }: Given, name: string): number[] {
  if (mesh && weights)
    throw new InputError(
      `${name}: give weights or a mesh, whose grains have volumes, but not both.`,
    );
  if (mesh) return grainVolumes(mesh);
  const count = (orientations ?? phases ?? weights)?.length;
  if (!count) {
    throw new InputError(
      `${name} needs orientations, such as Orientations.random(500, { seed: 1 }). Grains that are no crystals may have only phases and weights.`,
    );
  }
  const amounts = weights ?? [...(orientations?.weights ?? new Array<number>(count).fill(1))];
  if (amounts.length !== count || amounts.every((amount) => amount === 0)) {
    throw new InputError(
      `${name}: weights needs one for each of the ${count} ${orientations ? 'orientations' : 'grains'}, and not all zero.`,
    );
  }
  return amounts;
}

export function deformGrains(given: Given, method: MeshlessMethod): Promise<Run> {
  const { name, settings, programs, cost } = method;
  const { solver } = given;
  const weights = weightsOf(given, name);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const shares = weights.map((weight) => weight / total);
  // A run needs a mesh: here a unit cube with one slice for each grain.
  const mesh = Mesh.box({
    cells: [weights.length, 1, 1],
    size: [1, 1, 1],
    grains: given.mesh?.grains ?? weights.map((_, grain) => grain + 1),
  });
  const orientations = given.mesh ? given.orientations : given.orientations?.weighted();
  const microstructure = microstructureOf(mesh.grains, { ...given, orientations }, name);
  const stages = planStages(given.loading, mesh, `${name}: loading`);
  if (stages.some(({ loads }) => meanControlOf(loads)?.boundary === 'gripped'))
    notice(
      `${name} has no ends to grip, so its stress is uniaxial throughout. Grips need simulate.`,
    );
  return conduct(
    {
      mesh,
      order: 1,
      microstructure,
      stages,
      threads: given.threads ?? threadsFor(weights.length / GRAINS_PER_THREAD),
      schemes: NO_SHORTCUTS,
      tolerance: solver.tolerance,
      size: { points: cost * weights.length, bytes: 0, what: name },
      programs,
      method: { model: name, ...settings, solver },
      makeBody: (machine, pace) =>
        new Aggregate(machine, mesh, microstructure, shares, solver, pace, (sets) =>
          method.interactionOf(machine, sets, shares),
        ),
    },
    given,
  );
}
