// From parameters to predictions, through jobs. The searches are seeded, so with every prediction
// kept on disk, a calibration that is run again retraces its steps at once and then goes on.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { GrainbookError } from '../../base/errors.ts';
import type { Material } from '../../materials/material.ts';
import type { LatticeStrainOptions } from '../../results/fibre.ts';
import { makeFolder, writing } from '../../results/folder/files.ts';
import { readLog } from '../jobs/files.ts';
import type { Job } from '../jobs/job.ts';
import { needsMesh, type ModelName } from '../jobs/models.ts';
import { hashOf } from '../jobs/pack.ts';
import type { Runner } from '../runners/runner.ts';
import type { Misfit, Prediction } from './misfit.ts';

const VERSION = 1;

type Answer = Prediction | { error: string };

/** The answers for one set of measured points, by the key of the job: a line of JSON each. */
class Journal {
  readonly #file: string;
  readonly #answers = new Map<string, Answer>();

  constructor(
    private readonly folder: string,
    { target }: Misfit,
  ) {
    const points = target.series.map(({ label, x, loading }) => [
      label,
      [...x],
      [...loading.stress],
    ]);
    this.#file = join(folder, `${hashOf(JSON.stringify([VERSION, target.against, points]))}.jsonl`);
    for (const line of readLog(this.#file).split('\n')) {
      try {
        const { version, key, ...answer } = JSON.parse(line);
        if (version === VERSION) this.#answers.set(key, answer);
      } catch {
        // A line that was cut off is computed again.
      }
    }
  }

  get({ order, bound }: Job): Answer | undefined {
    return bound ? undefined : this.#answers.get(order.key);
  }

  add({ order: { key } }: Job, answer: Answer): void {
    this.#answers.set(key, answer);
    makeFolder(this.folder);
    writing(this.#file, () =>
      appendFileSync(this.#file, `\n${JSON.stringify({ version: VERSION, key, ...answer })}`),
    );
  }
}

export const STAGE_NAMES = {
  taylor: 'Taylor',
  selfConsistent: 'self-consistent',
  spectral: 'spectral',
  simulate: 'full-field',
} as const;

/** One way to simulate the experiments. */
export interface SearchStage {
  model: ModelName;
  name: (typeof STAGE_NAMES)[ModelName];
  /** The options that all its simulations share. */
  options: object;
}

export class Model {
  /** The simulations that were run, and not found on disk. */
  simulations = 0;
  /** The share of the latest points' simulations that is done. */
  share = 0;
  /** Why the first point without an answer had none. */
  firstFault?: string;
  readonly #journals: Journal[];
  /**
   * Experiments with one loading gather each other's fibres, so that one job can serve them all.
   */
  readonly #fibres: LatticeStrainOptions[][];

  constructor(
    private readonly misfits: Misfit[],
    private readonly materialsAt: (point: number[], experiment: number) => Material[],
    private readonly runner: Runner,
    private readonly onChange: () => void,
  ) {
    const paths = misfits.map(({ target }) => JSON.stringify(target.loading));
    this.#fibres = paths.map((path) =>
      misfits.flatMap(({ target }, k) => (paths[k] === path && target.latticeStrains) || []),
    );
    this.#journals = misfits.map(
      (misfit) => new Journal(join(runner.store.folder, 'fits'), misfit),
    );
  }

  /**
   * For each point, the prediction of each experiment; or undefined if any of them fails. If it is
   * stopped, `onStop` gets those that there are by then.
   */
  async predict(
    points: number[][],
    stage: SearchStage,
    onStop: (answers: (Prediction[] | undefined)[]) => void,
  ): Promise<(Prediction[] | undefined)[]> {
    const jobs = new Map<string, Job>();
    const plans = points.map((point) =>
      this.#jobsAt(point, stage)?.map(
        (job) => jobs.get(job.folder) ?? (jobs.set(job.folder, job), job),
      ),
    );
    const missing = plans.flatMap(
      (plan) => plan?.filter((job, k) => !this.#journals[k].get(job)) ?? [],
    );
    const counted = new Set<Job>();
    const count = (): void => {
      for (const job of missing)
        if (job.isOver && !counted.has(job) && counted.add(job)) this.simulations++;
      this.share = missing.length === 0 ? 1 : counted.size / new Set(missing).size;
      this.onChange();
    };
    try {
      await this.runner.run(missing, count, { brief: !needsMesh(stage.model) });
    } catch (error) {
      if (this.runner.signal.aborted) onStop(plans.map((plan) => plan && this.#finished(plan)));
      throw error;
    }
    count();
    const answers = plans.map((plan) => plan?.map((job, k) => this.#answer(job, k)));
    for (const job of counted) if (job.outcome) job.discard();
    return answers.map((each) => {
      const fault = each?.find((answer) => 'error' in answer);
      this.firstFault ??= fault?.error;
      return fault ? undefined : (each as Prediction[] | undefined);
    });
  }

  /** The predictions for one point, if all of its jobs have succeeded. Nothing is noted down. */
  #finished(plan: Job[]): Prediction[] | undefined {
    const answers = plan.map(
      (job, k) =>
        this.#journals[k].get(job) ??
        (job.status === 'finished' ? this.misfits[k].predict(job.run!) : undefined),
    );
    return answers.every((answer) => answer && !('error' in answer))
      ? (answers as Prediction[])
      : undefined;
  }

  #jobsAt(point: number[], { options }: SearchStage): Job[] | undefined {
    let materials: Material[][];
    try {
      materials = this.misfits.map((_, k) => this.materialsAt(point, k));
    } catch (error) {
      if (!(error instanceof GrainbookError)) throw error;
      this.firstFault ??= error.message;
      return undefined;
    }
    return this.misfits.map(({ target: { loading } }, k) =>
      this.runner.store.simulation(
        {
          ...options,
          material: materials[k],
          loading,
          latticeStrains: this.#fibres[k],
          saveEvery: 0,
        },
        'averages',
      ),
    );
  }

  #answer(job: Job, experiment: number): Answer {
    const journal = this.#journals[experiment];
    const known = journal.get(job);
    if (known) return known;
    // A job that died says nothing about its parameters, and to go on without it would bend the
    // fit.
    if (!job.outcome) throw new GrainbookError(`The calibration cannot go on. ${job.message}`);
    const { error } = job.outcome;
    const answer = error === undefined ? this.misfits[experiment].predict(job.run!) : { error };
    if (!job.bound) journal.add(job, answer);
    return answer;
  }
}
