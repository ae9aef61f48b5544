// A compiler step that reshapes `for` loops in two ways that neither Binaryen nor V8 does.
/* global i64_new -- AssemblyScript's own 64-bit integers. */
import { CommonFlags, Node, NodeKind } from 'assemblyscript';

const MOST_TURNS = 21;
const COUNTED_LOOP = /^for \(let (\w+) = (\w+); \1 < (\w+); \1(?:\+\+| \+= (\d+))\)/;

/**
 * @typedef {import('assemblyscript').Statement} Statement
 * @typedef {import('assemblyscript').ForStatement} Loop
 * @typedef {Record<string, number>} Counters The values of the enclosing loops' counters.
 */

/** @param {string} name @param {number} value @param {Loop['range']} range @returns {Statement} */
function constant(name, value, range) {
  const literal = Node.createIntegerLiteralExpression(i64_new(value), range);
  const identifier = Node.createIdentifierExpression(name, range);
  const declaration = Node.createVariableDeclaration(
    identifier,
    null,
    CommonFlags.Const,
    null,
    literal,
    range,
  );
  return Node.createVariableStatement(null, [declaration], range);
}

/**
 * Writes out a loop such as `for (let i = 0; i < 5; i++)`. With the counter a constant, indices
 * become offsets and conditions on it vanish.
 * @param {Loop} loop @param {Counters} counters @returns {Statement | undefined}
 */
function writtenOut({ range, body }, counters) {
  const text = range.toString();
  const [, name, from, to, stride = 1] = COUNTED_LOOP.exec(text) ?? [];
  const [first, end] = [from, to].map((bound) => counters[bound] ?? Number(bound));
  if (!(end - first <= MOST_TURNS) || /\bbreak\b/.test(text)) return undefined;
  const turns = [];
  for (let value = first; value < end; value += Number(stride)) {
    const turn = reshaped(body, { ...counters, [name]: value });
    turns.push(Node.createBlockStatement([constant(name, value, range), turn], range));
  }
  return Node.createBlockStatement(turns, range);
}

/**
 * Moves the test to the end. V8 sinks a value into the loop that uses it, and lifts it out again
 * only if the body is sure to run.
 * @param {Loop} loop @param {Counters} counters @returns {Statement}
 */
function testedLast({ initializer, condition, incrementor, body, range }, counters) {
  const test = condition ?? Node.createTrueExpression(range);
  const step = incrementor ? [Node.createExpressionStatement(incrementor)] : [];
  const turn = Node.createBlockStatement([reshaped(body, counters), ...step], range);
  const loop = Node.createIfStatement(test, Node.createDoStatement(turn, test, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

/** @param {any} node Any statement. @param {Counters} counters @returns {Statement} A copy. */
function reshaped(node, counters) {
  if (node.kind === NodeKind.For && !/\bcontinue\b/.test(node.range.toString())) {
    return writtenOut(node, counters) ?? testedLast(node, counters);
  }
  const copy = Object.assign(Object.create(Object.getPrototypeOf(node)), node);
  for (const part of ['body', 'ifTrue', 'ifFalse']) copy[part] &&= reshaped(node[part], counters);
  copy.statements &&= node.statements.map((/** @type {Statement} */ each) =>
    reshaped(each, counters),
  );
  return copy;
}

export default class Loops {
  /** @param {import('assemblyscript').Parser} parser */
  afterParse({ sources }) {
    for (const source of sources.filter(({ isLibrary }) => !isLibrary)) {
      source.statements = source.statements.map((statement) => reshaped(statement, {}));
    }
  }
}
