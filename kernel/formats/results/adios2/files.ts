// What the files of a .bp folder must be like before the library sees them. It takes one that is
// cut short for one that is still being written, and waits for the rest.
import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { isFolder, namesIn } from '../kinds.ts';

const HEADER_BYTES = 64;
/** Places in the header of md.idx. */
const [VERSION, IS_BEING_WRITTEN] = [37, 38];
/** In BP4, each step of each rank starts with this mark and the length of what follows the mark. */
const MARK = '[PGI';

const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** BP3 has a file and a folder beside it, and later versions a folder alone. */
export function storedBytes(file: string): number {
  const folder = isFolder(file) ? file : `${file}.dir`;
  return namesIn(folder).reduce((sum, name) => sum + sizeOf(join(folder, name)), sizeOf(file));
}

function bytesAt(path: string, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  try {
    const file = openSync(path, 'r');
    readSync(file, bytes, 0, length, position);
    closeSync(file);
  } catch (error) {
    throw new InputError(`the file cannot be read (${(error as Error).message}).`, { file: path });
  }
  return bytes;
}

function isCutShort(data: string): boolean {
  let end = HEADER_BYTES;
  for (let head; (head = bytesAt(data, end, 12)).toString('latin1', 0, 4) === MARK;) {
    end += MARK.length + Number(head.readBigUInt64LE(MARK.length));
    if (end >= sizeOf(data)) break;
  }
  return end > sizeOf(data);
}

export function checkFiles(file: string): void {
  if (!existsSync(file)) throw new InputError('there is no such file or folder.', { file });
  if (!isFolder(file)) return;
  const fail = (name: string): never => {
    throw new InputError(`its ${name} is missing or cut short. Copy the whole folder.`, { file });
  };
  for (const name of ['md.idx', 'md.0']) if (sizeOf(join(file, name)) < HEADER_BYTES) fail(name);
  const header = bytesAt(join(file, 'md.idx'), 0, HEADER_BYTES);
  // A writer that was killed leaves part of a step, which its index does not list.
  if (header[VERSION] !== 4 || header[IS_BEING_WRITTEN]) return;
  for (const name of namesIn(file))
    if (/^data\.\d+$/.test(name) && isCutShort(join(file, name))) fail(name);
}
