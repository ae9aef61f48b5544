// Writing files whole or not at all, and reading them back with their checksums.
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { pause } from '../../base/processes.ts';

/** The ending of a file while it is being written. */
const PARTIAL = '.partial';

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'your disk quota is used up',
  EFBIG: 'it would be larger than this system allows',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOENT: 'it or its folder is missing',
  ENOTDIR: 'a part of its path is a file, not a folder',
  EEXIST: 'a file of that name is in the way',
  EISDIR: 'a folder of that name is in the way',
};

/** The system refused to store something. */
export class StorageError extends GrainbookError {
  override name = 'StorageError';
}

function causeOf(error: unknown): string {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (syscall === undefined || code === undefined) throw error;
  return CAUSES[code] ?? message;
}

/** Runs `action`, and turns a refusal by the system into a message about `path`. */
export function writing<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new StorageError(`${path} cannot be written: ${causeOf(error)}.`, { cause: error });
  }
}

export function makeFolder(path: string): void {
  writing(path, () => {
    try {
      fs.mkdirSync(path, { recursive: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      // Node reports a read-only or full disk as a missing folder. One level alone gives the cause.
      let first = path;
      while (!fs.existsSync(dirname(first)) && dirname(first) !== first) first = dirname(first);
      fs.mkdirSync(first);
      fs.mkdirSync(path, { recursive: true });
    }
  });
}

/** Windows refuses to replace a file while a reader, or a virus scanner, has it open. */
const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const RETRY_PAUSES_MS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 1000, 2000];

function replace(path: string, by: string): void {
  for (const milliseconds of process.platform === 'win32' ? RETRY_PAUSES_MS : []) {
    try {
      return fs.renameSync(by, path);
    } catch (error) {
      if (!IN_USE.includes((error as NodeJS.ErrnoException).code!)) throw error;
      pause(milliseconds);
    }
  }
  fs.renameSync(by, path);
}

/**
 * Writes under another name first, so that `path` is never seen half written. If `isShared`, other
 * processes may be writing the same file.
 */
export function writeAtomically(
  path: string,
  content: string | Uint8Array[],
  { isShared = false } = {},
): void {
  const partial = path + (isShared ? `.${crypto.randomUUID()}` : '') + PARTIAL;
  writing(path, () => {
    const file = fs.openSync(partial, 'w');
    try {
      try {
        if (typeof content === 'string') fs.writeFileSync(file, content);
        else for (const batch of batchesOf(content)) writeChunks(file, batch);
      } finally {
        fs.closeSync(file);
      }
      replace(path, partial);
    } catch (error) {
      fs.rmSync(partial, { force: true });
      throw error;
    }
  });
}

/** Linux caches a longer write in huge pages, which can take five times as long to come by. */
const BATCH_BYTES = 2 ** 20;

function batchesOf(chunks: Uint8Array[]): Uint8Array[][] {
  const batches: Uint8Array[][] = [];
  let room = 0;
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length;) {
      if (room === 0) batches.push([]);
      room ||= BATCH_BYTES;
      const piece =
        start === 0 && chunk.length <= room ? chunk : chunk.subarray(start, start + room);
      batches.at(-1)!.push(piece);
      start += piece.length;
      room -= piece.length;
    }
  }
  return batches;
}

function writeChunks(file: number, chunks: Uint8Array[]): void {
  let written = fs.writevSync(file, chunks);
  // A write that comes up short reports no cause. Writing the rest either works or gives one.
  for (const chunk of chunks) {
    if (written < chunk.length) fs.writeFileSync(file, chunk.subarray(written));
    written = Math.max(0, written - chunk.length);
  }
}

/** Waits until a file's content is on the disk, where it outlasts a power cut. */
export function flush(path: string): void {
  writing(path, () => {
    const file = fs.openSync(path, 'r+');
    try {
      fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
  });
}

export function checksum(chunks: (string | Uint8Array)[]): number {
  return chunks.reduce((sum, chunk) => (chunk.length > 0 ? crc32(chunk, sum) : sum), 0);
}

export function readBytes(path: string): Buffer {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    throw new InputError(`the file cannot be read: ${causeOf(error)}.`, { file: path });
  }
}

/** The file's bytes, if they are still those that were written. */
export function readChecked(path: string, expected: number): Buffer {
  const bytes = readBytes(path);
  if (checksum([bytes]) === expected) return bytes;
  throw new InputError('the file is damaged: its checksum is not the one on record.', {
    file: path,
  });
}
