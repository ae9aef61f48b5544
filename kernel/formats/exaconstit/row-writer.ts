import { appendFileSync, existsSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { notice } from '../../base/notice.ts';
import { makeFolder, writeAtomically, writing } from '../../results/folder/files.ts';
import type { Run } from '../../results/run.ts';
import type { OutputFile } from './output-file.ts';

/** Whether two paths lead to one file that exists, through links and letter case too. */
function isSameFile(a: string, b: string): boolean {
  if (!existsSync(a) || !existsSync(b)) return false;
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
  return first.dev === second.dev && first.ino === second.ino;
}

/** Keeps the text files of a run level with its steps. A file appears with its first row. */
export class RowWriter {
  /** The files that have rows. */
  readonly written = new Set<string>();
  private recordsDone = 0;

  /** Checks that the files would harm neither an input nor each other. Nothing is written yet. */
  constructor(
    private readonly files: OutputFile[],
    private readonly folder: string,
    inputs: Iterable<string>,
  ) {
    const taken = new Set<string>();
    for (const { path, fail } of files) {
      const target = resolve(folder, path);
      if (taken.has(target)) fail(`leads to ${path}, which another output is written to as well.`);
      if (target === resolve(folder) || (existsSync(target) && statSync(target).isDirectory())) {
        fail(`must name a file, but ${target} is a folder.`);
      }
      if ([...inputs].some((input) => isSameFile(input, target))) {
        fail(`leads to ${path}, which is an input of the run and would be lost.`);
      }
      taken.add(target);
    }
  }

  /** Clears away the files of an earlier run. Unless they may be lost, they get a numbered name. */
  clear(mayLose: boolean): void {
    const earlier = this.files.map(({ path }) => join(this.folder, path)).filter(existsSync);
    if (earlier.length === 0) return;
    let number = 1;
    while (earlier.some((path) => existsSync(`${path}.${number}`))) number++;
    for (const path of earlier) {
      writing(path, () => (mayLose ? rmSync(path) : renameSync(path, `${path}.${number}`)));
    }
    if (!mayLose) notice(`The averages of an earlier run are kept with the ending .${number}.`);
  }

  /** Writes the rows of the steps that the run has gained. */
  update(run: Run): void {
    const steps = run.records.slice(this.recordsDone).filter(({ step }) => step > 0);
    this.recordsDone = run.records.length;
    for (const { path, header, row } of this.files) {
      const target = join(this.folder, path);
      const rows = steps.flatMap((step) => row(step) ?? []).map((text) => `${text}\n`);
      if (rows.length === 0) continue;
      if (this.written.has(target)) {
        writing(target, () => appendFileSync(target, rows.join('')));
        continue;
      }
      makeFolder(dirname(target));
      writeAtomically(target, header + rows.join(''));
      this.written.add(target);
    }
  }
}
