import { existsSync, readdirSync, rmSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { writing } from '../../results/folder/files.ts';
import { cycleFiles, withoutEnding } from './cycle-files.ts';
import { isFolder } from './kinds.ts';

/** The pieces of a cycle, by the ending of its root file. Two formats may share the folder. */
const PIECES: Record<string, RegExp> = { '.mfem_root': /\.\d{6}$/, '.root': /_\d{6,}\.hdf5$/ };

/** The files that an export to `base` with this ending would replace or be mixed up with. */
export function filesInTheWay(base: string, ending: string): string[] {
  const cycles = ['.csv', '.bp'].includes(ending)
    ? []
    : cycleFiles(base, ending === '.pvd' ? '.vtu' : ending);
  return [base + ending, ...cycles.map(({ file }) => file)].filter(existsSync);
}

/** Removes the cycles of an earlier export, which would otherwise pass for part of the new one. */
export function removeExport(base: string, ending: string): void {
  // Its writer replaces the whole folder, once the new one is complete.
  if (ending === '.bp') return;
  for (const file of filesInTheWay(base, ending)) {
    const folder = withoutEnding(file);
    writing(file, () => {
      rmSync(file);
      if (!PIECES[ending] || file === base + ending || !isFolder(folder)) return;
      for (const name of readdirSync(folder))
        if (PIECES[ending].test(name)) rmSync(join(folder, name));
      if (readdirSync(folder).length === 0) rmdirSync(folder);
    });
  }
}
