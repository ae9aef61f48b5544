import { GrainbookError } from '../base/errors.ts';
import { valueOfLeast } from '../parallel/choice.ts';
import { shareValue, type Communicator } from '../parallel/communicator.ts';
import type { Run } from '../results/run.ts';

/** A solve that found no answer. A shorter step may. The message completes "… because". */
export class SolveFailure extends GrainbookError {
  override name = 'SolveFailure';

  /** `findFault` looks for a fault in a user's law. It takes time, so call it only on giving up. */
  constructor(
    message: string,
    readonly findFault?: () => Error | undefined,
  ) {
    super(message);
  }
}

/** The failure of the first rank that has one, as every rank is to throw it. */
export function firstFailure(communicator: Communicator, own?: SolveFailure): SolveFailure {
  const { rank } = communicator;
  const offer = (): { root: number; message: string } => ({ root: rank, message: own!.message });
  const { root, message } = valueOfLeast(communicator, own ? 0 : Infinity, offer)!;
  return new SolveFailure(message, () =>
    shareValue(communicator, root === rank ? own!.findFault?.() : undefined, root),
  );
}

/** A sentence on what is left of a run that has ended after this step. */
export function keptSteps(last: number): string {
  if (last === 0) return 'No step was finished.';
  return last === 1 ? 'Step 1 is kept.' : `Steps 1 to ${last} are kept.`;
}

/** A simulation that was stopped, or whose step failed. `run` holds the steps that it finished. */
export class SimulationError extends GrainbookError {
  override name = 'SimulationError';
  declare readonly run: Run;

  /** @internal */
  constructor(message: string, run: Run) {
    super(message);
    // Not enumerable, so that showing the error does not print the run.
    Object.defineProperty(this, 'run', { value: run });
  }
}
