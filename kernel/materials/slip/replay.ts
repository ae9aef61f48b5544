// Writes a law's expressions into a routine. What depends on parameters alone is read from a table,
// what a point's systems share is worked out once, and the rest in a loop over groups of systems, whose
// chains of operations the processor can overlap.
import { Pointer, Repeated, Value, type Operand } from '../../compute/compiler/ir.ts';
import type { Unit } from '../../compute/compiler/unit.ts';
import type * as Sums from '../../compute/hot/laws/slip-sums.ts';
import {
  BY_POINT,
  BY_SYSTEM,
  below,
  isCondition,
  type Algebra,
  type Expression,
} from './algebra.ts';
import { Operations } from './operations.ts';
import {
  includes,
  isCostly,
  mainGuard,
  ordersOf,
  schedule,
  type Branch,
  type Guard,
  type Step,
} from './schedule.ts';

/** One value for all systems, or one for each, in registers or in memory. */
export type Stored = Operand | Operand[] | Pointer;

/** What a replay cannot work out for itself. */
export interface Leaves {
  systemCount: number;
  /** The value of an input, a state or a parameter. */
  leaf(expression: Expression): Stored;
  matrix(name: string): Pointer;
  /** Where an expression of the parameters alone is kept. Without it, they are worked out. */
  derived?(expression: Expression): Pointer;
}

/** Up to this many operations on each system are written out for all, with no loop. */
const MOST_WRITTEN_OUT = 12;

type Store = (output: Expression, values: Operand[]) => void;

export class Replay {
  private readonly known = new Map<Expression, Stored>();
  private readonly columns = new Map<Expression, Operand[] | Pointer | Repeated>();
  private readonly pointPowers = new Map<Expression, Operand[]>();
  private readonly operations: Operations;

  constructor(
    private readonly unit: Unit,
    private readonly algebra: Algebra,
    private readonly leaves: Leaves,
  ) {
    this.operations = new Operations(unit, algebra);
  }

  bind(expression: Expression, value: Stored): void {
    this.known.set(expression, value);
  }

  /** The expressions as columns, which any system's number can index. */
  columnsOf(expressions: Expression[]): (Operand[] | Pointer | Repeated)[] {
    return this.valuesOf(expressions).map((value, i) => {
      if (!this.columns.has(expressions[i]))
        this.columns.set(
          expressions[i],
          value instanceof Pointer || Array.isArray(value) ? value : new Repeated(value),
        );
      return this.columns.get(expressions[i])!;
    });
  }

  valuesOf(expressions: Expression[]): Stored[] {
    const isGiven = (each: Expression): boolean => this.isGiven(each);
    const isSum = ({ op }: Expression): boolean => ['sum', 'weighted', 'greatest'].includes(op);
    const sums = below(expressions, (each) => isGiven(each) || isSum(each)).filter(
      (each) => isSum(each) && !isGiven(each),
    );
    if (sums.length > 0) this.addUp(sums);
    const order = below(expressions, isGiven);
    for (const each of order) if (!(each.level & BY_SYSTEM) || isGiven(each)) this.shared(each);
    const wanted = [...new Set(expressions)].filter((each) => !this.known.has(each));
    if (wanted.length > 0) this.loopOverSystems(wanted);
    return expressions.map((each) => this.known.get(each)!);
  }

  /** One system's entry. */
  entryOf(value: Stored, system: Operand): Operand {
    const { builder } = this.unit;
    if (Array.isArray(value)) return value[system as number];
    return value instanceof Pointer ? builder.load(builder.advance(value, system)) : value;
  }

  private isGiven(each: Expression): boolean {
    return this.known.has(each) || each.args.length === 0 || this.isDerived(each);
  }

  private isDerived(each: Expression): boolean {
    return !(each.level & BY_POINT) && !isCondition(each) && this.leaves.derived !== undefined;
  }

