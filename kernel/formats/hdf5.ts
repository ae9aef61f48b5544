import { resolve } from 'node:path';
import type * as h5 from 'h5wasm/node';
import { GrainbookError, InputError } from '../base/errors.ts';
import { fileSize } from './text.ts';

/** No filter that HDF5 ships shrinks data further, so a larger claim marks a damaged file. */
const BEST_COMPRESSION = 1100;

/** An open HDF5 file. Paths are like `/group/dataset`; a missing one is an `InputError`. */
export class Hdf5File {
  constructor(
    /** h5wasm's own object, for what this class does not offer. */
    readonly root: h5.File,
    private readonly file: string,
    private readonly fileSize: number,
  ) {}

  fail(cause: string): never {
    throw new InputError(cause, { file: this.file });
  }

  /** Whether `path` is a group, a dataset or neither. */
  kind(path: string): 'group' | 'dataset' | undefined {
    const entity = this.find(path);
    if (entity) return 'keys' in entity ? 'group' : 'dataset';
    return undefined;
  }

  /** The names in a group. */
  keys(path: string): string[] {
    const entity = this.find(path);
    return entity && 'keys' in entity ? entity.keys() : this.fail(`there is no group ${path}.`);
  }

  shape(path: string): number[] {
    return this.dataset(path).shape ?? [];
  }

  /** A dataset's numbers, row-major. */
  numbers(path: string): Float64Array {
    const value = this.value(path);
    return asNumbers(value) ?? this.fail(`the dataset ${path} does not hold numbers.`);
  }

  /** A dataset's strings, row-major. */
  strings(path: string): string[] {
    const value = this.value(path);
    return asStrings(value) ?? this.fail(`the dataset ${path} does not hold text.`);
  }

  /** An attribute of a group or dataset: text as a string, and numbers always as an array. */
  attribute(path: string, name: string): string | Float64Array | undefined {
    const attributes = this.find(path)?.attrs ?? {};
    const value = Object.hasOwn(attributes, name) ? attributes[name].value : undefined;
    return asStrings(value)?.join('') ?? asNumbers(value);
  }

  private find(path: string): h5.Group | h5.Dataset | undefined {
    let entity: h5.Entity | null = this.root;
    for (const name of path.split('/').filter(Boolean)) {
      if (!entity || !('keys' in entity) || !entity.keys().includes(name)) return undefined;
      entity = entity.get(name);
    }
    return entity && ('keys' in entity || 'shape' in entity) ? entity : undefined;
  }

  private dataset(path: string): h5.Dataset {
    const entity = this.find(path);
    return entity && 'shape' in entity ? entity : this.fail(`there is no dataset ${path}.`);
  }

  private value(path: string): unknown {
    const dataset = this.dataset(path);
    const bytes = this.shape(path).reduce((size, extent) => size * extent, dataset.metadata.size);
    if (bytes > Math.min(this.fileSize * BEST_COMPRESSION, 2 ** 31)) {
      this.fail(`the dataset ${path} claims ${bytes} bytes, which is more than can be read.`);
    }
    return dataset.value;
  }
}

function asNumbers(value: unknown): Float64Array | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return Float64Array.of(Number(value));
  if (value instanceof BigInt64Array || value instanceof BigUint64Array) {
    return Float64Array.from(value, Number);
  }
  return ArrayBuffer.isView(value) ? new Float64Array(value as Float64Array) : undefined;
}

function asStrings(value: unknown): string[] | undefined {
  const items: unknown[] = Array.isArray(value) ? value : [value];
  return items.every((item) => typeof item === 'string') ? items : undefined;
}

/**
 * Opens an HDF5 file, hands it to `read`, and closes it. HDF5's own faults become `InputError`s.
 */
export async function withHdf5<T>(
  file: string,
  read: (hdf5: Hdf5File) => T | Promise<T>,
): Promise<T> {
  const size = fileSize(file);
  const { File, ready } = await import('h5wasm/node');
  (await ready).activate_throwing_error_handler();
  let root: h5.File | undefined;
  try {
    root = new File(resolve(file), 'r');
    return await read(new Hdf5File(root, file, size));
  } catch (error) {
    if (error instanceof GrainbookError) throw error;
    // HDF5 lists its whole call stack, and the last entry is the cause.
    const message = error instanceof Error ? error.message : String(error);
    const cause = [...message.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? message;
    throw new InputError(`it cannot be read as HDF5 (${cause}).`, { file });
  } finally {
    root?.close();
  }
}
