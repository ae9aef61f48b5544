// What the form of a flow rule says about how far its derivatives can be trusted: how steep it is, and
// where it has corners.
import { BY_POINT, below, isCondition, type Algebra, type Expression } from './algebra.ts';
import { guardsOf } from './schedule.ts';

/** From this exponent on, sign x |x|ⁿ has two continuous derivatives at zero. */
const SMOOTH_EXPONENT = 3;

const partsOf = (each: Expression): Expression[] =>
  each.op === 'mul' ? each.args.flatMap(partsOf) : [each];

const oneIf = (algebra: Algebra, condition: Expression): Expression =>
  algebra.select(condition, algebra.one, algebra.zero);

const oneUnlessZero = (algebra: Algebra, x: Expression): Expression =>
  oneIf(algebra, algebra.node('ne', [x, algebra.zero]));

const greatest = (algebra: Algebra, term: Expression): Expression =>
  algebra.node('greatest', [term], undefined, BY_POINT);

export const signOf = (algebra: Algebra, x: Expression): Expression =>
  algebra.mul(algebra.node('unit', [x]), oneUnlessZero(algebra, x));

/** The exponent n, if |x|ⁿ is a factor of the slip. */
const exponentOf = (amount: Expression, x: Expression): Expression | undefined =>
  partsOf(amount).find(
    ({ op, args }) =>
      op === 'power' &&
      partsOf(args[0]).some((part) => part.op === 'abs' && partsOf(part.args[0]).includes(x)),
  )?.args[1];

/** Beside a power of |x|, the sign of x need not be zero at zero. */
export function withPlainSigns(algebra: Algebra, amount: Expression): Expression {
  const parts = partsOf(amount);
  const needless = parts
    .filter(({ op, args }) => op === 'unit' && exponentOf(amount, args[0]))
    .map(({ args }) => oneUnlessZero(algebra, args[0]));
  return needless.length > 0 ? algebra.mul(...parts.filter((x) => !needless.includes(x))) : amount;
}

/**
 * The expressions that give the slip its value, and the conditions that choose among them. `whereUsed`
 * is a term where one of those counts, and zero elsewhere.
 */
function anatomyOf(
  algebra: Algebra,
  amount: Expression,
): { order: Expression[]; whereUsed(each: Expression, term: Expression): Expression } {
  const isLeaf = (each: Expression): boolean =>
    algebra.couplings.has(each) || ['lt', 'le', 'eq', 'ne'].includes(each.op);
  const order = below([amount], isLeaf);
  const guards = guardsOf(
    order.filter((each) => !isLeaf(each)),
    [amount],
  );
  const whereUsed = (each: Expression, term: Expression): Expression =>
    guards
      .of([each])
      .reduceRight(
        (inner, { condition, side }) =>
          side
            ? algebra.select(condition, inner, algebra.zero)
            : algebra.select(condition, algebra.zero, inner),
        term,
      );
  return { order, whereUsed };
}

/**
 * The most e-folds by which a unit of stress changes any exponential or power in the flow rule. A term
 * that is negligible or saturated here shows in no derivative of the slip, and yet may take over
 * within that distance. A power is judged at the largest of its bases.
 */
export function steepnessOf(algebra: Algebra, amount: Expression, tau: Expression): Expression {
  const { order, whereUsed } = anatomyOf(algebra, amount);
  const sizeOf = (a: Expression): Expression => algebra.multiplicative('abs', a);
  const rateOf = (a: Expression): Expression => sizeOf(algebra.derivative(a, tau));
  const larger = (a: Expression, b: Expression): Expression =>
    a === algebra.zero ? b : algebra.node('max', [a, b]);
  const varying = order.filter(({ args }) => args.length > 0 && rateOf(args[0]) !== algebra.zero);
  const exponentials = varying.filter(({ op }) => op === 'exp' || op === 'expm1');
  const inExponents = below(exponentials.map(({ args }) => args[0]));
  const rates = exponentials.map((each) => whereUsed(each, rateOf(each.args[0])));
  return varying
    .filter((each) => each.op === 'power' && !inExponents.includes(each))
    .map(({ args: [x, n] }) => {
      const size = algebra.node('max', [greatest(algebra, sizeOf(x)), algebra.constant(1e-140)]);
      return algebra.div(greatest(algebra, algebra.mul(sizeOf(n), rateOf(x))), size);
    })
    .reduce(larger, rates.length > 0 ? greatest(algebra, rates.reduce(larger)) : algebra.zero);
}

/**
 * `branches` has a digit for each corner of the flow rule that an unknown can pass. `hasCorners` is
 * zero if all of them are smooth, with these parameters.
 */
export function cornersOf(
  algebra: Algebra,
  amount: Expression,
  tau: Expression,
  unknowns: Expression[],
): { branches: Expression; hasCorners: Expression } {
  const { order } = anatomyOf(algebra, amount);
  const sides = order.flatMap((each) => {
    const { op, args } = each;
    if (!below(args).some((leaf) => unknowns.includes(leaf))) return [];
    // A strength or a density has a sign too, but does not pass zero as the stress does.
    if (op === 'abs' || op === 'unit')
      return below(args).includes(tau) ? algebra.node('unit', args) : [];
    if (!['lt', 'le', 'min', 'max'].includes(op)) return [];
    return oneIf(algebra, isCondition(each) ? each : algebra.node('lt', args));
  });
  const corners = [...new Set(sides)];
  const roughness = corners.map(({ op, args }) => {
    const n = op === 'unit' && exponentOf(amount, args[0]);
    return n
      ? oneIf(algebra, algebra.node('lt', [n, algebra.constant(SMOOTH_EXPONENT)]))
      : undefined;
  });
  const total = (terms: Expression[]): Expression =>
    terms.reduce((sum, term) => algebra.add(sum, term), algebra.zero);
  return {
    branches: total(corners.map((side, i) => algebra.mul(algebra.constant(3 ** i), side))),
    hasCorners: roughness.every((each) => each !== undefined)
      ? greatest(algebra, total(roughness))
      : algebra.one,
  };
}
