import { cpSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { packagePath } from '../base/paths.ts';

const SOURCE = packagePath('notebooks');

/** Data that a lesson's code reads, and the diagrams and solutions that its text links to. */
const NAMED_FILES = /(?:(?<=['`])data|(?<=\]\()(?:images|solutions))\/[\w-][\w.-]*\$?/g;

/** The files at or below a path of the course, with `/` between their parts, as in a URL. */
function filesAt(path: string): string[] {
  // A name that the code completes, as in `data/map-${n}.csv`, stands for all that begin so.
  if (path.endsWith('$')) {
    return filesAt(posix.dirname(path)).filter((file) => file.startsWith(path.slice(0, -1)));
  }
  const found = statSync(join(SOURCE, path), { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found ? [path] : [];
  return readdirSync(join(SOURCE, path)).flatMap((name) => filesAt(`${path}/${name}`));
}

/**
 * Puts the course and its index beside the installed extension, where the launcher fetches them.
 * In a checkout, the folder may also hold a user's own notebooks and data, which are left out.
 */
export function copyCourse(extensionFolder: string): void {
  const target = join(extensionFolder, 'course');
  const notebooks = readdirSync(SOURCE).filter((name) => /^\d\d-[a-z-]+\.ipynb$/.test(name));
  const files = new Set(notebooks.sort());
  const lessons = notebooks.map((file) => {
    // Searched as text, so that a notebook that was damaged in a checkout does not stop JupyterLab.
    const text = readFileSync(join(SOURCE, file), 'utf8');
    const named = text.match(NAMED_FILES) ?? [];
    for (const path of named.flatMap(filesAt)) files.add(path);
    return { file, title: /"# ([^"\\]+)/.exec(text)?.[1] ?? file };
  });
  for (const path of files) cpSync(join(SOURCE, path), join(target, path));
  writeFileSync(join(target, 'index.json'), JSON.stringify({ lessons, files: [...files] }));
}
