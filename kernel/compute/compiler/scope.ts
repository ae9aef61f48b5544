import type { Holder } from './control.ts';
import { SubsetError } from './ir.ts';

/** A piece of JavaScript, and the meaning of the names that it uses but does not declare. */
export interface Source {
  text: string;
  resolve(name: string): unknown;
}

/** The variables of one block or call. */
export class Scope {
  readonly cells: Holder = Object.create(null);

  constructor(
    readonly source: Source,
    private readonly parent?: Scope,
  ) {}

  /** The cells among which a name is declared. */
  holderOf(name: string): Holder | undefined {
    return name in this.cells ? this.cells : this.parent?.holderOf(name);
  }

  read(name: string): unknown {
    const holder = this.holderOf(name);
    return holder ? holder[name] : this.source.resolve(name);
  }
}

const SYNTAX: Record<string, string> = {
  AwaitExpression: 'await',
  ClassDeclaration: 'a class',
  DoWhileStatement: 'do … while',
  ForInStatement: 'for … in',
  NewExpression: 'new',
  SwitchStatement: 'switch',
  TemplateLiteral: 'text',
  ThisExpression: 'this',
  ThrowStatement: 'throw',
  TryStatement: 'try',
};

/** Refuses a kind of syntax, given by its ESTree type or as it is written. */
export function refuseSyntax(what: string): never {
  throw new SubsetError(
    `${SYNTAX[what] ?? what} cannot be compiled. Use const, let, arithmetic, Math, if, ?:, ` +
      'for loops of a fixed length, lists, objects and functions.',
  );
}
