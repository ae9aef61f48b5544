import { existsSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { GrainbookError } from '../../base/errors.ts';
import { holdsRun } from '../../results/folder/layout.ts';
import { FolderLock } from '../../results/folder/lock.ts';
import { openFolder } from '../../results/folder/open.ts';
import { Run } from '../../results/run.ts';
import { LOG, readJobFile, readLog, removeJobFile, writeJobFile } from './files.ts';
import type { Order, Outcome } from './files.ts';

export type JobStatus = 'waiting' | 'running' | 'finished' | 'failed' | 'stopped';

/** One simulation of a study, as the study sees it. */
export class Job {
  status: JobStatus = 'waiting';
  /** The share of the loading that is done. */
  share = 0;
  /** Why it failed, or why it waits. */
  message?: string;
  outcome?: Outcome;
  /** Whether an earlier study had finished it. */
  wasKept = false;
  #run?: Run;

  /** `bound` holds options that cannot leave this process, and the place of what binds them. */
  constructor(
    readonly folder: string,
    readonly order: Order,
    readonly bound?: { options: object; obstacle: string },
  ) {}

  get isOver(): boolean {
    return this.status !== 'waiting' && this.status !== 'running';
  }

  /** The run as far as it has come, if it has begun. */
  get run(): Run | undefined {
    if (this.#run || this.status === 'waiting') return this.#run;
    const { key, out } = this.order;
    const { averages } = this.outcome ?? {};
    if (averages) {
      this.#run = new Run(averages.facts, undefined);
      this.#run.records.push(...averages.records);
      this.#run.announce('finished');
      return this.#run;
    }
    if (!out || readJobFile(this.folder, 'progress')?.key !== key || !holdsRun(out))
      return undefined;
    try {
      const run = openFolder(out);
      return this.isOver ? (this.#run = run) : run;
    } catch (error) {
      if (error instanceof GrainbookError) return undefined;
      throw error;
    }
  }

  /** The notices that the simulation gave. */
  get notices(): string[] {
    return readLog(join(this.folder, LOG)).match(/(?<=^Notice: ).*/gm) ?? [];
  }

  /** Takes over the result of an earlier study, if that had the same inputs and is still whole. */
  takeKept(): boolean {
    const { key, out } = this.order;
    const outcome = readJobFile(this.folder, 'outcome');
    if (this.bound || outcome?.key !== key || outcome.error !== undefined) return false;
    [this.outcome, this.status] = [outcome, 'finished'];
    const hasFiles = (outcome.written ?? []).every((path) => existsSync(join(out!, path)));
    this.wasKept = hasFiles && this.run?.status === 'finished';
    if (this.wasKept) this.share = 1;
    else [this.outcome, this.status, this.#run] = [undefined, 'waiting', undefined];
    return this.wasKept;
  }

  /** Keeps other studies in the same folder off this job, unless one of them has it already. */
  claim(): FolderLock | undefined {
    return FolderLock.ifFree(join(dirname(this.folder), '..', 'locks'), basename(this.folder));
  }

  /** Lays out the order for a worker. */
  prepare(threads: number | undefined): void {
    writeJobFile(this.folder, 'order', { ...this.order, threads: this.order.threads ?? threads });
    removeJobFile(this.folder, 'outcome');
    removeJobFile(this.folder, 'submission');
    // What lies in the user's own folder is for the user to say.
    if (this.order.start) removeJobFile(this.folder, 'progress');
  }

  /** Catches up with what the worker has written. */
  refresh(): void {
    const { key } = this.order;
    const outcome = readJobFile(this.folder, 'outcome');
    if (outcome?.key === key) {
      this.outcome = outcome;
      this.end(outcome.error === undefined ? 'finished' : 'failed', outcome.error);
    } else if (this.status === 'running') {
      const progress = readJobFile(this.folder, 'progress');
      if (progress?.key === key) this.share = progress.share;
    }
  }

  end(status: Exclude<JobStatus, 'waiting' | 'running'>, message?: string): void {
    [this.status, this.message] = [status, message];
    if (status === 'finished') this.share = 1;
  }

  /** Deletes the files of a job whose result is kept elsewhere. */
  discard(): void {
    const claim = this.claim();
    if (!claim) return;
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    } finally {
      claim.release();
    }
  }
}
