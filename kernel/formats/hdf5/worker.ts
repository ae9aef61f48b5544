// The HDF5 library, on a thread of its own. `thread.ts` says why.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type * as h5 from 'h5wasm/node';

/**
 * `size` is the bytes of one item. A dataset that holds nothing at all has no shape. A small one
 * comes with its content, since Conduit's trees have thousands of them.
 */
export type Entry =
  | { kind: 'group'; keys: string[] }
  | { kind: 'dataset'; shape: number[] | null; size: number; content?: Content };

/** Numbers or text. Anything else, such as a compound, is undefined. */
export type Content = Float64Array | string[] | undefined;

const SMALL_BYTES = 512;
/** HDF5's classes of integers, floats and text. */
const PLAIN_TYPES = [0, 1, 3];

// The library prints its own aborts, which the caller reports better.
console.error = () => {};
const { File, ready } = await import('h5wasm/node');
(await ready).activate_throwing_error_handler();
let root: h5.File;

function contentOf(value: unknown): Content {
  if (value instanceof BigInt64Array || value instanceof BigUint64Array)
    return Float64Array.from(value, Number);
  if (ArrayBuffer.isView(value)) return new Float64Array(value as Float64Array);
  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (items.every((item) => typeof item === 'string')) return items;
  const areNumbers = items.every((item) => ['number', 'bigint', 'boolean'].includes(typeof item));
  return areNumbers ? Float64Array.from(items, Number) : undefined;
}

const operations = {
  open: (file: string): void => void (root = new File(file, 'r')),
  close: (): void => void root.close(),
  describe(path: string): Entry | undefined {
    const entity = root.get(path);
    if (entity && 'keys' in entity) return { kind: 'group', keys: entity.keys() };
    if (!entity || !('shape' in entity)) return undefined;
    const { shape, size, type, chunks, total_size: count } = entity.metadata;
    const isSmall = shape && !chunks && PLAIN_TYPES.includes(type) && count * size <= SMALL_BYTES;
    return { kind: 'dataset', shape, size, content: isSmall ? contentOf(entity.value) : undefined };
  },
  content(path: string, member?: string): Content {
    const { value, metadata } = root.get(path) as h5.Dataset;
    if (member === undefined) return contentOf(value);
    const column = metadata.compound_type?.members.findIndex(({ name }) => name === member) ?? -1;
    return column < 0 ? undefined : contentOf((value as unknown[][]).map((row) => row[column]));
  },
  attribute(path: string, name: string): Content {
    const { attrs } = root.get(path) as h5.Group;
    return Object.hasOwn(attrs, name) ? contentOf(attrs[name].value) : undefined;
  },
};
export type Operations = typeof operations;

const { port, answered } = workerData as { port: MessagePort; answered: Int32Array };
port.on('message', ([name, path, attribute]: [keyof Operations, string, string]) => {
  try {
    const result = operations[name](path, attribute);
    port.postMessage(
      { result },
      result instanceof Float64Array ? [result.buffer as ArrayBuffer] : [],
    );
  } catch (error) {
    port.postMessage({ fault: String((error as Error)?.message ?? error) });
  }
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
parentPort!.postMessage('ready');
