import type { Table } from 'apache-arrow';
import { GrainbookError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import type { StressStrainCurve } from '../post/curve.ts';
import { stressStrain } from '../post/stress-strain.ts';
import { COUNT, tableOfRows } from '../post/tables.ts';
import type { Run } from '../results/run.ts';
import type { Case, Label } from './cases.ts';
import type { Job, JobStatus } from './jobs/job.ts';

type Row = Record<string, Label | undefined>;

const RESULTS = ['finalStrain', 'finalStress', 'yieldStrength', 'tensileStrength'] as const;
/** The columns that every sweep's table has. */
export const OWN_COLUMNS: readonly string[] = ['job', 'status', ...RESULTS, 'seconds', 'message'];

/** @internal One case of a sweep. It has no job if its simulation could not be described. */
export class Entry {
  job?: Job;
  /** What went wrong outside the job. */
  error?: string;
  measures?: Record<string, Label>;
  #drawn?: { state: string; curve?: StressStrainCurve };

  constructor(readonly given: Case) {}

  get status(): JobStatus {
    return this.error === undefined ? (this.job?.status ?? 'waiting') : 'failed';
  }

  get message(): string | undefined {
    return this.error ?? this.job?.message;
  }

  get name(): string {
    const shown = (label: Label): string =>
      typeof label === 'number' ? ` ${rounded(label)}` : `: ${label}`;
    return Object.entries(this.given.labels)
      .map(([key, label]) => key + shown(label))
      .join(', ');
  }

  /** The curve so far. The run is read again only when the job has moved on. */
  get curve(): StressStrainCurve | undefined {
    const state = `${this.job?.status} ${this.job?.share}`;
    if (this.#drawn?.state !== state) {
      const run = this.job?.run;
      this.#drawn = { state };
      try {
        if (run && run.records.length > 1)
          this.#drawn.curve = stressStrain(run, { name: this.name });
      } catch (error) {
        if (!(error instanceof GrainbookError)) throw error;
      }
    }
    return this.#drawn.curve;
  }

  get results(): Row {
    const curve = this.job?.status === 'finished' ? this.curve : undefined;
    return {
      finalStrain: curve?.strain.at(-1),
      finalStress: curve?.stress.at(-1),
      yieldStrength: curve?.yieldStrength,
      tensileStrength: curve?.tensileStrength,
    };
  }
}

/** The results of a sweep, in the order of its cases. */
export class Sweep extends Summarized {
  /** @internal */
  constructor(
    /** @internal */
    readonly entries: Entry[],
    /** Where the runs are kept. */
    readonly folder: string,
  ) {
    super();
  }

  /**
   * A row for each case: `job` (from 0), its values, `status`, the true strain and stress at the
   * end, the 0.2 % yield strength, the largest engineering stress, your own measures, `seconds`,
   * and the `message` of a failure.
   */
  get table(): Table {
    const { rows } = this;
    const names = [...new Set(rows.flatMap(Object.keys))];
    const late = ['seconds', 'message'];
    const ordered = [...names.filter((name) => !late.includes(name)), ...late];
    const isText = (name: string): boolean =>
      name === 'message' || rows.some((row) => typeof row[name] === 'string');
    const units = new Set(
      this.curves.flatMap((curve) => (curve ? (curve.stressUnit ?? 'stress') : [])),
    );
    const stress = { unit: units.size === 1 ? [...units][0] : 'stress' };
    const known: Record<string, object> = {
      ...{ job: COUNT, finalStrain: { unit: '1' }, seconds: { unit: 's' } },
      ...{ finalStress: stress, yieldStrength: stress, tensileStrength: stress },
    };
    const texts = ordered.filter(isText);
    for (const row of rows) for (const name of texts) row[name] = row[name]?.toString();
    const columns = ordered.map((name) => [
      name,
      texts.includes(name) ? 'text' : (known[name] ?? {}),
    ]);
    return tableOfRows(rows, Object.fromEntries(columns)).select(ordered);
  }

  /** The run of each case. One that failed has its finished steps, or is undefined. */
  get runs(): (Run | undefined)[] {
    return this.entries.map(({ job }) => job?.run);
  }

  /** The stress-strain curve of each of `runs`, named for its case. */
  get curves(): (StressStrainCurve | undefined)[] {
    return this.entries.map(({ curve }) => curve);
  }

  /** The cases that failed, by their place in the table. */
  get failures(): { job: number; message: string }[] {
    return this.entries.flatMap(({ status, message }, job) =>
      status === 'failed' ? { job, message: message! } : [],
    );
  }

  /** @internal */
  get rows(): Row[] {
    return this.entries.map(({ given, status, results, measures, job, message }, place) => ({
      ...{ job: place, ...given.labels, status, ...results, ...measures },
      ...{ seconds: job?.outcome?.seconds, message },
    }));
  }

  protected summary(): Summary {
    const rows: Summary['rows'] = [
      ['Jobs', progressOf(this.entries).text],
      ['Folder', this.folder],
    ];
    for (const { job, message } of this.failures.slice(0, 10))
      rows.push([`Job ${job} failed`, message]);
    return { title: `Sweep over ${Object.keys(this.entries[0].given.labels).join(', ')}`, rows };
  }
}

/** @internal How far some jobs have come, as a fraction and in words. */
export function progressOf(entries: { status: JobStatus; job?: Job }[]): {
  fraction: number;
  text: string;
} {
  const counts = (['finished', 'running', 'waiting', 'failed', 'stopped'] as const).flatMap(
    (status) => {
      const count = entries.filter((entry) => entry.status === status).length;
      return count > 0 ? `${count} ${status}` : [];
    },
  );
  const kept = entries.filter(({ job }) => job?.wasKept).length;
  const done = entries.reduce(
    (sum, { status, job }) => sum + (status === 'failed' ? 1 : (job?.share ?? 0)),
    0,
  );
  return {
    fraction: done / entries.length,
    text: counts.join(', ') + (kept > 0 ? ` (${kept} kept from before)` : ''),
  };
}
