// What a machine needs of a back end: memory, loaded programs and threads.
import type { Program } from './program.ts';

/** A place in the shared memory, or a loaded routine. */
export type Address = number;

export type View = Float64Array | Float32Array | Int32Array | Uint16Array;
export type ViewType<T> = {
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
};

export const CACHE_LINE = 128;
/** A vector load may read this far past the end of an array. */
export const OVERREAD = 16;

export interface LoadedProgram {
  routines: Record<string, Address>;
  /** The most room that one of its routines takes for its own arrays. */
  frameBytes: number;
}

export interface Engine {
  /** How many times a thread looks at a word in a microsecond, about. */
  readonly spinsPerMicrosecond: number;
  /** Counts the changes of which the other threads must hear. */
  readonly revision: number;
  /** Zeros that start on a cache line. */
  allocate<T extends View>(type: ViewType<T>, length: number): T;
  addressOf(view: View): Address;
  load(program: Program): LoadedProgram;
  call(routine: Address, job: Address): number;
  /** Starts a thread in a routine. If it traps, it sets the word `broken`. */
  startThread(routine: Address, job: Address, thread: number, broken: Int32Array): void;
  /** What has been allocated so far outlasts `clear`. */
  keepAllocated(): void;
  /** Frees the rest, and says whether this engine is worth keeping for another run. */
  clear(): boolean;
  /** Call when the threads have been told to return. */
  close(): void;
}

/** One way to run hot code. */
export interface Backend {
  name: 'wasm' | 'native';
  lanes: number;
  /** For the user, such as `native code, 4 lanes`. */
  description: string;
  newEngine(): Engine;
}
