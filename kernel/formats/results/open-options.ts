import * as check from '../../base/options.ts';
import { LATTICES, type Lattice } from '../../crystal/lattice.ts';
import type { RunHeader } from '../../results/record.ts';

/** Options of `openRun`. They serve imports, and say what their files do not. */
export interface OpenRunOptions {
  /** The lattice, where the files do not state it. ExaConstit's never do. Default: unknown. */
  lattice?: Lattice;
  /** The ratio c/a of an hcp lattice. Default: unknown. */
  cOverA?: number;
  /** The unit of the stresses in the files, such as `'GPa'`. Default: unknown. */
  stressUnit?: string;
  /**
   * The length of every step, or of each, for files of averages that have no times. Default: from a
   * file of time steps beside them, or else unknown.
   */
  timeSteps?: number | readonly number[];
  /** The steps whose fields are read. Default: all. */
  steps?: readonly number[];
  /**
   * A folder to store the import in, step by step, so that it may be larger than memory and opens
   * at once next time. Default: it is held in memory.
   */
  out?: string;
  /** Whether a run that is already in `out` may be replaced. Default: false. */
  overwrite?: boolean;
}

export const checkOpenOptions = check.object({
  lattice: check.optional(check.oneOf(LATTICES)),
  cOverA: check.optional(check.positive),
  stressUnit: check.optional(check.string),
  timeSteps: check.optional((value, name) =>
    (typeof value === 'number' ? check.positive : check.list(check.positive))(value, name),
  ),
  steps: check.optional(check.list(check.integer({ min: 0 }))),
  out: check.optional(check.string),
  overwrite: check.optional(check.boolean),
});

/** What is known of a run, with the gaps filled that the options fill. */
export function withUserFacts<Facts extends Pick<RunHeader, 'phases' | 'stressUnit'>>(
  facts: Facts,
  { lattice, cOverA, stressUnit }: OpenRunOptions,
): Facts {
  const phases = facts.phases.map((phase) => ({
    ...phase,
    lattice: phase.lattice ?? lattice,
    cOverA: phase.cOverA ?? cOverA,
  }));
  return { ...facts, phases, stressUnit: facts.stressUnit ?? stressUnit };
}
