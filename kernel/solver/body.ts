import type { Checkpoint, ResolvedFields, RunHeader, StepFields } from '../results/record.ts';
import type { ProbeSite } from './control/probe.ts';
import type { SolveFailure } from './errors.ts';
import type { Load } from './loads/load.ts';
import type { Section } from './loads/section.ts';
import type { VolumeAverages } from './output.ts';
import { otherLawError, pointStates, restorePoints } from './point-checkpoints.ts';
import type { Moment, PointSet } from './point-set.ts';

/** One try at a step. */
export interface Attempt extends Moment {
  /** The share of a sudden change of load that it makes; below 1 when the step has been cut. */
  share: number;
  /** The time from the start of the stage to that of the step. */
  elapsed?: number;
}

/** What time stepping deforms: a mesh, or a Taylor aggregate. */
export interface Body {
  readonly pointSets: readonly PointSet[];
  /** Checks a stage's loads, without making them act. */
  prepare(loads: readonly Load[]): void;
  /**
   * Makes prepared loads act. `heldStress` is the mean stress that 'hold' stands for, and
   * `heldTime` the time at which held forces were last what they stay.
   */
  enterStage(loads: readonly Load[], heldStress: readonly number[], heldTime: number): void;
  /** Finds equilibrium and returns the Newton iterations, or throws a `SolveFailure`. */
  solve(attempt: Attempt): Promise<number>;
  /** The mean stress of the last solve. */
  meanStress(): number[];
  /** Across a loaded axis: of the last solve, or of the accepted state. */
  section(axis: number, state: 'solved' | 'accepted'): Section;
  /**
   * A mean stress below this, as in bending or after unloading, is no measure of the body's
   * stresses.
   */
  leastStress(): number;
  /** Whether the last solve moved nothing, under the same forces as the step before it. */
  holdsForces(): boolean;
  /** A few places that stand for the body's points, at which the error of the steps is estimated. */
  probeSites(): ProbeSite[];
  /** The grains of those sites by element, where a rank does not have the whole mesh. */
  readonly probedGrains?: Record<number, number>;
  /** The deeper cause of a failure, if the accepted state has one. It completes "because". */
  diagnose?(failure: SolveFailure): string | undefined;
  /** Accepts the last solve. */
  commit(): void;
  /** The averages of the accepted state. `fields` gives that state's until the next report. */
  report(): VolumeAverages;
  fields(): StepFields;
  /** Whether they are gone, in a body that keeps no copy and has accepted a solve since. */
  hasLostFields?(): boolean;
  /** The accepted state at every point, if it can vary inside an element. */
  resolved?(): ResolvedFields | undefined;
  /** Views of the arrays that hold the accepted state. Writing to them restores one. */
  state(): Checkpoint;
  /** @internal How a body that can lie on several ranks is stored. */
  storage?(): Pick<RunHeader, 'part' | 'joinCheckpoints'>;
}

export function restoreState(body: Body, checkpoint: Checkpoint): void {
  restorePoints(body.pointSets, checkpoint);
  const ofPoints = pointStates(body.pointSets);
  for (const [name, values] of Object.entries(body.state())) {
    if (name in ofPoints) continue;
    // Only a run with a load on the deformation gradient stores this, and one may be added to it.
    if (name === 'stageStart' && !checkpoint[name]) continue;
    if (checkpoint[name]?.length !== values.length) throw otherLawError();
    values.set(checkpoint[name]);
  }
}
