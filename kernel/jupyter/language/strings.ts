// Completion inside a text, for which TypeScript knows only the choices that a type lists.
import { ts } from '../cells/typescript.ts';

/** The text that the cursor is in. */
export interface OpenText {
  /** Where it starts, after its quote. */
  start: number;
  /** The variables of the call around it, as paths such as `['study', 'run']`: nearest first. */
  subjects: string[][];
  /** The method or function that is called. */
  callee: string;
  /** The parameter or option that the text is given as. */
  role: string;
}

/** `run` of `run.grains().select`, with the methods that are called on the way. */
function pathsOf(node: ts.Expression): string[][] {
  if (ts.isIdentifier(node)) return [[node.text]];
  if (
    ts.isAwaitExpression(node) ||
    ts.isParenthesizedExpression(node) ||
    ts.isNonNullExpression(node)
  ) {
    return pathsOf(node.expression);
  }
  if (ts.isPropertyAccessExpression(node)) {
    return pathsOf(node.expression).map((path) => [...path, node.name.text]);
  }
  if (ts.isElementAccessExpression(node) && ts.isLiteralExpression(node.argumentExpression)) {
    const key = node.argumentExpression.text;
    return pathsOf(node.expression).map((path) => [...path, key]);
  }
  return ts.isCallExpression(node) ? subjectsOf(node, true) : [];
}

function subjectsOf(
  { expression, arguments: given }: ts.CallExpression,
  isInner = false,
): string[][] {
  const isMethod = ts.isPropertyAccessExpression(expression);
  const receivers = isMethod ? pathsOf(isInner ? expression : expression.expression) : [];
  return [...receivers, ...given.slice(0, 1).flatMap(pathsOf)];
}

export function openText(
  program: ts.Program,
  path: string,
  position: number,
): OpenText | undefined {
  const file = program.getSourceFile(path)!;
  const find = (node: ts.Node): ts.StringLiteralLike | undefined => {
    if (position <= node.getStart(file) || position > node.end) return undefined;
    if (!ts.isStringLiteralLike(node)) return ts.forEachChild(node, find);
    return position < node.end || node.isUnterminated ? node : undefined;
  };
  const literal = ts.forEachChild(file, find);
  if (!literal) return undefined;
  const start = literal.getStart(file) + 1;
  const call = ts.findAncestor(literal, ts.isCallExpression);
  if (!call) return { start, subjects: [], callee: '', role: '' };
  const option = ts.findAncestor(literal, (node) => node === call || ts.isPropertyAssignment(node));
  const place = call.arguments.findIndex(({ end }) => end >= literal.end);
  const signature = program.getTypeChecker().getResolvedSignature(call);
  const role = ts.isPropertyAssignment(option!)
    ? option.name.getText(file)
    : (signature?.parameters[place]?.name ?? '');
  const callee = /[\w$]*$/.exec(call.expression.getText(file))![0];
  return { start, subjects: subjectsOf(call), callee, role };
}