  /** The value of an expression that needs no loop over the systems. */
  private shared(each: Expression): Stored {
    if (!this.known.has(each)) {
      const valueOf = (arg: Expression): Operand[] => [this.shared(arg) as Operand];
      let value: Stored;
      if (each.op === 'const') value = each.detail as number;
      else if (each.args.length === 0) value = this.leaves.leaf(each);
      else if (this.isDerived(each)) {
        const place = this.leaves.derived!(each);
        value = each.level & BY_SYSTEM ? place : this.entryOf(place, 0);
      } else if (each.op === 'power') {
        const [base, exponent] = each.args;
        const first = this.algebra.power(base, exponent);
        this.valuesOf(this.operations.exponentFacts(exponent));
        if (!this.pointPowers.has(first))
          this.pointPowers.set(first, this.operations.powers(each, valueOf)[0]);
        value = this.pointPowers.get(first)![each.detail as number];
      } else [value] = this.operations.apply(each, valueOf);
      this.known.set(each, value);
    }
    return this.known.get(each)!;
  }

  private addUp(sums: Expression[]): void {
    const { algebra, unit, leaves } = this;
    const { builder } = unit;
    const { systemCount } = leaves;
    const { sum } = unit.import<{ sum(values: Operand[]): Operand }>('tensor');
    // What all terms share is multiplied in afterwards.
    const parts = sums.flatMap(({ args: [term] }) => algebra.split(term));
    const values = this.valuesOf(parts);
    sums.forEach((each, i) => {
      const terms = Array.from({ length: systemCount }, (_, system) =>
        this.entryOf(values[2 * i + 1], system),
      );
      const total = (given: Operand[]): Operand =>
        builder.binary('mul', values[2 * i] as Operand, sum(given));
      // The second argument of max is the one whose NaN is passed over.
      const greatest = (): Operand =>
        [...new Set(terms)].reduce(
          (most, term) => builder.binary('max', most, term),
          builder.as('lanes', 0),
        );
      if (each.op === 'greatest') return this.bind(each, total([greatest()]));
      if (each.op === 'sum') return this.bind(each, total(terms));
      const [matrix, column] = [
        leaves.matrix(each.detail as string),
        builder.local('lanes', systemCount),
      ];
      this.eachGroup(1, ([row]) => {
        const weights = builder.advance(matrix, builder.binary('mul', row, systemCount));
        builder.store(
          builder.advance(column, row),
          total(terms.map((term, k) => builder.binary('mul', this.entryOf(weights, k), term))),
        );
      });
      this.bind(each, column);
    });
  }

  private eachGroup(size: number, body: (systems: Operand[]) => void): void {
    const { builder } = this.unit;
    this.unit
      .import<typeof Sums>('laws/slip-sums')
      .eachGroup(this.leaves.systemCount, size, (first) =>
        body(Array.from({ length: size }, (_, i) => builder.binary('add', first, i))),
      );
  }

  private loopOverSystems(outputs: Expression[]): void {
    const { builder } = this.unit;
    const { systemCount } = this.leaves;
    const isKnown = (each: Expression): boolean => this.known.has(each);
    const order = below(outputs, isKnown).filter((each) => !isKnown(each));
    const powers = order.filter(({ op }) => op === 'power');
    const facts = powers.flatMap(({ args }) => this.operations.exponentFacts(args[1]));
    this.valuesOf(facts);
    if (order.length <= MOST_WRITTEN_OUT && !order.some(isCostly)) {
      const rows = Array.from({ length: systemCount }, (_, system) =>
        this.group(order, outputs, [system]),
      );
      return outputs.forEach((output, i) =>
        this.bind(
          output,
          rows.map((row) => row[i][0]),
        ),
      );
    }
    const inMemory = new Map<Expression, Pointer>();
    for (const input of [...order.flatMap(({ args }) => args), ...facts]) {
      const values = this.known.get(input);
      if (!Array.isArray(values) || inMemory.has(input)) continue;
      inMemory.set(input, builder.local('lanes', systemCount));
      values.forEach((value, system) =>
        builder.store(builder.advance(inMemory.get(input)!, system), value),
      );
    }
    for (const [input, column] of inMemory) this.bind(input, column);
    const columns = outputs.map(() => builder.local('lanes', systemCount));
    const storing =
      (systems: Operand[]) =>
      (output: Expression, values: Operand[]): void =>
        systems.forEach((system, i) => {
          const column = columns[outputs.indexOf(output)];
          if (column) builder.store(builder.advance(column, system), values[i]);
        });
    const main = mainGuard(order, outputs);
    if (main) this.loopOverChosen(order, outputs, main, storing);
    else {
      this.eachGroup(this.groupSize(order.length), (systems) =>
        this.group(order, outputs, systems, storing(systems)),
      );
    }
    outputs.forEach((output, i) => this.bind(output, columns[i]));
  }

