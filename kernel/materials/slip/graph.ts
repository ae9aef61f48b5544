// A slip law as data: the arithmetic that its functions do, with no control flow and no code to run.
// This is what is checked, differentiated, hashed and sent to other processes.
import { runInThisContext } from 'node:vm';
import { InputError } from '../../base/errors.ts';

export interface GraphNode {
  /** An operation on earlier nodes; or 'const', 'state', 'parameter', or an input such as 'tau'. */
  op: string;
  args: number[];
  /** The name of a state, a parameter or a weighted sum's matrix; a constant as text, which JSON keeps. */
  name?: string;
  /** The function in which it was written, and the place in its text. */
  at?: [source: number, offset: number];
}

export interface GraphState {
  name: string;
  isShared: boolean;
  isLogarithmic: boolean;
  /** If so, it has no history, and `rate` is what each step must make zero. */
  isAlgebraic?: boolean;
  rate: number;
  min?: number;
}

/** What the compiled code depends on. Numbers are indices of nodes. */
export interface Equations {
  nodes: GraphNode[];
  flow: number;
  /** Those of the point come first. */
  states: GraphState[];
  reports: { name: string; node: number }[];
}

/** A function of the user's, and where its text starts in its cell or file, if that is known. */
export interface FunctionSource {
  name: string;
  text: string;
  start?: { file: string; line: number; column: number };
}

export interface LawGraph extends Equations {
  /** For each state. */
  initials: number[];
  sources: FunctionSource[];
  /** The numbers and lists from outside that the functions use. */
  captured: Record<string, unknown>;
}

/** The equations alone, so that neither comments nor initial values change the compiled code. */
export function equationsOf(graph: Equations): Equations {
  const nodes: GraphNode[] = [];
  const numbers = new Map<number, number>();
  const keep = (index: number): number => {
    if (!numbers.has(index)) {
      const { op, args, name } = graph.nodes[index];
      numbers.set(index, nodes.push({ op, args: args.map(keep), name }) - 1);
    }
    return numbers.get(index)!;
  };
  return {
    nodes,
    flow: keep(graph.flow),
    states: graph.states.map((state) => ({
      ...state,
      rate: keep(state.rate),
      min: state.min === undefined ? undefined : keep(state.min),
    })),
    reports: graph.reports.map(({ name, node }) => ({ name, node: keep(node) })),
  };
}

/** The values at which a graph is worked out. A list has one entry for each system. */
export interface GraphInputs {
  systemCount: number;
  tau?: ArrayLike<number>;
  slipRate?: ArrayLike<number>;
  temperature: number;
  twinFraction: number;
  accumulatedSlip: number;
  state(name: string): ArrayLike<number> | number;
  /** A matrix comes by rows. */
  parameter(name: string): ArrayLike<number> | number;
}

// prettier-ignore
const OPERATIONS: Record<string, (a: number, b: number, c: number) => number> = {
  add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b, div: (a, b) => a / b,
  pow: (a, b) => a ** b, neg: (a) => -a, other: (a) => a,
  min: (a, b) => Math.min(a, b), max: (a, b) => Math.max(a, b),
  abs: Math.abs, sign: Math.sign, sqrt: Math.sqrt, exp: Math.exp, expm1: Math.expm1, log: Math.log,
  lt: (a, b) => +(a < b), le: (a, b) => +(a <= b), eq: (a, b) => +(a === b), ne: (a, b) => +(a !== b),
  and: (a, b) => a & b, or: (a, b) => a | b, not: (a) => 1 - a, select: (a, b, c) => (a ? b : c),
};

/** Gives the value of any node on each system, in plain JavaScript. */
export function evaluator(
  { nodes }: Pick<Equations, 'nodes'>,
  inputs: GraphInputs,
): (node: number) => number[] {
  const known: number[][] = [];
  const bySystem = (entry: (system: number) => number): number[] => {
    const values = new Array<number>(inputs.systemCount);
    for (let system = 0; system < values.length; system++) values[system] = entry(system);
    return values;
  };
  const spread = (given: ArrayLike<number> | number): number[] =>
    bySystem((system) => (typeof given === 'number' ? given : given[system]));
  const compute = ({ op, args, name }: GraphNode): number[] => {
    const [a, b = a, c = a] = args.map(valueOf);
    if (op in OPERATIONS) return bySystem((i) => OPERATIONS[op](a[i], b[i], c[i]));
    if (op === 'const') return spread(Number(name));
    if (op === 'negligibleRate') return spread(0);
    if (op === 'sum') return spread(a.reduce((sum, term) => sum + term, 0));
    if (op === 'state' || op === 'parameter') return spread(inputs[op](name!));
    if (op !== 'weighted') return spread(inputs[op as 'tau']!);
    const matrix = inputs.parameter(name!) as ArrayLike<number>;
    return bySystem((row) =>
      a.reduce((sum, term, column) => sum + matrix[row * a.length + column] * term, 0),
    );
  };
  const valueOf = (node: number): number[] => (known[node] ??= compute(nodes[node]));
  return valueOf;
}

/** The first leaf below a node for which `test` holds. Nodes for which `stops` holds are not entered. */
export function findBelow(
  { nodes }: Pick<Equations, 'nodes'>,
  root: number,
  test: (node: GraphNode) => boolean,
  stops: (node: GraphNode) => boolean = () => false,
): GraphNode | undefined {
  const pending = new Set([root]);
  for (const index of pending) {
    if (test(nodes[index])) return nodes[index];
    if (!stops(nodes[index])) for (const arg of nodes[index].args) pending.add(arg);
  }
  return undefined;
}

/** The place in the cell or file as a line of a stack trace, to which the kernel adds an excerpt. */
function frameAt({ text, start }: FunctionSource, offset: number): string | undefined {
  if (!start) return undefined;
  const lines = text.slice(0, offset).split('\n');
  const column = lines.at(-1)!.length + (lines.length === 1 ? start.column : 0);
  const options = {
    filename: start.file,
    lineOffset: start.line + lines.length - 1,
    columnOffset: column,
  };
  // Whatever maps stack traces to the TypeScript that the user wrote then maps this place too.
  const stack: string = runInThisContext('new Error().stack', options);
  return /^\s+at (.*)$/m.exec(stack)?.[1];
}

/** A fault in a law, which names the line and quotes it. */
export function lawError(cause: string, source?: FunctionSource, offset = 0): InputError {
  if (!source) return new InputError(`slipLaw: ${cause}`);
  const frame = frameAt(source, offset);
  const [, file, line] = /(?:^|\()([^(]*):(\d+):\d+\)?$/.exec(frame ?? '') ?? [];
  const lines = source.text.split('\n');
  const row = source.text.slice(0, offset).split('\n').length - 1;
  const quoted = `In ${source.name}${file || lines.length === 1 ? '' : `, its line ${row + 1}`}: ${lines[row].trim()}`;
  const place = file ? { file: file.replace(/^file:\/\//, ''), line: Number(line) } : {};
  const error = new InputError(`${file ? '' : 'slipLaw: '}${cause}\n${quoted}`, place);
  if (frame) error.stack = `${String(error)}\n    at ${frame}`;
  return error;
}

export const faultAt = ({ sources }: LawGraph, { at }: GraphNode, cause: string): InputError =>
  lawError(cause, at && sources[at[0]], at?.[1]);
