import type { CompiledCell } from '../link.ts';
import { ts } from './typescript.ts';

export const parse = (code: string, kind = ts.ScriptKind.TS): ts.SourceFile =>
  ts.createSourceFile('cell.ts', code, ts.ScriptTarget.Latest, true, kind);

const parseErrors = (file: ts.SourceFile): ts.DiagnosticWithLocation[] =>
  (file as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;

/** Someone who types `{ a: 1 }` into a cell means an object, not a block with a label. */
export function withObjectLiteral(code: string): string {
  if (!/^\s*\{[^]*\}\s*$/.test(code)) return code;
  const wrapped = `(${code})`;
  return parseErrors(parse(wrapped)).length === 0 ? wrapped : code;
}

export function boundNames(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((item) => (ts.isBindingElement(item) ? boundNames(item.name) : []));
}

/** Calls `visit` on every node under `root`, but not under one for which it returns false. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | void): void {
  ts.forEachChild(root, (node) => {
    if (visit(node) !== false) walk(node, visit);
  });
}

export const isVar = (list: ts.VariableDeclarationList): boolean =>
  !(list.flags & ts.NodeFlags.BlockScoped);

export const isConst = (list: ts.VariableDeclarationList): boolean =>
  (list.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;

/** The variable declarations of the whole cell: those at the top, and `var` outside functions. */
export function globalVariables(file: ts.SourceFile): ts.VariableDeclarationList[] {
  const lists: ts.VariableDeclarationList[] = [];
  walk(file, (node) => {
    if (ts.isVariableDeclarationList(node)) {
      const isAtTop = ts.isVariableStatement(node.parent) && node.parent.parent === file;
      if (isAtTop || isVar(node)) lists.push(node);
    }
    return !(ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isModuleDeclaration(node));
  });
  return lists;
}

/** Each name that an import declares, with the export that it stands for (`*` for all). */
export function importedNames({ importClause }: ts.ImportDeclaration): [string, string][] {
  const { name, namedBindings: bindings } = importClause ?? {};
  const names: [local: string, exported: string][] = name ? [[name.text, 'default']] : [];
  if (bindings && ts.isNamespaceImport(bindings)) names.push([bindings.name.text, '*']);
  else if (bindings) {
    for (const item of bindings.elements) {
      names.push([item.name.text, (item.propertyName ?? item.name).text]);
    }
  }
  return names;
}

/** `variable` can be assigned to by later cells, and `type` does not exist when the code runs. */
export type DeclarationKind = 'variable' | 'constant' | 'type';

/** All that a cell declares for later cells. */
export function declarations(file: ts.SourceFile): Map<string, DeclarationKind> {
  const declared = new Map<string, DeclarationKind>();
  for (const list of globalVariables(file)) {
    for (const name of list.declarations.flatMap((item) => boundNames(item.name))) {
      declared.set(name, isConst(list) ? 'constant' : 'variable');
    }
  }
  for (const statement of file.statements) {
    if (ts.isImportDeclaration(statement)) {
      for (const [name] of importedNames(statement)) declared.set(name, 'constant');
    }
    const { name } = statement as ts.DeclarationStatement;
    if (!name || !ts.isIdentifier(name) || statement.flags & ts.NodeFlags.GlobalAugmentation)
      continue;
    const isType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
    if (!isType || !declared.has(name.text)) declared.set(name.text, isType ? 'type' : 'constant');
  }
  return declared;
}

const { SyntaxKind: Kind } = ts;
const ARITHMETIC = new Set([
  ...[Kind.ExpressionStatement, Kind.BinaryExpression, Kind.ParenthesizedExpression],
  ...[Kind.PrefixUnaryExpression, Kind.PostfixUnaryExpression],
  ...[Kind.VariableStatement, Kind.VariableDeclarationList, Kind.VariableDeclaration],
  ...[Kind.PlusToken, Kind.MinusToken, Kind.AsteriskToken, Kind.SlashToken],
  ...[Kind.EqualsToken, Kind.PlusEqualsToken],
  ...[Kind.Identifier, Kind.NumericLiteral, Kind.EndOfFileToken],
]);

export function styleOf(file: ts.SourceFile): CompiledCell['style'] {
  let [isArithmetic, isTyped] = [true, false];
  walk(file, (node) => {
    isArithmetic &&= ARITHMETIC.has(node.kind);
    isTyped ||= ts.isTypeNode(node);
  });
  return isTyped ? 'typed' : isArithmetic ? 'arithmetic' : 'untyped';
}

/** The name in a cell that is just `name?` or `?name`. */
export function helpTopic(code: string): string | undefined {
  const [, topic] = /^\?{0,2}([\p{ID_Continue}$.]+)\?{0,2}$/u.exec(code.trim()) ?? [];
  return code.includes('?') ? topic : undefined;
}

const UNTERMINATED_TEMPLATE = 1160;
const UNTERMINATED_COMMENT = 1010;

/** Whether a console should run the code, or wait for another line. */
export function completeness(code: string): { status: string; indent?: string } {
  const file = parse(withObjectLiteral(code));
  const [first] = parseErrors(file);
  if (!first || helpTopic(code)) return { status: 'complete' };
  const isInText = [UNTERMINATED_TEMPLATE, UNTERMINATED_COMMENT].includes(first.code);
  if (isInText) return { status: 'incomplete', indent: '' };
  const isUnterminated = /^Unterminated/.test(
    ts.flattenDiagnosticMessageText(first.messageText, ''),
  );
  if (isUnterminated || first.start < file.endOfFileToken.pos) return { status: 'invalid' };
  const lastLine = code.trimEnd().split('\n').at(-1)!;
  const indent = /^\s*/.exec(lastLine)![0] + (/[{([]$/.test(lastLine) ? '  ' : '');
  return { status: 'incomplete', indent };
}
