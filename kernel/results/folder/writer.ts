import { appendFileSync, existsSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import {
  ALONE,
  gatherValues,
  maxOf,
  meet,
  onFirstRank,
  type Communicator,
} from '../../parallel/communicator.ts';
import type { Checkpoint, RunStatus } from '../record.ts';
import { POINTS } from '../resolved-table.ts';
import type { PlainTable } from '../table.ts';
import { ArrowTemplate, encodeArrow } from './arrow-file.ts';
import { StorageError, checksum, flush, makeFolder, writeAtomically, writing } from './files.ts';
import { journalLine, type Checksums, type JournalEntry } from './journal.ts';
import * as layout from './layout.ts';
import { FolderLock } from './lock.ts';

/**
 * Renaming makes a write atomic against a dying process, but only flushing guards against a power
 * cut. It takes milliseconds a file, so it is done only when this much work is at stake.
 */
const FLUSH_INTERVAL_MS = 30_000;

/**
 * Holds the lock of a run's folder and writes its files. A step counts once it is in the journal.
 * Of several ranks, all make every call. Each writes its own parts, and rank 0 all the rest.
 */
export class FolderWriter {
  readonly #templates = new Map<string, ArrowTemplate>();
  readonly #subfolders = new Set<string>();
  readonly #unflushed = new Set<string>();
  /** Rank 0 has it. */
  #lock?: FolderLock;
  #index?: layout.RunIndex;
  #flushedAt = performance.now();
  #checkpoints: number[] = [];
  #flushedCheckpoint?: number;

  constructor(
    readonly folder: string,
    readonly ranks: Communicator = ALONE,
  ) {
    onFirstRank(ranks, () => void (this.#lock = FolderLock.ofWriter(folder)));
  }

  /** Starts a run in place of any other. Killed at any point, it leaves a sound run or none. */
  create(run: layout.RunFacts, encodeMesh: () => Uint8Array[] | undefined): void {
    onFirstRank(this.ranks, () => {
      const mesh = encodeMesh();
      this.#write(layout.JOURNAL, '');
      const names = [layout.INDEX, layout.MESH, layout.AVERAGES];
      this.#remove([
        ...names.map((name) => join(this.folder, name)),
        ...layout.stepFiles(this.folder),
      ]);
      if (mesh) this.#write(layout.MESH, mesh);
      this.#writeIndex({
        format: layout.FORMAT,
        formatVersion: this.#versionAfter(1),
        status: 'running',
        mesh: mesh && checksum(mesh),
        run,
      });
    });
    const index = join(this.folder, layout.INDEX);
    if (!existsSync(index))
      throw new StorageError(
        `Rank ${this.ranks.rank} on ${hostname()} cannot see ${index}. All ranks must write to one shared folder.`,
      );
  }

  /** Takes up a stored run, of which only the steps `kept` remain. */
  reopen(index: layout.RunIndex, kept: JournalEntry[]): void {
    this.#checkpoints = kept.flatMap((entry) => (entry.checkpoint === undefined ? [] : entry.step));
    this.#flushedCheckpoint = this.#checkpoints.at(-1);
    onFirstRank(this.ranks, () => {
      const formatVersion = this.#versionAfter(index.formatVersion);
      this.#writeIndex({ ...index, formatVersion, status: 'running', lastStep: undefined });
      this.#write(layout.JOURNAL, kept.map(journalLine).join(''));
      const listed = new Set(
        kept.flatMap(({ step, tables = {} }) =>
          [...Object.keys(tables), POINTS, layout.CHECKPOINTS].flatMap((name) =>
            this.#pathsOf(name, step),
          ),
        ),
      );
      this.#remove(layout.stepFiles(this.folder).filter((file) => !listed.has(file)));
    });
  }

  /** Writes tables of a step, or this rank's parts of them, and returns the checksums for the journal. */
  writeTables(step: number, tables: Record<string, PlainTable>): Record<string, Checksums> {
    this.#lock?.confirm();
    const write = (name: string): Checksums =>
      this.#writePart(name, step, this.#encode(name, tables[name]));
    return Object.fromEntries(Object.keys(tables).map((name) => [name, write(name)]));
  }

  /** Writes a table that rank 0 has whole. Only that rank calls this. */
  writeWhole(step: number, name: string, table: PlainTable): number {
    return this.#writeStepFile(layout.stepFile(this.folder, name, step), this.#encode(name, table));
  }

  commit(entry: Partial<JournalEntry>): void {
    if (!this.#lock) return;
    this.#lock.confirm();
    const file = join(this.folder, layout.JOURNAL);
    writing(file, () => appendFileSync(file, journalLine(entry)));
    this.#unflushed.add(file);
  }

  /**
   * Keeps this checkpoint, the one before in case of damage, and the last one that was flushed.
   * `box` is where a rank's part lies.
   */
  writeCheckpoint(step: number, state: Checkpoint, box?: number[]): void {
    this.#lock?.confirm();
    const columns = Object.entries(state).map(([name, values]) => ({ name, values }));
    const chunks = encodeArrow({ columns, metadata: {} }, 'lists');
    const checkpoint = this.#writePart(layout.CHECKPOINTS, step, chunks);
    this.commit({ step, checkpoint, boxes: box && gatherValues(this.ranks, box) });
    if (this.#flushIfDue()) this.#flushedCheckpoint = step;
    const kept = [this.#flushedCheckpoint, this.#checkpoints.at(-1), step];
    for (const dropped of this.#checkpoints.filter((each) => !kept.includes(each))) {
      this.#unflushed.delete(
        layout.stepFile(this.folder, layout.CHECKPOINTS, dropped, this.ranks.rank),
      );
      if (this.#lock) this.#remove(this.#pathsOf(layout.CHECKPOINTS, dropped));
    }
    this.#checkpoints = [...this.#checkpoints.filter((each) => kept.includes(each)), step];
  }

  /** This and the next need no other rank, so they also serve when one has failed. */
  writeAverages(tableOf: () => PlainTable): void {
    this.#lock?.confirm();
    if (this.#lock) this.#write(layout.AVERAGES, encodeArrow(tableOf()));
  }

  writeStatus(status: RunStatus, lastStep: number | undefined): void {
    this.#lock?.confirm();
    if (this.#lock) this.#writeIndex({ ...this.#index!, status, lastStep });
    if (this.#isFlushDue) this.#flush();
  }

  release(): void {
    this.#lock?.release();
  }

  #versionAfter(version: number): number {
    return this.ranks.size > 1 ? layout.FORMAT_VERSION : version;
  }

  #pathsOf(name: string, step: number): string[] {
    return [layout.stepFile(this.folder, name, step), layout.stepFolder(this.folder, name, step)];
  }

  #encode(name: string, table: PlainTable): Uint8Array[] {
    if (!this.#templates.has(name)) this.#templates.set(name, new ArrowTemplate());
    return this.#templates.get(name)!.encode(table);
  }

  /** Returns once every rank has written its part. */
  #writePart(name: string, step: number, chunks: Uint8Array[]): Checksums {
    const { rank, size } = this.ranks;
    const file = layout.stepFile(this.folder, name, step, size > 1 ? rank : undefined);
    const own = this.#writeStepFile(file, chunks);
    return size > 1 ? this.ranks.allGather(Float64Array.of(own)).map(([sum]) => sum) : own;
  }

  #writeStepFile(file: string, chunks: Uint8Array[]): number {
    if (!this.#subfolders.has(dirname(file))) makeFolder(dirname(file));
    this.#subfolders.add(dirname(file));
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
      writing(file, () => rmSync(file, { recursive: true, force: true }));
      this.#unflushed.delete(file);
    }
  }

  get #isFlushDue(): boolean {
    return performance.now() - this.#flushedAt >= FLUSH_INTERVAL_MS;
  }

  #flushIfDue(): boolean {
    if (!maxOf(this.ranks, Number(this.#isFlushDue))) return false;
    this.#flush();
    meet(this.ranks);
    return true;
  }

  #flush(): void {
    this.#unflushed.forEach(flush);
    this.#unflushed.clear();
    this.#flushedAt = performance.now();
  }
}
