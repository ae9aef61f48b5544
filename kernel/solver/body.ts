import type { Checkpoint, ResolvedFields, StepFields } from '../results/record.ts';
import { InputError } from '../base/errors.ts';
import type { Load } from './loads/load.ts';
import type { VolumeAverages } from './output.ts';
import type { Moment } from './point-set.ts';

/** One try at a step. */
export interface Attempt extends Moment {
  /** The share of a sudden change of load that it makes; below 1 when the step has been cut. */
  share: number;
}

/** What time stepping deforms: a mesh, or a Taylor aggregate. */
export interface Body {
  /** Checks a stage's loads, without making them act. */
  prepare(loads: readonly Load[]): void;
  /** Makes prepared loads act. `heldStress` is the mean stress that 'hold' stands for. */
  enterStage(loads: readonly Load[], heldStress: readonly number[]): void;
  /** Finds equilibrium and returns the Newton iterations, or throws a `SolveFailure`. */
  solve(attempt: Attempt): Promise<number>;
  /** The mean stress of the last solve. */
  meanStress(): number[];
  /**
   * A mean stress below this, as in bending or after unloading, is no measure of the body's
   * stresses.
   */
  leastStress(): number;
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

export function restoreState(body: Body, checkpoint: Checkpoint): void {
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
