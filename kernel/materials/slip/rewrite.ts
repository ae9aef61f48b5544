// A law's equations as one crystal needs them. What the crystal adds to a law, such as its twins, is
// written into the graph, so the local solver and the derivatives need know nothing of it.
import type { Equations, GraphNode } from './graph.ts';
import type { Laid } from './parameters.ts';

/** Begins the names of the states and parameters that a user neither gives nor sees. */
export const HIDDEN = '#';

export class Rewrite {
  readonly equations: Equations;
  readonly parameters: Record<string, Laid>;
  /** The first values of the states that have been added. */
  readonly initials: Record<string, number[]> = {};

  constructor(equations: Equations, parameters: Record<string, Laid>) {
    this.equations = { ...equations, nodes: [...equations.nodes], states: [...equations.states] };
    this.parameters = { ...parameters };
  }

  node(op: string, args: number[] = [], name?: string): number {
    return this.equations.nodes.push({ op, args, name }) - 1;
  }

  constant(value: number): number {
    return this.node('const', [], String(value));
  }

  product(...factors: number[]): number {
    return factors.reduce((a, b) => this.node('mul', [a, b]));
  }

  total(terms: number[]): number {
    return terms.reduce((a, b) => this.node('add', [a, b]), this.constant(0));
  }

  /** A new parameter, with a value for each system. */
  bySystem(values: number[]): number {
    const name = `${HIDDEN}${Object.keys(this.parameters).length}`;
    const isUniform = values.every((value) => value === values[0]);
    this.parameters[name] = isUniform
      ? { kind: 'uniform', values: [values[0]] }
      : { kind: 'system', values };
    return this.node('parameter', [], name);
  }

  /** A new unknown of the point, which each step sets so that `residualOf` it is zero. */
  unknown(label: string, initial: number, residualOf: (unknown: number) => number): number {
    const name = HIDDEN + label;
    const unknown = this.node('state', [], name);
    const { states } = this.equations;
    const state = { name, isShared: true, isLogarithmic: false, isAlgebraic: true };
    states.splice(states.filter(({ isShared }) => isShared).length, 0, {
      ...state,
      rate: residualOf(unknown),
    });
    this.initials[name] = [initial];
    return unknown;
  }

  /** The flow rule, at another stress than the resolved one. */
  flowAt(stress: number): number {
    const copies = new Map<number, number>();
    const copy = (index: number): number => {
      const { op, args, name }: GraphNode = this.equations.nodes[index];
      if (!copies.has(index))
        copies.set(index, op === 'tau' ? stress : this.node(op, args.map(copy), name));
      return copies.get(index)!;
    };
    return copy(this.equations.flow);
  }
}
