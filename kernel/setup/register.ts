import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GrainbookError } from '../base/errors.ts';
import { packagePath } from '../base/paths.ts';
import { copyCourse } from './course.ts';

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64" stroke="#fff" stroke-width="2" stroke-linejoin="round">
  <path fill="#3178c6" d="M4 4h30l-4 20-14 8-12-4z"/>
  <path fill="#e8833a" d="M34 4h26v26l-16 4-14-10z"/>
  <path fill="#f2c14e" d="M30 24l14 10-4 14-18 0-6-16z"/>
  <path fill="#3fa88f" d="M4 28l12 4 6 16-4 12H4z"/>
  <path fill="#8b6bb8" d="M44 34l16-4v30H46l-6-12z"/>
  <path fill="#d1495b" d="M22 48h18l6 12H18z"/>
</svg>
`;

/** Runs `write`, and explains a folder that cannot be written to. */
function writing(folder: string, write: () => void): string {
  try {
    write();
    return folder;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new GrainbookError(`Cannot write to ${folder} (${message}). Choose another folder.`);
  }
}

/** Registers the kernel in a Jupyter data folder, and returns where it went. */
export function registerKernel(dataFolder: string): string {
  const folder = join(dataFolder, 'kernels', 'grainbook');
  const command = packagePath('kernel', 'setup', 'grainbook.mjs');
  const spec = {
    argv: [process.execPath, command, 'kernel', '{connection_file}'],
    display_name: 'Grainbook (TypeScript)',
    language: 'typescript',
    interrupt_mode: 'message',
    metadata: { debugger: false },
  };
  return writing(folder, () => {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'kernel.json'), `${JSON.stringify(spec, null, 2)}\n`);
    writeFileSync(join(folder, 'logo-svg.svg'), LOGO);
  });
}

/** The text of an extension's manifest, which names the hash of its build. */
export function manifest(extensionFolder: string): string | undefined {
  const file = join(extensionFolder, 'package.json');
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}

/** Copies the prebuilt extension into a Jupyter data folder, and returns where it went. */
export function registerExtension(dataFolder: string): string {
  const source = packagePath('dist', 'labextension');
  const folder = join(dataFolder, 'labextensions', 'grainbook');
  if (manifest(source) === undefined) {
    throw new GrainbookError(`The extension is missing from ${source}. Run "npm run build".`);
  }
  return writing(folder, () => {
    // An open page may still be loading from the same build.
    if (manifest(folder) !== manifest(source)) rmSync(folder, { recursive: true, force: true });
    cpSync(source, folder, { recursive: true });
    copyCourse(folder);
  });
}
