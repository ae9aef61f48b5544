// Node keeps a CommonJS file for ever. A notebook wants the user's own ones anew after an edit.
import { statSync } from 'node:fs';
import { sep } from 'node:path';
import { isModuleNamespaceObject } from 'node:util/types';
import { notice } from '../../base/notice.ts';

const changedAt = (path: string): number | undefined =>
  statSync(path, { throwIfNoEntry: false })?.ctimeMs;

export class RequiredFiles {
  /** How often they have been dropped. */
  reloads = 0;
  private readonly loaded = new Map<string, number | undefined>();
  private lookedAt = Date.now();

  constructor(
    private readonly cache: NodeJS.Dict<NodeJS.Module>,
    private readonly libraryFolder: string,
  ) {}

  /** Call after loading: notes when each new file had last been changed. */
  note(): void {
    for (const path of this.unnoted()) this.loaded.set(path, changedAt(path));
    this.lookedAt = Date.now();
  }

  /** Call before loading: if any file has been edited, drops them all, since any may require it. */
  dropIfEdited(): void {
    // A function may have required a file at any time since the last look.
    const late = this.unnoted().filter((path) => !(changedAt(path)! < this.lookedAt));
    const edited = [...this.loaded.keys()].filter(
      (path) => changedAt(path) !== this.loaded.get(path),
    );
    if (late.length + edited.length === 0) return;
    for (const path of edited) {
      if (isModuleNamespaceObject(this.cache[path]?.exports))
        notice(`require keeps the old code of ${path}, an ES module. Load it with import.`);
    }
    for (const path of [...this.loaded.keys(), ...this.unnoted()]) delete this.cache[path];
    this.loaded.clear();
    this.reloads++;
  }

  private unnoted(): string[] {
    return Object.keys(this.cache).filter(
      (path) =>
        !path.includes(`${sep}node_modules${sep}`) &&
        !path.startsWith(this.libraryFolder + sep) &&
        !path.endsWith('.node') &&
        !this.loaded.has(path),
    );
  }
}
