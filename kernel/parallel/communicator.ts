// How the processes of one simulation talk. Every call blocks, and all ranks make it in the same order.
import { deserialize, serialize } from 'node:v8';
import { GrainbookError } from '../base/errors.ts';

/** Any such array will do as a buffer, a view of a machine's memory included. */
export type Numbers = Float64Array | Float32Array | Int32Array | Uint8Array;

/** What goes to one neighbour and comes from it. Both sides know the lengths, which may be 0. */
export interface Parcel {
  rank: number;
  send: Numbers;
  receive: Numbers;
}

/** What one rank has sent so far. `messages` and `bytes` count those to single ranks. */
export interface Traffic {
  messages: number;
  bytes: number;
  collectives: number;
}

/** All ranks have agreed to stop. */
export class Stopped extends Error {}

export interface Communicator {
  readonly rank: number;
  readonly size: number;
  readonly traffic: Readonly<Traffic>;
  /** Replaces each value by its sum over the ranks, and returns the array. */
  sum<T extends Numbers>(values: T): T;
  max<T extends Numbers>(values: T): T;
  min<T extends Numbers>(values: T): T;
  /** Replaces the values by those of `root`, which has as many. */
  broadcast<T extends Numbers>(values: T, root?: number): T;
  /** The array of each rank, of any length, on `root`. The other ranks get an empty list. */
  gather<T extends Numbers>(values: T, root?: number): T[];
  allGather<T extends Numbers>(values: T): T[];
  /** Sends each rank its array, of any length, and returns what each has sent to this one. */
  allToAll<T extends Numbers>(outgoing: readonly T[]): T[];
  /** Only the ranks that are named take part. Parcels between two ranks match in their order. */
  exchange(parcels: readonly Parcel[]): void;
  /**
   * While `work` goes on, a sum, maximum or minimum may throw `Stopped`. It does so on all
   * ranks at once, soon after the signal has been aborted on any.
   */
  stoppable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T>;
}

const unchanged = <T>(values: T): T => values;

/** One process, which needs no MPI. */
export const ALONE: Communicator = {
  rank: 0,
  size: 1,
  traffic: { messages: 0, bytes: 0, collectives: 0 },
  sum: unchanged,
  max: unchanged,
  min: unchanged,
  broadcast: unchanged,
  gather: (values) => [values],
  allGather: (values) => [values],
  allToAll: (outgoing) => [...outgoing],
  exchange: (parcels) => parcels.forEach(({ send, receive }) => receive.set(send)),
  stoppable: (_, work) => work(),
};

export const sumOf = (ranks: Communicator, value: number): number =>
  ranks.size === 1 ? value : ranks.sum(Float64Array.of(value))[0];

export const maxOf = (ranks: Communicator, value: number): number =>
  ranks.size === 1 ? value : ranks.max(Float64Array.of(value))[0];

export const minOf = (ranks: Communicator, value: number): number =>
  ranks.size === 1 ? value : ranks.min(Float64Array.of(value))[0];

// A Buffer's constructor is not one of a plain typed array.
function bytesOf(value: unknown): Uint8Array {
  const { buffer, byteOffset, length } = serialize(value);
  return new Uint8Array(buffer, byteOffset, length);
}

/** The value that `root` has. It may be anything that `structuredClone` takes. */
export function shareValue<T>(ranks: Communicator, value: T | undefined, root = 0): T {
  if (ranks.size === 1) return value as T;
  const own = ranks.rank === root ? bytesOf(value) : undefined;
  const [length] = ranks.broadcast(Int32Array.of(own?.length ?? 0), root);
  const bytes = ranks.broadcast(own ?? new Uint8Array(length), root);
  return own ? (value as T) : deserialize(bytes);
}

/** Does `work` on rank 0 alone. All ranks get its result, or its error if that is the user's to mend. */
export function onFirstRank<T>(ranks: Communicator, work: () => T): T {
  if (ranks.rank > 0) {
    const { result, fault } = shareValue<{ result: T; fault?: string }>(ranks, undefined);
    if (fault !== undefined) throw new GrainbookError(fault);
    return result;
  }
  let result: T;
  try {
    result = work();
  } catch (error) {
    if (error instanceof GrainbookError) shareValue(ranks, { fault: error.message });
    throw error;
  }
  return shareValue(ranks, { result }).result;
}

/** The value of each rank, on `root`. The other ranks get an empty list. */
export function gatherValues<T>(ranks: Communicator, value: T, root = 0): T[] {
  if (ranks.size === 1) return [value];
  return ranks.gather(bytesOf(value), root).map((bytes) => deserialize(bytes));
}

/** Returns once all ranks have come here. */
export const meet = (ranks: Communicator): void => void sumOf(ranks, 0);

export function allGatherValues<T>(ranks: Communicator, value: T): T[] {
  if (ranks.size === 1) return [value];
  return ranks.allGather(bytesOf(value)).map((bytes) => deserialize(bytes));
}
