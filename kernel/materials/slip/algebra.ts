// Expressions that can be differentiated. Each knows what it varies with, so that it can be worked out
// as seldom as possible: once for a run, once for a point, or for every system of every point.

/** The bits of an expression's level. One with neither depends on uniform parameters alone. */
export const [BY_SYSTEM, BY_POINT] = [1, 2];
/** A product keeps its factors by level, and its sign apart, since that often cancels. */
const SIGN = 4;
/** The order in which it takes them in. */
const PRODUCT_ORDER = [0, BY_POINT, BY_SYSTEM, BY_SYSTEM | BY_POINT, SIGN];

export interface Expression {
  /** Grows with each expression, so its arguments have lower ones. */
  id: number;
  op: string;
  args: Expression[];
  detail?: string | number;
  level: number;
  /** Of a product: its part at each level, and its sign. */
  factors?: (Expression | undefined)[];
}

const isConstant = ({ op, detail }: Expression, value?: number): boolean =>
  op === 'const' && (value === undefined || detail === value);

export const isCondition = ({ op }: Expression): boolean =>
  ['lt', 'le', 'eq', 'ne', 'and', 'or', 'not'].includes(op);

export class Algebra {
  private readonly known = new Map<string, Expression>();
  private readonly derivatives = new Map<string, Expression>();
  /** Sums that are unknowns of their own, through which no derivative passes. */
  readonly couplings = new Set<Expression>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  node(op: string, args: Expression[], detail?: string | number, level?: number): Expression {
    const key = `${op} ${args.map(({ id }) => id)} ${detail}`;
    level ??= args.reduce((bits, arg) => bits | arg.level, 0);
    if (!this.known.has(key)) this.known.set(key, { id: this.known.size, op, args, detail, level });
    return this.known.get(key)!;
  }

  constant(value: number): Expression {
    return this.node('const', [], value);
  }

  add(a: Expression, b: Expression): Expression {
    if (isConstant(a) && isConstant(b)) return this.constant(Number(a.detail) + Number(b.detail));
    if (a === this.zero || b === this.zero) return a === this.zero ? b : a;
    const sign = this.commonSign(a, b);
    if (sign) return this.mul(sign, this.add(this.mul(sign, a), this.mul(sign, b)));
    return this.node('add', a.id < b.id ? [a, b] : [b, a]);
  }

  sub(a: Expression, b: Expression): Expression {
    return a === b ? this.zero : this.add(a, this.neg(b));
  }

  neg(a: Expression): Expression {
    return this.mul(this.constant(-1), a);
  }

  /** Factors of one level are gathered, so that what all systems share is multiplied once. */
  mul(...terms: Expression[]): Expression {
    if (terms.includes(this.zero)) return this.zero;
    const factors = PRODUCT_ORDER.map((_, level) =>
      terms.map((term) => this.factorsOf(term)[level]).reduce((a, b) => this.times(a, b)),
    );
    const product = PRODUCT_ORDER.map((level) => factors[level]).reduce((a, b) => this.times(a, b));
    if (product && factors.filter(Boolean).length > 1) product.factors = factors;
    return product ?? this.one;
  }

  /** A function for which f(a b) = f(a) f(b). `unit` is 1 with the sign of its argument. */
  multiplicative(op: 'abs' | 'unit' | 'reciprocal', a: Expression): Expression {
    const parts = this.factorsOf(a).flatMap((factor) => {
      if (!factor) return [];
      const value = Number(factor.detail);
      if (isConstant(factor))
        return this.constant(
          { abs: Math.abs(value), unit: value < 0 ? -1 : 1, reciprocal: 1 / value }[op],
        );
      if (op === 'abs' && factor.op === 'unit') return [];
      if (op !== 'reciprocal' && this.isNeverNegative(factor)) return op === 'abs' ? factor : [];
      return this.node(op, [factor]);
    });
    return this.mul(this.one, ...parts);
  }

  div(a: Expression, b: Expression): Expression {
    return this.mul(a, this.multiplicative('reciprocal', b));
  }

  select(condition: Expression, a: Expression, b: Expression): Expression {
    if (a === b) return a;
    const sign = this.commonSign(a, b);
    if (sign) return this.mul(sign, this.select(condition, this.mul(sign, a), this.mul(sign, b)));
    return this.node('select', [condition, a, b]);
  }

  /** xⁿ⁻ᵏ. The three orders of one base and exponent are worked out together. */
  power(x: Expression, n: Expression, order = 0): Expression {
    return this.node('power', [x, n], order);
  }

