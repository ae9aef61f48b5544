// A compiler step that writes out loops such as `for (let i = 0; i < 5; i++)`. With the counter a
// constant, indices become offsets and conditions on it vanish. Neither Binaryen nor V8 does this.
import { CommonFlags, Node, NodeKind } from 'assemblyscript';

const MOST_TURNS = 21;
const COUNTED_LOOP = /^for \(let (\w+) = (\w+); \1 < (\w+); \1(?:\+\+| \+= (\d+))\)/;

/**
 * @typedef {import('assemblyscript').Statement} Statement
 * @typedef {Record<string, number>} Counters The values of the enclosing loops' counters.
 */

/** @param {any} loop @param {Counters} counters @returns {Statement | undefined} */
function writeOut({ range, body }, counters) {
  const text = range.toString();
  const [, name, from, to, stride = 1] = COUNTED_LOOP.exec(text) ?? [];
  const [first, end] = [from, to].map((bound) => counters[bound] ?? Number(bound));
  if (!(end - first <= MOST_TURNS) || /\b(break|continue)\b/.test(text)) return undefined;
  const turns = [];
  for (let value = first; value < end; value += Number(stride)) {
    const counter = Node.createVariableDeclaration(
      Node.createIdentifierExpression(name, range),
      null,
      CommonFlags.Const,
      null,
      Node.createIntegerLiteralExpression(/** @type {any} */ (globalThis).i64_new(value), range),
      range,
    );
    const declared = Node.createVariableStatement(null, [counter], range);
    const turn = unrolled(body, { ...counters, [name]: value });
    turns.push(Node.createBlockStatement([declared, turn], range));
  }
  return Node.createBlockStatement(turns, range);
}

/** A copy of a statement with its counted loops written out. @param {any} node @param {Counters} counters @returns {Statement} */
function unrolled(node, counters) {
  const written = node.kind === NodeKind.For && writeOut(node, counters);
  if (written) return written;
  const copy = Object.assign(Object.create(Object.getPrototypeOf(node)), node);
  for (const part of ['body', 'ifTrue', 'ifFalse']) {
    if (node[part]) copy[part] = unrolled(node[part], counters);
  }
  copy.statements &&= node.statements.map((/** @type {Statement} */ each) => unrolled(each, counters));
  return copy;
}

export default class Unroll {
  /** @param {import('assemblyscript').Parser} parser */
  afterParse({ sources }) {
    for (const source of sources.filter(({ isLibrary }) => !isLibrary)) {
      source.statements = source.statements.map((statement) => unrolled(statement, {}));
    }
  }
}
