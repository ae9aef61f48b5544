// Hands jobs to a scheduler and follows them. Each job's id is kept in its folder, so that a later
// study attaches to it instead of submitting it again.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { makeFolder, writeAtomically, writing } from '../../results/folder/files.ts';
import { FolderLock, forgetWriters } from '../../results/folder/lock.ts';
import { readJobFile, readLog, removeJobFile, writeJobFile } from '../jobs/files.ts';
import type { Job } from '../jobs/job.ts';
import { flux } from './flux.ts';
import { GOES_ON, WORKER_SCRIPT } from './local.ts';
import { QueueFull, SCRIPT, type Scheduler, type Standing } from './scheduler.ts';
import { slurm } from './slurm.ts';
import type { Where } from './where.ts';

const [SHORTEST_POLL_MS, LONGEST_POLL_MS] = [1000, 30_000];
/** A network file system may take this long to show what a node has written. */
const FILE_LAG_MS = 60_000;
const LONGEST_SILENCE_MS = 15 * 60_000;

/** Text as one word of a POSIX shell. */
const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

interface Submitted {
  id: string;
  log: string;
  /** When it was first seen to be over without an outcome. */
  missedAt?: number;
  /** When it was last known to be waiting. */
  waitedAt?: number;
}

const isQueued = (standing: Standing | undefined): boolean =>
  standing?.state === 'waiting' || standing?.state === 'running';

/** Whether another study has cancelled the job, sent it again, or used it and cleared it away. */
const wasTakenBack = (job: Job, { id }: Submitted): boolean =>
  readJobFile(job.folder, 'submission')?.id !== id;

/** A cancellation that is under way. A new study must not attach to the jobs that it will end. */
let cancelling: Promise<void> = Promise.resolve();

export class ClusterRunner {
  readonly #scheduler: Scheduler;
  readonly #submitted = new Map<Job, Submitted>();
  #batchSize?: number;

  /**
   * Jupyter interrupts a kernel before it restarts it. With `cancelDelay`, in milliseconds, jobs
   * are cancelled only if this process outlives a stop by that long.
   */
  constructor(
    private readonly where: Where,
    private readonly folder: string,
    private readonly signal?: AbortSignal,
    private readonly cancelDelay = 0,
  ) {
    this.#scheduler = where.scheduler === 'flux' ? flux(where) : slurm(where);
  }

