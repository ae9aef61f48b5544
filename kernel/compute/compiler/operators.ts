// JavaScript's operators, members and Math, on values that may be unknown until the code runs.
import { suggest } from '../../base/suggest.ts';
import { describe, type Builder } from './builder.ts';
import { isHolder } from './control.ts';
import { Pointer, Repeated, SubsetError, Value, type Operand } from './ir.ts';
import { refuseSyntax } from './scope.ts';

const ARITHMETIC: Record<string, string> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '<<': 'shiftLeft',
  '>>': 'shiftRight',
  '&': 'and',
  '|': 'or',
  '<': 'lt',
  '<=': 'le',
};

export function asNumber(value: unknown): Operand {
  if (value instanceof Value || typeof value === 'number') return value;
  if (typeof value === 'boolean')
    throw new SubsetError('true or false is used as a number. Write `condition ? 1 : 0`.');
  throw new SubsetError(`${describe(value)} stands where a number is needed.`);
}

export function applyOperator(builder: Builder, operator: string, a: unknown, b: unknown): unknown {
  if (/^[=!]==?$/.test(operator)) {
    const isEqual = operator[0] === '=';
    const isKnown =
      !(a instanceof Value || b instanceof Value) || a === undefined || b === undefined;
    if (isKnown) return (a === b) === isEqual;
    return builder.binary(isEqual ? 'eq' : 'ne', asNumber(a), asNumber(b));
  }
  if (operator === '>' || operator === '>=')
    return applyOperator(builder, operator.replace('>', '<'), b, a);
  if (operator === '^')
    throw new SubsetError('^ is not a power in TypeScript. Write ** instead, as in `x ** 2`.');
  if (!(operator in ARITHMETIC)) refuseSyntax(`the operator ${operator}`);
  return builder.binary(ARITHMETIC[operator], asNumber(a), asNumber(b));
}

/** The part of Math that needs no more than a few instructions. */
export function plainMath(builder: Builder): Record<string, unknown> {
  const extreme =
    (op: string) =>
    (...values: unknown[]): Operand =>
      values.map(asNumber).reduce((a, b) => builder.binary(op, a, b));
  const constants = ['E', 'LN10', 'LN2', 'LOG10E', 'LOG2E', 'PI', 'SQRT1_2', 'SQRT2'] as const;
  return {
    ...Object.fromEntries(constants.map((name) => [name, Math[name]])),
    abs: (x: unknown) => builder.unary('abs', asNumber(x)),
    sqrt: (x: unknown) => builder.unary('sqrt', asNumber(x)),
    min: extreme('min'),
    max: extreme('max'),
  };
}

/** Methods that change no list, and whose callbacks may give values that are not known. */
const LIST_METHODS = ['map', 'flatMap', 'forEach', 'reduce', 'slice', 'concat', 'flat'];

/** Objects of which a missing entry is a mistake, and what to call their entries. */
export const NAMED_ENTRIES = new WeakMap<object, string>();

export function memberOf(builder: Builder, owner: unknown, key: unknown): unknown {
  if (owner instanceof Repeated) return owner.entry;
  if (owner instanceof Pointer) {
    if (key === 'from') return (index: Operand) => builder.advance(owner, index);
    return builder.load(builder.advance(owner, asNumber(key)));
  }
  if (typeof key !== 'string' && typeof key !== 'number')
    throw new SubsetError('an index must be known beforehand. Use `condition ? a : b` instead.');
  if (Array.isArray(owner)) {
    if (Object.hasOwn(owner, key)) return owner[key as number];
    if (LIST_METHODS.includes(key as string)) return owner[key as 'map'].bind(owner);
    throw new SubsetError(
      typeof key === 'number'
        ? `a list of ${owner.length} has no entry ${key}. Entries count from 0.`
        : `a list's ${key} cannot be compiled. Use ${LIST_METHODS.join(', ')} or a for loop.`,
    );
  }
  if (!isHolder(owner)) throw new SubsetError(`${describe(owner)} has no entry '${key}'.`);
  return Object.hasOwn(owner, key) ? owner[key] : undefined;
}

export function refuseIfMissing(owner: unknown, key: unknown, value: unknown): void {
  const noun = value === undefined && NAMED_ENTRIES.get(owner as object);
  if (noun && !Object.hasOwn(owner as object, key as string)) {
    const advice = suggest(String(key), Object.keys(owner as object));
    throw new SubsetError(`there is no ${noun} '${key}'. ${advice}`);
  }
}
