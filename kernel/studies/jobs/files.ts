// What a study and its workers tell each other: small files in each job's folder.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { makeFolder, readBytes, writeAtomically } from '../../results/folder/files.ts';
import type { RunFacts } from '../../results/folder/layout.ts';
import type { Step } from '../../results/step.ts';
import { hashOf, type Json } from './pack.ts';

const VERSION = 1;
export const LOG = 'log.txt';

export type Task =
  | { kind: 'simulation'; options: Json; arrays: string }
  | { kind: 'optionsFile'; file: string; inputs: string[] };

/** What a worker is to do. `key` is the hash of all inputs. */
export interface Order {
  key: string;
  task: Task;
  /** The folder of the run. Without one, the outcome holds the averages. */
  out?: string;
  threads?: number;
  ranks?: number;
  /** What to do about a run that is already in `out`, if that folder is the user's. */
  start?: 'new' | 'resume' | 'overwrite';
}

/** A job that was stopped or killed leaves no outcome. */
export interface Outcome {
  key: string;
  seconds: number;
  error?: string;
  isBadInput?: boolean;
  /** The text files of an options file, by their paths inside `out`. */
  written?: string[];
  averages?: { facts: RunFacts; records: Step[] };
}

/** The outcome of a job that began at `start`, by `performance.now`, and has thrown. */
export function failureOf({ key }: Order, start: number, error: unknown): Outcome {
  if (!(error instanceof GrainbookError)) console.error(error);
  return {
    key,
    seconds: (performance.now() - start) / 1000,
    error: error instanceof GrainbookError ? error.message : String(error),
    isBadInput: error instanceof InputError || undefined,
  };
}

interface Contents {
  order: Order;
  /**
   * Which inputs the run in `out` was begun with, and how much of its loading is done. `steps` are
   * that from which this try set out, and the last one.
   */
  progress: { key: string; share: number; steps?: [number, number] };
  outcome: Outcome;
  submission: { key: string; scheduler: string; id: string; log: string };
}

const pathOf = (folder: string, name: keyof Contents): string => join(folder, `${name}.json`);

export function writeJobFile<Name extends keyof Contents>(
  folder: string,
  name: Name,
  content: Contents[Name],
): void {
  makeFolder(folder);
  const text = JSON.stringify({ version: VERSION, ...content });
  writeAtomically(pathOf(folder, name), text, { isShared: true });
}

/** A file that is missing or damaged reads as nothing, so that its job is done again. */
export function readJobFile<Name extends keyof Contents>(
  folder: string,
  name: Name,
): Contents[Name] | undefined {
  let content;
  try {
    content = JSON.parse(readFileSync(pathOf(folder, name), 'utf8'));
  } catch {
    return undefined;
  }
  if (content?.version > VERSION) {
    throw new InputError('a newer Grainbook wrote this. Update, or choose another folder.', {
      file: pathOf(folder, name),
    });
  }
  return content?.version === VERSION ? content : undefined;
}

export function removeJobFile(folder: string, name: keyof Contents): void {
  rmSync(pathOf(folder, name), { force: true });
}

export function readLog(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/**
 * Part of every job's key. Raise it with any change that gives other results for the same inputs, so
 * that no study serves those of before. Folders of the first revision have no file that names it.
 */
export const MODEL_REVISION = '2';

/** The key of an options file: the contents of it and of the files that it names. */
export const hashOfFiles = (paths: string[]): string =>
  hashOf(MODEL_REVISION, ...paths.map((path) => hashOf(readBytes(path))));
