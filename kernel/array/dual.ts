import { InputError } from '../base/errors.ts';
import { reject } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { invertDense } from './dense.ts';
import {
  addScaled,
  chain,
  cofactors,
  describeShape,
  linear,
  product,
  sameShape,
  stack,
  zeroJet,
  type Jet,
} from './jet.ts';
import { matrixExp, matrixLog, matrixSqrt } from './matrix-functions.ts';
import { NdArray, sizeOf, type Nested } from './nd-array.ts';

/** A dual number, a plain number, or lists of these: a vector, or a tensor as a list of rows. */
export type DualLike = Dual | number | ArrayLike<number> | readonly DualLike[];

function jetOf(value: DualLike): Jet {
  if (value instanceof Dual) return value.jet;
  if (typeof value === 'number') return { shape: [], size: 1, variableCount: 0, data: [value] };
  if (!(Array.isArray(value) || ArrayBuffer.isView(value)) || !(value.length > 0)) {
    reject(value, 'An operand of a Dual', 'a number, a Dual, or a list of them');
  }
  const items = Array.from(value as ArrayLike<DualLike>);
  if (!items.every((item) => typeof item === 'number')) return stack(items.map(jetOf));
  return { shape: [items.length], size: items.length, variableCount: 0, data: items };
}

/**
 * A scalar, a vector or a small tensor that carries its derivatives through every operation.
 * Operands may be plain numbers and arrays, which count as constants. A Dual never changes.
 * @example
 * const hooke = (strain: Dual, lambda: number, mu: number) =>
 *   strain.mul(2 * mu).add(Dual.identity().mul(strain.trace().mul(lambda)));
 */
export class Dual extends Summarized {
  /** @internal */
  readonly jet: Jet;

  /** @internal */
  constructor(jet: Jet) {
    super();
    this.jet = jet;
  }

  /**
   * A constant; or a vector or a tensor put together from its entries or rows, which may be Duals.
   */
  static of(value: DualLike): Dual {
    return value instanceof Dual ? value : new Dual(jetOf(value));
  }

  /** The n × n unit tensor. */
  static identity(n = 3): Dual {
    const jet = zeroJet([n, n], 0);
    for (let i = 0; i < n; i++) jet.data[i * (n + 1)] = 1;
    return new Dual(jet);
  }

  /**
   * A function's value and derivative. The derivative has the axes of the result, then those of
   * the argument.
   * @example Dual.differentiate((x) => x.mul(x).sin(), 2) // { value: sin 4, derivative: 4 cos 4 }
   */
  static differentiate(
    f: (x: Dual) => DualLike,
    at: DualLike,
  ): { value: Nested; derivative: Nested } {
    const { shape, size, data } = jetOf(at);
    const result = Dual.of(f(Dual.variable(data, shape)));
    const slopes = Array.from({ length: result.jet.size * size }, (_, i) =>
      result.slope(Math.floor(i / size), i % size),
    );
    const derivative = new NdArray(slopes, [...result.shape, ...shape]).toArray();
    return { value: result.toArray(), derivative };
  }

  /**
   * @internal A tensor of the numbers from `values[first]` on, which are the independent variables
   * of the same numbers, out of `variableCount` in all: by default just these, and with 0 none.
   */
  static variable(
    values: ArrayLike<number>,
    shape: readonly number[],
    first = 0,
    variableCount?: number,
  ): Dual {
    const jet = zeroJet(shape, variableCount ?? sizeOf(shape));
    for (let i = 0; i < jet.size; i++) {
      jet.data[i] = values[first + i];
      if (jet.variableCount > 0) jet.data[(1 + first + i) * jet.size + i] = 1;
    }
    return new Dual(jet);
  }

  /** @internal The value of one entry, counted row by row. */
  entry(index: number): number {
    return this.jet.data[index];
  }

  /** @internal The derivative of one entry, counted row by row, by one variable. */
  slope(index: number, variable: number): number {
    const { data, size, variableCount } = this.jet;
    return variableCount === 0 ? 0 : data[(1 + variable) * size + index];
  }

  /** [] for a scalar, [n] for a vector, [rows, columns] for a tensor. */
  get shape(): readonly number[] {
    return this.jet.shape;
  }

