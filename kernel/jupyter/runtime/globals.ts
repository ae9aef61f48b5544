// The notebook's variables are properties of the global object, where V8 reads them fastest.

type Evaluate = (code: string) => unknown;

/**
 * Node's own globals stay as they are, since the kernel and every package rely on them. A cell that
 * declares `process` or imports a `setTimeout` gets a variable in a scope that only cells see.
 */
const builtIn = new Set(Object.getOwnPropertyNames(globalThis));
const shadowed = new Set<string>();

// The source of a function that evaluates code in the scope where that function was made.
const EVALUATOR = '(function () { "use strict"; return eval(arguments[0]); })';
let evaluateInCells = (0, eval)(EVALUATOR) as Evaluate;

const define = (name: string, value: unknown, writable: boolean): object =>
  Object.defineProperty(globalThis, name, {
    value,
    writable,
    enumerable: true,
    configurable: true,
  });

export function defineGlobals(values: object): void {
  for (const [name, value] of Object.entries(values)) define(name, value, true);
}

/** Evaluates the code of a cell that declares `names`. */
export function evaluate(code: string, names: string[]): unknown {
  for (const name of names.filter((name) => builtIn.has(name) && !shadowed.has(name))) {
    evaluateInCells = evaluateInCells(`let ${name}; ${EVALUATOR}`) as Evaluate;
    shadowed.add(name);
  }
  return evaluateInCells(code);
}

/** The declarations that one run of a cell has begun. */
export class Declarations {
  private readonly undo = new Map<string, () => void>();

  /** Readies `names` for the assignment that gives them their values. */
  declare(kind: 'const' | 'let' | 'var', names: string[]): void {
    for (const name of names.filter((name) => !builtIn.has(name))) {
      this.undo.get(name)?.();
      const old = Object.getOwnPropertyDescriptor(globalThis, name);
      if (kind === 'var') define(name, old?.value, true);
      else this.awaitValue(name, old, kind === 'let');
    }
  }

  /** Puts back what was there before each declaration whose initialiser did not finish. */
  rollBack(): void {
    for (const undo of this.undo.values()) undo();
  }

  private awaitValue(name: string, old: PropertyDescriptor | undefined, writable: boolean): void {
    const set = (value: unknown): void => {
      this.undo.delete(name);
      define(name, value, writable);
    };
    const get = (): unknown => {
      if (old) return old.get ? old.get() : old.value;
      throw new ReferenceError(`Cannot access '${name}' before initialization`);
    };
    Object.defineProperty(globalThis, name, { get, set, enumerable: true, configurable: true });
    this.undo.set(name, () => {
      this.undo.delete(name);
      if (Object.getOwnPropertyDescriptor(globalThis, name)?.set !== set) return;
      if (old) Object.defineProperty(globalThis, name, old);
      else Reflect.deleteProperty(globalThis, name);
    });
  }
}

/** The property names of the value at a path such as `a.b`, found without running any getter. */
export function propertiesAt(path: string[]): string[] {
  const chain = (value: unknown): object[] =>
    value === null || value === undefined || value === Object.prototype
      ? []
      : [Object(value), ...chain(Object.getPrototypeOf(value))];
  const step = (value: unknown, key: string): unknown =>
    chain(value)
      .map((holder) => Object.getOwnPropertyDescriptor(holder, key))
      .find(Boolean)?.value;
  const isList = (holder: object): boolean =>
    holder !== Array.prototype &&
    (Array.isArray(holder) || ArrayBuffer.isView(holder) || holder instanceof String);
  return chain(path.reduce(step, globalThis))
    .flatMap((holder) => (isList(holder) ? ['length'] : Object.getOwnPropertyNames(holder)))
    .filter((name) => name !== 'constructor');
}
