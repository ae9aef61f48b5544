// What happens to a folder when a run begins in it.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { onFirstRank } from '../../parallel/communicator.ts';
import type { Checkpoint, RunHeader } from '../record.ts';
import type { Body } from '../run.ts';
import { lastCheckpoint } from './checkpoints.ts';
import type { JournalEntry } from './journal.ts';
import { MESH, holdsRun, type RunFacts, type RunIndex } from './layout.ts';
import { encodeBody, holdsBody } from './mesh-file.ts';
import { readStoredRun, readTable, type StoredRun } from './stored-run.ts';
import type { FolderWriter } from './writer.ts';

/** The steps that a run begins with, and the state at the last of them. */
export interface Beginning {
  facts: RunFacts;
  entries: JournalEntry[];
  checkpoint?: Checkpoint;
}

interface Intent {
  overwrite: boolean;
  resume: boolean;
}

export const takenError = (folder: string): InputError =>
  new InputError(
    'the folder already holds a run. Choose another folder, resume that run, or overwrite it.',
    { file: folder },
  );

function hasMesh(folder: string, { mesh: checksum }: RunIndex, body: Body | undefined): boolean {
  if (checksum === undefined || !body) return checksum === undefined && !body;
  return holdsBody(readTable(join(folder, MESH), checksum), body);
}

function whatDiffers(index: RunIndex, facts: RunFacts): string | undefined {
  const lattices = ({ phases }: RunFacts): string => phases.map(({ lattice }) => lattice).join();
  if (index.run.order !== facts.order) return `elements of order ${index.run.order}`;
  if (lattices(index.run) !== lattices(facts)) return 'other phases';
  return index.run.stressUnit === facts.stressUnit ? undefined : 'another unit of stress';
}

/** A preset that has travelled to other processes no longer cites its source. */
function withoutCitations(inputs: unknown): Record<string, unknown> {
  const { materials, ...rest } = Object(inputs);
  if (!Array.isArray(materials)) return Object(inputs);
  return { materials: materials.map((each) => ({ ...each, source: undefined })), ...rest };
}

function reportChangedInputs(stored: RunFacts, inputs: unknown): void {
  const [before, now] = [(stored.restarts.at(-1) ?? stored).inputs, inputs].map(withoutCitations);
  const changed = Object.keys({ ...before, ...now }).filter(
    // Every back end, and any number of ranks, gives the same answers.
    (key) => !['backend', 'ranks'].includes(key) && !isDeepStrictEqual(before[key], now[key]),
  );
  if (changed.length > 0)
    notice(`The run goes on with other inputs than before: ${changed.join(', ')}.`);
}

/**
 * A run that died may have been about to save its last step. Only taking it again gives the fields.
 */
function mayLackLastFields({ status, run }: RunIndex, entries: JournalEntry[]): boolean {
  const last = entries.at(-1);
  const isNew = last?.step !== run.restarts.at(-1)?.step;
  return status === 'running' && isNew && !!entries[0]?.tables && !last?.tables;
}

/** The run in a folder, if it is to be resumed. Throws if it is in the way, or does not fit. */
function runToResume(
  folder: string,
  facts: RunFacts,
  body: Body | undefined,
  { overwrite, resume }: Intent,
): StoredRun | undefined {
  if (!holdsRun(folder) || overwrite) return undefined;
  if (!resume) throw takenError(folder);
  const stored = readStoredRun(folder);
  const difference = hasMesh(folder, stored.index, body)
    ? whatDiffers(stored.index, facts)
    : 'another mesh, or other grains or phases in it';
  if (!difference) return stored;
  throw new InputError(`the run in this folder cannot be resumed: it has ${difference}.`, {
    file: folder,
  });
}

/** Creates the run or takes it up. Nothing is changed before all checks have passed. */
export function beginIn(
  writer: FolderWriter,
  facts: RunFacts,
  body: Body | undefined,
  intent: Intent,
  header: Pick<RunHeader, 'part' | 'joinCheckpoints'>,
): Beginning {
  const { folder, ranks } = writer;
  const stored = onFirstRank(ranks, () => runToResume(folder, facts, body, intent));
  if (stored) {
    const { index, entries } = stored;
    const candidates = mayLackLastFields(index, entries) ? entries.slice(0, -1) : entries;
    const found = lastCheckpoint(folder, candidates, header);
    if (found) {
      const { step } = found.entry;
      reportChangedInputs(index.run, facts.inputs);
      const restart = { step, grainbook: facts.grainbook, inputs: facts.inputs };
      const run = { ...index.run, restarts: [...index.run.restarts, restart] };
      const kept = entries.filter((entry) => entry.step <= step);
      writer.reopen({ ...index, run }, kept);
      return { facts: run, entries: kept, checkpoint: found.checkpoint };
    }
    if (index.status === 'finished') {
      throw new InputError('the run in this folder has no checkpoint, so it cannot be resumed.', {
        file: folder,
      });
    }
  }
  if (intent.resume) notice(`${folder} holds no checkpoint, so the run starts from the beginning.`);
  writer.create(facts, () => body && encodeBody(body, ranks.size > 1));
  return { facts, entries: [] };
}
