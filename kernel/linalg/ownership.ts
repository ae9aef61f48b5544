import { accumulate } from '../array/incidence.ts';
import { InputError } from '../base/errors.ts';
import type { Communicator } from '../parallel/communicator.ts';
import { Halo } from './halo.ts';

/** An empty list for each rank. */
export const listsByRank = ({ size }: Communicator): number[][] =>
  Array.from({ length: size }, () => []);

/** Sends each rank its list of whole numbers, and returns the list from each. */
export const swapLists = (communicator: Communicator, lists: number[][]): Int32Array[] =>
  communicator.allToAll(lists.map((list) => Int32Array.from(list)));

/**
 * Items, such as the rows of a matrix, that are dealt to the ranks. Each has a number that all ranks
 * know it by, and each rank owns one range of those. On a rank an item has an index: first come its
 * own, and then ghosts of other ranks' items, as they are asked for.
 */
export class Ownership {
  /** The first number of each rank, and then the total. */
  private readonly firsts: Int32Array;
  private readonly ghosts: number[] = [];
  private readonly indexOfGhost = new Map<number, number>();

  constructor(
    readonly communicator: Communicator,
    readonly ownCount: number,
  ) {
    this.firsts = new Int32Array(communicator.size + 1);
    this.firsts[communicator.rank + 1] = ownCount;
    if (communicator.sum(this.firsts).reduce((sum, count) => sum + count) >= 2 ** 31)
      throw new InputError(
        'A simulation can have at most 2³¹ nodes. Use fewer elements, or a lower order.',
      );
    accumulate(this.firsts);
  }

  /** Of all ranks. */
  get total(): number {
    return this.firsts[this.communicator.size];
  }

  /** The number of this rank's first item. */
  get first(): number {
    return this.firsts[this.communicator.rank];
  }

  /** How many items the ranks before this one own. */
  firstOf(rank: number): number {
    return this.firsts[Math.min(rank, this.communicator.size)];
  }

  /** Of this rank's own items and its ghosts. */
  get count(): number {
    return this.ownCount + this.ghosts.length;
  }

  numberOf(index: number): number {
    return index < this.ownCount ? this.first + index : this.ghosts[index - this.ownCount];
  }

  /** Makes a ghost, if this rank does not have the item yet. */
  indexOf(number: number): number {
    const own = number - this.first;
    if (own >= 0 && own < this.ownCount) return own;
    let index = this.indexOfGhost.get(number);
    if (index === undefined) {
      this.indexOfGhost.set(number, (index = this.count));
      this.ghosts.push(number);
    }
    return index;
  }

  ownerOf(number: number): number {
    let [low, high] = [0, this.communicator.size];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.firsts[middle] <= number) low = middle;
      else high = middle;
    }
    return low;
  }

  /** For each rank, the ghosts of its items, and the own items that it has ghosts of. */
  links(): { own: Int32Array[]; ghosts: number[][] } {
    const { communicator, ownCount, first } = this;
    const ghosts = listsByRank(communicator);
    this.ghosts.forEach((number, i) => ghosts[this.ownerOf(number)].push(ownCount + i));
    const wanted = ghosts.map((list) => list.map((index) => this.numberOf(index)));
    const own = swapLists(communicator, wanted).map((list) => list.map((each) => each - first));
    return { own, ghosts };
  }

  /** The halo of the ghosts so far. */
  halo(): Halo {
    const { own, ghosts } = this.links();
    return Halo.of(this.communicator, own, ghosts);
  }
}
