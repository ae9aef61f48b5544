import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { InputError } from '../../base/errors.ts';

const CHUNK_CHARACTERS = 2 ** 20;

/**
 * Writes pieces of text to a file, gzipped if its name ends in `.gz`. An older file of that name
 * is replaced only once the new one is whole.
 */
export function writeText(file: string, pieces: Iterable<string>): void {
  const partial = `${file}.${process.pid}.partial`;
  let descriptor: number | undefined;
  try {
    mkdirSync(dirname(file), { recursive: true });
    descriptor = openSync(partial, 'w');
    try {
      for (const chunk of chunks(pieces)) {
        writeFileSync(descriptor, /\.gz$/i.test(file) ? gzipSync(chunk) : chunk);
      }
    } finally {
      closeSync(descriptor);
    }
    renameSync(partial, file);
  } catch (error) {
    if (descriptor !== undefined) rmSync(partial, { force: true });
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new InputError(`the file cannot be written (${message.split(',')[0]}).`, { file });
  }
}

function* chunks(pieces: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** `count` of the values from `start` on, parted by spaces, with as many digits as identify each. */
export function spaced(values: ArrayLike<number>, start: number, count: number): string {
  let text = String(values[start]);
  for (let i = 1; i < count; i++) text += ` ${values[start + i]}`;
  return text;
}
