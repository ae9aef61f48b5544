import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';

const CHUNK_CHARACTERS = 2 ** 20;

/**
 * Writes pieces of text, which together may be too long for one string, to a file. It is gzipped
 * if its name ends in `.gz`.
 */
export function writeText(file: string, pieces: Iterable<string>): void {
  const isPacked = /\.gz$/i.test(file);
  const bytes = Array.from(chunks(pieces), (chunk) =>
    isPacked ? gzipSync(chunk) : Buffer.from(chunk),
  );
  makeFolder(dirname(file));
  writeAtomically(file, bytes);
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

/**
 * `count` of the values from `start` on, parted by spaces, with as many digits as identify each.
 */
export function spaced(values: ArrayLike<number>, start: number, count: number): string {
  let text = String(values[start]);
  for (let i = 1; i < count; i++) text += ` ${values[start + i]}`;
  return text;
}
