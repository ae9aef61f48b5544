// Runs jobs in processes of this machine, so that one that crashes takes no other with it.
import { fork, type ChildProcess } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../../base/paths.ts';
import type { Job } from '../jobs/job.ts';
import { perform } from '../jobs/perform.ts';
import type { Where } from './where.ts';

export const WORKER_SCRIPT = packagePath('dist', 'kernel', 'studies', 'jobs', 'worker.js');
export const GOES_ON = 'Run the study again to take it up.';

/** How long a stopped job has to write its checkpoint. */
const STOP_GRACE_MS = 10_000;
const REFRESH_MS = 400;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

class WorkerProcess {
  readonly #child: ChildProcess;
  readonly #ended: Promise<string>;
  isAlive = true;

  constructor() {
    const child = (this.#child = fork(WORKER_SCRIPT, {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }));
    let said = '';
    child.stderr!.setEncoding('utf8').on('data', (text) => (said = (said + text).slice(-4000)));
    this.#ended = new Promise<string>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.on('exit', (code, signal) => {
        const hint = signal === 'SIGKILL' ? ', as happens when memory runs out' : '';
        const fault = /^.*(?:Error|ERROR).*$/m.exec(said)?.[0];
        resolve(
          (signal ? `signal ${signal}${hint}` : `exit status ${code}`) +
            (fault ? `; ${fault}` : ''),
        );
      });
    }).finally(() => (this.isAlive = false));
  }

  /** Resolves when the job is over, with the cause if the process has ended too. */
  run(folder: string): Promise<string | void> {
    const done = new Promise<void>((resolve) => this.#child.once('message', () => resolve()));
    this.#child.send(folder, () => {});
    return Promise.race([done, this.#ended]);
  }

  async stop(): Promise<void> {
    this.isAlive = false;
    if (this.#child.connected) this.#child.disconnect();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), STOP_GRACE_MS);
    await this.#ended;
    clearTimeout(timer);
  }
}

/** Its processes serve one batch of jobs after another, until `close`. */
export class LocalRunner {
  #idle: WorkerProcess[] = [];

  constructor(
    private readonly where: Pick<Partial<Where>, 'threads' | 'maxJobs' | 'timeLimit'>,
    private readonly signal?: AbortSignal,
  ) {}

  async run(jobs: Job[], onChange: () => void): Promise<void> {
    const ranks = jobs.reduce((most, { order }) => Math.max(most, order.ranks ?? 1), 1);
    const cores = availableParallelism() / ranks;
    const { threads, maxJobs = Math.max(1, Math.floor(cores / (threads ?? 1))) } = this.where;
    const free = jobs.filter(({ bound }) => !bound);
    const lanes = Math.min(maxJobs, free.length);
    const share = threads ?? (lanes > 1 ? Math.max(1, Math.floor(cores / lanes)) : undefined);
    const timer = setInterval(() => {
      for (const job of jobs) if (job.status === 'running') job.refresh();
      onChange();
    }, REFRESH_MS);
    const drain = async (queue: Job[], cores: number | undefined): Promise<void> => {
      let heldInARow = 0;
      for (let job; !this.signal?.aborted && (job = queue.shift());) {
        const claim = job.claim();
        if (!claim) {
          // Another study has it. It is looked at again after the others.
          job.message = 'another study is running it';
          queue.push(job);
          if (++heldInARow >= queue.length) await sleep(REFRESH_MS);
          continue;
        }
        heldInARow = 0;
        job.message = undefined;
        try {
          if (!job.takeKept()) await this.#runOne(job, cores);
        } finally {
          claim.release();
        }
        onChange();
      }
    };
    try {
      const ends = await Promise.allSettled(
        Array.from({ length: lanes }, () => drain(free, share)),
      );
      for (const end of ends) if (end.status === 'rejected') throw end.reason;
      await drain(
        jobs.filter(({ bound }) => bound),
        threads,
      );
    } finally {
      clearInterval(timer);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((worker) => worker.stop()));
  }

  async #runOne(job: Job, threads: number | undefined): Promise<void> {
    job.prepare(threads);
    job.status = 'running';
    const { timeLimit } = this.where;
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const timer = timeLimit && setTimeout(stop, Math.min(1000 * timeLimit, LONGEST_TIMER_MS));
    this.signal?.addEventListener('abort', stop);
    let death: string | void = undefined;
    try {
      if (job.bound) await perform(job.folder, controller.signal, job.bound.options);
      else {
        this.#idle = this.#idle.filter(({ isAlive }) => isAlive);
        const worker = this.#idle.pop() ?? new WorkerProcess();
        controller.signal.addEventListener('abort', () => void worker.stop());
        death = await worker.run(job.folder);
        this.#idle.push(worker);
      }
    } finally {
      clearTimeout(timer);
      this.signal?.removeEventListener('abort', stop);
    }
    job.refresh();
    if (job.isOver) return;
    if (this.signal?.aborted) return job.end('stopped');
    const cause = controller.signal.aborted ? 'reached its time limit' : `died (${death})`;
    job.end('failed', `The job ${cause}. ${GOES_ON}`);
  }
}
