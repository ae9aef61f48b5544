import { InputError } from '../../base/errors.ts';
import { suggest } from '../../base/suggest.ts';
import { Summarized, type Summary } from '../../base/summary.ts';

/** The memory behind views. */
export type DataBuffer = Float64Array | Int32Array;

/** `length` numbers of a buffer, `stride` apart from `offset` on. It holds no copy. */
export class BufferView {
  constructor(
    /** The memory that it looks at. */
    readonly buffer: DataBuffer,
    /** Where its first number lies in the buffer. */
    readonly offset = 0,
    /** How far apart its numbers lie. */
    readonly stride = 1,
    /** How many numbers it has. */
    readonly length = Math.max(0, Math.ceil((buffer.length - offset) / stride)),
  ) {}

  /** The number at this place in the view. */
  at(index: number): number {
    return this.buffer[this.offset + index * this.stride];
  }

  /** The numbers side by side: the buffer's own memory if the stride is 1, or else a copy. */
  toArray(): DataBuffer {
    const { buffer, offset, stride, length } = this;
    if (stride === 1) return buffer.subarray(offset, offset + length);
    const packed = buffer instanceof Int32Array ? new Int32Array(length) : new Float64Array(length);
    for (let index = 0; index < length; index++) packed[index] = buffer[offset + index * stride];
    return packed;
  }
}

export type DataLeaf = BufferView | string | number;
export type DataNode = DataGroup | DataLeaf;

/** Content for a group: a plain object stands for a group, and an array for a view of all of it. */
export type DataContent = DataNode | DataBuffer | { [name: string]: DataContent | undefined };

const MOST_LEAVES_SHOWN = 60;

/** Named groups, views, numbers and texts, reached by paths such as `coordsets/coords/values/x`. */
export class DataGroup extends Summarized {
  readonly #children = new Map<string, DataNode>();

  constructor(content: Record<string, DataContent | undefined> = {}) {
    super();
    for (const [path, value] of Object.entries(content)) {
      if (value !== undefined) this.set(path, value);
    }
  }

  /** The names of the children, in the order in which they were added. */
  get names(): string[] {
    return [...this.#children.keys()];
  }

  /** What lies at `path`, if anything. */
  get(path: string): DataNode | undefined {
    return partsOf(path).reduce<DataNode | undefined>(
      (node, name) => (node instanceof DataGroup ? node.#children.get(name) : undefined),
      this,
    );
  }

  /** Whether anything lies at `path`. */
  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  /** Puts `content` at `path`, in place of what was there, and makes the groups on the way. */
  set(path: string, content: DataContent): this {
    const [name, ...rest] = partsOf(path);
    if (name === undefined) throw new InputError('A path in a data collection cannot be empty.');
    const child = this.#children.get(name);
    const parent = (): DataGroup => (child instanceof DataGroup ? child : new DataGroup());
    this.#children.set(name, rest.length ? parent().set(rest.join('/'), content) : nodeOf(content));
    return this;
  }

  /** Returns whether there was anything to remove. */
  remove(path: string): boolean {
    const parts = partsOf(path);
    const parent = this.get(parts.slice(0, -1).join('/'));
    return parent instanceof DataGroup && parent.#children.delete(parts.at(-1)!);
  }

  /** The group at `path`. Like `view`, `text` and `number`, it throws if there is none. */
  group(path: string): DataGroup {
    const node = this.get(path);
    return node instanceof DataGroup ? node : this.#fail(path, 'a group');
  }

  /** A single number counts as a view of length 1, since files do not tell the two apart. */
  view(path: string): BufferView {
    const node = this.get(path);
    if (typeof node === 'number') return new BufferView(Float64Array.of(node));
    return node instanceof BufferView ? node : this.#fail(path, 'an array of numbers');
  }

  /** The text at `path`. */
  text(path: string): string {
    const node = this.get(path);
    return typeof node === 'string' ? node : this.#fail(path, 'text');
  }

  /** The single number at `path`. */
  number(path: string): number {
    const node = this.get(path);
    if (node instanceof BufferView && node.length === 1) return node.at(0);
    return typeof node === 'number' ? node : this.#fail(path, 'a number');
  }

  /** The names in the group at `path`; none if there is no such group. */
  namesIn(path: string): string[] {
    const node = this.get(path);
    return node instanceof DataGroup ? node.names : [];
  }

  /** Every view, number and text below this group, with its path. */
  leaves(): [path: string, leaf: DataLeaf][] {
    return [...this.#children].flatMap(([name, node]): [string, DataLeaf][] =>
      node instanceof DataGroup
        ? node.leaves().map(([path, leaf]) => [`${name}/${path}`, leaf])
        : [[name, node]],
    );
  }

  #fail(path: string, expected: string): never {
    if (this.has(path)) throw new InputError(`${path} must be ${expected}.`);
    const parts = partsOf(path);
    const others = this.namesIn(parts.slice(0, -1).join('/'));
    const hint = others.length > 0 ? ` ${suggest(parts.at(-1)!, others)}` : '';
    throw new InputError(`${path} is missing.${hint}`);
  }

  protected summary(): Summary {
    const leaves = this.leaves();
    const rows = leaves.slice(0, MOST_LEAVES_SHOWN).map(([path, leaf]): [string, string] => {
      if (!(leaf instanceof BufferView)) return [path, String(leaf)];
      return [path, `${leaf.length} × ${leaf.buffer instanceof Int32Array ? 'int32' : 'float64'}`];
    });
    if (leaves.length > rows.length) rows.push(['…', `${leaves.length - rows.length} more`]);
    return { title: 'Data group', rows };
  }
}

const partsOf = (path: string): string[] => path.split('/').filter(Boolean);

function nodeOf(content: DataContent): DataNode {
  if (content instanceof Float64Array || content instanceof Int32Array) {
    return new BufferView(content);
  }
  const isNode = content instanceof DataGroup || content instanceof BufferView;
  return isNode || typeof content !== 'object' ? content : new DataGroup(content);
}

/** A view for each component of a buffer in which the components lie side by side. */
export function componentViews(
  buffer: DataBuffer,
  names: readonly string[],
  stride = names.length,
): DataGroup {
  const views = names.map((name, index) => [name, new BufferView(buffer, index, stride)]);
  return new DataGroup(Object.fromEntries(views));
}

/** The components of the `values` at `path`. */
export function componentsAt(tree: DataGroup, path: string): BufferView[] {
  const names = tree.namesIn(path);
  return names.length > 0 ? names.map((name) => tree.view(`${path}/${name}`)) : [tree.view(path)];
}

/** The components side by side, filled up with zeros to `width` of them. */
export function interleave(components: BufferView[], width = components.length): Float64Array {
  const { length } = components[0];
  const values = new Float64Array(length * width);
  components.forEach((view, component) => {
    for (let row = 0; row < length; row++) values[row * width + component] = view.at(row);
  });
  return values;
}
