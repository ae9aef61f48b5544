// The run of a job that other processes are solving, as an ordinary `Run` that grows.
import { grainbookVersion } from '../../base/paths.ts';
import { decodeArrow } from '../../results/folder/arrow-file.ts';
import { readChecked } from '../../results/folder/files.ts';
import type { JournalEntry } from '../../results/folder/journal.ts';
import { filesOfStep } from '../../results/folder/layout.ts';
import { storedStep, type TableSource } from '../../results/folder/open.ts';
import { readStoredRun, readTable } from '../../results/folder/stored-run.ts';
import { POINTS } from '../../results/resolved-table.ts';
import { Run, type Body } from '../../results/run.ts';
import { GRAINS } from '../../results/step-tables.ts';
import type { RunOptions } from '../../solver/conduct.ts';
import { readJobFile } from './files.ts';
import type { Job } from './job.ts';

export class FollowedRun {
  readonly #held = new Map<string, Buffer>();
  readonly #source: TableSource;
  #run?: Run;
  #entries: JournalEntry[] = [];
  /** The last step that the listeners have heard of. */
  #told = { step: -1, share: 0 };

  /** The folder of a run that `isInMemory` is only borrowed: call `hold` before it goes. */
  constructor(
    private readonly job: Job,
    private readonly body: Body,
    private readonly isInMemory: boolean,
    private readonly listeners: Pick<RunOptions, 'onStart' | 'onStep'>,
  ) {
    const held = this.#held;
    this.#source = {
      folder: job.order.out!,
      read: (path, sum) => (held.has(path) ? decodeArrow(held.get(path)!) : readTable(path, sum)),
    };
  }

  get hasBegun(): boolean {
    return this.#run !== undefined;
  }

  /** Without steps, if the job has not begun. */
  get run(): Run {
    const facts = { grainbook: grainbookVersion(), order: 1, phases: [], restarts: [] };
    return this.#run ?? new Run(facts, () => this.body);
  }

  /** Takes up the steps that the job has reported, or all if it `isOver`, and tells of each. */
  catchUp(isOver: boolean): void {
    const { job, listeners } = this;
    const progress = readJobFile(job.folder, 'progress');
    if (progress?.key !== job.order.key || !progress.steps) return;
    const [first, reported] = progress.steps;
    if (!isOver && (job.status !== 'running' || reported === this.#told.step)) return;
    const { index, entries } = readStoredRun(this.#source.folder);
    const isNew = !this.#run;
    const folder = this.isInMemory ? undefined : this.#source.folder;
    const run = (this.#run ??= new Run(index.run, () => this.body, folder));
    const from = isNew ? { step: first, share: 0 } : this.#told;
    const last = isOver ? (entries.at(-1)?.step ?? first) : reported;
    const share = job.status === 'finished' ? 1 : progress.share;
    const stepsOf = (chosen: JournalEntry[]): Run['records'] =>
      chosen.map((entry) => storedStep(run, entry, this.#source));
    this.#entries = entries;
    this.#told = { step: last, share };
    // Earlier steps may have gained fields, and a job that is taken up again may have lost some.
    run.records.length = 0;
    for (const step of stepsOf(entries.filter(({ step }) => step <= from.step)))
      run.records.push(step);
    if (isNew) listeners.onStart?.(run);
    for (const record of stepsOf(entries.filter(({ step }) => step > from.step && step <= last))) {
      run.records.push(record);
      run.announce('running');
      // Between the job's reports, the share is taken to grow evenly.
      const left = (last - record.step) / (last - from.step);
      listeners.onStep?.(run, share - left * (share - from.share));
    }
  }

  /** Reads the fields into memory as they are. They are decoded when they are asked for. */
  hold(): void {
    for (const { step, tables = {}, points } of this.#entries) {
      for (const [name, sums] of Object.entries({ ...tables, [POINTS]: points })) {
        if (name === GRAINS || sums === undefined) continue;
        for (const { path, checksum } of filesOfStep(this.#source.folder, name, step, sums))
          this.#held.set(path, readChecked(path, checksum));
      }
    }
  }
}
