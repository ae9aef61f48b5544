// The words of hot code. The files of this folder are never run as JavaScript: kernel/compute/compiler
// reads them, and spreads them over the lanes of a vector. The host imports them for their layouts.
// docs/extending.md lists the subset of TypeScript that they may use.

/** A double for each lane: the same quantity at as many material points as a vector holds. */
export type Lanes = number;
/** A float for each of twice as many lanes. */
export type Singles = number;
/** Four floats: the three components at a node, and a spare. */
export type Quad = number;

/** A place in the shared memory, with no length and no check of bounds. */
export interface Span {
  [index: number]: number;
  /** The span that starts `index` items further on. */
  from(index: number): Span;
}

/** Numbers by index: a span, or a list that the compiler keeps in registers. */
export type Indexed = { readonly [index: number]: number };

/**
 * What a span holds. `int` and `short` are whole numbers of 32 and 16 bits, `real` is a double and
 * `single` a float. `rounded` is lanes that are stored in single precision.
 */
export type Item =
  'int' | 'short' | 'real' | 'single' | 'lanes' | 'rounded' | 'singles' | 'quad' | 'address';

/** A number, a span, or the address of another record. */
export type Field = 'int' | 'real' | 'flag' | 'routine' | `${Item}[]` | Fields;
export interface Fields {
  readonly [name: string]: Field;
}

/** A record as hot code sees it. Its fields are read once, when it is opened. */
export type Opened<F extends Fields> = {
  [Name in keyof F]: F[Name] extends Fields
    ? Opened<F[Name]>
    : F[Name] extends 'flag'
      ? boolean
      : F[Name] extends `${string}[]`
        ? Span
        : number;
};

export const FIELD_BYTES = 8;

/** Work on the items from `first` up to `end` of a job. What its parts return is added up. */
export interface Task<F extends Fields = Fields> {
  job: F;
  work(job: Opened<F>, first: number, end: number): number | void;
}

export const task = <const F extends Fields>(job: F, work: Task<F>['work']): Task<F> => ({
  job,
  work,
});

/** Where each entry starts, given how many numbers each has; and how many they are together. */
export function layout<Name extends string>(
  widths: Record<Name, number>,
): Record<Name | 'size', number> {
  let size = 0;
  const starts = Object.entries<number>(widths).map(([name, width]) => [
    name,
    (size += width) - width,
  ]);
  return { ...Object.fromEntries(starts), size };
}

/** The list of `entry(i)` for i from 0 up to a `length` that is known beforehand. */
export const list = <T>(length: number, entry: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => entry(index));

const intrinsic = (): never => {
  throw new Error('Hot code runs only when it has been compiled.');
};

export const laneCount: () => number = intrinsic;
/** Hides a count from the compiler, so that a loop over it stays a loop. */
export const rolled: (count: number) => number = intrinsic;
export const any: (condition: boolean) => boolean = intrinsic;
export const all: (condition: boolean) => boolean = intrinsic;
/** One lane of a vector, or of a quad. */
export const laneOf: (vector: number, lane: number) => number = intrinsic;
export const fromLanes: (entry: (lane: number) => number) => Lanes = intrinsic;
/** `value`, negated in the lanes where `sign` is negative. */
export const flip: (value: Lanes, sign: Lanes) => Lanes = intrinsic;
/** Arithmetic on the bits of doubles, as 64-bit whole numbers. */
export const addBits: (a: Lanes, b: Lanes) => Lanes = intrinsic;
export const subtractBits: (a: Lanes, b: Lanes) => Lanes = intrinsic;
export const shiftBitsLeft: (a: Lanes, bits: number) => Lanes = intrinsic;
export const shiftBitsRight: (a: Lanes, bits: number) => Lanes = intrinsic;

export const toSingles: (low: Lanes, high: Lanes) => Singles = intrinsic;
export const quad: (x: number, y: number, z: number, w: number) => Quad = intrinsic;
/** Picks four of the eight floats of a and b. */
export const shuffle: (a: Quad, b: Quad, picks: number[]) => Quad = intrinsic;

/** An array of this call's own, whose length is known beforehand. */
export const local: (item: Item, length: number) => Span = intrinsic;
/** This thread's work space, as large as the host has reserved. */
export const scratch: (item: Item) => Span = intrinsic;
/** The same place, read as other items. */
export const viewAs: (item: Item, span: Span) => Span = intrinsic;
/** A span that nothing writes to while the routine runs. Each of its items is then read once. */
export const fixed: (span: Span) => Span = intrinsic;
export const fillBytes: (span: Span, byte: number, items: number) => void = intrinsic;
/** Asks the processor to fetch a place that will soon be needed. */
export const prefetch: (span: Span) => void = intrinsic;
/** Reads the record that lies at a place. */
export const open: <F extends Fields>(fields: F, place: Span) => Opened<F> = intrinsic;
/** Runs a routine of any loaded program, on a job of the given fields or at the given place. */
export const invoke: <F extends Fields>(
  routine: number,
  fields: F,
  job: Opened<F>,
  first: number,
  end: number,
) => number = intrinsic;
export const invokeAt: (
  routine: number,
  job: Span,
  first: number,
  end: number,
  scratch: Span,
) => number = intrinsic;

/** These act on the first `int` of a span, and return what it held. */
export const atomicLoad: (word: Span) => number = intrinsic;
export const atomicStore: (word: Span, value: number) => void = intrinsic;
export const atomicAdd: (word: Span, value: number) => number = intrinsic;
export const atomicSwap: (word: Span, expected: number, value: number) => number = intrinsic;
/** Sleeps while a word holds `expected`, until it is woken or a tenth of a second has passed. */
export const waitBriefly: (word: Span, expected: number) => void = intrinsic;
export const wait: (word: Span, expected: number) => void = intrinsic;
export const wake: (word: Span) => void = intrinsic;
/** Tells the processor that this thread is only waiting. */
export const pause: () => void = intrinsic;
/** Brings a WebAssembly thread up to date with the size of the memory and the loaded programs. */
export const catchUp: () => void = intrinsic;
export const trap: () => void = intrinsic;
