// The back end that uses the whole width of the processor: shared libraries, called through koffi, on
// threads of the system. Each array is a buffer of its own, so only the computer's memory limits them.
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { GrainbookError } from '../base/errors.ts';
import {
  CACHE_LINE,
  OVERREAD,
  type Address,
  type Backend,
  type Engine,
  type LoadedProgram,
  type View,
  type ViewType,
} from './engine.ts';
import { checkFits, collectLater } from './memory-limit.ts';
import { coreProgram, type Program } from './program.ts';
import type { Toolchain } from './toolchain.ts';

const LARGE_PAGE = 2 ** 21;
/** Freed memory that may wait for the collector. */
const GARBAGE_BYTES = 64 * 2 ** 20;

type Library = ReturnType<typeof Koffi.load>;

export const koffi = (): typeof Koffi => createRequire(import.meta.url)('koffi');

/** A library stays loaded, since a thread may sleep in it. */
const libraries = new Map<string, LoadedProgram & { library: Library }>();

/** Throws if the library cannot be loaded. */
export function openLibrary(path: string): LoadedProgram & { library: Library } {
  if (!libraries.has(path)) {
    const library = koffi().load(path);
    const list = library.func('grainbook_routines', 'const char *', ['void *']);
    const { routines: names, frameBytes } = JSON.parse(list(null));
    const addresses = new BigInt64Array(names.length);
    list(addresses);
    const entries = (names as string[]).map((name, index) => [name, Number(addresses[index])]);
    libraries.set(path, { library, routines: Object.fromEntries(entries), frameBytes });
  }
  return libraries.get(path)!;
}

let garbage = 0;

class NativeEngine implements Engine {
  readonly spinsPerMicrosecond = 50;
  readonly revision = 0;
  readonly call: Engine['call'];
  private readonly start: (routine: Address, job: Address, thread: number) => number;
  private readonly join: (thread: number) => void;
  private readonly advise: (start: Address, bytes: number) => void;
  private readonly locate = koffi().address;
  private readonly threads: number[] = [];
  /** Where each buffer lies. This also keeps it from being collected while hot code knows it. */
  private buffers = new Map<ArrayBufferLike, Address>();
  private permanent = this.buffers;
  private bytes = 0;

  constructor(private readonly toolchain: Toolchain) {
    const { library } = openLibrary(toolchain.libraryOf(coreProgram()));
    const bind = (name: string, result: string, count: number): ((...args: number[]) => number) =>
      library.func(`grainbook_${name}`, result, new Array(count).fill('int64'));
    const call = bind('call', 'double', 4);
    this.call = (routine, job) => call(routine, job, 0, 0);
    this.start = bind('start', 'int64', 3);
    this.join = bind('join', 'void', 1);
    this.advise = bind('advise', 'void', 2);
  }

  allocate<T extends View>(type: ViewType<T>, length: number): T {
    const bytes = length * type.BYTES_PER_ELEMENT + OVERREAD + CACHE_LINE;
    if (bytes > LARGE_PAGE) checkFits(this.bytes + bytes, 'This problem');
    let buffer: SharedArrayBuffer;
    try {
      buffer = new SharedArrayBuffer(bytes);
    } catch (error) {
      throw new GrainbookError('This problem needs more memory than the system will give.', {
        cause: error,
      });
    }
    const address = Number(this.locate(new Uint8Array(buffer, 0, 1)));
    if (bytes > LARGE_PAGE) this.advise(address, bytes);
    this.buffers.set(buffer, address);
    this.bytes += bytes;
    return new type(buffer, CACHE_LINE - (address % CACHE_LINE || CACHE_LINE), length);
  }

  addressOf({ buffer, byteOffset }: View): Address {
    const start = this.buffers.get(buffer);
    if (start === undefined)
      throw new Error("Hot code was given an array outside the machine's memory.");
    return start + byteOffset;
  }

  load(program: Program): LoadedProgram {
    return openLibrary(this.toolchain.libraryOf(program));
  }

  startThread(routine: Address, job: Address, thread: number): void {
    // The others do the share of a thread that cannot start.
    this.threads.push(this.start(routine, job, thread));
  }

  keepAllocated(): void {
    this.permanent = new Map(this.buffers);
  }

  clear(): boolean {
    this.buffers = new Map(this.permanent);
    garbage += this.bytes;
    this.bytes = 0;
    if (garbage > GARBAGE_BYTES) {
      garbage = 0;
      collectLater();
    }
    return true;
  }

  close(): void {
    for (const thread of this.threads.splice(0)) this.join(thread);
  }
}

const backends = new Map<string, Backend>();

/** Only programs that `toolchain` has built can be loaded. */
export function nativeBackend(toolchain: Toolchain): Backend {
  const { lanes, name } = toolchain;
  const library = toolchain.libraryOf(coreProgram());
  const description = `native code from ${name}, ${lanes} lanes`;
  if (!backends.has(library))
    backends.set(library, {
      name: 'native',
      lanes,
      description,
      newEngine: () => new NativeEngine(toolchain),
    });
  return backends.get(library)!;
}
