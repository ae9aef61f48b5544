// Tries a law in plain JavaScript, so that a fault in it is named by its line and not met as a solve
// that fails.
import type { InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import {
  evaluator,
  faultAt,
  findBelow,
  type GraphInputs,
  type GraphNode,
  type LawGraph,
} from './graph.ts';
import { TWIN_SHEAR, type ParameterKind } from './parameters.ts';

/** The stresses that are tried, as shares of the shear modulus: 20 to a decade from 1e-9 to 0.1. */
const STRESSES = Array.from({ length: 161 }, (_, i) => 10 ** (i / 20 - 9));
/** No solution lies beyond this slip rate, so what a law does there does not matter. */
const HOPELESS_RATE = 1e15;
const SLIP_RATES = [0, 1e-3, -1e-3];

const ADVICE: Record<string, string> = {
  pow: 'A negative number has no such power: write Math.sign(x) * Math.abs(x) ** n, or Math.max(x, 0) ** n.',
  sqrt: 'A negative number has no root: write Math.sqrt(Math.max(x, 0)), or make the state logarithmic.',
  log: 'Only a positive number has a logarithm: write Math.log(Math.max(x, 1e-30)).',
  div: 'It divides by zero: write Math.sign(x) for x / Math.abs(x), or divide by Math.max(x, 1e-30).',
};

/** Whether a leaf's value differs from system to system. */
function isOwnToSystem(
  graph: LawGraph,
  kinds: Record<string, ParameterKind>,
  { op, name }: GraphNode,
): boolean {
  if (op === 'state') return !graph.states.find((state) => state.name === name)!.isShared;
  return op === 'parameter'
    ? ['system', 'grainAndSystem'].includes(kinds[name!])
    : ['tau', 'slipRate', 'weighted'].includes(op);
}

/** What makes a node differ from system to system, if anything does. */
export const differenceIn = (
  graph: LawGraph,
  kinds: Record<string, ParameterKind>,
  node: number,
): GraphNode | undefined =>
  findBelow(
    graph,
    node,
    (each) => isOwnToSystem(graph, kinds, each),
    ({ op }) => op === 'sum',
  );

const wordsFor = ({ op, name }: GraphNode): string =>
  name === TWIN_SHEAR
    ? 'isTwin or twinShear'
    : op === 'weighted'
      ? `a sum weighted by ${name}`
      : op === 'parameter'
        ? `p.${name}`
        : (name ?? op);

/** Refuses a law that mixes up one system with all of them. */
export function checkStructure(graph: LawGraph, kinds: Record<string, ParameterKind>): void {
  for (const node of graph.nodes.filter(({ op }) => op === 'sum' || op === 'weighted')) {
    const isSum = ({ op }: GraphNode): boolean => op === 'sum' || op === 'weighted';
    const stray = findBelow(
      graph,
      node.args[0],
      (each) => isSum(each) || isOwnToSystem(graph, kinds, each),
      ({ op }) => op === 'other',
    );
    if (!stray) continue;
    const remedy = isSum(stray)
      ? 'Multiply by it outside the sum.'
      : stray.name === TWIN_SHEAR
        ? 'For that of each system, write other.isTwin or other.twinShear.'
        : `For that of each system, write sum((other, q) => … ${stray.op === 'parameter' ? 'q' : 'other'}.${stray.name ?? stray.op} …); or else move it out of the sum.`;
    throw faultAt(
      graph,
      node,
      `the term of a sum uses ${isSum(stray) ? 'another sum' : `${wordsFor(stray)} of the system at hand`}. ${remedy}`,
    );
  }
  graph.states.forEach(({ name, isShared, rate, min }, index) => {
    for (const node of isShared ? [rate, graph.initials[index], min ?? rate] : []) {
      const own = differenceIn(graph, kinds, node);
      if (!own) continue;
      throw faultAt(
        graph,
        graph.nodes[node],
        `all systems share '${name}', but it is made to depend on ${wordsFor(own)}, which differs between them. ` +
          `Use totalSlipRate or sum(…), or move '${name}' from pointState to state.`,
      );
    }
  });
}

/** The operation at which a value first stops being a finite number. */
function faultOfValue(
  graph: LawGraph,
  valueOf: (node: number) => number[],
  root: number,
  what: string,
): InputError | undefined {
  let system = valueOf(root).findIndex((value) => !Number.isFinite(value));
  if (system < 0) return undefined;
  const result = valueOf(root)[system];
  for (let node = graph.nodes[root]; ;) {
    const args =
      node.op === 'select' ? [node.args[valueOf(node.args[0])[system] ? 1 : 2]] : node.args;
    const isSum = node.op === 'sum' || node.op === 'weighted';
    if (isSum)
      system = Math.max(
        valueOf(args[0]).findIndex((value) => !Number.isFinite(value)),
        0,
      );
    const earlier = args.find((arg) => !Number.isFinite(valueOf(arg)[system]));
    if (earlier === undefined) {
      const operands = args.map((arg) => formatNumber(valueOf(arg)[system]));
      const isByZero = node.op === 'pow' && valueOf(args[0])[system] === 0;
      const advice =
        ADVICE[isByZero ? 'div' : node.op] ?? 'Check the sizes and units of its parameters.';
      return faultAt(
        graph,
        node,
        `${what.replace('#', String(result))}, from ${node.op}(${operands.join(', ')}). ${advice}`,
      );
    }
    node = graph.nodes[earlier];
  }
}

export function faultOfInitialState(graph: LawGraph, inputs: GraphInputs): InputError | undefined {
  const valueOf = evaluator(graph, inputs);
  for (const [index, { name, isLogarithmic }] of graph.states.entries()) {
    const node = graph.initials[index];
    const fault = faultOfValue(graph, valueOf, node, `the initial ${name} is #`);
    if (fault) return fault;
    if (isLogarithmic && valueOf(node).some((value) => value <= 0))
      return faultAt(
        graph,
        graph.nodes[node],
        `'${name}' is logarithmic, so it must start above zero.`,
      );
  }
  return undefined;
}

/** What is wrong with a law at one state, if anything. `when` says which state that is. */
export function faultOfLaw(
  graph: LawGraph,
  inputs: GraphInputs,
  modulus: number,
  when: string,
): InputError | undefined {
  const { systemCount } = inputs;
  const filled = (value: number): number[] => new Array(systemCount).fill(value);
  for (const side of [1, -1]) {
    let last = { tau: 0, rates: filled(NaN) };
    for (const tau of [0, ...STRESSES.map((share) => side * share * modulus)]) {
      const valueOf = evaluator(graph, { ...inputs, tau: filled(tau) });
      const rates = valueOf(graph.flow);
      if (tau !== 0 && rates.some((rate) => side * rate > HOPELESS_RATE)) break;
      const fault = faultOfValue(
        graph,
        valueOf,
        graph.flow,
        `${when}, flow gives # at tau = ${formatNumber(tau)}`,
      );
      if (fault) return fault;
      const system = rates.findIndex(
        (rate, i) => side * (rate - last.rates[i]) < -1e-9 * Math.abs(rate) - 1e-30,
      );
      if (system >= 0) {
        const points = [
          [last.tau, last.rates[system]],
          [tau, rates[system]],
        ].sort(([a], [b]) => a - b);
        const [low, high] = points.map(
          ([stress, rate]) => `${formatNumber(rate)} at tau = ${formatNumber(stress)}`,
        );
        const advice =
          side * rates[system] < 0
            ? 'Slip goes the way of the stress: is a factor Math.sign(tau) missing?'
            : 'Put softening into a state, whose rate may be negative.';
        return faultAt(
          graph,
          graph.nodes[graph.flow],
          `${when}, the flow curve falls, from ${low} to ${high}, so a strain rate has no single stress. ${advice}`,
        );
      }
      last = { tau, rates };
    }
  }
  for (const slipRate of SLIP_RATES) {
    const valueOf = evaluator(graph, {
      ...inputs,
      tau: filled(slipRate * modulus),
      slipRate: filled(slipRate),
    });
    for (const { name, rate } of graph.states) {
      const fault = faultOfValue(
        graph,
        valueOf,
        rate,
        `${when}, the rate of '${name}' is # at a slip rate of ${slipRate}`,
      );
      if (fault) return fault;
    }
  }
  return undefined;
}
