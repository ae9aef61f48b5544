// The list of a run's steps, one line of JSON for each. Appending a line commits a step.
import { checksum } from './files.ts';

/** The checksum of a file, or of each rank's file. */
export type Checksums = number | number[];

/** What the journal knows of a step. Later lines about the same step add to it. */
export interface JournalEntry {
  step: number;
  time: number;
  timeStep: number;
  averages: Record<string, number[]>;
  /** Lattice strains gathered while solving, by fibre. */
  fibres?: Record<string, number[]>;
  /** The checksum of each table of fields that was saved, by the table's name. */
  tables?: Record<string, Checksums>;
  /** The checksum of the table of resolved fields. */
  points?: Checksums;
  /** The checksum of the step's checkpoint. */
  checkpoint?: Checksums;
  /** Where each rank's part of that checkpoint lies. */
  boxes?: number[][];
}

const LINE = /^\{"crc32":(\d+),"entry":(.*)\}\r?$/s;

export function journalLine(entry: Partial<JournalEntry>): string {
  const text = JSON.stringify(entry);
  return `{"crc32":${checksum([text])},"entry":${text}}\n`;
}

/** The steps up to the first damaged line. A last line that was cut short is not damage. */
export function parseJournal(text: string): { entries: JournalEntry[]; damagedLine?: number } {
  const entries: JournalEntry[] = [];
  for (const [index, line] of text.split('\n').slice(0, -1).entries()) {
    const [, sum, json] = LINE.exec(line) ?? [];
    if (!sum || Number(sum) !== checksum([json])) return { entries, damagedLine: index + 1 };
    const entry: JournalEntry = JSON.parse(json, (_, value) => value ?? NaN);
    const last = entries.at(-1);
    if (last?.step === entry.step) Object.assign(last, entry);
    else entries.push(entry);
  }
  return { entries };
}