  /** More systems at a time would need more registers than there are. */
  private groupSize(operationCount: number): number {
    const most = operationCount > 60 ? 3 : 6;
    return [6, 4, 3, 2, 1].find((each) => each <= most && this.leaves.systemCount % each === 0)!;
  }

  /** Takes all systems as if none passed a guard, and then those again that do. */
  private loopOverChosen(
    order: Expression[],
    outputs: Expression[],
    { guard, behind }: NonNullable<ReturnType<typeof mainGuard>>,
    storing: (systems: Operand[]) => Store,
  ): void {
    const { builder } = this.unit;
    const orderFor = (roots: Expression[]): Expression[] =>
      below(roots, (each) => !order.includes(each)).filter((each) => order.includes(each));
    const affected = outputs.filter((output) =>
      orderFor([output]).some((each) => behind.includes(each)),
    );
    const size = Math.min(this.groupSize(order.length - behind.length), 3);
    const visit = (first: number): number[] => {
      const systems = Array.from({ length: size }, (_, i) => builder.binary('add', first, i));
      const sides = this.group(order, [guard.condition, ...outputs], systems, storing(systems), {
        guard,
        isPassed: false,
      })[0].map((value) => (guard.side ? value : builder.not(value)));
      return sides.map((side) => builder.select(this.inAnyLane(side), 1, 0) as number);
    };
    this.unit
      .import<typeof Sums>('laws/slip-sums')
      .eachChosen(this.leaves.systemCount, size, visit, (system) => {
        this.group(orderFor(affected), affected, [system], storing([system]), {
          guard,
          isPassed: true,
        });
      });
  }

  private inAnyLane(condition: Operand): Operand {
    return condition instanceof Value && condition.type === 'mask'
      ? this.unit.builder.pure('any', 'bool', [condition])
      : condition;
  }

  /** Works out `order` for some systems side by side. `store` gets each output as soon as it is there. */
  private group(
    order: Expression[],
    outputs: Expression[],
    systems: Operand[],
    store?: Store,
    assumed?: { guard: Guard; isPassed: boolean },
  ): Operand[][] {
    const { operations } = this;
    const { builder, interpreter } = this.unit;
    const values = new Map<Expression, Operand[]>();
    const valueOf = (each: Expression): Operand[] =>
      values.get(each) ?? systems.map((system) => this.entryOf(this.known.get(each)!, system));
    const workOut = (each: Expression): void => {
      if (each.op !== 'power') values.set(each, operations.apply(each, valueOf));
      else if (!values.has(each)) {
        const powers = operations.powers(each, valueOf);
        for (const sibling of ordersOf(each, order))
          values.set(
            sibling,
            powers.map((orders) => orders[sibling.detail as number]),
          );
      }
      if (outputs.includes(each)) store?.(each, values.get(each)!);
    };
    /** Skips work that no lane of the group needs. */
    const branch = ({ guards, steps, results }: Branch): void => {
      const isAssumed = assumed && includes(guards, assumed.guard);
      if (isAssumed && assumed.isPassed && guards.length === 1) return follow(steps);
      const need = guards
        .map(({ condition, side }) =>
          valueOf(condition).map((value) => (side ? value : builder.not(value))),
        )
        .reduce((all, each) => all.map((value, i) => builder.logical('and', value, each[i])))
        .reduce((a, b) => builder.logical('or', a, b));
      const merged = interpreter.choose(
        isAssumed && !assumed.isPassed ? false : this.inAnyLane(need),
        () => {
          follow(steps);
          return results.map(valueOf);
        },
        () => results.map((each) => systems.map(() => (isCondition(each) ? false : 0))),
      ) as Operand[][];
      results.forEach((each, i) => values.set(each, merged[i]));
    };
    const follow = (steps: Step[]): void =>
      steps.forEach((step) => ('guards' in step ? branch(step) : workOut(step)));
    follow(schedule(order, outputs));
    return outputs.map(valueOf);
  }
}
