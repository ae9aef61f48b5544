import { InputError } from '../base/errors.ts';
import { formatNumber } from '../base/format.ts';
import { integer, list, object, optional, reject } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';

/** An array or a typed array of numbers. */
export interface NumberStore {
  readonly length: number;
  [index: number]: number;
}

/** A number, or arrays of numbers nested to any depth. */
export type Nested = number | Nested[];

export const sizeOf = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);

const rowMajorStrides = (shape: readonly number[]): number[] =>
  shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));

const MOST_SHOWN = 6;

const checkShape = list(integer({ min: 0 }));
const checkLayout = object({
  strides: optional(list(integer())),
  offset: optional(integer({ min: 0 }), 0),
});

/**
 * An N-dimensional view of a flat array. It owns no numbers: slices and transposes share the
 * storage, and writing through one view shows in all.
 * @example new NdArray(new Float64Array(24), [2, 3, 4]).slice(1).get(2, 3)
 */
export class NdArray<Store extends NumberStore = Float64Array> extends Summarized {
  /** The length along each axis. */
  readonly shape: readonly number[];
  /** How far apart in `storage` two neighbours along each axis are. */
  readonly strides: readonly number[];
  /** Where in `storage` the first entry is. */
  readonly offset: number;

  /** By default the view is one-dimensional, and with a shape its last axis runs fastest. */
  constructor(
    readonly storage: Store,
    shape: readonly number[] = [storage?.length],
    layout?: { strides?: readonly number[]; offset?: number },
  ) {
    super();
    if (!Array.isArray(storage) && !ArrayBuffer.isView(storage)) {
      reject(storage, 'NdArray: storage', 'an array or a typed array');
    }
    this.shape = checkShape(shape, 'NdArray: shape');
    const { strides = rowMajorStrides(shape), offset } = checkLayout(layout, 'NdArray');
    if (strides.length !== shape.length) reject(strides, 'NdArray: strides', 'one for each axis');
    this.strides = strides;
    this.offset = offset;
    const reach = (pick: (a: number, b: number) => number): number =>
      shape.reduce((at, length, axis) => at + pick(0, (length - 1) * strides[axis]), this.offset);
    const fits = layout
      ? this.size === 0 || (reach(Math.min) >= 0 && reach(Math.max) < storage.length)
      : this.size === storage.length;
    if (!fits) {
      throw new InputError(
        `NdArray: the shape [${shape.join(', ')}] does not fit ${storage.length} numbers.`,
      );
    }
  }

  /** The number of axes. */
  get rank(): number {
    return this.shape.length;
  }

  /** The number of entries. */
  get size(): number {
    return sizeOf(this.shape);
  }

  /** The entry at a full index. */
  get(...index: number[]): number {
    return this.storage[this.position(index, true)];
  }

  /** Writes the entry at a full index. */
  set(index: readonly number[], value: number): void {
    this.storage[this.position(index, true)] = value;
  }

  /** The entry at a flat index from 0 to `size` − 1, which counts with the last axis fastest. */
  getFlat(flatIndex: number): number {
    return this.storage[this.flatPosition(flatIndex)];
  }

  /** Writes the entry at a flat index. */
  setFlat(flatIndex: number, value: number): void {
    this.storage[this.flatPosition(flatIndex)] = value;
  }

  /** The view that is left when the leading axes are fixed at `index`. Nothing is copied. */
  slice(...index: number[]): NdArray<Store> {
    const offset = this.position(index, false);
    const strides = this.strides.slice(index.length);
    return new NdArray(this.storage, this.shape.slice(index.length), { strides, offset });
  }

  /** The view with the axes in another order, reversed by default. Nothing is copied. */
  transpose(axes: readonly number[] = [...this.shape.keys()].reverse()): NdArray<Store> {
    list(integer({ min: 0, below: this.rank }), this.rank)(axes, 'transpose: axes');
    if (new Set(axes).size < this.rank) reject(axes, 'transpose: axes', 'each axis once');
    const permuted = (values: readonly number[]): number[] => axes.map((axis) => values[axis]);
    const { offset } = this;
    return new NdArray(this.storage, permuted(this.shape), {
      strides: permuted(this.strides),
      offset,
    });
  }

  /** A copy as ordinary nested arrays; a number if there are no axes. */
  toArray(): Nested {
    const copy = (axis: number, at: number): Nested =>
      axis === this.rank
        ? this.storage[at]
        : Array.from({ length: this.shape[axis] }, (_, i) =>
            copy(axis + 1, at + i * this.strides[axis]),
          );
    return copy(0, this.offset);
  }

  /** All entries, with the last axis running fastest. */
  *[Symbol.iterator](): IterableIterator<number> {
    for (let flat = 0, { size } = this; flat < size; flat++) yield this.getFlat(flat);
  }

  private position(index: readonly number[], isFull: boolean): number {
    const { shape, strides } = this;
    let at = this.offset;
    let isValid = isFull ? index.length === shape.length : index.length <= shape.length;
    for (let axis = 0; axis < index.length; axis++) {
      const i = index[axis];
      isValid &&= Number.isInteger(i) && i >= 0 && i < shape[axis];
      at += i * strides[axis];
    }
    if (isValid) return at;
    const hint = isFull && index.length < shape.length ? ' For a part of it, use slice.' : '';
    throw new InputError(
      `An array of shape [${shape.join(', ')}] has no entry [${index.join(', ')}].${hint}`,
    );
  }

  private flatPosition(flatIndex: number): number {
    const { shape, strides, size } = this;
    if (!Number.isInteger(flatIndex) || flatIndex < 0 || flatIndex >= size) {
      throw new InputError(`An array of ${size} entries has no flat index ${flatIndex}.`);
    }
    let at = this.offset;
    for (let axis = shape.length - 1, rest = flatIndex; axis >= 0; axis--) {
      at += (rest % shape[axis]) * strides[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    return at;
  }

  private preview(): string {
    if (this.rank === 0) return formatNumber(this.get());
    const length = Math.min(this.shape[0], 2 * MOST_SHOWN);
    const shown = Array.from({ length }, (_, i) => this.slice(i).preview());
    return `[${shown.join(', ')}${length < this.shape[0] ? ', …' : ''}]`;
  }

  protected summary(): Summary {
    const title = `Array of shape [${this.shape.join(', ')}]`;
    if (this.rank < 2) return { title, rows: [['Values', this.preview()]] };
    const length = Math.min(this.shape[0], MOST_SHOWN);
    const rows: Summary['rows'] = Array.from({ length }, (_, i) => [
      `${i}`,
      this.slice(i).preview(),
    ]);
    if (length < this.shape[0]) rows.push(['…', `${this.shape[0] - length} more`]);
    return { title, rows };
  }
}
