// Runs JavaScript with numbers that are not known yet. What depends on them is appended to a routine,
// and all else is simply done: so calls are inlined, loops of a known length are written out, and
// short lists and objects end up in registers.
import { createRequire } from 'node:module';
import type * as Syntax from 'acorn';
import { describe, type Builder } from './builder.ts';
import { Control, GONE, isHolder, type Holder, type Join } from './control.ts';
import { Pointer, SubsetError, Value, type Operand } from './ir.ts';
import { applyOperator, asNumber, memberOf, refuseIfMissing } from './operators.ts';
import { Scope, refuseSyntax, type Source } from './scope.ts';

type Callable = (...args: unknown[]) => unknown;

/** Where `return`, `break` and `continue` go. */
interface Exits {
  return?: Join;
  break?: Join;
  continue?: Join;
}

/** What differs between our own hot code and a user's law. */
export interface Dialect {
  power(base: Operand, exponent: Operand): Operand;
  /** Statements and calls after which the code is taken to go on for ever. */
  mostSteps: number;
  /** Whether a loop may go on until the running code ends it. */
  hasOpenLoops: boolean;
}

const MOST_DEPTH = 100;

export function parse(text: string): Syntax.Program {
  const acorn: typeof Syntax = createRequire(import.meta.url)('acorn');
  return acorn.parse(text, { ecmaVersion: 'latest', sourceType: 'module' });
}

export class Interpreter {
  readonly control: Control;
  private steps = 0;
  private depth = 0;

  constructor(
    readonly builder: Builder,
    private readonly dialect: Dialect,
  ) {
    this.control = new Control(builder);
  }

  /** Runs the statements of a block in a scope of its own, which it returns in `scope`. */
  run(statements: Syntax.Node[], scope: Scope, exits: Exits = {}): unknown {
    this.control.born(scope.cells);
    for (const node of statements as Syntax.Statement[])
      if (node.type === 'FunctionDeclaration') scope.cells[node.id.name] = this.close(node, scope);
    for (const node of statements as Syntax.Statement[])
      if (this.at(node, scope, () => this.execute(node, scope, exits)) === GONE) return GONE;
    return undefined;
  }

