import { appendFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Checkpoint, RunStatus } from '../record.ts';
import { POINTS } from '../resolved-table.ts';
import type { PlainTable } from '../table.ts';
import { ArrowTemplate, encodeArrow } from './arrow-file.ts';
import { checksum, flush, makeFolder, writeAtomically, writing } from './files.ts';
import { journalLine, type JournalEntry } from './journal.ts';
import * as layout from './layout.ts';
import { FolderLock } from './lock.ts';

/**
 * Renaming makes a write atomic against a dying process, but only flushing guards against a power
 * cut. It takes milliseconds a file, so it is done only when this much work is at stake.
 */
const FLUSH_INTERVAL_MS = 30_000;

/**
 * Holds the lock of a run's folder and writes its files. A step counts once it is in the journal.
 */
export class FolderWriter {
  readonly #lock: FolderLock;
  readonly #templates = new Map<string, ArrowTemplate>();
  readonly #subfolders = new Set<string>();
  readonly #unflushed = new Set<string>();
  #index?: layout.RunIndex;
  #flushedAt = performance.now();
  #checkpoints: number[] = [];
  #flushedCheckpoint?: number;

  constructor(readonly folder: string) {
    this.#lock = FolderLock.ofWriter(folder);
  }

  /** Starts a run in place of any other. Killed at any point, it leaves a sound run or none. */
  create(run: layout.RunFacts, mesh: Uint8Array[] | undefined): void {
    this.#write(layout.JOURNAL, '');
    const names = [layout.INDEX, layout.MESH, layout.AVERAGES];
    this.#remove([
      ...names.map((name) => join(this.folder, name)),
      ...layout.stepFiles(this.folder),
    ]);
    if (mesh) this.#write(layout.MESH, mesh);
    const { FORMAT: format, FORMAT_VERSION: formatVersion } = layout;
    this.#writeIndex({
      format,
      formatVersion,
      status: 'running',
      mesh: mesh && checksum(mesh),
      run,
    });
  }

  /** Takes up a stored run, of which only the steps `kept` remain. */
  reopen(index: layout.RunIndex, kept: JournalEntry[]): void {
    this.#writeIndex({ ...index, status: 'running', lastStep: undefined });
    this.#write(layout.JOURNAL, kept.map(journalLine).join(''));
    this.#checkpoints = kept.flatMap((entry) => (entry.checkpoint === undefined ? [] : entry.step));
    this.#flushedCheckpoint = this.#checkpoints.at(-1);
    const listed = new Set(
      kept.flatMap(({ step, tables = {} }) =>
        [...Object.keys(tables), POINTS, layout.CHECKPOINTS].map((name) =>
          layout.stepFile(this.folder, name, step),
        ),
      ),
    );
    this.#remove(layout.stepFiles(this.folder).filter((file) => !listed.has(file)));
  }

  /** Writes the tables of a step, and returns their checksums for the journal. */
  writeTables(step: number, tables: Record<string, PlainTable>): Record<string, number> {
    const write = (name: string): number => {
      if (!this.#templates.has(name)) this.#templates.set(name, new ArrowTemplate());
      return this.#writeStepFile(name, step, this.#templates.get(name)!.encode(tables[name]));
    };
    this.#lock.confirm();
    return Object.fromEntries(Object.keys(tables).map((name) => [name, write(name)]));
  }

  commit(entry: Partial<JournalEntry>): void {
    this.#lock.confirm();
    const file = join(this.folder, layout.JOURNAL);
    writing(file, () => appendFileSync(file, journalLine(entry)));
    this.#unflushed.add(file);
  }

  /** Keeps this checkpoint, the one before in case of damage, and the last one that was flushed. */
  writeCheckpoint(step: number, state: Checkpoint): void {
    this.#lock.confirm();
    const columns = Object.entries(state).map(([name, values]) => ({ name, values }));
    const table = { columns, metadata: {} };
    this.commit({
      step,
      checkpoint: this.#writeStepFile(layout.CHECKPOINTS, step, encodeArrow(table, 'lists')),
    });
    if (this.#flushIfDue()) this.#flushedCheckpoint = step;
    const kept = [this.#flushedCheckpoint, this.#checkpoints.at(-1), step];
    const dropped = this.#checkpoints.filter((each) => !kept.includes(each));
    this.#remove(dropped.map((each) => layout.stepFile(this.folder, layout.CHECKPOINTS, each)));
    this.#checkpoints = [...this.#checkpoints.filter((each) => kept.includes(each)), step];
  }

  writeAverages(table: PlainTable): void {
    this.#lock.confirm();
    this.#write(layout.AVERAGES, encodeArrow(table));
  }

  writeStatus(status: RunStatus, lastStep: number | undefined): void {
    this.#lock.confirm();
    this.#writeIndex({ ...this.#index!, status, lastStep });
    this.#flushIfDue();
  }

  release(): void {
    this.#lock.release();
  }

  #writeStepFile(name: string, step: number, chunks: Uint8Array[]): number {
    const file = layout.stepFile(this.folder, name, step);
    if (!this.#subfolders.has(name)) makeFolder(dirname(file));
    this.#subfolders.add(name);
    writeAtomically(file, chunks);
    this.#unflushed.add(file);
    return checksum(chunks);
  }

  #writeIndex(index: layout.RunIndex): void {
    this.#write(layout.INDEX, layout.indexText(index));
    this.#index = index;
  }

  #write(name: string, content: string | Uint8Array[]): void {
    writeAtomically(join(this.folder, name), content);
    this.#unflushed.add(join(this.folder, name));
  }

  #remove(files: string[]): void {
    for (const file of files) {
      writing(file, () => rmSync(file, { force: true }));
      this.#unflushed.delete(file);
    }
  }

  #flushIfDue(): boolean {
    if (performance.now() - this.#flushedAt < FLUSH_INTERVAL_MS) return false;
    this.#unflushed.forEach(flush);
    this.#unflushed.clear();
    this.#flushedAt = performance.now();
    return true;
  }
}
