import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Run } from '../../../kernel/results/run.ts';
import { readRecords } from '../../exaconstit/support.ts';
import { savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';

export const filesIn = (folder: string) => ({
  geometry: join(folder, 'grid.vti'),
  load: join(folder, 'load.yaml'),
  material: join(folder, 'material.yaml'),
});

type Change = [from: string | RegExp, to: string];

/** A copy of a case, with some text of its files replaced. */
export function changedCase(name: string, changes: Record<string, Change> = {}) {
  const folder = scratchFolder();
  for (const file of ['grid.vti', 'load.yaml', 'material.yaml']) {
    const text = readFileSync(fixture('damask', name, file), 'utf8');
    const change = changes[file.split('.')[0]];
    if (change) expect(text).toMatch(change[0]);
    savedAs(file, change ? text.replace(...change) : text, folder);
  }
  return { folder, files: filesIn(folder) };
}

/** For each of DAMASK's increments: its columns whose names start so, and what `ours` gives there. */
export function beside(folder: string, start: RegExp, ours: (step: number) => ArrayLike<number>) {
  const rows = readRecords(join(folder, 'expected', 'mean.csv'));
  const names = Object.keys(rows[0]).filter((name) => start.test(name));
  const theirs = rows.flatMap((row) => names.map((name) => Number(row[name])));
  const found = (row: (typeof rows)[0]) => Array.from(ours(Number(row.increment)));
  return {
    theirs,
    ours: names.length > 0 ? rows.flatMap((row) => found(row).slice(0, names.length)) : [],
  };
}

export const stressesOf = (run: Run, folder: string) =>
  beside(folder, /^stress_/, (step) => run.averagesAt(step).stress);
