// Branches and loops whose conditions are not known beforehand. The interpreter's variables and the
// entries of its lists are cells, and every write to one is journalled. Where ways meet, a cell
// that differs between them becomes a variable; or a choice by lane, if the lanes took different ways.
import { describe, typeOf, widest, type Builder } from './builder.ts';
import {
  Pointer,
  SubsetError,
  Value,
  Variable,
  type Operand,
  type Region,
  type Statement,
  type Type,
} from './ir.ts';

export type Holder = Record<string | number, unknown>;
type Changes = Map<Holder, Map<string | number, unknown>>;

/** What code gives that has jumped away. */
export const GONE = Symbol('gone');

/** One way to a join. */
interface Edge {
  changes: Changes;
  result: unknown;
  guard: Operand;
  block: Statement[];
  /** Where its variables are set, and its jump is made. */
  exit: Region;
}

/** A place where ways meet: after a branch, a loop, a turn of a loop or a call. */
export interface Join {
  edges: Edge[];
  journalMark: number;
  builderMark: number;
  birth: number;
  guard: Operand;
  block: Statement[];
  start: number;
  /** If all its lanes come by the two sides of a condition: the lanes that take the first. */
  condition?: Value;
}

/** The variables that carry a cell round a loop. Parts that never change have none. */
type Shape = Type | { storage: Pointer['storage'] } | Map<string, Shape>;

const isOperand = (value: unknown): value is Operand =>
  value instanceof Value || typeof value === 'number' || typeof value === 'boolean';

export const isHolder = (value: unknown): value is Holder =>
  Array.isArray(value) ||
  (typeof value === 'object' &&
    value !== null &&
    Object.getPrototypeOf(value) === Object.prototype);

const copyOf = (holder: Holder): Holder =>
  (Array.isArray(holder) ? [...holder] : { ...holder }) as Holder;

function refuseMixture(values: unknown[]): never {
  const kinds = [...new Set(values.map(describe))].join(' or ');
  throw new SubsetError(
    `the result is ${kinds}, depending on a condition. Every branch must give numbers in the same form.`,
  );
}

export class Control {
  /** The lanes that reach the code at hand, counted from the start of its function. */
  guard: Operand = true;
  /** How many branches that only some lanes take enclose the code at hand. */
  maskDepth = 0;
  private readonly journal: [Holder, string | number, unknown][] = [];
  private readonly births = new WeakMap<object, number>();
  private clock = 0;
  private readonly open: Join[] = [];

  constructor(private readonly builder: Builder) {}

  /** Notes that a holder is new, so that no join before now need keep its cells. */
  born<T extends object>(holder: T): T {
    if (!this.births.has(holder)) this.births.set(holder, ++this.clock);
    return holder;
  }

  isOwn(holder: object): boolean {
    return this.births.has(holder);
  }

  assign(holder: Holder, key: string | number, value: unknown): void {
    this.journal.push([holder, key, holder[key]]);
    holder[key] = value;
  }

  /** Evaluates something. If only the running code can know it, that leaves no trace. */
  ifKnown(evaluate: () => unknown): unknown {
    const { builder } = this;
    const [journalMark, mark, length] = [this.journal.length, builder.mark, builder.block.length];
    const value = evaluate();
    if (value instanceof Value) {
      this.undo(journalMark);
      builder.forget(mark);
      builder.block.length = length;
    }
    return value;
  }

  /** Runs `body`, which may jump to the join that it gets, and gives what all ways there give. */
  join(body: (join: Join) => unknown): unknown {
    const { builder } = this;
    const join: Join = {
      edges: [],
      journalMark: this.journal.length,
      builderMark: builder.mark,
      birth: this.clock,
      guard: this.guard,
      block: builder.block,
      start: builder.block.length,
    };
    this.open.push(join);
    const result = body(join);
    this.open.pop();
    if (join.edges.length === 0) return result;
    if (result !== GONE) this.jump(join, result);
    this.undo(join.journalMark);
    return join.edges.every(({ block }) => block === join.block)
      ? this.meetByLane(join)
      : this.meetByVariable(join);
  }

  jump(join: Join, result?: unknown): typeof GONE {
    const { block } = this.builder;
    const exit: Region = { kind: 'block', body: [] };
    block.push(exit);
    const changes = this.changesSince(join.journalMark);
    join.edges.push({ changes, result, guard: this.guard, block, exit });
    return GONE;
  }

