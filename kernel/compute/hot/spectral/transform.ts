// The discrete Fourier transform of lines of any length, one line in each lane of floats. Lengths with
// small factors take Stockham's passes, which need no reordering. Others are turned into a convolution
// of such a length (Bluestein).
import { invoke, list, task, type Opened, type Singles, type Span } from '../language.ts';
import { dot, sum } from '../tensor.ts';

export const RADICES = [8, 4, 2, 3, 5, 7, 11, 13, 1];

/** The plan for lines along one axis. Complex numbers are pairs of floats. */
export const AXIS = {
  count: 'int',
  /** The length that the passes transform. It is `count`, or that of the convolution. */
  size: 'int',
  radices: 'int[]',
  /** exp(−2πi k/size) */
  roots: 'single[]',
  /** For a convolution: exp(−πi k²/count), and the transform of its conjugate, over `size`. */
  chirp: 'single[]',
  kernel: 'single[]',
  /** The routine of `stockhamPasses`. */
  passes: 'routine',
} as const;
export type Axis = Opened<typeof AXIS>;

/** Complex vectors that lie `step` apart. */
export interface Line {
  real: Span;
  imaginary: Span;
  step: number;
}

/** The vectors of work space that a transform takes. */
export const transformRoom = ({ size }: { size: number }): number => 6 * size;

export const pairsAt = (start: Span, step = 2): Line => ({
  real: start,
  imaginary: start.from(1),
  step,
});

/** The transform between two such lines is the inverse one, but for its scale. */
export const swapped = ({ real, imaginary, step }: Line): Line => ({
  real: imaginary,
  imaginary: real,
  step,
});

type Complex = Singles[];

export const entryOf = (line: Line, index: number): Complex => [
  line.real[index * line.step],
  line.imaginary[index * line.step],
];

export function setEntry(line: Line, index: number, [real, imaginary]: Complex): void {
  line.real[index * line.step] = real;
  line.imaginary[index * line.step] = imaginary;
}

const pairOf = (table: Span, index: number): Complex => [table[2 * index], table[2 * index + 1]];
const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
const minus = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];
const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];

const EIGHTH_ROOTS = [
  [1, 0],
  [Math.SQRT1_2, -Math.SQRT1_2],
  [0, -1],
  [-Math.SQRT1_2, -Math.SQRT1_2],
];

/** Of 1, 2, 4 or 8 values. */
function transformByHalves(values: Complex[]): Complex[] {
  if (values.length === 1) return values;
  const half = values.length / 2;
  const [even, odd] = [0, 1].map((first) =>
    transformByHalves(list(half, (k) => values[2 * k + first])),
  );
  const turned = odd.map((value, k) => times(value, EIGHTH_ROOTS[(4 * k) / half]));
  return [
    ...even.map((value, k) => plus(value, turned[k])),
    ...even.map((value, k) => minus(value, turned[k])),
  ];
}

/** Of an odd number of values, given as many roots of one. Opposite entries are taken together. */
function transformOdd(values: Complex[], roots: Complex[]): Complex[] {
  const count = values.length;
  const lower = list((count - 1) / 2, (k) => k + 1);
  const [sums, gaps] = [plus, minus].map((join) =>
    [0, 1].map((part) => lower.map((k) => join(values[k], values[count - k])[part])),
  );
  const halves = lower.map((j) => {
    const [cosines, sines] = [0, 1].map((part) => lower.map((k) => roots[(j * k) % count][part]));
    return [
      [0, 1].map((part) => values[0][part] + dot(sums[part], cosines)),
      [-dot(gaps[1], sines), dot(gaps[0], sines)],
    ];
  });
  return [
    [0, 1].map((part) => values[0][part] + sum(sums[part])),
    ...halves.map(([even, odd]) => plus(even, odd)),
    ...lower.map((j) => minus(halves[lower.length - j][0], halves[lower.length - j][1])),
  ];
}

/** Splits each of `done` interleaved transforms into `radix` shorter ones. */
function pass(radix: number, size: number, done: number, roots: Span, from: Line, to: Line): void {
  const gap = (size / radix) | 0;
  const isOdd = radix > 1 && radix % 2 === 1;
  const ownRoots = list(isOdd ? radix : 0, (k) => pairOf(roots, k * gap));
  for (let start = 0; start < gap; start += done) {
    for (let each = 0; each < done; each++) {
      const given = list(radix, (k) => entryOf(from, start + each + k * gap));
      const split = isOdd ? transformOdd(given, ownRoots) : transformByHalves(given);
      const store = (twiddled: (value: Complex, j: number) => Complex): void =>
        split.forEach((value, j) =>
          setEntry(to, radix * start + each + j * done, j > 0 ? twiddled(value, j) : value),
        );
      if (start === 0) store((value) => value);
      else store((value, j) => times(value, pairOf(roots, start * j)));
    }
  }
}

const PASSES = {
  size: 'int',
  radices: 'int[]',
  roots: 'single[]',
  real: 'singles[]',
  imaginary: 'singles[]',
  step: 'int',
  toReal: 'singles[]',
  toImaginary: 'singles[]',
  toStep: 'int',
  work: 'singles[]',
} as const;

export const stockhamPasses = task(PASSES, (job) => {
  const { size, roots } = job;
  let from = { real: job.real, imaginary: job.imaginary, step: job.step };
  for (let index = 0, done = 1; index === 0 || done < size; index++) {
    const radix = job.radices[index];
    const to =
      done * radix === size
        ? { real: job.toReal, imaginary: job.toImaginary, step: job.toStep }
        : pairsAt(job.work.from(2 * size * (index & 1)));
    for (const known of RADICES) if (radix === known) pass(known, size, done, roots, from, to);
    from = to;
    done *= radix;
  }
});

/** `to` may be `from`. */
export function transform(axis: Axis, from: Line, to: Line, work: Span): void {
  const { count, size, chirp } = axis;
  const passes = (source: Line, { real, imaginary, step }: Line): number => {
    const target = { toReal: real, toImaginary: imaginary, toStep: step };
    return invoke(axis.passes, PASSES, { ...axis, ...source, ...target, work }, 0, 1);
  };
  if (count === size) {
    passes(from, to);
    return;
  }
  const long = pairsAt(work.from(4 * size));
  for (let k = 0; k < count; k++) setEntry(long, k, times(entryOf(from, k), pairOf(chirp, k)));
  for (let k = count; k < size; k++) setEntry(long, k, [0, 0]);
  passes(long, long);
  for (let k = 0; k < size; k++) setEntry(long, k, times(entryOf(long, k), pairOf(axis.kernel, k)));
  passes(swapped(long), swapped(long));
  for (let k = 0; k < count; k++) setEntry(to, k, times(entryOf(long, k), pairOf(chirp, k)));
}
