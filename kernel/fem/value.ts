import { isList, reject } from '../base/options.ts';
import { formatPoint } from '../geometry/point.ts';

/** A scalar, a vector, or a tensor as a list of rows. */
export type FieldValue = number | number[] | number[][];

/** What a function may return for a value: typed and read-only arrays will do. */
export type ValueLike = number | ArrayLike<number> | readonly ArrayLike<number>[];

/** The plain form of a returned value. */
export type Plain<V> = V extends number
  ? number
  : V extends ArrayLike<number>
    ? number[]
    : number[][];

/** [] for a scalar, [n] for a vector, [rows, columns] for a tensor. */
function shapeOf(value: unknown): number[] {
  return isList(value) ? [value.length, ...shapeOf(value[0])] : [];
}

function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return 'a finite number';
  return `${shape.length === 1 ? 'a list' : 'an array'} of ${shape.join(' × ')} finite numbers`;
}

/**
 * Writes a value's numbers to `out` from `at` on. Returns the end, or −1 if it has another shape.
 */
function write(
  value: unknown,
  shape: readonly number[],
  axis: number,
  out: Float64Array,
  at: number,
): number {
  if (axis === shape.length) {
    if (!Number.isFinite(value)) return -1;
    out[at] = value as number;
    return at + 1;
  }
  if (!isList(value) || value.length !== shape[axis]) return -1;
  for (let i = 0; i < value.length && at >= 0; i++) at = write(value[i], shape, axis + 1, out, at);
  return at;
}

/** Takes in what a user's function returns. Its first value fixes the shape of all the others. */
export class ValueReader {
  shape?: readonly number[];
  private numbers?: Float64Array;

  /** `name` says which function it is, such as "Field.project: the function". */
  constructor(
    private readonly name: string,
    shape?: readonly number[],
  ) {
    this.shape = shape;
  }

  /** The numbers of a value that was returned at x. The next call overwrites them. */
  read(value: unknown, x: ArrayLike<number>): Float64Array {
    const shape = (this.shape ??= shapeOf(value));
    this.numbers ??= new Float64Array(shape.reduce((a, b) => a * b, 1));
    if (write(value, shape, 0, this.numbers, 0) > 0) return this.numbers;
    const expected =
      this.numbers.length > 0 ? describeShape(shape) : 'a number or a list of numbers';
    return reject(value, `${this.name}'s value at ${formatPoint(x)}`, expected);
  }
}

/** Flat numbers from `at` on, as a value of the given shape. */
export function nest(flat: ArrayLike<number>, shape: readonly number[], at = 0): FieldValue {
  if (shape.length === 0) return flat[at];
  const inner = shape.slice(1);
  const stride = inner.reduce((a, b) => a * b, 1);
  const items: FieldValue[] = [];
  for (let i = 0; i < shape[0]; i++) items.push(nest(flat, inner, at + i * stride));
  return items as FieldValue;
}
