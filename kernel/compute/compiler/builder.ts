// Appends operations to a routine. What can be known is worked out here and not appended: sums of
// constants, products with zero or one, and operations that have been done before.
import {
  Pointer,
  SubsetError,
  Value,
  bytesOf,
  isVector,
  typeInStorage,
  type Operand,
  type Origin,
  type Statement,
  type Type,
} from './ir.ts';

const FOLDED: Record<string, (a: number, b: number) => number | boolean> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  min: Math.min,
  max: Math.max,
  shiftLeft: (a, b) => a << b,
  shiftRight: (a, b) => a >> b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  flip: (a, b) => (b < 0 || Object.is(b, -0) ? -a : a),
  neg: (a) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
};
const WHOLE_ONLY = ['rem', 'shiftLeft', 'shiftRight', 'and', 'or'];
const COMPARISONS = ['lt', 'le', 'eq', 'ne'];
const SCALARS: Type[] = ['int', 'single', 'real'];

export function typeOf(operand: Operand): Type {
  if (operand instanceof Value) return operand.type;
  if (typeof operand === 'boolean') return 'bool';
  return (operand | 0) === operand ? 'int' : 'real';
}

/** The type that can hold values of both. */
export function widest(a: Type, b: Type): Type {
  if (a === b) return a;
  if (SCALARS.includes(a) && SCALARS.includes(b)) return 'real';
  for (const [narrow, wide] of [
    [a, b],
    [b, a],
  ]) {
    if (narrow === 'bool' ? wide === 'mask' : SCALARS.includes(narrow) && isVector(wide))
      if ((wide === 'mask') === (narrow === 'bool')) return wide;
  }
  if ([a, b].some((type) => type === 'bool' || type === 'mask'))
    throw new SubsetError('true or false is used as a number. Write `condition ? 1 : 0`.');
  throw new SubsetError(`${a} and ${b} cannot be combined.`);
}

const negated = (operand: Operand): Value | undefined =>
  operand instanceof Value && operand.op === 'neg' ? operand.args[0] : undefined;

export class Builder {
  block: Statement[] = [];
  origin?: Origin;
  frameBytes = 0;
  private readonly known = new Map<string, Value>();
  private readonly learnt: string[] = [];
  private readonly constants = new Map<string, Value>();

  constructor(readonly lanes: number) {}

  /** Marks a point to which `forget` can go back, when the code since may not have run. */
  get mark(): number {
    return this.learnt.length;
  }

  forget(mark: number): void {
    for (const key of this.learnt.splice(mark)) this.known.delete(key);
  }

  /** Appends an operation whose result may differ each time, such as a load. */
  emit(op: string, type: Type, args: Value[] = [], detail?: Value['detail']): Value {
    const value = new Value(op, type, args, detail, this.origin);
    this.block.push(value);
    return value;
  }

  /** An operation whose result depends on nothing but its arguments. */
  pure(op: string, type: Type, args: Value[] = [], detail?: number | string | number[]): Value {
    const ids = args.map(({ id }) => id);
    if (op === 'add' || op === 'mul') ids.sort();
    const key = `${op} ${type} ${ids} ${detail}`;
    let value = this.known.get(key);
    if (!value) {
      this.known.set(key, (value = this.emit(op, type, args, detail)));
      this.learnt.push(key);
    }
    return value;
  }

  /** Widens an operand to a type. Constants are in no block: they are written where they are used. */
  as(type: Type, operand: Operand): Value {
    if (!(operand instanceof Value)) {
      if (typeof operand !== 'number' && typeof operand !== 'boolean')
        throw new SubsetError(`${describe(operand)} stands where a number is needed.`);
      if (type !== 'address' && type !== 'single' && widest(type, typeOf(operand)) !== type)
        throw new SubsetError(`${operand} cannot be used as ${type}.`);
      const key = `${type} ${Object.is(operand, -0) ? '-0' : operand}`;
      if (!this.constants.has(key))
        this.constants.set(key, new Value('const', type, [], Number(operand)));
      return this.constants.get(key)!;
    }
    if (operand.type === type) return operand;
    if (type !== 'single' && widest(type, operand.type) !== type)
      throw new SubsetError(`${operand.type} cannot be used as ${type}.`);
    if (type === 'mask') return this.select(operand, this.as(type, true), false) as Value;
    if (!isVector(type)) return this.pure('convert', type, [operand]);
    return this.pure('splat', type, [this.as(type === 'lanes' ? 'real' : 'single', operand)]);
  }

  unary(op: 'neg' | 'abs' | 'sqrt', a: Operand): Operand {
    if (typeof a === 'number') return FOLDED[op](a, 0);
    const inner = negated(a);
    if (inner && op !== 'sqrt') return op === 'neg' ? inner : this.unary(op, inner);
    const type = widest(typeOf(a), 'int');
    if (type === 'int' && op === 'neg')
      return this.pure('sub', type, [this.as(type, 0), a as Value]);
    const float = widest(type, 'real');
    return this.pure(op, float, [this.as(float, a)]);
  }

  /** `flip` is a, negated where b is negative. `min` and `max` give a if either is NaN. */
  binary(op: string, a: Operand, b: Operand): Operand {
    if (typeof a === 'number' && typeof b === 'number') return FOLDED[op](a, b);
    const simpler = this.simplify(op, a, b);
    if (simpler !== undefined) return simpler;
    let type = widest(widest(typeOf(a), typeOf(b)), 'int');
    if (op === 'div') type = widest(type, 'real');
    if (op === 'flip') type = 'lanes';
    if (WHOLE_ONLY.includes(op) && type !== 'int')
      throw new SubsetError('this operator works only on whole numbers that are known beforehand.');
    const result = COMPARISONS.includes(op) ? (isVector(type) ? 'mask' : 'bool') : type;
    return this.pure(op, result, [this.as(type, a), this.as(type, b)]);
  }