  /** The plain number of a scalar, without its derivatives. Use it for comparisons. */
  get value(): number {
    if (this.shape.length === 0) return this.jet.data[0];
    throw new InputError(
      `.value needs a scalar, not ${describeShape(this.shape)}. Use .toArray().`,
    );
  }

  /** The plain numbers, without their derivatives. */
  toArray(): Nested {
    return new NdArray(this.jet.data, this.shape, {}).toArray();
  }

  /** An entry, or with fewer indices than axes, a row. */
  get(...index: number[]): Dual {
    const { shape, offset } = new NdArray(this.jet.data, this.shape, {}).slice(...index);
    return new Dual(linear(this.jet, shape, (data, at, i) => data[at + offset + i]));
  }

  add(other: DualLike): Dual {
    return new Dual(addScaled(this.jet, this.alike(other, 'add'), 1));
  }

  sub(other: DualLike): Dual {
    return new Dual(addScaled(this.jet, this.alike(other, 'sub'), -1));
  }

  neg(): Dual {
    return this.mul(-1);
  }

  /** The product with a scalar, or of a scalar with anything. */
  mul(other: DualLike): Dual {
    const b = jetOf(other);
    if (this.shape.length > 0 && b.shape.length > 0) {
      this.mismatch('mul', b, 'One must be a scalar; for others use dot, inner or outer.');
    }
    return new Dual(product(this.jet, b, 1, b.shape.length > 0 ? b.shape : this.shape));
  }

  /** The quotient by a scalar. */
  div(other: Dual | number): Dual {
    const x = Dual.of(other).scalar('div');
    return this.mul(Dual.of(other).through(1 / x, -1 / (x * x)));
  }

  /** Contracts the last axis with the other's first: a · b, A v or A B. */
  dot(other: DualLike): Dual {
    const b = jetOf(other);
    if (b.shape.length === 0 || this.shape.at(-1) !== b.shape[0]) this.mismatch('dot', b);
    return new Dual(
      product(this.jet, b, b.shape[0], [...this.shape.slice(0, -1), ...b.shape.slice(1)]),
    );
  }

  /** Contracts the last axes with all of the other's: A : B, or C : ε for C of fourth order. */
  inner(other: DualLike): Dual {
    const b = jetOf(other);
    const kept = this.shape.length - b.shape.length;
    if (kept < 0 || !sameShape(this.shape.slice(kept), b.shape)) this.mismatch('inner', b);
    return new Dual(product(this.jet, b, b.size, this.shape.slice(0, kept)));
  }

  /** a ⊗ b */
  outer(other: DualLike): Dual {
    const b = jetOf(other);
    return new Dual(product(this.jet, b, 1, [...this.shape, ...b.shape]));
  }

  transpose(): Dual {
    if (this.shape.length !== 2) this.refuse('transpose', 'a tensor with two axes');
    const [rows, columns] = this.shape;
    return new Dual(
      linear(
        this.jet,
        [columns, rows],
        (data, at, i) => data[at + (i % rows) * columns + Math.floor(i / rows)],
      ),
    );
  }

  /** (A + Aᵀ)/2 */
  sym(): Dual {
    return this.add(this.transpose()).mul(0.5);
  }

  /** (A − Aᵀ)/2 */
  skew(): Dual {
    return this.sub(this.transpose()).mul(0.5);
  }

  trace(): Dual {
    return this.inner(Dual.identity(this.order('trace')));
  }

  /** The deviator A − I tr A / n of an n × n tensor. */
  dev(): Dual {
    const n = this.order('dev');
    return this.sub(Dual.identity(n).mul(this.trace().mul(1 / n)));
  }

  /** The determinant of a tensor of up to 3 × 3. */
  det(): Dual {
    const n = this.order('det');
    if (n > 3) this.refuse('det', 'a tensor of up to 3 × 3');
    const { data } = this.jet;
    const slopes = cofactors(data, n);
    let value = 0;
    for (let j = 0; j < n; j++) value += data[j] * slopes[j];
    return new Dual(chain(this.jet, value, slopes));
  }

  /** The inverse of a square tensor; NaN if it is singular. */
  inv(): Dual {
    const values = invertDense(this.jet.data, this.order('inv'));
    if (!values) return this.mul(NaN);
    // d(A⁻¹) = −A⁻¹ dA A⁻¹
    const inverse = new Dual({ ...this.jet, variableCount: 0, data: Array.from(values) });
    const { jet } = inverse.neg().dot(this).dot(inverse);
    values.forEach((value, i) => (jet.data[i] = value));
    return new Dual(jet);
  }

