import { GrainbookError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Job } from '../jobs/job.ts';
import { JobStore } from '../jobs/store.ts';
import { ClusterRunner } from './cluster.ts';
import { LocalRunner } from './local.ts';
import type { Where } from './where.ts';

/** How a notebook or a command attends a study. */
export interface Attendant<State> {
  /** Called as the study goes on. `isOver` is true the last time, however it ends. */
  onChange?(state: State, isOver: boolean): void;
  signal?: AbortSignal;
  /** See `ClusterRunner`. */
  cancelDelay?: number;
}

/** Runs a study's jobs where its options say, leaving out those that are already done. */
export class Runner {
  readonly store: JobStore;
  readonly signal: AbortSignal;
  readonly #local: LocalRunner;
  readonly #cluster?: ClusterRunner;
  readonly #stopped: string;
  #hasToldOfBound = false;

  constructor(
    { on, out, signal }: { on: Where; out: string; signal?: AbortSignal },
    attendant: Pick<Attendant<unknown>, 'signal' | 'cancelDelay'>,
  ) {
    this.store = new JobStore(out);
    this.signal = AbortSignal.any([signal, attendant.signal].filter((each) => each !== undefined));
    const isLocal = on.scheduler === 'local';
    this.#local = new LocalRunner(isLocal ? on : {}, this.signal);
    if (!isLocal)
      this.#cluster = new ClusterRunner(on, this.store.folder, this.signal, attendant.cancelDelay);
    const fate = isLocal
      ? ''
      : on.cancelOnStop === false
        ? ' Its jobs stay in the queue.'
        : ' Its jobs are cancelled.';
    this.#stopped = `The study was stopped.${fate} What has finished is kept: run it again to go on.`;
  }

  /** Resolves when each job has finished or failed. Jobs that are `brief` are not worth a queue. */
  async run(jobs: Job[], onChange: () => void, { brief = false } = {}): Promise<void> {
    const missing = [...new Set(jobs)].filter((job) => !job.isOver && !job.takeKept());
    const runner = (!brief && this.#cluster) || this.#local;
    const bound = missing.find((job) => job.bound)?.bound;
    if (bound && !this.#cluster && !this.#hasToldOfBound) {
      this.#hasToldOfBound = true;
      notice(
        `${bound.obstacle} holds a function or another object that exists only in this process. Such jobs run here one after another, and are done anew each time.`,
      );
    }
    onChange();
    if (missing.length > 0) await runner.run(missing, onChange);
    if (!this.signal.aborted) return;
    if (runner === this.#local) for (const job of missing) if (!job.isOver) job.end('stopped');
    throw new GrainbookError(this.#stopped);
  }

  close(): Promise<void> {
    return this.#local.close();
  }
}
