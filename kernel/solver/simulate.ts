import { norm, subtract, vectorAt } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { formatCount } from '../base/format.ts';
import { integer, object, oneOf, optional, satisfying } from '../base/options.ts';
import { threadsFor } from '../compute/machine.ts';
import { Space, checkMesh } from '../fem/space.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { checkRankCount, partOf } from '../mesh/parts/part.ts';
import { maxOf } from '../parallel/communicator.ts';
import { ownCores, world } from '../parallel/world.ts';
import type { Run } from '../results/run.ts';
import { conduct, runChecks, type RunOptions } from './conduct.ts';
import { noteConstrainedCrystal } from './elements/constrained-crystal.ts';
import { groupElements, type ElementGroup } from './elements/element-block.ts';
import { MeshedBody } from './elements/meshed-body.ts';
import { Nodes } from './elements/nodes.ts';
import { checkReactions, type Reactions } from './elements/reactions.ts';
import { planStages, type PlannedStage } from './loads/stage.ts';
import { newtonChecks, type NewtonOptions } from './newton.ts';
import {
  microstructureChecks,
  microstructureOf,
  type Microstructure,
  type MicrostructureOptions,
} from './phases.ts';
import { bytesPerPoint } from './point-set.ts';
import { schemeChecks } from './schemes.ts';

/** How the equilibrium equations are solved. The defaults suit most problems. */
export interface SolverOptions extends NewtonOptions {
  /**
   * 'assembled' forms the stiffness matrix and preconditions with multigrid. 'matrixFree' takes
   * about a third less memory, and is many times slower on a large mesh. Default: 'assembled'.
   */
  operator?: 'assembled' | 'matrixFree';
}

/** Options of `simulate`. */
export interface SimulateOptions extends MicrostructureOptions, RunOptions {
  /** Its element attributes are the grains. A 2-D mesh is in plane strain, with unit thickness. */
  mesh: Mesh;
  /** The polynomial order of the elements. Default: that of the mesh. */
  order?: number;
  /**
   * 'bbar' averages the volume change over each element, so that plastic flow does not lock it.
   * Default: 'bbar' for hexahedra, wedges and quadrilaterals of order 1, and otherwise 'full'.
   */
  integration?: 'full' | 'bbar';
  /**
   * 'objective' splits each step into a rigid turn and a stretch, so that a turn of any size strains
   * nothing; 'midpoint' means the same. 'end' is ExaConstit's scheme, which takes a crystal's velocity
   * gradient at the end of the step, and so sees a turn θ as a strain θ²/2. Default: 'objective'.
   */
  kinematics?: 'end' | 'midpoint' | 'objective';
  /**
   * 'implicit' hardens a crystal with each step's own slip. 'lagged' is ExaConstit's scheme, which
   * uses the slip rate of the step before, and is wrong after a fall of the rate. Default: 'implicit'.
   */
  hardening?: 'implicit' | 'lagged';
  /** Tolerances and methods. Default: those that suit most problems. */
  solver?: SolverOptions;
  /**
   * Places at which to sum the reactions. `{ top: 'zmax' }` adds `topForce` and `topMoment` to the
   * run's averages. Default: none.
   */
  reactions?: Reactions;
  /**
   * The MPI processes that share the mesh, each with its own `threads`. Functions such as `measure`
   * cannot go to them. Default: 1.
   */
  ranks?: number;
}

const MOST_ORDER = 8;
/** Material points that keep one more thread busy for longer than it takes to start. */
const POINTS_PER_THREAD = 400;

export const checkSolver = object({
  ...newtonChecks,
  operator: optional(oneOf(['assembled', 'matrixFree']), 'assembled'),
});

const checkSimulate = object({
  mesh: checkMesh,
  ...microstructureChecks,
  ...runChecks,
  order: optional(integer({ min: 1, max: MOST_ORDER })),
  integration: optional(oneOf(['full', 'bbar'])),
  ...schemeChecks,
  solver: checkSolver,
  reactions: checkReactions,
  ranks: optional(integer({ min: 1 })),
  // The public `simulate` has taken it out. It is listed so that a misspelling of it is recognised.
  on: optional(satisfying('given to the study, and not to its simulations', () => false)),
});

const total = (groups: ElementGroup[], perElement: (group: ElementGroup) => number): number =>
  groups.reduce((sum, group) => sum + group.elements.length * perElement(group), 0);

