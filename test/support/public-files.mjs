// Plain JavaScript, because the benchmarks use it too. docs/public-files.md lists the files.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const chosen = process.env.GRAINBOOK_PUBLIC_FILES;
if (chosen && !existsSync(chosen))
  throw new Error(`GRAINBOOK_PUBLIC_FILES names ${resolve(chosen)}, which does not exist.`);

/** The folder of other people's data files, which are kept outside the project. */
export const publicFolder = resolve(
  chosen || fileURLToPath(new URL('../../../shared/reference/public', import.meta.url)),
);

export const publicFile = (...parts) => join(publicFolder, ...parts);
