// The names of the files in a run's folder, and its index. docs/run-format.md states the format.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { RunPhase, RunStatus } from '../record.ts';
import { checksum, readBytes } from './files.ts';
import type { Checksums } from './journal.ts';

export const FORMAT = 'grainbook-run';
/** Version 2 adds ranks' parts. A run without any is written as version 1, which more readers know. */
export const FORMAT_VERSION = 2;

export const INDEX = 'grainbook.json';
export const JOURNAL = 'steps.jsonl';
export const MESH = 'mesh.arrow';
export const AVERAGES = 'averages.arrow';
export const CHECKPOINTS = 'checkpoints';

const TABLE_FOLDER =
  /^(elements|nodes|points|grains|checkpoints|(dis)?continuous-\d+|quadrature-\d+)$/;
const STEP_FILE = /^(\d{6,})(\.arrow(\.partial)?)?$/;

/** What is known of a run apart from its mesh and its steps. */
export interface RunFacts {
  /** The version of Grainbook that began the run. */
  grainbook: string;
  order: number;
  phases: RunPhase[];
  stressUnit?: string;
  inputs?: unknown;
  /** Each time that the run was taken up again. */
  restarts: { step: number; grainbook: string; inputs?: unknown }[];
}

export interface RunIndex {
  format: typeof FORMAT;
  formatVersion: number;
  status: RunStatus;
  /** Set when the run ends, so that a journal that has lost its end is noticed. */
  lastStep?: number;
  /** The checksum of the mesh file. Absent for a run of averages alone. */
  mesh?: number;
  run: RunFacts;
}

/** The folder that holds the ranks' files of a step. */
export const stepFolder = (folder: string, table: string, step: number): string =>
  join(folder, table, String(step).padStart(6, '0'));

/** The file of a whole table, or of one rank's part of it. */
export function stepFile(folder: string, table: string, step: number, rank?: number): string {
  const path = stepFolder(folder, table, step);
  return `${rank === undefined ? path : join(path, String(rank).padStart(4, '0'))}.arrow`;
}

export function filesOfStep(
  folder: string,
  table: string,
  step: number,
  sums: Checksums,
): { path: string; checksum: number }[] {
  if (!Array.isArray(sums)) return [{ path: stepFile(folder, table, step), checksum: sums }];
  return sums.map((checksum, rank) => ({ path: stepFile(folder, table, step, rank), checksum }));
}

/** All files and folders of steps in a run's folder, whether or not the journal lists them. */
export function stepFiles(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && TABLE_FOLDER.test(entry.name))
    .flatMap(({ name }) =>
      readdirSync(join(folder, name))
        .filter((file) => STEP_FILE.test(file))
        .map((file) => join(folder, name, file)),
    );
}

/** Whether a folder holds a run, even a damaged one. */
export function holdsRun(folder: string): boolean {
  const journal = join(folder, JOURNAL);
  return existsSync(join(folder, INDEX)) || (existsSync(journal) && statSync(journal).size > 0);
}

export function indexText(index: RunIndex): string {
  const crc32 = checksum([JSON.stringify(index)]);
  return `${JSON.stringify({ ...index, crc32 }, undefined, 2)}\n`;
}

export function readIndex(folder: string): RunIndex {
  const file = join(folder, INDEX);
  const text = readBytes(file).toString().trim();
  const damaged = (why: string): InputError =>
    new InputError(`the index is damaged: ${why}. The run's tables still open in pyarrow.`, {
      file,
    });
  let parsed;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw damaged('it is not valid JSON');
  }
  const { crc32, ...index } = parsed ?? {};
  if (index.format !== FORMAT) throw damaged(`its format is not '${FORMAT}'`);
  const version = check.integer({ min: 1 })(index.formatVersion, `${file}: formatVersion`);
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `the run is stored in format version ${version}, but this Grainbook reads only up to ` +
        `version ${FORMAT_VERSION}. Update Grainbook.`,
      { file },
    );
  }
  if (crc32 !== checksum([JSON.stringify(index)])) throw damaged('its checksum does not match');
  return index;
}