  branch(condition: Value, whenTrue: () => unknown, whenFalse: () => unknown): unknown {
    const { builder } = this;
    const isMasked = builder.condition(condition).type === 'mask';
    return this.join((join) => {
      const blocks: Statement[][] = isMasked ? [join.block, join.block] : [[], []];
      if (!isMasked)
        join.block.push({ kind: 'if', condition, body: blocks[0], otherwise: blocks[1] });
      join.condition = condition;
      [whenTrue, whenFalse].forEach((way, side) => {
        builder.block = blocks[side];
        if (isMasked) {
          const own = side === 0 ? condition : builder.not(condition);
          this.guard = builder.logical('and', join.guard, own);
        }
        this.maskDepth += Number(isMasked);
        const { guard } = this;
        const result = way();
        if (result === GONE || this.guard !== guard) join.condition = undefined;
        this.maskDepth -= Number(isMasked);
        if (result !== GONE) this.jump(join, result);
        this.undo(join.journalMark);
        if (!isMasked) builder.forget(join.builderMark);
      });
      builder.block = join.block;
      return GONE;
    });
  }

  /**
   * Repeats `turn` until it jumps away. Which cells a turn changes is found by trying it, and it is
   * tried again until all of those are carried in variables. `counters` are known to change.
   */
  repeat(turn: () => unknown, counters?: Holder): typeof GONE {
    const { builder } = this;
    const { block, mark, frameBytes } = builder;
    const [start, journalMark] = [block.length, this.journal.length];
    const edgeCounts = this.open.map(({ edges }) => edges.length);
    const carried = new Map<Holder, Map<string | number, Shape | undefined>>();
    if (counters) {
      const numbers = Object.entries(counters).filter(([, value]) => isOperand(value));
      carried.set(counters, new Map(numbers.map(([key, x]) => [key, typeOf(x as Operand)])));
    }
    for (;;) {
      const birth = this.clock;
      const loop: Region = { kind: 'loop', body: [] };
      const cells = [...carried].flatMap(([holder, shapes]) =>
        [...shapes].map(([key, shape]) => ({ holder, key, ...this.carry(shape, holder[key]) })),
      );
      for (const { holder, key, write } of cells) write(holder[key]);
      block.push(loop);
      builder.block = loop.body;
      for (const { holder, key, read } of cells) this.assign(holder, key, read());
      const goesOn = turn() !== GONE;
      const changes = goesOn ? this.changesSince(journalMark) : (new Map() as Changes);
      this.undo(journalMark);
      let hasGrown = false;
      const valueIn = (holder: Holder, key: string | number): unknown =>
        changes.get(holder)?.has(key) ? changes.get(holder)!.get(key) : holder[key];
      for (const [holder, values] of changes) {
        if (!this.isOlder(holder, birth)) continue;
        if (!carried.has(holder)) carried.set(holder, new Map());
        const shapes = carried.get(holder)!;
        for (const [key, value] of values) {
          const grow = (): boolean => (hasGrown = true);
          shapes.set(key, widen(shapes.get(key), holder[key], value, valueIn, grow));
        }
      }
      if (goesOn && !hasGrown) {
        for (const { holder, key, write } of cells) write(valueIn(holder, key), valueIn);
        loop.body.push({ kind: 'jump', target: loop });
      }
      builder.block = block;
      builder.forget(mark);
      if (!hasGrown) return GONE;
      block.length = start;
      builder.frameBytes = frameBytes;
      edgeCounts.forEach((count, index) => (this.open[index].edges.length = count));
    }
  }

  private carry(shape: Shape | undefined, initial: unknown): Carrier {
    const { builder } = this;
    if (shape === undefined) return { read: () => initial, write: () => {} };
    if (shape instanceof Map) {
      const holder = initial as Holder;
      const parts = [...shape].map(([key, part]) => ({ key, ...this.carry(part, holder[key]) }));
      return {
        read: () => {
          const copy = this.born(copyOf(holder));
          for (const { key, read } of parts) copy[key] = read();
          return copy;
        },
        write: (value, valueIn = (owner, key) => owner[key]) =>
          parts.forEach(({ key, write }) => write(valueIn(value as Holder, key), valueIn)),
      };
    }
    const variable = new Variable(typeof shape === 'string' ? shape : 'address');
    return {
      read: () => {
        const value = builder.emit('get', variable.type, [], variable);
        return typeof shape === 'string' ? value : new Pointer(shape.storage, value);
      },
      write: (value) => this.set(variable, value),
    };
  }

  private set(variable: Variable, given: unknown): void {
    const { builder } = this;
    if (given === undefined) return;
    const value =
      given instanceof Pointer
        ? builder.addressOf(given)
        : builder.as(variable.type, given as Operand);
    builder.block.push({ kind: 'set', variable, value });
  }

  private isOlder(holder: object, birth: number): boolean {
    return (this.births.get(holder) ?? 0) <= birth;
  }

  private changesSince(mark: number): Changes {
    const changes: Changes = new Map();
    for (const [holder, key] of this.journal.slice(mark)) {
      if (!changes.has(holder)) changes.set(holder, new Map());
      changes.get(holder)!.set(String(key), holder[key]);
    }
    return changes;
  }

