// One simulation in other processes: on ranks of this machine, or as a job of a scheduler.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { GrainbookError, InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { placement } from '../parallel/placement.ts';
import { Rank, printFailure } from '../parallel/rank.ts';
import { holdsRun } from '../results/folder/layout.ts';
import { bodyOf } from '../results/folder/mesh-file.ts';
import { takenError } from '../results/folder/start.ts';
import { checkIntent } from '../results/recording-options.ts';
import type { Run } from '../results/run.ts';
import { SimulationError, keptSteps } from '../solver/errors.ts';
import { checkSimulation, simulate, type SimulateOptions } from '../solver/simulate.ts';
import { readJobFile, removeJobFile } from './jobs/files.ts';
import { FollowedRun } from './jobs/followed-run.ts';
import type { Job } from './jobs/job.ts';
import { JobStore } from './jobs/store.ts';
import { ClusterRunner } from './runners/cluster.ts';
import { GOES_ON, LocalRunner } from './runners/local.ts';
import { STUDIES_FOLDER, checkWhere, type StudyOptions, type Where } from './runners/where.ts';

const FOLLOW_INTERVAL_MS = { local: 100, slurm: 1000, flux: 1000 };
/** In a run's folder, what a scheduler's job needs and leaves. */
const JOB_FOLDER = '.job';

const cannotTravel = (name: string, remedy: string): InputError =>
  new InputError(
    `simulate: ${name} holds a function or another object that exists only in this process, so it cannot go to other ranks. ${remedy}`,
  );

const measureError = (): InputError =>
  cannotTravel(
    'measure',
    'Measure the saved steps of the run afterwards, or leave out ranks and on.',
  );

let ownRank: Rank | undefined;

/** In a script that mpiexec or srun has started on every rank. */
function simulateAsRank(options: SimulateOptions): Promise<Run> {
  if (!ownRank) process.once('exit', (status) => status === 0 && ownRank!.leave());
  return (ownRank ??= new Rank(printFailure)).run((stop) => {
    if (options.measure) throw measureError();
    if (options.out === undefined && options.saveEvery !== 0)
      throw new InputError(
        'simulate: ranks that a launcher has started keep their fields in a folder. Give out, or saveEvery: 0.',
      );
    const signal = AbortSignal.any(options.signal ? [stop, options.signal] : [stop]);
    return simulate({ ...options, signal });
  });
}

function jobFor(store: JobStore, options: SimulateOptions): Job {
  const { out, resume, overwrite, ...rest } = options;
  const travelling = { ...rest, signal: undefined, onStart: undefined, onStep: undefined };
  const start = resume ? 'resume' : overwrite ? 'overwrite' : 'new';
  const job = store.simulation(travelling, 'run', out ? { out: resolve(out), start } : undefined);
  const { obstacle } = job.bound ?? {};
  if (obstacle === 'measure') throw measureError();
  if (obstacle)
    throw cannotTravel(obstacle, 'Use plain values or a slipLaw there, or leave out ranks and on.');
  if (!out) return job;
  // Only a job that is still in the queue is taken up, since anything may have become of the folder.
  if (readJobFile(job.folder, 'outcome'))
    for (const name of ['outcome', 'submission', 'progress'] as const)
      removeJobFile(job.folder, name);
  if (start === 'new' && holdsRun(out) && !readJobFile(job.folder, 'submission'))
    throw takenError(resolve(out));
  return job;
}

/** Returns what passes on the job's news since its last call. */
function reporterOf(job: Job): () => void {
  let [count, hasToldOfWait] = [0, false];
  return () => {
    if (job.status === 'waiting' && job.message && !hasToldOfWait) {
      hasToldOfWait = true;
      notice(`The simulation waits in the queue as ${job.message}.`);
    }
    if (job.status === 'waiting') return;
    for (const text of job.notices.slice(count)) {
      notice(text);
      count++;
    }
  };
}

async function runJob(
  job: Job,
  where: Where,
  folder: string,
  { signal, cancelDelay, follow }: { signal: AbortSignal; cancelDelay?: number; follow(): void },
): Promise<void> {
  if (job.order.start === undefined && job.takeKept()) return;
  const timer = setInterval(follow, FOLLOW_INTERVAL_MS[where.scheduler]);
  const local = where.scheduler === 'local' ? new LocalRunner(where, signal) : undefined;
  try {
    await (local ?? new ClusterRunner(where, folder, signal, cancelDelay)).run([job], () => {});
  } finally {
    clearInterval(timer);
    await local?.close();
  }
}

function failureOf(job: Job, followed: FollowedRun, isStopped: boolean): Error {
  const { run, hasBegun } = followed;
  const kept = keptSteps(run.records.at(-1)?.step ?? 0);
  if (isStopped) return new SimulationError(`The simulation was stopped. ${kept}`, run);
  const message = job.message!.replace(GOES_ON, kept);
  if (job.outcome?.isBadInput) return new InputError(message);
  return hasBegun ? new SimulationError(message, run) : new GrainbookError(message);
}

/** `cancelDelay` is that of `ClusterRunner`. */
export async function simulateOnRanks(
  { on, ...options }: SimulateOptions & Pick<StudyOptions, 'on'>,
  cancelDelay?: number,
): Promise<Run> {
  if ((on ?? 'local') === 'local' && placement()) return simulateAsRank(options);
  const given = checkWhere(on, 'simulate: on');
  const { mesh, out, threads = given.threads } = options;
  const where = { ...given, threads };
  const { microstructure } = checkSimulation(options);
  checkIntent(options);
  const isLocal = where.scheduler === 'local';
  const scratch = isLocal ? mkdtempSync(join(tmpdir(), 'grainbook-')) : undefined;
  try {
    const store = new JobStore(scratch ?? (out ? join(out, JOB_FOLDER) : STUDIES_FOLDER));
    const job = jobFor(store, options);
    const isInMemory = isLocal && out === undefined;
    const followed = new FollowedRun(
      job,
      bodyOf(mesh, microstructure.grainPhases),
      isInMemory,
      options,
    );
    const report = reporterOf(job);
    // Its reason is what a listener has thrown.
    const fault = new AbortController();
    const follow = (isOver = false): void => {
      try {
        report();
        if (!fault.signal.aborted) followed.catchUp(isOver);
      } catch (error) {
        fault.abort(error);
      }
    };
    const signal = AbortSignal.any(
      options.signal ? [fault.signal, options.signal] : [fault.signal],
    );
    const isStopped = (): boolean =>
      !fault.signal.aborted && signal.aborted && job.status !== 'failed';
    try {
      await runJob(job, where, store.folder, { signal, cancelDelay, follow });
      follow(true);
      if (isInMemory) followed.hold();
      fault.signal.throwIfAborted();
      if (job.status !== 'finished') throw failureOf(job, followed, isStopped());
    } catch (error) {
      const run = error instanceof SimulationError ? error.run : followed.run;
      run.announce(isStopped() ? 'stopped' : 'failed');
      throw error;
    }
    followed.run.announce('finished');
    return followed.run;
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
