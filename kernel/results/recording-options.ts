import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import type { Communicator } from '../parallel/communicator.ts';
import type { DataCollection } from './collection/collection.ts';
import type { LatticeStrainOptions } from './fibre.ts';
import type { StepAverages } from './record.ts';
import type { Run } from './run.ts';

/** What a run keeps, and where. */
export interface RecordingOptions {
  /** A folder in which each step is stored as it finishes. Default: the run is held in memory. */
  out?: string;
  /** Whether a run that is already in `out` may be replaced. Default: false. */
  overwrite?: boolean;
  /** Whether to go on from the last checkpoint of the run in `out`. Default: false. */
  resume?: boolean;
  /**
   * Fields are kept at step 0, at every this many steps, and at the last step. With 0 none are
   * kept. A list names the steps to keep between the first and the last. Averages are kept at every
   * step. Default: 1.
   */
  saveEvery?: number | readonly number[];
  /**
   * Whether every saved step keeps the stress and the state as they vary inside the elements. The
   * last step does in any case, unless this is `'never'`. Default: true for elements of order 2
   * and above.
   */
  resolved?: boolean | 'never';
  /**
   * A checkpoint is written to `out` at every this many steps, and at the last step. Default: as
   * often as costs about 1 % of the run's time.
   */
  checkpointEvery?: number;
  /**
   * Lattice strains to gather at every step, saved or not. Read them with `run.latticeStrains`.
   * Default: none.
   */
  latticeStrains?: LatticeStrainOptions | readonly LatticeStrainOptions[];
  /**
   * Your own measures of the fields of every step, saved or not. They join the run's averages.
   * Default: none.
   * @example
   * await simulate({
   *   mesh, material, orientations, loading,
   *   measure: (fields) => ({ hardest: fields.field('hardness').range()[1] }),
   * });
   */
  measure?: (fields: DataCollection, run: Run) => StepAverages;
}

const stepNumber = check.integer({ min: 0 });

export function checkIntent({ out, resume, overwrite }: RecordingOptions): void {
  if (resume && out === undefined) {
    throw new InputError('To resume a run, give the folder that it is stored in as out.');
  }
  if (resume && overwrite) throw new InputError('A run cannot be both resumed and overwritten.');
}

/** How the recorder calls `measure`. On ranks, the fields and these phases are those of a part. */
export type PartMeasure = (
  fields: DataCollection,
  run: Run,
  part?: { ranks: Communicator; elementPhases: Int32Array },
) => StepAverages;

/** The checks of `RecordingOptions`, to spread among those of a function that takes them. */
export const recordingChecks = {
  out: check.optional(
    check.satisfying<string>('the path of a folder', (path) => typeof path === 'string' && !!path),
  ),
  overwrite: check.optional(check.boolean, false),
  resume: check.optional(check.boolean, false),
  saveEvery: (value: unknown, name: string): number | number[] =>
    (check.isList(value) ? check.list(stepNumber) : check.optional(stepNumber, 1))(value, name),
  resolved: check.optional(
    check.satisfying<boolean | 'never'>(
      "true, false or 'never'",
      (value) => typeof value === 'boolean' || value === 'never',
    ),
  ),
  checkpointEvery: check.optional(check.integer({ min: 1 })),
  measure: check.optional(check.callback<NonNullable<RecordingOptions['measure']>>()),
  // Checked when the run starts, since that needs its phases.
  latticeStrains: (value: unknown) => value as RecordingOptions['latticeStrains'],
};
