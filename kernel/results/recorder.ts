import { resolve } from 'node:path';
import { notice } from '../base/notice.ts';
import { grainbookVersion } from '../base/paths.ts';
import { list, reject, satisfying } from '../base/options.ts';

import { ALONE, minOf, type Communicator } from '../parallel/communicator.ts';
import { fibresOf, type Fibre } from './fibre.ts';
import { boxOf } from './folder/checkpoints.ts';
import { StorageError } from './folder/files.ts';
import type { Checksums, JournalEntry } from './folder/journal.ts';
import type { RunFacts } from './folder/layout.ts';
import { bodyOf } from './folder/mesh-file.ts';
import { storedStep } from './folder/open.ts';
import { beginIn, type Beginning } from './folder/start.ts';
import { FolderWriter } from './folder/writer.ts';
import { measureFibres } from './lattice-strains.ts';
import { OwnPart } from './own-part.ts';

import type {
  Checkpoint,
  RankPart,
  ResolvedFields,
  RunHeader,
  RunStatus,
  StepAverages,
  StepFields,
  StepRecord,
} from './record.ts';
import { checkIntent, type PartMeasure, type RecordingOptions } from './recording-options.ts';
import { POINTS, resolvedTable } from './resolved-table.ts';
import { Run, type Body } from './run.ts';
import { StepContent } from './step-content.ts';
import { averagesTable, storedTables } from './step-tables.ts';
import type { Step } from './step.ts';
import type { PlainTable } from './table.ts';

/** Work that can be put off is done when this many times its last duration has passed. */
const PATIENCE = 100;
/** Stands in for the duration of such work until it has been done once. */
const FIRST_GUESS_MS = 10;
/** Resolved fields that take more memory than this get a notice. */
const MANY_BYTES = 2e9;

/** Spaces out a repeated task, so that it takes a small share of the time. */
class Throttle {
  #dueAt = performance.now() + PATIENCE * FIRST_GUESS_MS;

  get isDue(): boolean {
    return performance.now() >= this.#dueAt;
  }

  run(task: () => void): void {
    const start = performance.now();
    task();
    this.#dueAt = start + PATIENCE * Math.max(FIRST_GUESS_MS, performance.now() - start);
  }
}

const checkNumbers = list(satisfying<number>('a number', (value) => typeof value === 'number'));

function asLists(averages: StepAverages, name: string): Record<string, number[]> {
  if (typeof averages !== 'object' || averages === null || Array.isArray(averages)) {
    reject(averages, name, 'an object of numbers, or of lists of numbers');
  }
  return Object.fromEntries(
    Object.entries(averages).map(([key, x]) => [
      key,
      typeof x === 'number' ? [x] : checkNumbers(x, `${name}: ${key}`),
    ]),
  );
}

/** The step that a resumed run goes on from. */
export interface Resumption extends Pick<JournalEntry, 'step' | 'time' | 'timeStep' | 'averages'> {
  checkpoint: Checkpoint;
}

/** Takes the steps of a solver or an importer, and keeps them in memory or in a folder. */
export class Recorder {
  readonly run: Run;
  readonly resumed?: Resumption;
  readonly #saveEvery: number | Set<number>;
  readonly #resolves: boolean | 'never';
  readonly #checkpointEvery?: number;
  readonly #measure?: PartMeasure;
  readonly #ranks: Communicator;
  readonly #own: OwnPart | Run;
  readonly #checkpoints = new Throttle();
  readonly #averagesWrites = new Throttle();
  #checkpointed?: number;
  #hasFailed = false;
  #resolvedBytes = 0;