  /** The root of the sum of squares. At zero its derivative is taken as zero. */
  norm(): Dual {
    const values = this.jet.data.slice(0, this.jet.size);
    const length = Math.sqrt(values.reduce((sum, x) => sum + x * x, 0));
    return new Dual(
      chain(
        this.jet,
        length,
        values.map((x) => (length === 0 ? 0 : x / length)),
      ),
    );
  }

  pow(exponent: Dual | number): Dual {
    const x = this.scalar('pow');
    const p = Dual.of(exponent).scalar('pow');
    const slopes = [p === 0 ? 0 : p * x ** (p - 1), x === 0 ? 0 : x ** p * Math.log(x)];
    return new Dual(chain(stack([this.jet, jetOf(exponent)]), x ** p, slopes));
  }

  /** The square root of a scalar, or of a square tensor, such as U = √C. */
  sqrt(): Dual {
    if (this.shape.length > 0) return matrixSqrt<Dual>(this, Dual.identity(this.order('sqrt')));
    return this.through(Math.sqrt(this.value), 0.5 / Math.sqrt(this.value));
  }

  /** The exponential of a scalar or of a square tensor. */
  exp(): Dual {
    if (this.shape.length > 0) return matrixExp<Dual>(this, Dual.identity(this.order('exp')));
    return this.through(Math.exp(this.value), Math.exp(this.value));
  }

  /** The natural logarithm of a scalar or of a square tensor. */
  log(): Dual {
    if (this.shape.length > 0) return matrixLog<Dual>(this, Dual.identity(this.order('log')));
    return this.through(Math.log(this.value), 1 / this.value);
  }

  sin(): Dual {
    return this.through(Math.sin(this.scalar('sin')), Math.cos(this.value));
  }

  cos(): Dual {
    return this.through(Math.cos(this.scalar('cos')), -Math.sin(this.value));
  }

  tanh(): Dual {
    return this.through(Math.tanh(this.scalar('tanh')), Math.cosh(this.value) ** -2);
  }

  abs(): Dual {
    return this.through(Math.abs(this.scalar('abs')), Math.sign(this.value));
  }

  max(other: Dual | number): Dual {
    return this.scalar('max') < Dual.of(other).scalar('max') ? Dual.of(other) : this;
  }

  min(other: Dual | number): Dual {
    return this.scalar('min') > Dual.of(other).scalar('min') ? Dual.of(other) : this;
  }

  /**
   * Any other function of a scalar, given with its derivative.
   * @example const sinh = (x: Dual) => x.apply(Math.sinh, Math.cosh)
   */
  apply(f: (x: number) => number, derivative: (x: number) => number): Dual {
    return this.through(f(this.scalar('apply')), derivative(this.value));
  }

  /** @internal JavaScript's operators would drop the derivatives without a word. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    throw new InputError(
      'A Dual cannot be used with + − * /, comparisons or Math. Use its methods, as in ' +
        'a.mul(2).add(b).exp(), and a.value for comparisons.',
    );
  }

  private through(value: number, slope: number): Dual {
    return new Dual(chain(this.jet, value, [slope]));
  }

  private scalar(operation: string): number {
    return this.shape.length === 0 ? this.jet.data[0] : this.refuse(operation, 'a scalar');
  }

  private order(operation: string): number {
    const { shape } = this;
    const isSquare = shape.length === 2 && shape[0] === shape[1];
    return isSquare ? shape[0] : this.refuse(operation, 'a square tensor');
  }

  private alike(other: DualLike, operation: string): Jet {
    const b = jetOf(other);
    return sameShape(this.shape, b.shape) ? b : this.mismatch(operation, b);
  }

  private refuse(operation: string, needed: string): never {
    throw new InputError(`${operation} needs ${needed}, but it got ${describeShape(this.shape)}.`);
  }

  private mismatch(operation: string, other: Jet, hint = ''): never {
    const operands = `${describeShape(this.shape)} with ${describeShape(other.shape)}`;
    throw new InputError(`${operation} cannot combine ${operands}. ${hint}`.trim());
  }

  protected summary(): Summary {
    return { title: `Dual ${JSON.stringify(this.toArray())}`, rows: [] };
  }
}
