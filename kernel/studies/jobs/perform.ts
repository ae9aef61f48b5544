import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { StorageError } from '../../results/folder/files.ts';
import { holdsRun } from '../../results/folder/layout.ts';
import { hasWriter } from '../../results/folder/lock.ts';
import { openFolder } from '../../results/folder/open.ts';
import type { Run } from '../../results/run.ts';
import type { RunOptions } from '../../solver/conduct.ts';
import { simulate, type SimulateOptions } from '../../solver/simulate.ts';
import { taylor, type TaylorOptions } from '../../solver/taylor.ts';
import { hashOfFiles, readJobFile, writeJobFile, type Order, type Outcome } from './files.ts';
import { unpack } from './pack.ts';

const PROGRESS_INTERVAL_MS = 500;

type Controls = Pick<RunOptions, 'out' | 'resume' | 'overwrite' | 'threads' | 'signal' | 'onStep'>;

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
  const options = (given ?? unpack(task.options, task.arrays)) as SimulateOptions;
  const run: Run = options.mesh
    ? await simulate({ ...options, ...controls })
    : await taylor({ ...(options as TaylorOptions), ...controls });
  return out ? {} : { averages: { facts: run.facts, records: run.records } };
}

/**
 * Carries out the order in a job's folder, and leaves the outcome there unless it is stopped.
 * `given` stands in for options that could not be packed.
 */
export async function perform(folder: string, signal?: AbortSignal, given?: object): Promise<void> {
  const order = readJobFile(folder, 'order');
  if (!order) throw new InputError('the job has no order that can be read.', { file: folder });
  const { key, out, threads } = order;
  // A run is replaced only if this job began it.
  const begunWith = readJobFile(folder, 'progress')?.key;
  // An earlier worker may still be at it, such as one whose study was killed or runs on a cluster.
  while (out && begunWith !== undefined && holdsRun(out) && hasWriter(out)) {
    await sleep(PROGRESS_INTERVAL_MS);
    if (signal?.aborted || readJobFile(folder, 'outcome')?.key === key) return;
  }
  const resume = !!out && !given && begunWith === key && wasCutShort(out);
  const overwrite = !!out && !resume && begunWith !== undefined;
  const start = performance.now();
  let reportedAt = -Infinity;
  const onStep = (_: Run, share: number): void => {
    if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
    reportedAt = performance.now();
    try {
      writeJobFile(folder, 'progress', { key, share });
    } catch (error) {
      // A report that is lost is no reason to give up the run.
      if (!(error instanceof StorageError)) throw error;
    }
  };
  if (out && !holdsRun(out)) writeJobFile(folder, 'progress', { key, share: 0 });
  let result: Partial<Outcome>;
  try {
    result = await carryOut(order, { out, resume, overwrite, threads, signal, onStep }, given);
  } catch (error) {
    if (signal?.aborted) return;
    result = { error: error instanceof GrainbookError ? error.message : String(error) };
    if (!(error instanceof GrainbookError)) console.error(error);
  }
  writeJobFile(folder, 'outcome', { key, seconds: (performance.now() - start) / 1000, ...result });
}
