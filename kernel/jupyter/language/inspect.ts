import { ts } from '../cells/typescript.ts';
import type { MimeBundle } from '../protocol.ts';
import { HIDDEN, type Draft, type Project } from './project.ts';

const MOST_OPTIONS = 40;

const text = (parts: ts.SymbolDisplayPart[] | undefined): string => ts.displayPartsToString(parts);

/** The innermost node that has `position` inside it or at its end. */
function nodeAt(node: ts.Node, position: number): ts.Node {
  const child = ts.forEachChild(node, (candidate) =>
    candidate.getStart() <= position && position <= candidate.end ? candidate : undefined,
  );
  return child ? nodeAt(child, position) : node;
}

/** The name at the cursor and then, outwards, those of the calls that the cursor is in. */
function namesAround(node: ts.Node | undefined): ts.Node[] {
  if (!node) return [];
  const isCall = ts.isCallExpression(node) || ts.isNewExpression(node);
  const target = isCall ? node.expression : node;
  const name = isCall && ts.isPropertyAccessExpression(target) ? target.name : target;
  return [...(ts.isMemberName(name) ? [name] : []), ...namesAround(node.parent)];
}

/** The fields of a function's option objects, whose docs are what a caller most needs. */
function optionLists(
  checker: ts.TypeChecker,
  name: ts.Node,
): { title: string; fields: string[] }[] {
  const type = checker.getTypeAtLocation(name);
  const [signature] = [...type.getCallSignatures(), ...type.getConstructSignatures()];
  return (signature?.parameters ?? []).flatMap((parameter) => {
    const given = checker.getTypeOfSymbol(parameter).getNonNullableType();
    const declared = given.isTypeParameter() ? (given.getConstraint() ?? given) : given;
    const isOwnField = (field: ts.Symbol): boolean =>
      field.declarations?.every(ts.isPropertySignature) === true;
    const isObject = declared.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
    const isInstance =
      declared.isClass() || checker.isArrayLikeType(declared) || declared.getNumberIndexType();
    const fields = isObject && !isInstance ? declared.getProperties().filter(isOwnField) : [];
    if (fields.length === 0 || fields.length > MOST_OPTIONS) return [];
    const isOptional = (field: ts.Symbol): number => field.flags & ts.SymbolFlags.Optional;
    fields.sort((a, b) => isOptional(a) - isOptional(b));
    const describe = (field: ts.Symbol): string => {
      const mark = isOptional(field) ? '?' : '';
      const fieldType = checker
        .typeToString(checker.getTypeOfSymbol(field))
        .replace(/ \| undefined$/, '');
      const docs = text(field.getDocumentationComment(checker)).replace(/\s+/g, ' ');
      return `\`${field.name}${mark}: ${fieldType}\`${docs && ` ${docs}`}`;
    };
    return [{ title: parameter.name, fields: fields.map(describe) }];
  });
}

function tagText({ name, text: parts }: ts.JSDocTagInfo): string {
  const body = text(parts).trim();
  if (name !== 'example') return `@${name} ${body}`;
  return `Example:\n${body.includes('```') ? body : `\`\`\`ts\n${body}\n\`\`\``}`;
}

function sourceOf(checker: ts.TypeChecker, name: ts.Node): string {
  const symbol = checker.getSymbolAtLocation(name);
  const original =
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return original?.declarations?.map((node) => node.getText()).join('\n') ?? '';
}

function describeName(
  project: Project,
  draft: Draft,
  name: ts.Node,
  withSource: boolean,
): MimeBundle | undefined {
  const info = project.service.getQuickInfoAtPosition(draft.path, name.getStart());
  // That a name comes from another cell by an import is the project's own affair.
  const signature = text(info?.displayParts)
    .replace(/^\(alias\) /, '')
    .replace(/\nimport \S+$/, '');
  if (!info || signature === '' || signature === 'any') return undefined;
  const checker = project.service.getProgram()!.getTypeChecker();
  const source = withSource ? sourceOf(checker, name) : '';
  const sections = [
    `\`\`\`ts\n${signature}\n\`\`\``,
    text(info.documentation),
    ...optionLists(checker, name).map(({ title, fields }) =>
      [`${title}:\n`, ...fields.map((field) => `- ${field}`)].join('\n'),
    ),
    ...(info.tags ?? []).map(tagText),
    source && !source.includes(HIDDEN) ? `Source:\n\`\`\`ts\n${source}\n\`\`\`` : '',
  ];
  const markdown = sections.filter(Boolean).join('\n\n');
  const plain = markdown
    .replace(/^```.*\n?/gm, '')
    .replace(/^- `(.*?)` ?/gm, '  $1  ')
    .replace(/ +$/gm, '');
  return { 'text/plain': plain.replace(/\n{3,}/g, '\n\n').trim(), 'text/markdown': markdown };
}

/** The signature and the docs of the name at the cursor, or else of the call around it. */
export function inspect(
  project: Project,
  code: string,
  cursor: number,
  withSource: boolean,
): MimeBundle | undefined {
  const draft = project.draft(code);
  const file = project.service.getProgram()!.getSourceFile(draft.path)!;
  // Space after an opening bracket or a comma lies outside an unfinished call.
  const position = draft.offset + code.slice(0, cursor).trimEnd().length;
  const isAtName = /^[\p{ID_Start}$_]/u.test(code.slice(cursor));
  for (const name of namesAround(nodeAt(file, isAtName ? draft.offset + cursor : position))) {
    const found = describeName(project, draft, name, withSource);
    if (found) return found;
  }
  return undefined;
}