  /** Checks the options, and then locks and prepares the folder if there is one. */
  static start(header: RunHeader, options: RecordingOptions = {}): Recorder {
    const { out, overwrite = false, resume = false, latticeStrains = [] } = options;
    checkIntent(options);
    const { mesh, order, phases, grainPhases, stressUnit, inputs } = header;
    const fibres = [latticeStrains]
      .flat()
      .flatMap((each) => fibresOf(each, phases, 'latticeStrains'));
    const body = mesh && bodyOf(mesh, grainPhases);
    const given = {
      grainbook: grainbookVersion(),
      order,
      phases,
      stressUnit,
      inputs,
      restarts: [],
    };
    const facts: RunFacts = JSON.parse(JSON.stringify(given));
    if (out === undefined)
      return new Recorder({ facts, entries: [] }, body, fibres, options, header.part);
    const writer = new FolderWriter(resolve(out), header.part?.ranks);
    try {
      const beginning = beginIn(writer, facts, body, { overwrite, resume }, header);
      return new Recorder(beginning, body, fibres, options, header.part, writer);
    } catch (error) {
      writer.release();
      throw error;
    }
  }

  private constructor(
    { facts, entries, checkpoint }: Beginning,
    body: Body | undefined,
    private readonly fibres: Fibre[],
    options: RecordingOptions,
    private readonly part?: RankPart,
    private readonly writer?: FolderWriter,
  ) {
    // The memory of one rank is no place for the fields of all.
    const { saveEvery = 1 } = part && !writer ? { saveEvery: 0 } : options;
    this.#saveEvery = typeof saveEvery === 'number' ? saveEvery : new Set([0, ...saveEvery]);
    this.#resolves = options.resolved ?? facts.order > 1;
    this.#checkpointEvery = options.checkpointEvery;
    this.#measure = options.measure;
    const run = (this.run = new Run(facts, body && (() => body), writer?.folder));
    this.#ranks = part?.ranks ?? ALONE;
    this.#own = part ? new OwnPart(part, run, body!.grainPhases) : run;
    for (const entry of entries) run.records.push(storedStep(run, entry));
    this.resumed = checkpoint && { ...entries.at(-1)!, checkpoint };
    this.#checkpointed = this.resumed?.step;
    if (checkpoint) this.#writeAverages();
  }

  /** Whether `record` has a use for the fields of this step. */
  wantsFields(step: number): boolean {
    return this.fibres.length > 0 || !!this.#measure || this.#saves(step);
  }

