import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { expect } from 'vitest';
import { runDeck } from '../../kernel/formats/exaconstit/run-deck.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

export const readRows = (...path: string[]) =>
  readFileSync(join(...path), 'utf8')
    .split('\n')
    .filter((line) => line.trim() !== '' && !line.startsWith('#'))
    .map((line) => line.trim().split(/\s+/).map(Number));

/** The rows of a CSV file, as objects of text. */
export function readRecords(path: string) {
  const [names, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
}

const peakOf = (values: number[]) => values.reduce((peak, x) => Math.max(peak, Math.abs(x)), 0);

/** Expects tables of one shape that differ by at most a share of the expected peak. */
export function expectRowsClose(found: number[][], expected: number[][], share: number) {
  expect(found.map((row) => row.length)).toEqual(expected.map((row) => row.length));
  const wanted = expected.flat();
  const error = peakOf(found.flat().map((value, at) => value - wanted[at]));
  expect(error / peakOf(wanted)).toBeLessThanOrEqual(share);
}

/** Runs an options file into a scratch folder. */
export async function runInScratch(file: string, options = {}) {
  const out = scratchFolder();
  const notices = collectNotices();
  const { run } = await runDeck(file, { out, threads: 1, ...options });
  return { run, out, notices: notices.each(), rows: (...path: string[]) => readRows(out, ...path) };
}

/** Sets keys such as `Time.Custom.nsteps` in parsed TOML. Undefined removes one. */
function applyChanges(options, changes: Record<string, unknown>) {
  for (const [path, value] of Object.entries(changes)) {
    const names = path.split('.');
    const last = names.pop()!;
    const table = names.reduce((parent, name) => (parent[name] ??= {}), options);
    if (value === undefined) delete table[last];
    else table[last] = value;
  }
}

/** A copy of an options file and its neighbours, with some keys changed and some files replaced. */
export function changedDeck(source: string, changes = {}, files: Record<string, string> = {}) {
  const folder = scratchFolder();
  const from = join(source, '..');
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isFile())
      writeFileSync(join(folder, entry.name), readFileSync(join(from, entry.name)));
  }
  const options = parse(readFileSync(source, 'utf8'));
  applyChanges(options, changes);
  const file = join(folder, 'options.toml');
  writeFileSync(file, stringify(options));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return { folder, file };
}

/** 27 elements of eight grains, in ten steps of tension. */
export const SMALL_DECK = fixture('cases', 'visit-output', 'options.toml');
export const SMALL_STRESS = readRows(
  fixture('cases', 'visit-output', 'expected', 'avg_stress.txt'),
);

export const smallDeck = (changes = {}, files: Record<string, string> = {}) =>
  changedDeck(SMALL_DECK, { 'Visualizations.visit': false, ...changes }, files);
