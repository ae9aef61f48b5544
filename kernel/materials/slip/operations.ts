// The operations of a law's expressions, as hot code.
import type { Operand } from '../../compute/compiler/ir.ts';
import type { Unit } from '../../compute/compiler/unit.ts';
import type * as Elementary from '../../compute/hot/elementary.ts';
import { BY_POINT, type Algebra, type Expression } from './algebra.ts';

export class Operations {
  private readonly elementary: typeof Elementary;

  constructor(
    private readonly unit: Unit,
    private readonly algebra: Algebra,
  ) {
    this.elementary = unit.import('elementary');
  }

  /** The entries of `Exponent` in kernel/compute/hot/elementary.ts, but for its value. */
  exponentFacts(n: Expression): Expression[] {
    const { algebra, elementary } = this;
    const constant = (value: number): Expression => algebra.constant(value);
    const size = algebra.node('max', [algebra.multiplicative('abs', n), algebra.one]);
    const reach = algebra.div(constant(elementary.MOST_EXPONENT), size);
    const nearest = algebra.node('round', [n]);
    const gap = algebra.multiplicative('abs', algebra.sub(n, nearest));
    const isWhole = algebra.node('and', [
      algebra.node('le', [gap, algebra.mul(constant(1e-14), n)]),
      algebra.node('lt', [n, constant(1e6)]),
    ]);
    const whole =
      n.level & BY_POINT ? constant(-1) : algebra.select(isWhole, nearest, constant(-1));
    return [whole, algebra.node('exp', [algebra.neg(reach)]), algebra.node('exp', [reach])];
  }

  /** For each system, the three orders of a power. */
  powers({ args: [x, n] }: Expression, valueOf: (each: Expression) => Operand[]): Operand[][] {
    const [whole, least, most] = this.exponentFacts(n).map(valueOf);
    const exponents = valueOf(n).map((value, i) => ({
      value,
      whole: whole[i],
      least: least[i],
      most: most[i],
    }));
    return this.elementary.powers(
      valueOf(x) as number[],
      exponents as Elementary.Exponent[],
      !this.algebra.isNeverNegative(x),
    );
  }

  /** One operation, on the values of a group of systems. */
  apply(each: Expression, valueOf: (each: Expression) => Operand[]): Operand[] {
    const { builder } = this.unit;
    const { elementary } = this;
    const { op, args } = each;
    const [as, bs, cs] = args.map(valueOf);
    return as.map((a, i): Operand => {
      const b = bs?.[i];
      switch (op) {
        case 'exp':
        case 'expm1':
        case 'log':
          return elementary[op](a as number);
        case 'abs':
        case 'sqrt':
          return builder.unary(op, a);
        case 'unit':
          return builder.binary('flip', 1, a);
        case 'reciprocal':
          return builder.binary('div', 1, a);
        case 'round':
          return builder.binary(
            'sub',
            builder.binary('add', a, elementary.ROUNDER),
            elementary.ROUNDER,
          );
        case 'not':
          return builder.not(a);
        case 'and':
        case 'or':
          return builder.logical(op, a, b);
        case 'select':
          return builder.select(a, b, cs[i]);
        case 'min':
        case 'max': {
          // These pass on a NaN in their first argument, and no parameter is one.
          if (!(args[1].level & BY_POINT)) return builder.binary(op, a, b);
          if (!(args[0].level & BY_POINT)) return builder.binary(op, b, a);
          return builder.select(builder.binary('eq', b, b), builder.binary(op, a, b), b);
        }
        default:
          return builder.binary(op, a, b);
      }
    });
  }
}
