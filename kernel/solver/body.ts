import type { Checkpoint, ResolvedFields, StepFields } from '../results/record.ts';
import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import type { ProbeSite } from './control/probe.ts';
import type { SolveFailure } from './errors.ts';
import type { Load } from './loads/load.ts';
import type { VolumeAverages } from './output.ts';
import type { Moment, PointSet } from './point-set.ts';

/** One try at a step. */
export interface Attempt extends Moment {
  /** The share of a sudden change of load that it makes; below 1 when the step has been cut. */
  share: number;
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
  /**
   * A mean stress below this, as in bending or after unloading, is no measure of the body's
   * stresses.
   */
  leastStress(): number;
  /** Whether the last solve moved nothing, under the same forces as the step before it. */
  holdsForces(): boolean;
  /** A few places that stand for the body's points, at which the error of the steps is estimated. */
  probeSites(): ProbeSite[];
  /** The deeper cause of a failure, if the accepted state has one. It completes "because". */
  diagnose?(failure: SolveFailure): string | undefined;
  /** Accepts the last solve. */
  commit(): void;
  /** The averages of the accepted state. `fields` gives that state's until the next report. */
  report(): VolumeAverages;
  fields(): StepFields;
  /** The accepted state at every point, if it can vary inside an element. */
  resolved?(): ResolvedFields | undefined;
  /** Views of the arrays that hold the accepted state. Writing to them restores one. */
  state(): Checkpoint;
}

export const pointStates = (sets: readonly PointSet[]): Checkpoint =>
  Object.fromEntries(sets.map((points, index) => [`points${index}`, points.old]));

/** A stored checkpoint with its points' states in today's layout. */
function migrated(sets: readonly PointSet[], stored: Checkpoint): Checkpoint {
  const checkpoint = { ...stored };
  let lacksStrain = false;
  sets.forEach((points, index) => {
    const name = `points${index}`;
    if (!stored[name]) return;
    checkpoint[name] = points.migrated(stored[name]);
    lacksStrain ||=
      checkpoint[name].length > stored[name].length && 'plasticStrain' in points.law.fields;
  });
  if (lacksStrain)
    notice(
      "The checkpoint holds no equivalent plastic strain, so the crystals' field plasticStrain counts from here.",
    );
  return checkpoint;
}

export function restoreState(body: Body, stored: Checkpoint): void {
  const checkpoint = migrated(body.pointSets, stored);
  for (const [name, values] of Object.entries(body.state())) {
    if (checkpoint[name]?.length !== values.length) {
      throw new InputError(
        'The run cannot be resumed with these materials, since its checkpoint holds a state of another size. ' +
          'Their parameters and the loads may change, but not the kind of law.',
      );
    }
    values.set(checkpoint[name]);
  }
}
