/** A typed array that grows, for counts that are unknown or not to be trusted. */
export class GrowingList<Values extends Int32Array | Float64Array> {
  length = 0;
  /** The values, and spare room after them. */
  data: Values;

  constructor(private readonly Type: new (length: number) => Values) {
    this.data = new Type(16);
  }

  push(value: number): void {
    if (this.length === this.data.length) {
      const grown = new this.Type(2 * this.length);
      grown.set(this.data);
      this.data = grown;
    }
    this.data[this.length++] = value;
  }

  values(): Values {
    return this.data.slice(0, this.length) as Values;
  }
}

export const intList = (): GrowingList<Int32Array> => new GrowingList<Int32Array>(Int32Array);
export const floatList = (): GrowingList<Float64Array> =>
  new GrowingList<Float64Array>(Float64Array);

/** Finds nodes or elements by their numbers in a file, which may have gaps and be in any order. */
export class NumberIndex {
  /** One more than the index, so that 0 means none. */
  private dense = new Int32Array(0);
  private readonly sparse = new Map<number, number>();
  private count = 0;

  /** The index of a number, or −1. */
  get(number: number): number {
    const known = number >= 0 && number < this.dense.length ? this.dense[number] : 0;
    return known > 0 ? known - 1 : (this.sparse.get(number) ?? -1);
  }

  set(number: number, index: number): void {
    if (number < 0 || number > 8 * this.count++ + 2 ** 16) {
      if (number < this.dense.length) this.dense[number] = 0;
      this.sparse.set(number, index);
      return;
    }
    if (number >= this.dense.length) {
      const grown = new Int32Array(2 * number + 16);
      grown.set(this.dense);
      this.dense = grown;
    }
    this.dense[number] = index + 1;
  }
}

/** The entry of a map, which is made if it is missing. */
export function entry<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}

export function concatenate<Values extends Int32Array | Float64Array | Uint8Array>(
  Type: new (length: number) => Values,
  parts: readonly ArrayLike<number>[],
): Values {
  const joined = new Type(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
