// Reads the public API from the built declarations, in which internal members are already gone.
import { relative, sep } from 'node:path';
import ts from 'typescript';
import { packagePath } from '../../kernel/base/paths.ts';

export interface Part {
  /** The declaration on one line, without comments; of a class or an interface, only its head. */
  signature: string;
  text: string;
  /** Tags such as `@example`, by name. */
  tags: [name: string, text: string][];
  /** Of a function or method that takes options: the types of the arguments before, and their names. */
  options?: { after: string[]; names: string[] };
}

export interface Entry {
  name: string;
  kind: 'class' | 'function' | 'constant' | 'type';
  /** Where it is declared, from kernel/ on. */
  file: string;
  /** Otherwise it cannot be imported, but a signature names it. */
  isExported: boolean;
  /** One for each overload. */
  parts: Part[];
  members: (Part & { name: string })[];
}

const ROOT = packagePath('dist', 'kernel');
const INDEX = packagePath('dist', 'kernel', 'index.d.ts');
const program = ts.createProgram([INDEX], {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  typeRoots: [packagePath('node_modules', '@types')],
});
const checker = program.getTypeChecker();

/** The texts of a type such as `keyof typeof TABLE`. The constant behind them is no promise. */
function choicesOf(node: ts.Node) {
  const isDerived = ts.isIndexedAccessTypeNode(node) || ts.isTypeOperatorNode(node);
  if (!isDerived || node.pos < 0 || !/^(\(|keyof )typeof /.test(node.getText())) return undefined;
  const type = checker.getTypeFromTypeNode(node);
  if (!type.isUnion() || !type.types.every((each) => each.isStringLiteral())) return undefined;
  return type.types.map(({ value }) => value).sort();
}

const printer = ts.createPrinter(
  { removeComments: true },
  {
    substituteNode(_, node) {
      const { createUnionTypeNode, createLiteralTypeNode, createStringLiteral } = ts.factory;
      const texts = choicesOf(node)?.map((text) => createStringLiteral(text, true));
      return texts ? createUnionTypeNode(texts.map(createLiteralTypeNode)) : node;
    },
  },
);
const isHidden = (node: ts.Node) =>
  ts.getCombinedModifierFlags(node as ts.Declaration) &
    ts.ModifierFlags.NonPublicAccessibilityModifier ||
  ts.isPrivateIdentifier(ts.getNameOfDeclaration(node as ts.Declaration) ?? node);
const hasMembers = (node: ts.Node) =>
  ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node);
const placeOf = (node: ts.Node) => relative(ROOT, node.getSourceFile().fileName).split(sep);

function optionsOf(node: ts.Node): Part['options'] {
  if (!ts.isFunctionLike(node)) return undefined;
  const place = node.parameters.findIndex(({ name }) =>
    /^(options|filter|layout)$/.test(name.getText()),
  );
  if (place < 0) return undefined;
  const type = checker.getTypeFromTypeNode(node.parameters[place].type!);
  const choices = type.isUnion() ? type.types : [type];
  return {
    after: node.parameters
      .slice(0, place)
      .map((parameter) => parameter.type!.getText().replace(/\s+/g, ' ').replace('; }', ' }')),
    names: [...new Set(choices.flatMap((each) => each.getProperties().map(({ name }) => name)))],
  };
}

function partOf(node: ts.Node): Part {
  const printed = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  const head = hasMembers(node) ? printed.slice(0, printed.search(/ \{\r?\n(?! {8})/)) : printed;
  const doc = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  const textOf = ({ comment }: ts.JSDoc | ts.JSDocTag) => ts.getTextOfJSDocComment(comment) ?? '';
  const signature = head
    .replace(/^(export |declare )+|import\("[^"]*"\)\.|;$/g, '')
    // A namespace that a module imports means nothing to users.
    .replace(/\b[a-z]\w*\.(?=[A-Z])/g, '')
    .replace(/\s+/g, ' ')
    .replaceAll('; }', ' }')
    .replace(/(?<=\[) | (?=\])/g, '');
  return {
    signature: ts.isVariableDeclaration(node) ? `const ${signature}` : signature,
    text: doc ? textOf(doc) : '',
    options: optionsOf(node),
    tags: (doc?.tags ?? []).map((tag) => [
      ts.isJSDocParameterTag(tag) ? tag.name.getText() : tag.tagName.text,
      textOf(tag),
    ]),
  };
}

function kindOf({ flags }: ts.Symbol): Entry['kind'] {
  if (flags & ts.SymbolFlags.Class) return 'class';
  if (flags & ts.SymbolFlags.Function) return 'function';
  return flags & ts.SymbolFlags.Variable ? 'constant' : 'type';
}

/** Every export, and every declaration of ours that their signatures lead to. */
export function readApi() {
  const resolved = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const isOurs = (node: ts.Node) => placeOf(node)[0] !== '..';
  const isTopLevel = (node: ts.Node) =>
    ts.isVariableDeclaration(node) || (node.parent && ts.isSourceFile(node.parent));

  const module = checker.getSymbolAtLocation(program.getSourceFile(INDEX)!)!;
  const exported = new Map(checker.getExportsOfModule(module).map((s) => [resolved(s), s.name]));
  const reached = new Set(exported.keys());
  function follow(node: ts.Node) {
    if ((ts.isClassElement(node) && isHidden(node)) || choicesOf(node)) return;
    const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const first = named && resolved(named).declarations?.[0];
    if (first && isOurs(first) && isTopLevel(first)) reached.add(resolved(named));
    ts.forEachChild(node, follow);
  }
  for (const { declarations = [] } of reached) declarations.forEach(follow);

  const entries = [...reached].map((symbol): Entry => {
    const { declarations = [] } = symbol;
    if (declarations.length === 0) throw new Error(`${exported.get(symbol)} has no declaration.`);
    return {
      name: exported.get(symbol) ?? symbol.name,
      kind: kindOf(symbol),
      file: placeOf(declarations[0])
        .join('/')
        .replace(/\.d\.ts$/, ''),
      isExported: exported.has(symbol),
      parts: declarations.map(partOf),
      members: declarations
        .flatMap((node): ts.NamedDeclaration[] => (hasMembers(node) ? [...node.members] : []))
        .filter((member) => !isHidden(member))
        .map((member) => ({ name: member.name?.getText() ?? '', ...partOf(member) })),
    };
  });
  const faults = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(
      (fault) =>
        `${fault.file?.fileName}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`,
    );
  const key = ({ name, file }: Entry) => `${name.toLowerCase()} ${name} ${file}`;
  return { entries: entries.sort((a, b) => (key(a) < key(b) ? -1 : 1)), faults };
}
