import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { ALONE, shareValue } from '../../parallel/communicator.ts';
import { world } from '../../parallel/world.ts';
import { StorageError } from '../../results/folder/files.ts';
import { holdsRun } from '../../results/folder/layout.ts';
import { hasWriter } from '../../results/folder/lock.ts';
import { openFolder } from '../../results/folder/open.ts';
import type { Run } from '../../results/run.ts';
import type { RunOptions } from '../../solver/conduct.ts';
import {
  failureOf,
  hashOfFiles,
  readJobFile,
  writeJobFile,
  type Order,
  type Outcome,
} from './files.ts';
import { solve } from './models.ts';
import { unpack } from './pack.ts';

const PROGRESS_INTERVAL_MS = 500;
/** How long a job that has been cancelled may go on writing its run. */
const CANCELLED_JOB_MS = 25_000;

type Controls = Pick<
  RunOptions,
  'out' | 'resume' | 'overwrite' | 'threads' | 'signal' | 'onStart' | 'onStep'
>;

function wasCutShort(out: string): boolean {
  try {
    return holdsRun(out) && ['stopped', 'running'].includes(openFolder(out).status);
  } catch (error) {
    if (error instanceof GrainbookError) return false;
    throw error;
  }
}

async function carryOut(
  { key, task, out }: Order,
  controls: Controls,
  given?: object,
): Promise<Partial<Outcome>> {
  if (task.kind === 'optionsFile') {
    if (hashOfFiles(task.inputs) !== key) {
      throw new InputError('it, or a file that it names, changed while the job waited.', task);
    }
    const { runDeck } = await import('../../formats/exaconstit/run-deck.ts');
    const { written } = await runDeck(task.file, controls);
    return { written: written.map((path) => relative(out!, path)) };
  }
  const options = (given ?? unpack(task.options, task.arrays)) as object;
  const run = await solve({ ...options, ...controls });
  return out ? {} : { averages: { facts: run.facts, records: run.records } };
}

/** What is to become of a run that is already in the job's `out`. Undefined if nothing is left to do. */
async function intentOf(
  folder: string,
  { key, out, start }: Order,
  isRepeatable: boolean,
  signal?: AbortSignal,
): Promise<Pick<Controls, 'resume' | 'overwrite'> | undefined> {
  // A run is replaced only if this job began it.
  const begunWith = readJobFile(folder, 'progress')?.key;
  // An earlier worker may still be at it, such as one whose study was killed or runs on a cluster.
  const deadline = performance.now() + (start === 'resume' ? CANCELLED_JOB_MS : 0);
  const mayWait = (): boolean => begunWith !== undefined || performance.now() < deadline;
  while (out && mayWait() && holdsRun(out) && hasWriter(out)) {
    await sleep(PROGRESS_INTERVAL_MS);
    if (signal?.aborted || readJobFile(folder, 'outcome')?.key === key) return undefined;
  }
  if (!out) return {};
  const resume = start === 'resume' || (isRepeatable && begunWith === key && wasCutShort(out));
  if (!holdsRun(out)) writeJobFile(folder, 'progress', { key, share: 0 });
  return { resume, overwrite: !resume && (start === 'overwrite' || begunWith !== undefined) };
}

function reporterOf(folder: string, key: string): Pick<Controls, 'onStart' | 'onStep'> {
  let [reportedAt, first]: [number, number?] = [-Infinity];
  const onStep = ({ records }: Run, share: number): void => {
    if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    const { step } = records.at(-1)!;
    try {
      writeJobFile(folder, 'progress', { key, share, steps: [(first ??= step), step] });
    } catch (error) {
      // A report that is lost is no reason to give up the run.
      if (!(error instanceof StorageError)) throw error;
    }
  };
  const onStart = (run: Run): void => {
    onStep(run, 0);
    reportedAt = -Infinity;
  };
  return { onStart, onStep };
}

/**
 * Carries out the order in a job's folder, and leaves the outcome there unless it is stopped.
 * `given` stands in for options that could not be packed. On several ranks, failures are thrown.
 */
export async function perform(folder: string, signal?: AbortSignal, given?: object): Promise<void> {
  const order = readJobFile(folder, 'order');
  if (!order) throw new InputError('the job has no order that can be read.', { file: folder });
  const { key, out, threads } = order;
  const ranks = order.ranks ? world() : ALONE;
  const isFirst = ranks.rank === 0;
  const intent = shareValue(
    ranks,
    isFirst ? await intentOf(folder, order, !given, signal) : undefined,
  );
  if (!intent) return;
  const start = performance.now();
  let outcome: Outcome;
  try {
    const controls = { out, ...intent, threads, signal, ...reporterOf(folder, key) };
    const result = await carryOut(order, controls, given);
    outcome = { key, seconds: (performance.now() - start) / 1000, ...result };
  } catch (error) {
    if (ranks.size > 1) throw error;
    if (signal?.aborted) return;
    outcome = failureOf(order, start, error);
  }
  if (isFirst) writeJobFile(folder, 'outcome', outcome);
}
