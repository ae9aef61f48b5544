import { inspect } from 'node:util';
import { InputError } from './errors.ts';
import { suggest } from './suggest.ts';

/** Checks one value and returns it. `name` is its place for messages, such as `voce: m`. */
export type Check<T> = (value: unknown, name: string) => T;

type Checked<Fields extends Record<string, Check<unknown>>> = {
  [Key in keyof Fields]: ReturnType<Fields[Key]>;
};

/** Bounds of a number: `min` and `max` include the bound, `above` and `below` do not. */
interface Range {
  min?: number;
  max?: number;
  above?: number;
  below?: number;
}

/** Throws the error for a value that is not what `expected` describes. */
export function reject(value: unknown, name: string, expected: string): never {
  if (value === undefined) throw new InputError(`${name} is missing. It must be ${expected}.`);
  if (value instanceof Promise) {
    throw new InputError(`${name} must be ${expected}, but it is a promise. Is an await missing?`);
  }
  const shown = inspect(value, { depth: 1, maxArrayLength: 9, maxStringLength: 60, compact: true });
  throw new InputError(`${name} must be ${expected}, but it is ${shown.slice(0, 160)}.`);
}

/** A value for which `test` holds; `expected` completes "… must be". */
export function satisfying<T>(expected: string, test: (value: unknown) => boolean): Check<T> {
  return (value, name) => (test(value) ? (value as T) : reject(value, name, expected));
}

function ranged(noun: string, isKind: (value: unknown) => boolean, range: Range): Check<number> {
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity } = range;
  const bounds = [
    range.min !== undefined && `of at least ${min}`,
    range.above !== undefined && `above ${above}`,
    range.max !== undefined && `up to ${max}`,
    range.below !== undefined && `below ${below}`,
  ].filter(Boolean);
  return satisfying(`${noun} ${bounds.join(' and ')}`.trim(), (value) => {
    const x = value as number;
    return isKind(x) && x >= min && x <= max && x > above && x < below;
  });
}

export const number = (range: Range = {}): Check<number> =>
  ranged('a number', Number.isFinite, range);

export const integer = (range: Range = {}): Check<number> =>
  ranged('a whole number', Number.isInteger, range);

export const positive: Check<number> = number({ above: 0 });

export const nonNegative: Check<number> = number({ min: 0 });

export const boolean: Check<boolean> = satisfying('true or false', (v) => typeof v === 'boolean');

export const string: Check<string> = satisfying('text', (value) => typeof value === 'string');

/** Lets anything pass, for a value that is checked later, when more is known. */
export const unchecked: Check<unknown> = (value) => value;

export const callback = <T>(): Check<T> =>
  satisfying('a function', (value) => typeof value === 'function');

/** An instance of a class, which may have a private constructor. */
export const instance = <T>(type: { prototype: T }, expected: string): Check<T> =>
  satisfying(expected, (value) => Object.prototype.isPrototypeOf.call(type.prototype, value!));

export const abortSignal: Check<AbortSignal> = instance(AbortSignal, 'an AbortSignal');

export function oneOf<const T extends string>(choices: readonly T[]): Check<T> {
  return (value, name) => {
    if (choices.includes(value as T)) return value as T;
    if (typeof value !== 'string') reject(value, name, `one of ${choices.join(', ')}`);
    throw new InputError(`${name} cannot be '${value}'. ${suggest(value, choices)}`);
  };
}

/** Whether a value is an array or a typed array. */
export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** Whether a value is written `{ … }`, and is no instance of a class. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype);

/** An array or typed array, of exactly `length` items if that is given. */
export function list<T>(item: Check<T>, length?: number): Check<T[]> {
  return (value, name) => {
    if (!isList(value) || (length !== undefined && value.length !== length)) {
      reject(value, name, length === undefined ? 'a list' : `a list of ${length} values`);
    }
    return Array.from(value, (entry, index) => item(entry, `${name}[${index}]`));
  };
}

export function optional<T>(check: Check<T>): Check<T | undefined>;
export function optional<T>(check: Check<T>, fallback: NoInfer<T>): Check<T>;
export function optional<T>(check: Check<T>, fallback?: T): Check<T | undefined> {
  return (value, name) => (value === undefined ? fallback : check(value, name));
}

/** An object with these fields and no others. Leaving it out is the same as giving `{}`. */
export function object<Fields extends Record<string, Check<unknown>>>(
  fields: Fields,
): Check<Checked<Fields>> {
  const known = Object.keys(fields);
  return (value = {}, name) => {
    if (
      typeof value !== 'object' ||
      value === null ||
      Array.isArray(value) ||
      value instanceof Promise
    ) {
      reject(value, name, `an object with the options ${known.join(', ')}`);
    }
    const given = value as Record<string, unknown>;
    const unknown = Object.keys(given).find((key) => !known.includes(key));
    if (unknown !== undefined) {
      throw new InputError(`${name} has no option '${unknown}'. ${suggest(unknown, known)}`);
    }
    const prefix = name.includes(': ') ? `${name}.` : `${name}: `;
    const entries = known.map((key) => [key, fields[key](given[key], prefix + key)]);
    return Object.fromEntries(entries) as Checked<Fields>;
  };
}
