// Turns the JavaScript of a cell into the body of a function whose declarations are assignments to
// globals. That is what lets a declaration run twice, and earlier functions see its new value.
import { CELL_CONTEXT as CELL, type Shift } from '../link.ts';
import { Edits } from './edits.ts';
import {
  boundNames,
  globalVariables,
  importedNames,
  isConst,
  isVar,
  parse,
  walk,
} from './syntax.ts';
import { ts } from './typescript.ts';

/**
 * What is known of the cell from its TypeScript, where tsc's own helpers cannot be mistaken for it.
 */
export interface CellFacts {
  declared: ReadonlyMap<string, unknown>;
  /** Enums and namespaces, which would otherwise add to their earlier selves. */
  merging: string[];
  /** Any other import may be a type, since types are imported like values. */
  usedImports: string[];
  endsInExpression: boolean;
}

const quote = JSON.stringify;

/** tsc puts all that follows a `using` into a `try`. */
function lastOf(statements: readonly ts.Statement[]): ts.Statement | undefined {
  const last = statements.findLast(
    (node) => !ts.isExportDeclaration(node) && !ts.isEmptyStatement(node),
  );
  return last && ts.isTryStatement(last) ? lastOf(last.tryBlock.statements) : last;
}

/** Such a value takes its name from the variable, if it is assigned to that directly. */
const isDefinition = (node: ts.Expression): boolean =>
  ts.isParenthesizedExpression(node)
    ? isDefinition(node.expression)
    : ts.isFunctionLike(node) || ts.isClassExpression(node);

class Rewriter {
  private readonly file: ts.SourceFile;
  private readonly edits: Edits;
  private readonly names = new Set<string>();
  /** Statements that run first, as imports and function declarations do in a module. */
  private readonly hoisted: string[] = [];

  constructor(
    code: string,
    private readonly facts: CellFacts,
  ) {
    this.file = parse(code, ts.ScriptKind.JS);
    this.edits = new Edits(code);
  }

  rewrite(): { code: string; names: string[]; shifts: Shift[] } {
    const { statements } = this.file;
    for (const statement of statements) this.rewriteStatement(statement);
    for (const list of globalVariables(this.file)) this.rewriteVariables(list);
    const last = lastOf(statements);
    if (this.facts.endsInExpression && last && ts.isExpressionStatement(last)) {
      this.wrap(last.expression, `${CELL}.result = (`, ')');
    }
    walk(this.file, (node) => this.rewriteExpression(node));
    const { text, shifts } = this.edits.apply();
    const code = `(async function (${CELL}) { 'use strict'; ${this.hoisted.join(' ')}\n${text}\n})`;
    return { code, names: [...this.names], shifts };
  }

  private wrap(node: ts.Node, before: string, after: string): void {
    this.edits.wrap(node.getStart(), node.end, before, after);
  }

  private remove(node: ts.Node): void {
    this.edits.replace(node.getStart(), node.end, '');
  }

  /**
   * The call that must come just before the assignment to these names. It comes after their value
   * is computed, since a package that is being loaded may look for a global of the same name.
   */
  private declaration(kind: 'const' | 'let' | 'var', names: string[]): string {
    for (const name of names) this.names.add(name);
    return `${CELL}.declare('${kind}', ${quote(names)})`;
  }

  /** Opens a function that the cell calls before all else, and that stays where it was written. */
  private hoist(isAsync: boolean): string {
    const name = `${CELL}${this.hoisted.length}`;
    this.hoisted.push(`${isAsync ? 'await ' : ''}${name}();`);
    return `${isAsync ? 'async ' : ''}function ${name}() { `;
  }

  private rewriteStatement(statement: ts.Statement): void {
    if (ts.isImportDeclaration(statement)) return this.rewriteImport(statement);
    if (ts.isExportDeclaration(statement)) return this.remove(statement);
    if (ts.isExportAssignment(statement)) {
      return this.edits.replace(statement.getStart(), statement.expression.getStart(), '0, ');
    }
    for (const modifier of (ts.canHaveModifiers(statement) && ts.getModifiers(statement)) || []) {
      if (modifier.kind !== ts.SyntaxKind.AsyncKeyword) this.remove(modifier);
    }
    if (!ts.isFunctionDeclaration(statement) && !ts.isClassDeclaration(statement)) return;
    if (!statement.name) return this.wrap(statement, '(', ');');
    const { text: name } = statement.name;
    const assignment = `${this.declaration('let', [name])}; ${name} = `;
    if (ts.isClassDeclaration(statement)) return this.wrap(statement, assignment, ';');
    // Without a name of its own, a function that calls itself calls its newest definition.
    this.remove(statement.name);
    this.wrap(statement, this.hoist(false) + assignment, '; }');
  }

  private rewriteImport(statement: ts.ImportDeclaration): void {
    const names = importedNames(statement);
    const exportsThat = (areUsed: boolean): string =>
      quote(
        names.flatMap(([local, exported]) =>
          this.facts.usedImports.includes(local) === areUsed ? [exported] : [],
        ),
      );
    const pattern = names.map(([local, exported]) => `${quote(exported)}: ${local}`).join(', ');
    const locals = names.map(([local]) => local);
    const load = `await ${CELL}.importNames(${statement.moduleSpecifier.getText()}, ${exportsThat(true)}, ${exportsThat(false)})`;
    const code = `[{ ${pattern} }] = [${load}, ${this.declaration('const', locals)}]; }`;
    this.edits.replace(statement.getStart(), statement.end, this.hoist(true) + code);
  }

  private rewriteVariables(list: ts.VariableDeclarationList): void {
    const names = list.declarations.flatMap((item) => boundNames(item.name));
    if (!names.some((name) => this.facts.declared.has(name))) return;
    const keyword = [list.getStart(), list.declarations[0].getStart()] as const;
    if (isVar(list)) {
      this.hoisted.push(`${this.declaration('var', names)};`);
      const reset = names.filter((name) => this.facts.merging.includes(name));
      this.hoisted.push(...reset.map((name) => `${name} = undefined;`));
      const isLoopTarget = ts.isForInStatement(list.parent) || ts.isForOfStatement(list.parent);
      return this.edits.replace(...keyword, isLoopTarget ? '' : '0, ');
    }
    this.edits.replace(...keyword, '0, ');
    for (const item of list.declarations) {
      const { name, initializer } = item;
      const declaration = this.declaration(isConst(list) ? 'const' : 'let', boundNames(name));
      if (!initializer || isDefinition(initializer)) {
        this.wrap(item, `${declaration}, `, initializer ? '' : ' = undefined');
      } else {
        this.wrap(name, '[', ']');
        this.wrap(initializer, '[', `, ${declaration}]`);
      }
    }
  }

  private rewriteExpression(node: ts.Node): void {
    if (ts.isAwaitExpression(node)) {
      this.wrap(node.expression, `${CELL}.wait(`, ')');
    } else if (ts.isForOfStatement(node) && node.awaitModifier) {
      this.wrap(node.statement, `{ await ${CELL}.wait(); `, ' }');
    } else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      this.edits.replace(node.getStart(), node.expression.end, `${CELL}.import`);
    } else if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) {
      this.edits.replace(node.getStart(), node.end, `${CELL}.meta`);
    }
  }
}

/** The code starts one line below where it was, and `shifts` tell how its columns moved. */
export function rewrite(
  code: string,
  facts: CellFacts,
): { code: string; names: string[]; shifts: Shift[] } {
  return new Rewriter(code, facts).rewrite();
}