  /** Over all systems; or with `matrix`, weighted by each system's row of it. */
  sum(term: Expression, matrix?: string): Expression {
    if (term === this.zero) return term;
    return this.node(
      matrix ? 'weighted' : 'sum',
      [term],
      matrix,
      BY_POINT | (matrix ? BY_SYSTEM : 0),
    );
  }

  factorsOf(a: Expression): (Expression | undefined)[] {
    const own = a.op === 'unit' ? SIGN : a.level;
    return (
      a.factors ??
      PRODUCT_ORDER.map((_, level) => (level === own && a !== this.one ? a : undefined))
    );
  }

  /** A product as what all systems share, and the rest. */
  split(a: Expression): Expression[] {
    const factors = this.factorsOf(a).filter((factor) => factor !== undefined);
    return [0, BY_SYSTEM].map((bit) =>
      this.mul(this.one, ...factors.filter(({ level }) => (level & BY_SYSTEM) === bit)),
    );
  }

  isNeverNegative(a: Expression): boolean {
    const { op, args } = a;
    if (op === 'const') return Number(a.detail) >= 0;
    if (op === 'max') return args.some((arg) => this.isNeverNegative(arg));
    if (op === 'mul' || op === 'reciprocal') return args.every((arg) => this.isNeverNegative(arg));
    return op === 'abs' || op === 'exp';
  }

  derivative(a: Expression, by: Expression): Expression {
    const key = `${a.id} ${by.id}`;
    if (!this.derivatives.has(key))
      this.derivatives.set(key, a === by ? this.one : this.differentiate(a, by));
    return this.derivatives.get(key)!;
  }

  private commonSign(...terms: Expression[]): Expression | undefined {
    const signs = terms
      .filter((term) => term !== this.zero)
      .map((term) => this.factorsOf(term)[SIGN]);
    return signs.every((sign) => sign === signs[0] && sign?.op === 'unit') ? signs[0] : undefined;
  }

  private times(a: Expression | undefined, b: Expression | undefined): Expression | undefined {
    if (!a || !b) return a ?? b;
    if (a === b && a.op === 'unit') return undefined;
    if (!isConstant(a) || !isConstant(b)) return this.node('mul', a.id < b.id ? [a, b] : [b, a]);
    const product = this.constant(Number(a.detail) * Number(b.detail));
    return product === this.one ? undefined : product;
  }

  private differentiate(whole: Expression, by: Expression): Expression {
    const { op, args, detail } = whole;
    const [a, b, c] = args;
    const d = (part: Expression): Expression => this.derivative(part, by);
    if (this.couplings.has(whole) || args.every((arg) => d(arg) === this.zero)) return this.zero;
    const awayFromZero = (x: Expression): Expression => this.node('max', [x, this.constant(1e-70)]);
    switch (op) {
      case 'add':
        return this.add(d(a), d(b));
      case 'mul':
        return this.add(this.mul(d(a), b), this.mul(a, d(b)));
      case 'reciprocal':
        // In this order nothing overflows that the result would not.
        return this.neg(this.mul(whole, this.mul(whole, d(a))));
      case 'abs':
        return this.mul(this.multiplicative('unit', a), d(a));
      case 'sqrt':
        return this.div(this.mul(this.constant(0.5), d(a)), awayFromZero(whole));
      case 'exp':
        return this.mul(whole, d(a));
      case 'expm1':
        return this.mul(this.add(whole, this.one), d(a));
      case 'log':
        return this.div(d(a), a);
      case 'power': {
        const order = detail as number;
        const byBase = this.mul(
          this.sub(b, this.constant(order)),
          this.power(a, b, order + 1),
          d(a),
        );
        return this.add(byBase, this.mul(whole, this.node('log', [awayFromZero(a)]), d(b)));
      }
      case 'min':
      case 'max':
        return this.select(this.node('lt', op === 'min' ? [b, a] : [a, b]), d(b), d(a));
      case 'select':
        return this.select(a, d(b), d(c));
      case 'sum':
      case 'weighted':
        return this.sum(d(a), detail as string | undefined);
      default:
        // Signs and conditions are constant between their corners.
        return this.zero;
    }
  }
}

/** The expressions on which some depend, each after its arguments. Those for which `stops` holds are not entered. */
export function below(
  roots: Expression[],
  stops: (each: Expression) => boolean = () => false,
): Expression[] {
  const found = new Set(roots);
  for (const each of found) if (!stops(each)) for (const arg of each.args) found.add(arg);
  return [...found].sort((a, b) => a.id - b.id);
}
