import type { Communicator, Numbers } from '../parallel/communicator.ts';

/** What this rank shares with one other. The other lists the same items in the same order. */
interface Link {
  rank: number;
  /** Items of this rank that the other has copies of. */
  own: Int32Array;
  /** This rank's copies of the other's items. */
  ghosts: Int32Array;
}

interface Buffers {
  outward: { rank: number; send: Numbers; receive: Numbers }[];
  inward: Buffers['outward'];
}

type Merge = 'copy' | 'sum' | 'max' | 'min';

function pack(buffer: Numbers, values: Numbers, items: Int32Array, width: number): void {
  for (let i = 0, to = 0; i < items.length; i++)
    for (let from = width * items[i], k = 0; k < width; k++) buffer[to++] = values[from + k];
}

function unpack(
  values: Numbers,
  buffer: Numbers,
  items: Int32Array,
  width: number,
  merge: Merge,
): void {
  for (let i = 0, from = 0; i < items.length; i++) {
    for (let to = width * items[i], end = to + width; to < end; to++, from++) {
      if (merge === 'copy') values[to] = buffer[from];
      else if (merge === 'sum') values[to] += buffer[from];
      else values[to] = Math[merge](values[to], buffer[from]);
    }
  }
}

/**
 * Keeps items that several ranks hold in step. One rank owns an item, and the others hold ghosts of
 * it. Values are `width` numbers to an item. Only neighbours talk, and one rank alone does nothing.
 */
export class Halo {
  private readonly buffers = new Map<string, Buffers>();

  private constructor(
    private readonly communicator: Communicator,
    private readonly links: Link[],
  ) {}

  /** Both lists go by the other rank. */
  static of(communicator: Communicator, own: Int32Array[], ghosts: ArrayLike<number>[]): Halo {
    const links = own.flatMap((items, rank) =>
      items.length + ghosts[rank].length > 0
        ? { rank, own: items, ghosts: Int32Array.from(ghosts[rank]) }
        : [],
    );
    return new Halo(communicator, links);
  }

  /** The halo of some items. Their owners and the other ranks must choose alike. */
  where(isChosen: (item: number) => boolean): Halo {
    const links = this.links.map(({ rank, own, ghosts }) => ({
      rank,
      own: own.filter(isChosen),
      ghosts: ghosts.filter(isChosen),
    }));
    return new Halo(
      this.communicator,
      links.filter(({ own, ghosts }) => own.length + ghosts.length > 0),
    );
  }

  /** Gives each ghost its owner's values. */
  update(values: Numbers, width: number): void {
    if (this.links.length === 0) return;
    const { outward } = this.buffersFor(values, width);
    this.links.forEach(({ own }, i) => pack(outward[i].send, values, own, width));
    this.communicator.exchange(outward);
    this.links.forEach(({ ghosts }, i) =>
      unpack(values, outward[i].receive, ghosts, width, 'copy'),
    );
  }

  /** Merges the ghosts' values into their owners', in the order of the ranks. */
  collect(values: Numbers, width: number, merge: Merge = 'sum'): void {
    if (this.links.length === 0) return;
    const { inward } = this.buffersFor(values, width);
    this.links.forEach(({ ghosts }, i) => pack(inward[i].send, values, ghosts, width));
    this.communicator.exchange(inward);
    this.links.forEach(({ own }, i) => unpack(values, inward[i].receive, own, width, merge));
  }

  /** Sets the ghosts' values to zero. */
  clear(values: Numbers, width: number): void {
    for (const { ghosts } of this.links)
      for (const item of ghosts) for (let k = 0; k < width; k++) values[width * item + k] = 0;
  }

  /** Gives an item and all of its ghosts the sum, the greatest or the least of their values. */
  share<T extends Numbers>(values: T, width: number, merge: Exclude<Merge, 'copy'>): T {
    this.collect(values, width, merge);
    this.update(values, width);
    return values;
  }

  private buffersFor(values: Numbers, width: number): Buffers {
    const type = values.constructor as new (length: number) => Numbers;
    const key = type.name + width;
    let buffers = this.buffers.get(key);
    if (!buffers) {
      const outward = this.links.map(({ rank, own, ghosts }) => ({
        rank,
        send: new type(width * own.length),
        receive: new type(width * ghosts.length),
      }));
      const inward = outward.map(({ rank, send, receive }) => ({
        rank,
        send: receive,
        receive: send,
      }));
      this.buffers.set(key, (buffers = { outward, inward }));
    }
    return buffers;
  }
}
