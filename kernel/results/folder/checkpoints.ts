// Finds the checkpoint that a run goes on from, however many ranks have written it or now read it.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { ALONE, allGatherValues } from '../../parallel/communicator.ts';
import type { Checkpoint, RunHeader } from '../record.ts';
import type { JournalEntry } from './journal.ts';
import { CHECKPOINTS, filesOfStep } from './layout.ts';
import { readTable } from './stored-run.ts';

/** The least x, y and z of a part's vertices, and then the greatest. */
export function boxOf({ vertices }: Mesh): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  vertices.forEach((x, at) => {
    box[at % 3] = Math.min(box[at % 3], x);
    box[3 + (at % 3)] = Math.max(box[3 + (at % 3)], x);
  });
  return box;
}

/** Parts that have an element in common overlap along every axis on which they are not flat. */
const overlap = (a: number[], b: number[]): boolean =>
  [0, 1, 2].every((i) => a[i] === a[3 + i] || (a[i] < b[3 + i] && b[i] < a[3 + i]));

type Reader = Pick<RunHeader, 'part' | 'joinCheckpoints'>;

function readCheckpoint(
  folder: string,
  entry: JournalEntry,
  { part, joinCheckpoints }: Reader,
): Checkpoint {
  const { step, checkpoint, boxes } = entry;
  const box = part && boxOf(part.mesh);
  const files = filesOfStep(folder, CHECKPOINTS, step, checkpoint!).filter(
    (_, rank) => !box || !boxes || overlap(box, boxes[rank]),
  );
  function* stored(): Generator<Checkpoint> {
    for (const { path, checksum } of files) {
      const { columns } = readTable(path, checksum);
      yield Object.fromEntries(
        columns.map(({ name, values }) => [name, Float64Array.from(values)]),
      );
    }
  }
  if (!part && !boxes) return stored().next().value;
  if (joinCheckpoints) return joinCheckpoints(stored());
  throw new InputError('Only simulate can resume a run of several ranks.', { file: folder });
}

/** The newest checkpoint that is sound for all ranks, and its step. Undefined if none was ever written. */
export function lastCheckpoint(
  folder: string,
  entries: JournalEntry[],
  reader: Reader,
): { entry: JournalEntry; checkpoint: Checkpoint } | undefined {
  let fault: string | undefined;
  for (const entry of entries.toReversed()) {
    if (entry.checkpoint === undefined) continue;
    let [checkpoint, damage]: [Checkpoint?, string?] = [];
    try {
      checkpoint = readCheckpoint(folder, entry, reader);
    } catch (error) {
      if (!(error instanceof InputError) || !error.place.file?.endsWith('.arrow')) throw error;
      damage = error.message;
    }
    damage = allGatherValues(reader.part?.ranks ?? ALONE, damage).find(Boolean);
    fault ??= damage;
    if (damage) continue;
    if (fault) notice(`${fault} Going on from the checkpoint of step ${entry.step}.`);
    return { entry, checkpoint: checkpoint! };
  }
  if (!fault) return undefined;
  throw new InputError(
    `${fault} No earlier checkpoint is left, so the run cannot go on. Its steps can ` +
      'still be read. To start again, use another folder or overwrite this one.',
  );
}
