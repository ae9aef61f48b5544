import { sizeOf } from '../array/nd-array.ts';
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

/** Takes in what a user's function returns. Its first value fixes the shape of all the others. */
export class ValueReader {
  shape?: readonly number[];
  private numbers?: Float64Array;
  private readonly allowsGaps: boolean;

  /** `name` says which function it is, such as "Field.project: the function". A gap is NaN. */
  constructor(
    private readonly name: string,
    { shape, allowsGaps = false }: { shape?: readonly number[]; allowsGaps?: boolean } = {},
  ) {
    this.shape = shape;
    this.allowsGaps = allowsGaps;
  }

  /** The numbers of a value that was returned at x. The next call overwrites them. */
  read(value: unknown, x: ArrayLike<number>): Float64Array {
    const shape = (this.shape ??= shapeOf(value));
    this.numbers ??= new Float64Array(sizeOf(shape));
    if (this.write(value, shape, 0, 0) > 0) return this.numbers;
    const expected =
      this.numbers.length > 0 ? describeShape(shape) : 'a number or a list of numbers';
    return reject(value, `${this.name}'s value at ${formatPoint(x)}`, expected);
  }

  /** Writes a value's numbers from `at` on. Returns the end, or −1 if it has another shape. */
  private write(value: unknown, shape: readonly number[], axis: number, at: number): number {
    if (axis === shape.length) {
      if (!Number.isFinite(value) && !(this.allowsGaps && Number.isNaN(value))) return -1;
      this.numbers![at] = value as number;
      return at + 1;
    }
    if (!isList(value) || value.length !== shape[axis]) return -1;
    for (let i = 0; i < value.length && at >= 0; i++)
      at = this.write(value[i], shape, axis + 1, at);
    return at;
  }
}

/** Flat numbers from `at` on, as a value of the given shape. */
export function nest(flat: ArrayLike<number>, shape: readonly number[], at = 0): FieldValue {
  if (shape.length === 0) return flat[at];
  const inner = shape.slice(1);
  const stride = sizeOf(inner);
  const items: FieldValue[] = [];
  for (let i = 0; i < shape[0]; i++) items.push(nest(flat, inner, at + i * stride));
  return items as FieldValue;
}