  wantsCheckpoint(step: number): boolean {
    if (!this.writer || step === 0) return false;
    if (this.#checkpointEvery) return step % this.#checkpointEvery === 0;
    return minOf(this.#ranks, Number(this.#checkpoints.isDue)) > 0;
  }

  record(given: StepRecord): void {
    const { step, time, timeStep, averages, fibres, fields, checkpoint } = given;
    const { run, writer } = this;
    const entry: JournalEntry = {
      step,
      time,
      timeStep,
      averages: asLists(averages, 'averages'),
      fibres,
    };
    const content = fields && this.#contentOf(entry, fields);
    if (content && this.#measure) {
      const measured = this.#measure(content.collection(), run, this.#ownPart);
      entry.averages = { ...entry.averages, ...asLists(measured, 'The result of measure') };
    }
    if (content && this.fibres.length > 0) {
      entry.fibres = measureFibres(this.fibres, content.collection(), this.#own, this.#ranks);
    }
    this.#storing(() => {
      const saved = this.#saves(step) ? content : undefined;
      const resolved = saved && this.#resolves === true ? given.resolved?.() : undefined;
      this.#keep(run.records.length, entry, saved, resolved);
      if (checkpoint) this.#checkpoints.run(() => this.#checkpoint(step, checkpoint));
      if (writer && this.#averagesWrites.isDue)
        this.#averagesWrites.run(() => this.#writeAverages());
    });
    run.announce('running');
  }

  /**
   * Ends the run and frees its folder. `last` gives the fields and the checkpoint of the last
   * recorded step, and is asked only for what that step lacks. Without it, no other rank is needed.
   */
  finish(
    status: Exclude<RunStatus, 'running'>,
    last: Pick<StepRecord, 'resolved'> & {
      fields?: () => StepFields;
      checkpoint?: () => Checkpoint;
    } = {},
  ): void {
    const { run, writer } = this;
    if (run.status !== 'running') return;
    const record = run.records.at(-1);
    try {
      if (this.#hasFailed) return;
      this.#storing(() => {
        if (record && this.#saveEvery !== 0 && last.fields) {
          const content = record.load ? undefined : this.#contentOf(record, last.fields());
          const lacksResolved = !record.loadResolved && this.#resolves !== 'never';
          const resolved = lacksResolved ? last.resolved?.() : undefined;
          if (content || resolved) this.#keep(run.records.length - 1, record, content, resolved);
        }
        if (record && writer && record.step !== this.#checkpointed && last.checkpoint) {
          this.#checkpoint(record.step, last.checkpoint());
        }
        this.#writeAverages();
        writer?.writeStatus(status, record?.step);
      });
    } finally {
      writer?.release();
      run.announce(this.#hasFailed ? 'failed' : status);
    }
  }

  get #ownPart(): OwnPart | undefined {
    return this.#own instanceof OwnPart ? this.#own : undefined;
  }

  #contentOf(moment: Step, fields: StepFields): StepContent {
    return new StepContent(this.#own, moment, this.#ownPart?.withAllFields(fields) ?? fields);
  }

  #saves(step: number): boolean {
    if (typeof this.#saveEvery !== 'number') return this.#saveEvery.has(step);
    return this.#saveEvery > 0 && step % this.#saveEvery === 0;
  }

  /** Commits a step or what it still lacked, and then puts it at `position` among the run's steps. */
  #keep(
    position: number,
    entry: JournalEntry,
    content?: StepContent,
    resolved?: ResolvedFields,
  ): void {
    const { run, writer } = this;
    const earlier: Step | undefined = run.records[position];
    if (!writer) {
      const load = content?.keep() ?? earlier?.load;
      run.records[position] = { ...entry, load, loadResolved: resolved && (() => resolved) };
      if (resolved) this.#watchMemory(resolved);
      return;
    }
    const { step } = entry;
    const own = this.#ownPart;
    const write = (tables: Record<string, PlainTable>): Record<string, Checksums> =>
      own ? own.write(writer, step, tables) : writer.writeTables(step, tables);
    const tables = content && write(storedTables(content.columns(), this.#own));
    const atPoints = resolved && (own?.withAllPoints(resolved) ?? resolved);
    const points =
      atPoints && write({ [POINTS]: resolvedTable(atPoints, step, this.#own) })[POINTS];
    writer.commit({ ...entry, tables, points });
    const stored = storedStep(run, { ...entry, tables, points });
    run.records[position] = { ...stored, load: stored.load ?? earlier?.load };
  }

  #watchMemory({ columns }: ResolvedFields): void {
    const before = this.#resolvedBytes;
    for (const { byteLength } of Object.values(columns)) this.#resolvedBytes += byteLength;
    if (this.#resolves !== true || before > MANY_BYTES || this.#resolvedBytes <= MANY_BYTES) return;
    notice(
      `The resolved fields of this run now take over ${MANY_BYTES / 1e9} GB of memory. ` +
        'To keep less, give it a folder as out, a larger saveEvery, or resolved: false.',
    );
  }

  #checkpoint(step: number, checkpoint: Checkpoint): void {
    const { part, writer } = this;
    writer?.writeCheckpoint(step, { ...checkpoint, ...part?.layout() }, part && boxOf(part.mesh));
    this.#checkpointed = step;
  }

  #writeAverages(): void {
    this.writer?.writeAverages(() => averagesTable(this.run.records, this.run.stressUnit));
  }

  /** After a refused write nothing more is written, since the journal may end in half a line. */
  #storing(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      this.#hasFailed = true;
      const last = this.run.records.at(-1)?.step;
      const kept =
        last === undefined
          ? ''
          : ` The steps up to ${last} were stored. Once that is mended, resume the run.`;
      throw new StorageError(error.message + kept, { cause: error });
    }
  }
}