/** About the shared memory that the points, the elements, the matrix and its coarse levels take. */
function bytesNeeded(
  { nodeCount, order, mesh }: Space,
  groups: ElementGroup[],
  isAssembled: boolean,
): number {
  const elements = total(
    groups,
    ({ rule, material, nodeCount: n }) =>
      (rule.size + 0.7) * bytesPerPoint(material.law) + 40 * n + 2 * n * n,
  );
  const blocks = Math.min(
    nodeCount * (order + 2) ** mesh.dimension,
    0.6 * total(groups, (group) => group.nodeCount ** 2),
  );
  return elements + 400 * nodeCount + (isAssembled ? 40 * blocks + 2000 * nodeCount : 0);
}

/** In such a mesh a vertex lies in different places for different elements. */
function joinsOppositeSides({
  nodes,
  nodeOffsets,
  vertices,
  elementOffsets,
  elementVertices,
  bounds,
}: Mesh): boolean {
  for (let element = 0; nodes && element + 1 < elementOffsets.length; element++) {
    for (
      let at = elementOffsets[element], node = nodeOffsets[element];
      at < elementOffsets[element + 1];
      at++, node++
    ) {
      if (
        norm(subtract(vectorAt(nodes, node), vectorAt(vertices, elementVertices[at]))) >
        1e-6 * bounds.diagonal
      )
        return true;
    }
  }
  return false;
}

function checkSolvable(mesh: Mesh): void {
  if (mesh.dimension < 2 || mesh.dimension !== mesh.spaceDimension) {
    throw new InputError(
      'simulate: the mesh must be solid, or flat in the xy plane. Lines and curved surfaces cannot be deformed.',
    );
  }
  if (mesh.nodes && joinsOppositeSides(mesh)) {
    throw new InputError(
      "simulate: this mesh joins its opposite sides. Use one with separate nodes there, and boundary: 'periodic' in the loading.",
    );
  }
}

/** The checks that need no more than the options. */
export function checkSimulation(options: SimulateOptions): {
  given: ReturnType<typeof checkSimulate>;
  microstructure: Microstructure;
  stages: PlannedStage[];
} {
  const given = checkSimulate(options, 'simulate');
  const { mesh, loading } = given;
  checkSolvable(mesh);
  checkRankCount(mesh, given.ranks ?? 1);
  const microstructure = microstructureOf(mesh.grains, given, 'simulate');
  return { given, microstructure, stages: planStages(loading, mesh, 'simulate: loading') };
}

/**
 * Deforms a mesh by implicit, quasi-static finite elements at finite strain. If it is stopped or a
 * step fails, it rejects with a `SimulationError` whose `run` holds the finished steps.
 * @example const run = await simulate({ mesh, material, orientations,
 *   loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.02 }) });
 */
export async function simulate(options: SimulateOptions): Promise<Run> {
  const { given, microstructure, stages } = checkSimulation(options);
  const {
    mesh,
    order = Math.min(mesh.order, MOST_ORDER),
    integration,
    kinematics,
    hardening,
    solver,
    reactions,
  } = given;
  noteConstrainedCrystal(mesh, microstructure, stages);
  const communicator = world();
  if ((given.ranks ?? communicator.size) !== communicator.size)
    throw new InputError(
      `simulate: ranks is ${given.ranks}, but ${communicator.size} were started.`,
    );
  const part = partOf(mesh, communicator.rank, communicator.size, communicator);
  const space = Space.continuous(part.mesh, order);
  const groups = groupElements(space, microstructure);
  const what = `A simulation of ${formatCount(mesh.elementCount)} elements of order ${order}`;
  const bytes = bytesNeeded(space, groups, solver.operator === 'assembled');
  const points = total(groups, ({ rule }) => rule.size);
  const isBbar = ({ rule }: ElementGroup): boolean =>
    rule.size > 1 && (integration ? integration === 'bbar' : order === 1);
  const schemes = { endKinematics: kinematics === 'end', laggedHardening: hardening === 'lagged' };
  const hasBbar = maxOf(communicator, Number(groups.some(isBbar))) > 0;
  return conduct(
    {
      mesh,
      communicator,
      order,
      microstructure,
      stages,
      schemes,
      tolerance: solver.tolerance,
      threads: given.threads ?? Math.min(ownCores(), threadsFor(points / POINTS_PER_THREAD)),
      size: { points, bytes, what },
      method: { integration: hasBbar ? 'bbar' : 'full', kinematics, hardening, solver },
      makeBody: (machine, pace) =>
        new MeshedBody(machine, new Nodes(space, part, communicator), groups, {
          microstructure,
          isBbar,
          schemes,
          solver,
          reactions,
          firstLoads: stages[0].loads,
          pace,
        }),
    },
    given,
  );
}
