// Orders expressions so that what only one side of a condition uses can be skipped in one jump.
import { BY_SYSTEM, isCondition, type Expression } from './algebra.ts';

/** One side of a condition. */
export interface Guard {
  condition: Expression;
  side: boolean;
}

export const includes = (guards: Guard[], { condition, side }: Guard): boolean =>
  guards.some((other) => other.condition === condition && other.side === side);

/** Tells, for expressions among `order`, the sides of conditions on which all their uses lie. */
export function guardsOf(
  order: Expression[],
  outputs: Expression[],
): { of(expressions: Expression[]): Guard[] } {
  const common = (a: Guard[], b: Guard[]): Guard[] => a.filter((guard) => includes(b, guard));
  const guards = new Map<Expression, Guard[]>(outputs.map((output) => [output, []]));
  for (const user of order.toReversed()) {
    user.args.forEach((arg, place) => {
      const own = [...(guards.get(user) ?? [])];
      if (user.op === 'select' && place > 0)
        own.push({ condition: user.args[0], side: place === 1 });
      guards.set(arg, common(guards.get(arg) ?? own, own));
    });
  }
  return { of: (expressions) => expressions.map((each) => guards.get(each)!).reduce(common) };
}

/** Steps that matter only where all `guards` hold, and those of their values that others use. */
export interface Branch {
  guards: Guard[];
  steps: Step[];
  results: Expression[];
}
export type Step = Expression | Branch;

/** Fewer cheap operations than this are not worth a jump. */
const LEAST_SKIPPED = 10;

export const isCostly = ({ op }: Expression): boolean =>
  ['exp', 'expm1', 'log', 'power'].includes(op);

/** The powers among `order` that are worked out together with one. */
export const ordersOf = (power: Expression, order: Expression[]): Expression[] =>
  order.filter(({ op, args }) => op === 'power' && args.every((arg, i) => arg === power.args[i]));

/** With this many operations behind a condition, it pays to list the systems that meet it. */
const LEAST_LISTED = 60;

/** The condition on a system behind which most of `order` lies, if that is much; and what lies there. */
export function mainGuard(
  order: Expression[],
  outputs: Expression[],
): { guard: Guard; behind: Expression[] } | undefined {
  const guards = guardsOf(order, outputs);
  return order
    .filter((each) => isCondition(each) && each.level & BY_SYSTEM && guards.of([each]).length === 0)
    .flatMap((condition) => [true, false].map((side) => ({ condition, side })))
    .map((guard) => ({ guard, behind: order.filter((each) => includes(guards.of([each]), guard)) }))
    .sort((a, b) => b.behind.length - a.behind.length)
    .find(({ behind }) => behind.length >= LEAST_LISTED);
}

/** `order` has each expression after its arguments, and so have the steps. */
export function schedule(order: Expression[], outputs: Expression[]): Step[] {
  const guards = guardsOf(order, outputs);
  const guardsBy = new Map(
    order.map((each) => [each, guards.of(each.op === 'power' ? ordersOf(each, order) : [each])]),
  );
  const unplaced = new Set(order);
  const arrange = (expressions: Expression[], entered: Guard[]): Step[] => {
    const pending = new Set(expressions);
    const guardsLeft = (each: Expression): Guard[] =>
      guardsBy.get(each)!.filter((guard) => !includes(entered, guard));
    const takeReady = (fits: (each: Expression) => boolean): Expression[] =>
      [...pending].filter(
        (each) => fits(each) && !each.args.some((arg) => pending.has(arg)) && pending.delete(each),
      );
    const steps: Step[] = [];
    const place = (fits: (each: Expression) => boolean): void => {
      for (const each of takeReady(fits)) {
        steps.push(each);
        unplaced.delete(each);
      }
    };
    for (;;) {
      place((each) => guardsLeft(each).length === 0);
      const [first] = pending;
      if (!first) return steps;
      const guard = guardsLeft(first).find(({ condition }) => !unplaced.has(condition));
      if (!guard) {
        place((each) => each === first);
        continue;
      }
      const region = takeReady((each) => includes(guardsLeft(each), guard));
      const inner = arrange(region, [...entered, guard]);
      const users = order.filter((each) => !region.includes(each));
      const results = region.filter((each) => users.some(({ args }) => args.includes(each)));
      if (region.length < LEAST_SKIPPED && !region.some(isCostly)) steps.push(...inner);
      else steps.push({ guards: [...entered, guard], steps: inner, results });
    }
  };
  return arrange(order, []);
}
