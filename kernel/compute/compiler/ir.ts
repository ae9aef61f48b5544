// What the compiler makes of hot code: straight lines of typed operations within structured jumps.

/**
 * `bool`, `int`, `single`, `real` and `address` are one value for all lanes. `lanes` is a double for
 * each lane and `mask` a truth value for each. `singles` is a float for twice as many lanes, and
 * `quad` is four floats.
 */
export type Type =
  'bool' | 'int' | 'single' | 'real' | 'address' | 'mask' | 'lanes' | 'singles' | 'quad';

/** How a value lies in memory: as its type, as 16 bits, or as lanes rounded to single precision. */
export type Storage = Exclude<Type, 'bool' | 'mask'> | 'short' | 'rounded';

export const typeInStorage = (storage: Storage): Type =>
  storage === 'short' ? 'int' : storage === 'rounded' ? 'lanes' : storage;

export function bytesOf(storage: Storage, lanes: number): number {
  const fixed = { short: 2, int: 4, single: 4, real: 8, address: 8, quad: 16 };
  return { ...fixed, rounded: 4 * lanes, lanes: 8 * lanes, singles: 8 * lanes }[storage];
}

export const isVector = (type: Type): boolean =>
  type === 'lanes' || type === 'singles' || type === 'quad' || type === 'mask';

/** Where in its source an operation was written. */
export interface Origin {
  source: object;
  offset: number;
}

/** The result of one operation. It is computed once and never changes. */
export class Value {
  private static count = 0;
  /** Grows with each value, so a value's arguments have lower ones. */
  readonly id = Value.count++;

  constructor(
    readonly op: string,
    readonly type: Type,
    readonly args: Value[],
    /** What the operation needs besides: a constant, an offset in bytes, a lane, a name. */
    readonly detail?: number | string | number[] | Variable,
    readonly origin?: Origin,
  ) {}
}

/** A place whose content depends on the way that the code took. */
export class Variable {
  private static count = 0;
  readonly id = Variable.count++;

  constructor(readonly type: Type) {}
}

/** A number or a truth value that the compiler knows, or a value that it does not. */
export type Operand = Value | number | boolean;

/** A jump to a `block` goes to its end, and a jump to a `loop` to its start. */
export interface Region {
  kind: 'block' | 'loop';
  body: Statement[];
}

export type Statement =
  | Value
  | Region
  | { kind: 'set'; variable: Variable; value: Value }
  | { kind: 'if'; condition: Value; body: Statement[]; otherwise: Statement[] }
  | { kind: 'jump'; target: Region };

/** A compiled function of (job, first, end, scratch), which are its `argument` values 0 to 3. */
export interface Routine {
  name: string;
  body: Statement[];
  result: Value;
  /** The room that its local arrays take, which lies just before `scratch`. */
  frameBytes: number;
}

/** Operations that must happen even if nothing uses their results. */
const EFFECT = /^(store|atomic|wait|notify|fill|call|catchUp|pause|trap|prefetch)/;
export const hasEffect = ({ op }: Value): boolean => EFFECT.test(op);

/** A typed place in the shared memory, without a length. */
export class Pointer {
  constructor(
    readonly storage: Storage,
    readonly address: Value,
    readonly offset = 0,
    /** Whether nothing writes there while the routine runs, so that one load serves all. */
    readonly isFixed = false,
  ) {}
}

/** A list whose entries are all the same, so that any index can be used on it. */
export class Repeated {
  constructor(readonly entry: Operand) {}
}

/** Something that hot code may not do. The message says what to write instead. */
export class SubsetError extends Error {
  origin?: Origin;
}

export function eachStatement(body: Statement[], visit: (statement: Statement) => void): void {
  for (const statement of body) {
    visit(statement);
    if ('body' in statement) eachStatement(statement.body, visit);
    if ('otherwise' in statement) eachStatement(statement.otherwise, visit);
  }
}

/** The values that a statement reads. */
export function inputsOf(statement: Statement): Value[] {
  if (statement instanceof Value) return statement.args;
  if (statement.kind === 'set') return [statement.value];
  return statement.kind === 'if' ? [statement.condition] : [];
}