  private undo(mark: number): void {
    for (const [holder, key, old] of this.journal.splice(mark).reverse()) holder[key] = old;
  }

  private meetByLane(join: Join): unknown {
    const { builder } = this;
    const { condition, edges } = join;
    const guards = condition ? [condition] : edges.map(({ guard }) => guard);
    // Lanes that left by a jump further out stay away.
    const hasLost =
      !condition && this.open.some(({ edges }) => edges.at(-1)?.guard instanceof Value);
    this.guard = hasLost ? guards.reduce((a, b) => builder.logical('or', a, b)) : join.guard;
    return this.merge(join, (values) => {
      if (!values.every(isOperand)) refuseMixture(values);
      return values.reduceRight((rest, value, edge) => builder.select(guards[edge], value, rest));
    });
  }

  private meetByVariable(join: Join): unknown {
    const { builder } = this;
    if (join.edges.some(({ guard }) => guard !== join.guard))
      throw new SubsetError('the lanes of a vector cannot part here. Test any(…) or all(…).');
    const region: Region = { kind: 'block', body: join.block.splice(join.start) };
    join.block.push(region);
    builder.forget(join.builderMark);
    const result = this.merge(join, (values) => {
      const given = values.filter((value) => value !== undefined);
      const [first] = given;
      if (!(first instanceof Pointer) && !given.every(isOperand)) refuseMixture(values);
      const type =
        first instanceof Pointer ? 'address' : (given as Operand[]).map(typeOf).reduce(widest);
      const variable = new Variable(type);
      join.edges.forEach(({ exit }, edge) => {
        builder.block = exit.body;
        this.set(variable, values[edge]);
        builder.forget(join.builderMark);
      });
      builder.block = join.block;
      const value = builder.emit('get', type, [], variable);
      return first instanceof Pointer ? new Pointer(first.storage, value) : value;
    });
    for (const { exit } of join.edges) exit.body.push({ kind: 'jump', target: region });
    return result;
  }

  /** Gives every cell, and the result, the value that it has on whichever way was taken. */
  private merge({ edges, birth }: Join, unite: (values: unknown[]) => unknown): unknown {
    const valuesAt = (holders: Holder[], key: string | number): unknown[] =>
      edges.map(({ changes }, edge) => {
        const changed = changes.get(holders[edge]);
        return changed?.has(key) ? changed.get(key) : holders[edge][key];
      });
    const merged = (values: unknown[]): unknown => {
      const [first] = values;
      const isSame = values.every((value) => Object.is(value, first));
      if (isSame && (edges.length === 1 || !isHolder(first) || this.isOlder(first, birth)))
        return first;
      if (!values.every(isHolder)) return unite(values);
      const keys = Object.keys(values[0]);
      if (values.some((holder) => `${Object.keys(holder).sort()}` !== `${keys.toSorted()}`))
        throw new SubsetError('the branches of a condition give different entries.');
      const whole = this.born(copyOf(values[0]));
      for (const key of keys) whole[key] = merged(valuesAt(values, key));
      return whole;
    };
    const writes: [Holder, string | number, unknown][] = [];
    for (const holder of new Set(edges.flatMap(({ changes }) => [...changes.keys()]))) {
      if (edges.length > 1 && !this.isOlder(holder, birth)) continue;
      const holders = edges.map(() => holder);
      const keys = edges.flatMap(({ changes }) => [...(changes.get(holder)?.keys() ?? [])]);
      for (const key of new Set(keys)) writes.push([holder, key, merged(valuesAt(holders, key))]);
    }
    const result = merged(edges.map((edge) => edge.result));
    for (const write of writes) this.assign(...write);
    return result;
  }
}

type Lookup = (holder: Holder, key: string | number) => unknown;

interface Carrier {
  read(): unknown;
  write(value: unknown, valueIn?: Lookup): void;
}

/** The shape that also holds `value`. `grow` is called if that is not the one given. */
function widen(
  shape: Shape | undefined,
  initial: unknown,
  value: unknown,
  valueIn: Lookup,
  grow: () => void,
): Shape | undefined {
  if (shape === undefined && Object.is(initial, value)) return undefined;
  if (isHolder(value) && isHolder(initial)) {
    const parts = (shape as Map<string, Shape>) ?? new Map<string, Shape>();
    for (const key of Object.keys(initial)) {
      const part = widen(parts.get(key), initial[key], valueIn(value, key), valueIn, grow);
      if (part) parts.set(key, part);
    }
    return parts;
  }
  if (!(value instanceof Pointer) && !isOperand(value)) refuseMixture([initial, value]);
  if (value instanceof Pointer) {
    if (!shape) grow();
    return { storage: value.storage };
  }
  const before = (shape as Type) ?? typeOf((initial as Operand) ?? value);
  const type = widest(before, typeOf(value));
  if (type !== shape) grow();
  return type;
}
