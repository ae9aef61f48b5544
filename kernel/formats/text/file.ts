import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../base/errors.ts';
import { reject } from '../../base/options.ts';
import { asciiCompatible, decodeText } from './decode.ts';

const MEBIBYTE = 2 ** 20;
const LARGEST_FILE = 2000 * MEBIBYTE;
/** A JavaScript string holds just under 512 Mi characters. */
const LARGEST_TEXT = 500 * MEBIBYTE;
/** Meshes and tables shrink by less than 30 to 1, and a gzip bomb by about 1000 to 1. */
const LARGEST_COMPRESSION_RATIO = 200;
/** Any archive may unpack to this much, since a map of a few large grains shrinks like a bomb. */
const ALWAYS_UNPACKED = 64 * MEBIBYTE;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file.',
  ENOTDIR: 'there is no such file.',
  EACCES: 'permission to read the file is denied.',
  EPERM: 'permission to read the file is denied.',
  EBUSY: 'another program has locked the file. Close it there.',
};

const inMebibytes = (bytes: number): string => `${Math.round(bytes / MEBIBYTE)} MiB`;

/** Calls `access`, and turns a failure of the file system into a message about `file`. */
function explained<T>(file: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(CAUSES[code] ?? `the file cannot be read (${message}).`, { file });
  }
}

/** The ending of a file's name in lower case, before any `.gz`. */
export const extensionOf = (file: string): string =>
  extname(file.toLowerCase().replace(/\.gz$/, ''));

/** The size in bytes of a file, which must exist and be an ordinary file. */
export function fileSize(file: string): number {
  if (typeof file !== 'string' || file === '') reject(file, 'The path', 'the name of a file');
  const status = explained(file, () => statSync(file));
  if (status.isDirectory()) throw new InputError('this is a folder, not a file.', { file });
  if (!status.isFile()) throw new InputError('this is a device or a pipe, not a file.', { file });
  return status.size;
}

/** The start of a file, which may have many gigabytes, to tell what it is. */
export function startOf(file: string): string {
  const start = Buffer.alloc(Math.min(fileSize(file), 2 ** 16));
  try {
    const handle = openSync(file, 'r');
    readSync(handle, start);
    closeSync(handle);
  } catch {
    // The reader that is tried next says why the file cannot be read.
  }
  return asciiCompatible(start).toString('latin1');
}

function gunzip(packed: Buffer, file: string): Buffer {
  const plausible = Math.max(ALWAYS_UNPACKED, packed.length * LARGEST_COMPRESSION_RATIO);
  const maxOutputLength = Math.min(plausible, 1024 * MEBIBYTE);
  try {
    return gunzipSync(packed, { maxOutputLength, chunkSize: MEBIBYTE });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause =
      code === 'ERR_BUFFER_TOO_LARGE'
        ? `it unpacks to more than ${inMebibytes(maxOutputLength)}, the limit for a gzip file ` +
          'of its size. If that is right, unpack it first.'
        : `the gzip data is damaged or cut short (${message}).`;
    throw new InputError(cause, { file });
  }
}

/** The bytes of a file, unpacked if it is gzipped, whatever its name. */
export function readBytes(file: string): Buffer {
  const size = fileSize(file);
  if (size > LARGEST_FILE) {
    const cause = `the file has ${inMebibytes(size)}; the limit is ${inMebibytes(LARGEST_FILE)}.`;
    throw new InputError(cause, { file });
  }
  const bytes = explained(file, () => readFileSync(file));
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzip(bytes, file) : bytes;
}

/** The text in the bytes of a file, with `\n` line ends and no byte-order mark. */
export function textOf(bytes: Buffer, file: string, encoding?: string): string {
  if (bytes.length > LARGEST_TEXT) {
    throw new InputError(`a text file may have up to ${inMebibytes(LARGEST_TEXT)}.`, { file });
  }
  // DOS programs end a file with Ctrl-Z, and data loggers pad it with zeros.
  const decoded = decodeText(bytes, encoding);
  let end = decoded.length;
  while (end > 0 && '\x1a\0'.includes(decoded[end - 1])) end--;
  const text = decoded.slice(0, end);
  if (text.includes('\0')) throw new InputError('this is a binary file, not text.', { file });
  return text.includes('\r') ? text.replace(/\r\r?\n|\r/g, '\n') : text;
}

/** The text of a file in any usual encoding, gzipped or not, with `\n` line ends. */
export function readText(file: string): string {
  return textOf(readBytes(file), file);
}