  private simplify(op: string, a: Operand, b: Operand): Operand | undefined {
    if (typeof a === 'number' && ['add', 'mul', 'min', 'max'].includes(op))
      return this.binary(op, b, a);
    const [minusA, minusB] = [negated(a), negated(b)];
    switch (op) {
      case 'add':
        if (b === 0) return a;
        if (minusB) return this.binary('sub', a, minusB);
        return minusA && this.binary('sub', b, minusA);
      case 'sub':
        if (b === 0) return a;
        if (a === 0) return this.unary('neg', b);
        return minusB && this.binary('add', a, minusB);
      case 'mul':
        if (b === 0 || b === 1) return b && a;
        if (b === -1) return this.unary('neg', a);
        if (minusA && typeof b === 'number') return this.binary(op, minusA, -b);
        if (minusA) return this.unary('neg', this.binary(op, minusA, b));
        return minusB && this.unary('neg', this.binary(op, a, minusB));
      case 'div':
        if (a === 0) return 0;
        // The quotient of whole numbers stays exact, since it is about to be cut to one.
        return typeof b === 'number' && typeOf(a) !== 'int'
          ? this.binary('mul', a, 1 / b)
          : undefined;
      case 'flip':
        return a === 0 ? 0 : undefined;
      case 'or':
        if (b !== 0 || !(a instanceof Value) || isVector(a.type)) return undefined;
        return a.type === 'int' ? a : this.pure('convert', 'int', [a]);
    }
    return undefined;
  }

  not(a: Operand): Operand {
    if (!(a instanceof Value)) return !a;
    return a.op === 'not' ? a.args[0] : this.pure('not', this.condition(a).type, [a]);
  }

  /** Both of two conditions, or either. */
  logical(op: 'and' | 'or', a: Operand, b: Operand): Operand {
    if (!(a instanceof Value)) return Boolean(a) === (op === 'and') ? b : a;
    if (!(b instanceof Value)) return this.logical(op, b, a);
    const type = widest(this.condition(a).type, this.condition(b).type);
    return this.pure(op, type, [this.as(type, a), this.as(type, b)]);
  }

  condition(value: Value): Value {
    if (value.type === 'bool' || value.type === 'mask') return value;
    throw new SubsetError('a number is used as true or false. Compare it, as in `x !== 0`.');
  }

  select(condition: Operand, a: Operand, b: Operand): Operand {
    if (!(condition instanceof Value)) return condition ? a : b;
    if (a === b) return a;
    if (condition.op === 'not') return this.select(condition.args[0], b, a);
    let type = widest(typeOf(a), typeOf(b));
    if (condition.type === 'mask' && (type === 'bool' || type === 'mask')) {
      const [one, other] = [condition, this.not(condition)];
      return this.logical('or', this.logical('and', one, a), this.logical('and', other, b));
    }
    if (condition.type === 'mask') type = widest(type, 'lanes');
    return this.pure('select', type, [condition, this.as(type, a), this.as(type, b)]);
  }

  /** The place `index` items further on. */
  advance({ storage, address, offset, isFixed }: Pointer, index: Operand): Pointer {
    const size = bytesOf(storage, this.lanes);
    if (typeof index === 'number' && Number.isInteger(index))
      return new Pointer(storage, address, offset + size * index, isFixed);
    const count = this.as('int', index);
    if (count.op === 'add' && count.args[1].op === 'const') {
      const moved = new Pointer(
        storage,
        address,
        offset + size * (count.args[1].detail as number),
        isFixed,
      );
      return this.advance(moved, count.args[0]);
    }
    return new Pointer(
      storage,
      this.pure('index', 'address', [address, count], size),
      offset,
      isFixed,
    );
  }

  addressOf({ address, offset }: Pointer): Value {
    return offset ? this.pure('index', 'address', [address, this.as('int', offset)], 1) : address;
  }

  /** WebAssembly's offsets cannot be negative. */
  private placeOf(pointer: Pointer): [Value, number] {
    return pointer.offset < 0 ? [this.addressOf(pointer), 0] : [pointer.address, pointer.offset];
  }

  load(pointer: Pointer): Value {
    const [address, offset] = this.placeOf(pointer);
    const { storage, isFixed } = pointer;
    return this[isFixed ? 'pure' : 'emit'](
      `load ${storage}`,
      typeInStorage(storage),
      [address],
      offset,
    );
  }

  store(pointer: Pointer, operand: Operand): void {
    const [address, offset] = this.placeOf(pointer);
    const value = this.as(typeInStorage(pointer.storage), operand);
    this.emit(`store ${pointer.storage}`, 'bool', [address, value], offset);
  }

  /** An array in the routine's own frame. */
  local(storage: Pointer['storage'], length: number): Pointer {
    const pointer = new Pointer(storage, FRAME, this.frameBytes);
    this.frameBytes += Math.ceil((length * bytesOf(storage, this.lanes)) / 64) * 64;
    return pointer;
  }
}

/** The start of a routine's frame. */
export const FRAME = new Value('frame', 'address', []);

/** A value in words, for a message. */
export function describe(value: unknown): string {
  if (value instanceof Value) return 'a number';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'string') return `the text '${value}'`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
