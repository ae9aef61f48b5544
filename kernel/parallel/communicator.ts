// How the processes of one simulation talk. Every call blocks, and all ranks make it in the same order.
import { deserialize, serialize } from 'node:v8';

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

/** The value of each rank, on `root`. The other ranks get an empty list. */
export function gatherValues<T>(ranks: Communicator, value: T, root = 0): T[] {
  if (ranks.size === 1) return [value];
  return ranks.gather(bytesOf(value), root).map((bytes) => deserialize(bytes));
}

export function allGatherValues<T>(ranks: Communicator, value: T): T[] {
  if (ranks.size === 1) return [value];
  return ranks.allGather(bytesOf(value)).map((bytes) => deserialize(bytes));
}