  /** Does `work`, and gives the place of `node` to an error that has none. */
  private at<T>(node: Syntax.Node, { source }: Scope, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof SubsetError) error.origin ??= { source, offset: node.start };
      throw error;
    }
  }

  private spend(): void {
    if (++this.steps > this.dialect.mostSteps || this.depth > MOST_DEPTH)
      throw new SubsetError('this loop or recursion does not end. Give it a small, fixed length.');
  }

  private execute(node: Syntax.Statement, scope: Scope, exits: Exits): unknown {
    const { control } = this;
    this.spend();
    switch (node.type) {
      case 'BlockStatement':
        return this.run(node.body, new Scope(scope.source, scope), exits);
      case 'VariableDeclaration':
        if (node.kind === 'var') refuseSyntax('var');
        for (const { id, init } of node.declarations)
          this.bind(id, init ? this.evaluate(init, scope) : undefined, scope, true);
        return undefined;
      case 'ExpressionStatement':
        return void this.evaluate(node.expression, scope);
      case 'IfStatement': {
        const way = (branch?: Syntax.Statement | null) => () =>
          branch ? this.run([branch], scope, exits) : undefined;
        return this.choose(
          this.evaluate(node.test, scope),
          way(node.consequent),
          way(node.alternate),
        );
      }
      case 'ReturnStatement':
        return control.jump(
          exits.return!,
          node.argument ? this.evaluate(node.argument, scope) : undefined,
        );
      case 'BreakStatement':
      case 'ContinueStatement':
        if (node.label) refuseSyntax('a label');
        return control.jump(exits[node.type === 'BreakStatement' ? 'break' : 'continue']!);
      case 'ForOfStatement':
        return control.join((end) => {
          for (const item of this.listOf(this.evaluate(node.right, scope))) {
            const own = new Scope(scope.source, scope);
            control.born(own.cells);
            this.bind(
              (node.left as Syntax.VariableDeclaration).declarations[0].id,
              item,
              own,
              true,
            );
            if (this.turn(node.body, own, { ...exits, break: end }) === GONE) return GONE;
          }
          return undefined;
        });
      case 'ForStatement':
      case 'WhileStatement':
        return this.loop(node as Syntax.ForStatement, scope, exits);
      case 'FunctionDeclaration':
      case 'EmptyStatement':
        return undefined;
      default:
        return refuseSyntax(node.type);
    }
  }

  private turn(body: Syntax.Statement, scope: Scope, exits: Exits): unknown {
    return this.control.join((next) => this.run([body], scope, { ...exits, continue: next }));
  }

  private loop(
    { init, test, update, body }: Syntax.ForStatement,
    outer: Scope,
    exits: Exits,
  ): unknown {
    const { control } = this;
    return control.join((end) => {
      const scope = new Scope(outer.source, outer);
      if (init?.type === 'VariableDeclaration') this.run([init], scope);
      else if (init) this.evaluate(init, scope);
      const turn = (): unknown => {
        if (this.turn(body, scope, { ...exits, break: end }) === GONE) return GONE;
        return void (update && this.evaluate(update, scope));
      };
      while (test) {
        const goesOn = control.ifKnown(() => this.evaluate(test, scope));
        if (goesOn instanceof Value) break;
        if (!goesOn) return undefined;
        if (turn() === GONE) return GONE;
      }
      if (!this.dialect.hasOpenLoops) {
        throw new SubsetError(
          'a loop must have a length that is known beforehand, as in `for (let i = 0; i < 5; i++)`.',
        );
      }
      const leave = (): unknown => control.jump(end);
      return control.repeat(
        () =>
          test && this.choose(this.evaluate(test, scope), () => {}, leave) === GONE ? GONE : turn(),
        scope.cells,
      );
    });
  }

  /** Takes one of two ways, or both if the condition is not known. */
  choose(condition: unknown, whenTrue: () => unknown, whenFalse: () => unknown): unknown {
    if (condition instanceof Value) return this.control.branch(condition, whenTrue, whenFalse);
    return condition ? whenTrue() : whenFalse();
  }

  /** A function of the source, as one that can be called with unknown numbers. */
  close(node: Syntax.Function, outer: Scope): Callable {
    const { control } = this;
    if (node.async || node.generator) refuseSyntax(node.async ? 'async' : 'a generator');
    return (...args) => {
      const scope = new Scope(outer.source, outer);
      control.born(scope.cells);
      const { guard } = control;
      control.guard = true;
      this.depth++;
      this.spend();
      node.params.forEach((parameter, i) =>
        parameter.type === 'RestElement'
          ? this.bind(parameter.argument, control.born(args.slice(i)), scope, true)
          : this.bind(parameter, args[i], scope, true),
      );
      const { body } = node;
      const result = this.at(body, scope, () =>
        body.type === 'BlockStatement'
          ? control.join((end) => this.run(body.body, scope, { return: end }))
          : this.evaluate(body, scope),
      );
      this.depth--;
      control.guard = guard;
      return result;
    };
  }

  private listOf(value: unknown): unknown[] {
    if (Array.isArray(value)) return value;
    throw new SubsetError(`${describe(value)} stands where a list is needed.`);
  }

  private keyOf(node: Syntax.Node, isComputed: boolean, scope: Scope): unknown {
    const key = node as Syntax.Expression;
    return !isComputed && key.type === 'Identifier' ? key.name : this.evaluate(key, scope);
  }

  /** Declares the names of a pattern, or assigns to its places. */
  private bind(target: Syntax.Pattern, value: unknown, scope: Scope, declares: boolean): void {
    const { builder, control } = this;
    switch (target.type) {
      case 'Identifier': {
        if (declares) return void (scope.cells[target.name] = value);
        const holder = scope.holderOf(target.name);
        if (holder) return control.assign(holder, target.name, value);
        throw new SubsetError(
          `'${target.name}' is declared outside, and cannot be changed here. Make it part of the state.`,
        );
      }
      case 'AssignmentPattern': {
        const given = value === undefined ? this.evaluate(target.right, scope) : value;
        return this.bind(target.left, given, scope, declares);
      }
      case 'ArrayPattern': {
        const items = value instanceof Pointer ? value : [...this.listOf(value)];
        return target.elements.forEach((item, i) => {
          const isAbsent = item?.type === 'AssignmentPattern' && !(i in items);
          if (item)
            this.bind(item, isAbsent ? undefined : memberOf(builder, items, i), scope, declares);
        });
      }
      case 'ObjectPattern':
        return target.properties.forEach((property) =>
          this.at(property, scope, () => {
            if (property.type === 'RestElement') refuseSyntax('... in a pattern');
            const key = this.keyOf(property.key, property.computed, scope);
            const entry = memberOf(builder, value, key);
            if (property.value.type !== 'AssignmentPattern') refuseIfMissing(value, key, entry);
            this.bind(property.value, entry, scope, declares);
          }),
        );
      case 'MemberExpression': {
        const owner = this.evaluate(target.object as Syntax.Expression, scope);
        const key = this.keyOf(target.property, target.computed, scope);
        if (owner instanceof Pointer) {
          if (control.maskDepth > 0 || control.guard !== true)
            throw new SubsetError('only some lanes reach this store. Store `condition ? a : b`.');
          return builder.store(builder.advance(owner, asNumber(key)), asNumber(value));
        }
        if (memberOf(builder, owner, key) === undefined || !control.isOwn(owner as Holder))
          throw new SubsetError('only an entry of a list or object made here can be changed.');
        return control.assign(owner as Holder, String(key), value);
      }
      default:
        refuseSyntax('... in a pattern');
    }
  }

  private spread(
    items: (Syntax.Expression | Syntax.SpreadElement | null)[],
    scope: Scope,
  ): unknown[] {
    return items.flatMap((item) =>
      item?.type === 'SpreadElement'
        ? this.listOf(this.evaluate(item.argument, scope))
        : [item && this.evaluate(item, scope)],
    );
  }

  private operate(
    operator: string,
    a: unknown,
    b: unknown,
    node: Syntax.Node,
    source: Source,
  ): unknown {
    this.builder.origin = { source, offset: node.start };
    if (operator !== '**') return applyOperator(this.builder, operator, a, b);
    if (typeof a === 'number' && typeof b === 'number') return a ** b;
    if (b === 2) return this.builder.binary('mul', asNumber(a), asNumber(a));
    return this.dialect.power(asNumber(a), asNumber(b));
  }

  evaluate(node: Syntax.Expression, scope: Scope): unknown {
    return this.at(node, scope, () => this.valueOf(node, scope));
  }

  private valueOf(node: Syntax.Expression, scope: Scope): unknown {
    const { builder, control } = this;
    const valueOf = (part: Syntax.Node): unknown => this.evaluate(part as Syntax.Expression, scope);
    switch (node.type) {
      case 'Literal':
        return 'regex' in node || 'bigint' in node ? refuseSyntax(node.raw!) : node.value;
      case 'Identifier':
        return node.name === 'undefined' ? undefined : scope.read(node.name);
      case 'ArrayExpression':
        return control.born(this.spread(node.elements, scope));
      case 'ObjectExpression': {
        const entries = node.properties.flatMap((property) =>
          property.type === 'SpreadElement'
            ? Object.entries(valueOf(property.argument) || {})
            : [[this.keyOf(property.key, property.computed, scope), valueOf(property.value)]],
        );
        return control.born(Object.fromEntries(entries));
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression':
        return this.close(node, scope);
      case 'MemberExpression': {
        const [owner, key] = [
          valueOf(node.object),
          this.keyOf(node.property, node.computed, scope),
        ];
        const entry = memberOf(builder, owner, key);
        refuseIfMissing(owner, key, entry);
        return entry;
      }
      case 'CallExpression': {
        const callee = valueOf(node.callee);
        if (typeof callee !== 'function') {
          const name = scope.source.text.slice(node.callee.start, node.callee.end);
          throw new SubsetError(`${name} is ${describe(callee)}, and cannot be called.`);
        }
        const args = this.spread(node.arguments, scope);
        builder.origin = { source: scope.source, offset: node.start };
        const result: unknown = callee(...args);
        const isNew = Array.isArray(result) && !Object.isFrozen(result);
        return isNew || (isHolder(result) && this.dialect.hasOpenLoops)
          ? control.born(result)
          : result;
      }
      case 'UnaryExpression': {
        const operand = valueOf(node.argument);
        if (node.operator === '!') return builder.not(operand as Operand);
        if (node.operator === '+') return asNumber(operand);
        if (node.operator === 'void') return undefined;
        return node.operator === '-'
          ? builder.unary('neg', asNumber(operand))
          : refuseSyntax(node.operator);
      }
      case 'BinaryExpression':
        return this.operate(
          node.operator,
          valueOf(node.left),
          valueOf(node.right),
          node,
          scope.source,
        );
      case 'LogicalExpression': {
        const left = valueOf(node.left);
        if (node.operator === '??') return left ?? valueOf(node.right);
        const isAnd = node.operator === '&&';
        if (!(left instanceof Value)) return Boolean(left) === isAnd ? valueOf(node.right) : left;
        const right = (): unknown => valueOf(node.right);
        return isAnd ? this.choose(left, right, () => false) : this.choose(left, () => true, right);
      }
      case 'ConditionalExpression':
        return this.choose(
          valueOf(node.test),
          () => valueOf(node.consequent),
          () => valueOf(node.alternate),
        );
      case 'AssignmentExpression': {
        const operator = node.operator.slice(0, -1);
        const value = operator
          ? this.operate(operator, valueOf(node.left), valueOf(node.right), node, scope.source)
          : valueOf(node.right);
        this.bind(node.left, value, scope, false);
        return value;
      }
      case 'UpdateExpression': {
        const before = valueOf(node.argument);
        const after = this.operate(node.operator[0], before, 1, node, scope.source);
        this.bind(node.argument as Syntax.Pattern, after, scope, false);
        return node.prefix ? after : before;
      }
      case 'SequenceExpression':
        return node.expressions.map(valueOf).at(-1);
      default:
        return refuseSyntax(node.type);
    }
  }
}