  async run(jobs: Job[], onChange: () => void): Promise<void> {
    const { signal } = this;
    const bound = jobs.find((job) => job.bound)?.bound;
    if (bound) {
      throw new InputError(
        `The simulation cannot be sent to a cluster, because ${bound.obstacle} holds a function or another object that exists only in this process. Use plain values there, or run it with on: 'local'.`,
      );
    }
    await cancelling;
    let unsent = [...jobs];
    const start = Date.now();
    let answeredAt = start;
    let isSilent = false;
    while (!signal?.aborted && unsent.length + this.#submitted.size > 0) {
      if (unsent.length > 0) {
        // Studies that share the folder take turns, so that each job is submitted once.
        const send = async (): Promise<void> => this.#submit((unsent = await this.#attach(unsent)));
        const onWait = (holder: string): void => notice(`Waiting for another study (${holder}).`);
        await FolderLock.during(join(this.folder, 'locks'), 'submit', send, { signal, onWait });
      }
      onChange();
      const pause = Math.min(
        Math.max((Date.now() - start) / 20, SHORTEST_POLL_MS),
        LONGEST_POLL_MS,
      );
      await sleep(pause, undefined, { signal }).catch(() => {});
      if (signal?.aborted) break;
      const standings = await this.#scheduler.standings(this.#ids()).catch((error: Error) => {
        const silence = `The scheduler does not answer (${error.message}).`;
        if (Date.now() - answeredAt > LONGEST_SILENCE_MS) {
          throw new GrainbookError(
            `${silence} The jobs are left to it: run the study again to attach to them.`,
          );
        }
        if (!isSilent) notice(`${silence} The study keeps asking.`);
      });
      isSilent = !standings;
      if (standings) answeredAt = Date.now();
      for (const [job, submitted] of this.#submitted) {
        job.refresh();
        const standing = standings?.get(submitted.id);
        if (standings && !job.isOver && !isQueued(standing) && wasTakenBack(job, submitted)) {
          job.status = 'waiting';
          unsent.push(job);
          this.#submitted.delete(job);
        } else if (standings && !job.isOver) this.#follow(job, submitted, standing);
        if (job.isOver) this.#submitted.delete(job);
      }
    }
    if (signal?.aborted && this.where.cancelOnStop !== false) await this.#cancel();
  }

  #ids(): string[] {
    return [...this.#submitted.values()].map(({ id }) => id);
  }

  /** Takes up the jobs that another study has put in the queue, and gives those left to do. */
  async #attach(jobs: Job[]): Promise<Job[]> {
    const found = jobs.flatMap((job) => {
      const submission = readJobFile(job.folder, 'submission');
      return submission?.scheduler === this.where.scheduler ? [{ job, ...submission }] : [];
    });
    if (found.length > 0) {
      const standings = await this.#scheduler.standings(found.map(({ id }) => id));
      const queued = found.filter(({ id }) => isQueued(standings.get(id)));
      const outdated = queued.filter(({ job, key }) => key !== job.order.key);
      await this.#scheduler.cancel(outdated.map(({ id }) => id));
      const current = queued.filter(({ job, key }) => key === job.order.key);
      for (const { job, id, log } of current) this.#submitted.set(job, { id, log });
      const { length } = current;
      if (length > 0)
        notice(`Attached to ${length === 1 ? 'one job' : `${length} jobs`} already in the queue.`);
    }
    // A job may have finished while the scheduler was being asked.
    return jobs.filter((job) => !this.#submitted.has(job) && !job.takeKept());
  }

  async #submit(unsent: Job[]): Promise<void> {
    if (unsent.length === 0) return;
    let size = (this.#batchSize ??= await this.#scheduler.batchSize());
    while (unsent.length > 0 && !this.signal?.aborted) {
      // The jobs of a batch all ask for the same.
      const { ranks = 1 } = unsent[0].order;
      const other = unsent.findIndex(({ order }) => (order.ranks ?? 1) !== ranks);
      const batch = unsent.slice(0, other < 0 ? size : Math.min(size, other));
      const folder = this.#layOut(batch);
      try {
        const ids = await this.#scheduler.submit(folder, batch.length, this.#ids(), ranks);
        batch.forEach((job, place) => {
          const submitted = { id: ids[place], log: join(folder, `${place}.log`) };
          const { scheduler } = this.where;
          writeJobFile(job.folder, 'submission', { key: job.order.key, scheduler, ...submitted });
          this.#submitted.set(job, { ...submitted, waitedAt: Date.now() });
        });
        unsent.splice(0, batch.length);
      } catch (error) {
        if (!this.#submitted.has(batch[0])) rmSync(folder, { recursive: true, force: true });
        if (!(error instanceof QueueFull)) throw error;
        if (batch.length > 1) size = batch.length >> 1;
        else if (this.#submitted.size > 0) return;
        else throw error;
      }
    }
  }

  #layOut(batch: Job[]): string {
    const { node = process.execPath, setup = [], threads = 1 } = this.where;
    for (const job of batch) job.prepare(threads);
    const parent = join(this.folder, 'batches');
    makeFolder(parent);
    const folder = writing(parent, () => mkdtempSync(join(parent, 'batch-')));
    const list = join(folder, 'jobs.json');
    writeAtomically(list, JSON.stringify({ version: 1, folders: batch.map((job) => job.folder) }));
    const lines = [
      '#!/bin/sh',
      // Set-up lines mostly call `module`, which is a function that bash inherits.
      ...(setup.length > 0 ? ['[ -n "$BASH_VERSION" ] || exec bash "$0" "$@"'] : []),
      'place=${1:-$SLURM_ARRAY_TASK_ID}',
      `exec >>${quoted(folder)}/"$place".log 2>&1`,
      ...setup,
      `exec ${[node, WORKER_SCRIPT, list].map(quoted).join(' ')} "$place"`,
    ];
    writeAtomically(join(folder, SCRIPT), `${lines.join('\n')}\n`);
    return folder;
  }

  #follow(job: Job, submitted: Submitted, standing: Standing | undefined): void {
    const { id, log } = submitted;
    if (standing?.state === 'waiting' || standing?.state === 'running') {
      job.status = standing.state;
      job.message = `job ${id}${'reason' in standing && standing.reason ? `: ${standing.reason}` : ''}`;
      submitted.missedAt = undefined;
      submitted.waitedAt = standing.state === 'waiting' ? Date.now() : undefined;
      return;
    }
    // Slurm keeps no trace of a task that is cancelled before it starts.
    const hasJustWaited = Date.now() - (submitted.waitedAt ?? 0) < 2 * LONGEST_POLL_MS;
    if (!standing && hasJustWaited && !existsSync(log))
      standing = { state: 'ended', cause: 'was cancelled' };
    submitted.missedAt ??= Date.now();
    if (standing?.state !== 'ended' && Date.now() - submitted.missedAt < FILE_LAG_MS) return;
    const cause = standing?.state === 'ended' ? standing.cause : 'ended without a result';
    const lines = readLog(log).trim().split('\n');
    const said = lines.find((line) => /error/i.test(line) && !/^\s/.test(line)) ?? lines.at(-1);
    const isExplained = !['died', 'ended without a result'].includes(cause);
    const fault = standing?.state === 'ended' && standing.fault;
    const detail = fault
      ? `The scheduler says: ${fault}${said ? `. Its log is ${log}.` : ''}`
      : said
        ? `Its log, ${log}, says: ${said}`
        : `It left no message. Can the nodes see ${this.folder}?`;
    job.end('failed', `Job ${id} ${cause}. ${isExplained ? GOES_ON : detail}`);
    // The lock of a process that was killed on another node would hold off the next try.
    if (job.order.out) forgetWriters(job.order.out);
  }

  async #cancel(): Promise<void> {
    const [ids, jobs] = [this.#ids(), [...this.#submitted.keys()]];
    this.#submitted.clear();
    for (const job of jobs) job.end('stopped');
    const cancel = async (): Promise<void> => {
      await this.#scheduler.cancel(ids);
      for (const job of jobs) removeJobFile(job.folder, 'submission');
    };
    cancelling = sleep(this.cancelDelay)
      .then(cancel)
      .catch((error: Error) => notice(`Some jobs may still be in the queue: ${error.message}`));
    if (this.cancelDelay === 0) await cancelling;
  }
}
