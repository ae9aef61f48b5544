import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../base/paths.ts';
import {
  MOST_PAGES,
  PAGE_BYTES,
  compiledModule,
  instantiate,
  newMemory,
  type Address,
  type Kernels,
  type SharedMemory,
} from './kernels.ts';
import { checkFits, collectGarbage } from './memory-limit.ts';

type View = Float64Array | Float32Array | Int32Array | Uint16Array;
type ViewType<T> = {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
};

const CACHE_LINE = 128;
/** The module's constants lie in the first page. */
const HEAP_START = PAGE_BYTES;
/** A machine up to this size is kept for the next run, which then need not start threads. */
const KEPT_BYTES = 96 * 2 ** 20;
export const MOST_THREADS = 128;

// Sizes and places that kernel/compute/assembly/threads.ts relies on.
const MOST_TASKS = 1024;
const BOARD_SCRATCH = 2;
const BOARD_SCRATCH_STRIDE = 3;
const BOARD_PAGES = 6;

/**
 * The threads to use when the user names no number: one per core, as far as the work can feed them.
 */
export function threadsFor(shares: number): number {
  return Math.max(1, Math.min(availableParallelism(), MOST_THREADS, Math.floor(shares)));
}

/** One shared memory, the compiled kernels, and the threads that run them. */
export class Machine {
  private static idle?: Machine;

  readonly kernels: Kernels;
  private readonly memory: SharedMemory = newMemory(16);
  private readonly workers: Worker[] = [];
  private readonly board: Int32Array;
  private readonly permanentEnd: Address;
  private end: Address = HEAP_START;
  /** Memory beyond this has never been handed out, and so is still zero. */
  private touchedEnd: Address = HEAP_START;
  private scratchBytes = 0;
  private isReleased = false;

  private constructor(readonly threads: number) {
    const compiled = compiledModule();
    this.kernels = instantiate(compiled, this.memory);
    this.board = this.record({
      threads,
      lines: this.allocate((3 + threads) * CACHE_LINE),
      scratch: 0,
      scratchStride: 0,
      arguments: this.allocate(CACHE_LINE),
      partials: this.array(Float64Array, MOST_TASKS),
      pages: 0,
      hasCores: threads <= availableParallelism(),
    });
    this.permanentEnd = this.end;
    const board = this.board.byteOffset;
    this.kernels.join(board, 0);
    for (let thread = 1; thread < threads; thread++) {
      const workerData = { compiled, memory: this.memory, board, thread };
      const script = packagePath('dist', 'kernel', 'compute', 'worker.cjs');
      const worker = new Worker(script, { workerData, execArgv: [] });
      // The others do the share of a thread that cannot start. One that traps fails the job itself.
      worker.on('error', () => {}).unref();
      this.workers.push(worker);
    }
  }

  /** An empty machine. Call `release` when done with it. */
  static acquire(threads: number): Machine {
    const { idle } = Machine;
    Machine.idle = undefined;
    if (idle?.threads === threads) {
      idle.isReleased = false;
      return idle;
    }
    idle?.close();
    return new Machine(threads);
  }

  /** Zeroed bytes that start on a cache line. A vector load may read a little past their end. */
  allocate(bytes: number): Address {
    const start = this.end;
    const end = start + Math.ceil((bytes + 16) / CACHE_LINE) * CACHE_LINE;
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    if (end > pages * PAGE_BYTES) {
      checkFits(end, 'This problem');
      // Pages cost nothing until they are touched, and each growth interrupts every thread.
      this.board[BOARD_PAGES] = Math.min(MOST_PAGES, Math.ceil((1.5 * end) / PAGE_BYTES));
      this.memory.grow(this.board[BOARD_PAGES] - pages);
    }
    const reused = Math.min(end, this.touchedEnd) - start;
    if (reused > 0) new Float64Array(this.memory.buffer, start, reused / 8).fill(0);
    this.end = end;
    this.touchedEnd = Math.max(this.touchedEnd, end);
    return start;
  }

  /** A typed array in the shared memory, of a given length or with given values. */
  array<T extends View>(type: ViewType<T>, content: number | ArrayLike<number>): T {
    const length = typeof content === 'number' ? content : content.length;
    const address = this.allocate(length * type.BYTES_PER_ELEMENT);
    const view = new type(this.memory.buffer, address, length);
    if (typeof content !== 'number') view.set(content);
    return view;
  }

  /** Each value twice, for the two lanes of a vector. */
  pairs(values: ArrayLike<number>): Float64Array {
    const pairs = this.array(Float64Array, 2 * values.length);
    for (let i = 0; i < pairs.length; i++) pairs[i] = values[i >> 1];
    return pairs;
  }

  /** An instance of an unmanaged class whose 32-bit fields are these, in this order, then zeros. */
  record(fields: Record<string, number | boolean | View>): Int32Array {
    const words = Object.values(fields).map((field) =>
      typeof field === 'object' ? field.byteOffset : Number(field),
    );
    return this.array(Int32Array, words);
  }

  /** Makes sure that each thread has this much work space. */
  reserveScratch(bytes: number): void {
    if (bytes <= this.scratchBytes) return;
    this.scratchBytes = Math.ceil(bytes / CACHE_LINE + 1) * CACHE_LINE;
    this.board[BOARD_SCRATCH] = this.allocate(this.threads * this.scratchBytes);
    this.board[BOARD_SCRATCH_STRIDE] = this.scratchBytes;
  }

  /**
   * Gives the memory back. A machine whose caller may have been cut off in the middle of a job is
   * not `reusable`.
   */
  release(reusable = true): void {
    if (this.isReleased) return;
    this.isReleased = true;
    if (!reusable || Machine.idle || this.touchedEnd > KEPT_BYTES) return this.close();
    this.end = this.permanentEnd;
    this.scratchBytes = 0;
    Machine.idle = this;
  }

  private close(): void {
    this.kernels.close();
    void Promise.all(this.workers.map((worker) => worker.terminate())).then(collectLater);
  }
}

/** Waits until the caller has let go of the machine. */
function collectLater(): void {
  setTimeout(collectGarbage, 20).unref();
}
