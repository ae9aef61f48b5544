import { GrainbookError, InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import * as check from '../base/options.ts';
import type { Run } from '../results/run.ts';
import type { SelfConsistentOptions } from '../solver/self-consistent/self-consistent.ts';
import type { SimulateOptions } from '../solver/simulate.ts';
import type { SpectralOptions } from '../solver/spectral/spectral.ts';
import type { TaylorOptions } from '../solver/taylor.ts';
import { checkCases, type Case, type Label, type SweepCase, type SweepRange } from './cases.ts';
import type { Job } from './jobs/job.ts';
import { Runner, type Attendant } from './runners/runner.ts';
import { studyChecks, type StudyOptions } from './runners/where.ts';
import { Entry, OWN_COLUMNS, Sweep } from './sweep-result.ts';

const SET_BY_THE_STUDY = ['out', 'overwrite', 'resume', 'signal', 'onStart', 'onStep'] as const;

type Described<Options> = Omit<Options, (typeof SET_BY_THE_STUDY)[number]>;

/**
 * The options of a method with its name as `model`, or an options file's path. The default model is
 * 'simulate' if there is a mesh, and otherwise 'taylor'.
 */
export type SweepSimulation =
  | (Described<SimulateOptions> & { model?: 'simulate' })
  | (Described<TaylorOptions> & { model?: 'taylor' })
  | (Described<SelfConsistentOptions> & { model: 'selfConsistent' })
  | (Described<SpectralOptions> & { model: 'spectral' })
  | string;

/** The options of `sweep`. */
export interface SweepOptions<Over extends SweepRange = SweepRange> extends StudyOptions {
  /**
   * The values of each parameter, as a list or by name; every combination is run, as of
   * `{ g0: [15, 20], rate: { slow: 1e-3, fast: 1 } }`. Or a list of cases.
   */
  over: Over;
  /**
   * Describes the simulation of one case. Unless it sets `saveEvery`, the first and last fields are
   * kept.
   */
  simulation: (values: SweepCase<Over>) => SweepSimulation | Promise<SweepSimulation>;
  /**
   * More columns for the table, from each finished run. Changing it reruns nothing. Default: none.
   */
  measure?: (run: Run, values: SweepCase<Over>) => Record<string, number | string | undefined>;
}

const FIRST_AND_LAST = 1e9;
const MOST_NOTICES = 5;

type Measure = (run: Run, values: object) => Record<string, Label>;

const checkSweep = check.object({
  over: checkCases,
  simulation: check.callback<(values: object) => unknown>(),
  measure: check.optional(check.callback<Measure>()),
  ...studyChecks,
});

function refuseTaken(names: string[], taken: readonly string[], place: string): void {
  const name = names.find((each) => taken.includes(each));
  if (name)
    throw new InputError(
      `${place} cannot use the name '${name}', which is a column of the table already.`,
    );
}

const messageOf = (error: unknown): string =>
  error instanceof GrainbookError ? error.message : String(error);

function measureEntry(entry: Entry, measure: Measure): void {
  const { values, labels } = entry.given;
  try {
    const measures = measure(entry.job!.run!, values);
    const isCell = (value: unknown): boolean =>
      ['number', 'string', 'undefined'].includes(typeof value);
    if (
      typeof measures !== 'object' ||
      'then' in measures ||
      !Object.values(measures).every(isCell)
    ) {
      check.reject(measures, 'its result', 'an object of numbers or texts');
    }
    refuseTaken(Object.keys(measures), [...OWN_COLUMNS, ...Object.keys(labels)], 'it');
    entry.measures = measures;
  } catch (error) {
    entry.error = `The run finished, but measure failed: ${messageOf(error)}`;
  }
}

/** Runs the job of each case. A case whose job cannot be made fails alone. */
export async function runCases(
  cases: Case[],
  jobOf: (values: Case['values'], place: number) => Promise<Job>,
  runner: Runner,
  { onChange, measure }: Pick<Attendant<Sweep>, 'onChange'> & { measure?: Measure },
): Promise<Sweep> {
  const entries = cases.map((given) => new Entry(given));
  const result = new Sweep(entries, runner.store.folder);
  const jobs = new Map<string, Job>();
  const report = (isOver: boolean): void => {
    for (const entry of measure ? entries : []) {
      if (entry.status === 'finished' && !entry.measures) measureEntry(entry, measure!);
    }
    onChange?.(result, isOver);
  };
  try {
    for (const [place, entry] of entries.entries()) {
      if (runner.signal.aborted) break;
      try {
        const job = await jobOf(entry.given.values, place);
        entry.job = jobs.get(job.folder) ?? job;
        jobs.set(job.folder, entry.job);
      } catch (error) {
        entry.error = messageOf(error);
      }
    }
    await runner.run([...jobs.values()], () => report(false));
  } finally {
    report(true);
    await runner.close();
  }
  const fresh = [...jobs.values()].filter(({ wasKept }) => !wasKept);
  const notices = [...new Set(fresh.flatMap((job) => job.notices))];
  notices.slice(0, MOST_NOTICES).forEach(notice);
  if (notices.length > MOST_NOTICES) {
    notice(
      `${notices.length - MOST_NOTICES} more notices are in the jobs' logs, under ${result.folder}.`,
    );
  }
  return result;
}

export async function sweep<Over extends SweepRange>(
  options: SweepOptions<Over>,
  attendant: Attendant<Sweep> = {},
): Promise<Sweep> {
  const { over, simulation, measure, ...place } = checkSweep(options, 'sweep');
  refuseTaken(
    over.flatMap(({ labels }) => Object.keys(labels)),
    OWN_COLUMNS,
    'sweep: over',
  );
  const runner = new Runner(place, attendant);
  const jobOf = async (values: object): Promise<Job> => {
    const given = await simulation(values);
    if (typeof given === 'string') return runner.store.optionsFile(given);
    if (typeof given !== 'object' || given === null || !('loading' in given)) {
      check.reject(
        given,
        'What simulation returns',
        "the options of simulate or of another method, or an options file's path",
      );
    }
    const taken = SET_BY_THE_STUDY.find((key) => (given as SimulateOptions)[key] !== undefined);
    if (taken)
      throw new InputError(
        `A simulation in a sweep cannot have the option ${taken}, which the sweep sets.`,
      );
    return runner.store.simulation({ saveEvery: FIRST_AND_LAST, ...given }, 'run');
  };
  const result = await runCases(over, jobOf, runner, { ...attendant, measure });
  const { length, 0: first } = result.failures;
  if (first) notice(`${length} of ${over.length} jobs failed. Job ${first.job}: ${first.message}`);
  return result;
}
