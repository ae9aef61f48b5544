// Takes a user's functions, and whatever they use from outside, into the interpreter. They are read as
// text and never called, so a law can neither hang nor touch anything.
import type * as Syntax from 'acorn';
import { isRecord } from '../../base/options.ts';
import { Builder } from '../../compute/compiler/builder.ts';
import { Interpreter, parse } from '../../compute/compiler/interpreter.ts';
import { SubsetError, type Operand } from '../../compute/compiler/ir.ts';
import { NAMED_ENTRIES, asNumber, plainMath } from '../../compute/compiler/operators.ts';
import { Scope, type Source } from '../../compute/compiler/scope.ts';
import type { ClosureReader } from './closure.ts';
import type { FunctionSource } from './graph.ts';

export type Callable = (...args: unknown[]) => unknown;

/** Statements and calls. Beyond this, the compiled code would be too long to be of use. */
const MOST_STEPS = 20_000;
const MOST_ENTRIES = 10_000;

/** Math's functions, by the few that the compiler can differentiate. */
function lawMath(builder: Builder): Record<string, unknown> {
  const primitive =
    (op: 'exp' | 'expm1' | 'log' | 'sign' | 'pow') =>
    (...given: unknown[]): Operand => {
      const args = (op === 'pow' ? [0, 1] : [0]).map((i) => asNumber(given[i]));
      if (args.every((arg) => typeof arg === 'number')) return Math[op](args[0], args[1]);
      return builder.pure(
        op,
        'lanes',
        args.map((arg) => builder.as('lanes', arg)),
      );
    };
  const [exp, expm1, log, sign, pow] = (['exp', 'expm1', 'log', 'sign', 'pow'] as const).map(
    primitive,
  );
  const [add, sub, mul, div] = ['add', 'sub', 'mul', 'div'].map(
    (op) => (a: unknown, b: unknown) => builder.binary(op, asNumber(a), asNumber(b)),
  );
  const abs = (x: unknown): Operand => builder.unary('abs', asNumber(x));
  const hypot = (...xs: unknown[]): Operand =>
    builder.unary('sqrt', xs.map((x) => mul(x, x)).reduce(add));
  // Near zero, 1 + x has lost the digits of x.
  const log1p = (x: unknown): Operand =>
    builder.select(
      builder.binary('lt', abs(x), 1e-4),
      mul(x, sub(1, mul(x, sub(1 / 2, div(x, 3))))),
      log(add(1, x)),
    );
  const math = {
    ...plainMath(builder),
    ...{ exp, expm1, log, log1p, sign, pow, hypot },
    log10: (x: unknown) => mul(Math.LOG10E, log(x)),
    log2: (x: unknown) => mul(Math.LOG2E, log(x)),
    cbrt: (x: unknown) => mul(sign(x), pow(abs(x), 1 / 3)),
    sinh: (x: unknown) => div(sub(expm1(x), expm1(sub(0, x))), 2),
    cosh: (x: unknown) => div(add(exp(x), div(1, exp(x))), 2),
    tanh: (x: unknown) => {
      const growth = expm1(builder.binary('min', mul(2, x), 80));
      return div(growth, add(growth, 2));
    },
    asinh: (x: unknown) => mul(sign(x), log1p(add(abs(x), div(mul(x, x), add(1, hypot(1, x)))))),
  };
  NAMED_ENTRIES.set(math, 'compiled function of Math named');
  return math;
}

/** The function in a text, and what was put before the text so that it could be parsed. */
function parseFunction(text: string): { node: Syntax.Function; before: string } | undefined {
  for (const [before, after] of [
    ['(', ')'],
    ['({', '})'],
  ]) {
    try {
      const { expression } = parse(before + text + after).body[0] as Syntax.ExpressionStatement;
      const node =
        expression.type === 'ObjectExpression'
          ? (expression.properties[0] as Syntax.Property).value
          : expression;
      if (node.type.includes('Function')) return { node: node as Syntax.Function, before };
    } catch {
      // A method is no expression until it stands in an object, and native code is neither.
    }
  }
  return undefined;
}

export class LawReader {
  readonly builder = new Builder(1);
  readonly sources: FunctionSource[] = [];
  readonly captured: Record<string, unknown> = {};
  private readonly math = lawMath(this.builder);
  private readonly interpreter = new Interpreter(this.builder, {
    power: this.math.pow as (base: Operand, exponent: Operand) => Operand,
    mostSteps: MOST_STEPS,
    hasOpenLoops: false,
  });
  private readonly functions = new Map<unknown, Callable>();
  private readonly places = new Map<object, { index: number; shift: number }>();

  constructor(private readonly closures: ClosureReader) {}

  /** The function and the place in its text at which something was written. */
  placeOf({ source, offset }: { source: object; offset: number }): [number, number] {
    const { index, shift } = this.places.get(source)!;
    return [index, offset - shift];
  }

  /** A function of the user's as one that can be called with unknown numbers. */
  read(own: object, name: string): Callable {
    if (this.functions.has(own)) return this.functions.get(own)!;
    const text = Function.prototype.toString.call(own);
    const parsed = parseFunction(text);
    if (!parsed) {
      throw new SubsetError(
        `${name} is built in or bound, so its text cannot be compiled. Write out its formula.`,
      );
    }
    const { node, before } = parsed;
    const start = this.closures.locate(own);
    // V8 gives the place of the parameters, and a name may stand before those.
    if (start && node.type !== 'ArrowFunctionExpression') start.column -= text.indexOf('(');
    const source: Source = { text: before + text, resolve: (free) => this.capture(own, free) };
    this.places.set(source, {
      index: this.sources.push({ name, text, start }) - 1,
      shift: before.length,
    });
    const callable = this.interpreter.close(node, new Scope(source));
    this.functions.set(own, callable);
    return callable;
  }

  private capture(owner: object, name: string): unknown {
    if (name === 'Math') return this.math;
    if (name === 'Infinity' || name === 'NaN') return Number(name);
    // esbuild wraps functions in this to keep their names.
    if (name === '__name') return (value: unknown) => value;
    const found = this.closures.lookUp(owner, name);
    if (found.length === 0)
      throw new SubsetError(`'${name}' is not defined. If it is a parameter, write p.${name}.`);
    return this.adopt(found[0], name);
  }

  /** A copy of a value from outside, so that the law can change nothing of it. */
  private adopt(value: unknown, name: string): unknown {
    if (typeof value === 'function') return this.read(value, name);
    if (typeof value !== 'object' && value !== undefined) return (this.captured[name] = value);
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    if (isList && (value as unknown[]).length <= MOST_ENTRIES)
      return Object.freeze(
        Array.from(value as unknown[], (entry, i) => this.adopt(entry, `${name}[${i}]`)),
      );
    if (isRecord(value) && value !== (console as unknown) && value !== (globalThis as unknown)) {
      const entries = Object.keys(value).map((key) => [
        key,
        { enumerable: true, get: () => this.adopt(value[key], `${name}.${key}`) },
      ]);
      return Object.defineProperties({}, Object.fromEntries(entries));
    }
    const kind =
      value === undefined
        ? 'undefined'
        : isList
          ? 'too long a list'
          : `a ${value?.constructor?.name ?? 'null'}`;
    throw new SubsetError(
      `'${name}' comes from outside the law and is ${kind}. A law can use numbers, lists and plain objects of ` +
        'numbers, and functions. Work the number out beforehand, and give it under parameters.',
    );
  }
}
