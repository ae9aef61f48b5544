import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { fileSize, quoted } from '../text.ts';
import { Hdf5Fault, Hdf5Thread } from './thread.ts';
import type { Content, Entry } from './worker.ts';

/** Values may unpack to this many times the file's size, or to `ALWAYS_UNPACKED` bytes. */
const LARGEST_EXPANSION = 400;
const ALWAYS_UNPACKED = 2 ** 28;
const LARGEST_DATASET = 2 ** 31;
/** No group or dataset takes fewer bytes than this. */
const SMALLEST_OBJECT = 48;
/** The library's memory never shrinks, so its thread is not kept after reading more than this. */
const KEPT_BYTES = 2 ** 26;

/** An open HDF5 file. Paths are like `/group/dataset`; a missing one is an `InputError`. */
export class Hdf5File {
  /** The bytes of all the values that have been read. */
  unpacked = 0;
  private readonly entries = new Map<string, Entry | undefined>();

  constructor(
    private readonly thread: Hdf5Thread,
    private readonly file: string,
    private readonly fileSize: number,
  ) {}

  fail(cause: string): never {
    throw new InputError(cause, { file: this.file });
  }

  /** Whether `path` is a group, a dataset or neither. */
  kind(path: string): Entry['kind'] | undefined {
    return this.find(path)?.kind;
  }

  /** The names in a group. */
  keys(path: string): string[] {
    const entry = this.find(path);
    return entry?.kind === 'group' ? [...entry.keys] : this.fail(`there is no group ${path}.`);
  }

  shape(path: string): number[] {
    return this.dataset(path).shape ?? [];
  }

  /** A dataset's numbers or strings, row-major. Of a compound, those of one member. */
  content(path: string, member?: string): Content {
    const { shape, size, content } = this.dataset(path);
    if (content || !shape) return content?.slice();
    // Every number is held as a double.
    const bytes = shape.reduce((total, extent) => total * extent, Math.max(size, 8));
    this.unpacked += bytes;
    const limit = Math.max(ALWAYS_UNPACKED, LARGEST_EXPANSION * this.fileSize);
    if (!(bytes <= LARGEST_DATASET && this.unpacked <= limit)) {
      this.fail(
        `the dataset ${path} claims ${bytes} bytes, which is more than is read from a file of this size.`,
      );
    }
    return this.thread.call(bytes + this.fileSize, 'content', path, member);
  }

  numbers(path: string): Float64Array {
    const content = this.content(path);
    return content instanceof Float64Array
      ? content
      : this.fail(`the dataset ${path} does not hold numbers.`);
  }

  strings(path: string): string[] {
    const content = this.content(path);
    return Array.isArray(content) ? content : this.fail(`the dataset ${path} does not hold text.`);
  }

  /** An attribute of a group or dataset: text as a string, and numbers always as an array. */
  attribute(path: string, name: string): string | Float64Array | undefined {
    const content =
      this.find(path) && this.thread.call(this.fileSize, 'attribute', path || '/', name);
    return Array.isArray(content) ? content.join('') : content;
  }

  private find(path: string): Entry | undefined {
    const names = path.split('/').filter(Boolean);
    const key = `/${names.join('/')}`;
    if (this.entries.has(key)) return this.entries.get(key);
    const name = names.pop();
    if (name !== undefined) {
      const parent = this.find(names.join('/'));
      if (parent?.kind !== 'group' || !parent.keys.includes(name)) return undefined;
    }
    if (this.entries.size * SMALLEST_OBJECT > this.fileSize) {
      this.fail('its groups are linked in a loop, or many times over.');
    }
    const entry = this.thread.call(this.fileSize, 'describe', key);
    const odd = entry?.kind === 'group' ? entry.keys.find((each) => /^$|\//.test(each)) : undefined;
    if (odd !== undefined) this.fail(`the name ${quoted(odd)} in the group ${key} is damaged.`);
    this.entries.set(key, entry);
    return entry;
  }

  private dataset(path: string): Entry & { kind: 'dataset' } {
    const entry = this.find(path);
    return entry?.kind === 'dataset' ? entry : this.fail(`there is no dataset ${path}.`);
  }
}

/**
 * Opens an HDF5 file, hands it to `read`, and closes it. HDF5's own faults become `InputError`s.
 */
export async function withHdf5<T>(file: string, read: (hdf5: Hdf5File) => T): Promise<T> {
  const size = fileSize(file);
  const thread = await Hdf5Thread.acquire();
  const hdf5 = new Hdf5File(thread, file, size);
  try {
    thread.call(size, 'open', resolve(file));
    const result = read(hdf5);
    thread.call(size, 'close');
    if (hdf5.unpacked > KEPT_BYTES) thread.discard();
    else thread.release();
    return result;
  } catch (error) {
    thread.discard();
    if (!(error instanceof Hdf5Fault)) throw error;
    return hdf5.fail(`it cannot be read as HDF5 (${error.message}).`);
  }
}
