// From the files of a folder to a `Run`.
import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { DataCollection } from '../collection/collection.ts';
import { joinedTable } from '../parts.ts';
import { POINTS, resolvedFromTable } from '../resolved-table.ts';
import { Run } from '../run.ts';
import { GRAINS, registerTable } from '../step-tables.ts';
import type { Step } from '../step.ts';
import type { PlainTable } from '../table.ts';
import type { Checksums, JournalEntry } from './journal.ts';
import { MESH, filesOfStep, type RunFacts } from './layout.ts';
import { decodeBody } from './mesh-file.ts';
import { readStoredRun, readTable } from './stored-run.ts';

/** Where a run's tables are read from. */
export interface TableSource {
  folder: string;
  read: typeof readTable;
}

/** A step of a stored run, whose fields are read when they are asked for. */
export function storedStep(
  run: Run,
  entry: JournalEntry,
  source: TableSource = { folder: run.folder!, read: readTable },
): Step {
  const { step, time, timeStep, averages, fibres, tables, points } = entry;
  function* partsOf(name: string, sums: Checksums): Generator<PlainTable> {
    for (const { path, checksum } of filesOfStep(source.folder, name, step, sums))
      yield source.read(path, checksum);
  }
  const read = (name: string, sums: Checksums): PlainTable => {
    try {
      const parts = partsOf(name, sums);
      return Array.isArray(sums) ? joinedTable(parts, run.mesh) : parts.next().value;
    } catch (error) {
      if (!(error instanceof InputError && error.place.file)) throw error;
      const lost = name === POINTS ? 'resolved fields' : 'fields';
      throw new InputError(`${error.message} This affects only the ${lost} of step ${step}.`);
    }
  };
  const load = (): DataCollection => {
    const collection = new DataCollection(run.mesh, { cycle: step, time, timeStep });
    for (const [name, checksum] of Object.entries(tables!))
      if (name !== GRAINS) registerTable(collection, read(name, checksum));
    return collection;
  };
  const loadResolved =
    points === undefined ? undefined : () => resolvedFromTable(read(POINTS, points));
  return { step, time, timeStep, averages, fibres, load: tables && load, loadResolved };
}

/**
 * Reads the index and the journal. The mesh and the fields wait until they are needed.
 * `complete` may add what the index does not state.
 */
export function openFolder(folder: string, complete = (facts: RunFacts): RunFacts => facts): Run {
  const { index, entries, status } = readStoredRun(folder);
  const { mesh } = index;
  const run = new Run(
    complete(index.run),
    mesh === undefined ? undefined : () => decodeBody(readTable(join(folder, MESH), mesh)),
    folder,
  );
  for (const entry of entries) run.records.push(storedStep(run, entry));
  run.announce(status);
  return run;
}
