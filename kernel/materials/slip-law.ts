import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../base/errors.ts';
import {
  boolean,
  callback,
  instance,
  isRecord,
  number,
  object,
  optional,
  reject,
  string,
  type Check,
} from '../base/options.ts';
import { suggest } from '../base/suggest.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { CRYSTAL_ENTRIES } from '../compute/hot/laws/crystal-state.ts';
import { builtPath } from '../compute/program.ts';
import type { Lattice } from '../crystal/lattice.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';
import { describeValue } from './material.ts';
import type {
  AnyParameters,
  AnyState,
  LawParameter,
  Merged,
  NewParameters,
  SlipLawChanges,
  SlipLawOptions,
} from './slip/definition.ts';
import type { LawGraph } from './slip/graph.ts';
import { checkParameter, kindOf, type ParameterValue } from './slip/parameters.ts';
import { traceLaw, type Pieces } from './slip/trace.ts';

/** A law as JSON can hold it. Nothing in it is code that runs. */
export interface LawData {
  name: string;
  values: Record<string, ParameterValue>;
  graph: LawGraph;
}

/** What a built-in law has besides its equations. */
export interface BuiltIn {
  /** Its function among the exports, and what that was given. */
  maker: string;
  options: object;
  optionNames: string[];
  /** The options that its function takes by grain too. */
  optionsByGrain?: string[];
  /** Whether its crystals keep each system's accumulated slip, unless they say otherwise. */
  keepsSlips?: boolean;
  make(options: never): SlipLaw;
  checkFor?(lattice: Lattice, systems: SlipSystem[]): void;
}

/** Names that a run, or the law's functions, already give a meaning. */
// prettier-ignore
const TAKEN = [
  ...Object.keys(CRYSTAL_ENTRIES), 'tau', 'slipRates', 'elasticStrain', 'volume', 'deformationGradient',
  'displacement', 'velocity', 'position', 'vonMises', 'hydrostatic', 'grain', 'phase', 'element', 'step', 'time',
];

function checkName(name: string, place: string): void {
  if (TAKEN.includes(name))
    throw new InputError(`${place} cannot be named '${name}', which runs use themselves.`);
  if (!/^[\p{L}][\p{L}\p{N}_]*$/u.test(name))
    throw new InputError(
      `${place} '${name}' must be named with letters and digits, a letter first.`,
    );
}

const byName =
  <T>(check: Check<T>): Check<Record<string, T>> =>
  (value, name) => {
    if (!isRecord(value)) return reject(value, name, 'an object of entries by name');
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [key, check(entry, `${name}.${key}`)]),
    );
  };

const initialValue: Check<never> = (value, name) =>
  (typeof value === 'function' ? value : number()(value, name)) as never;
const stateDetails = object({
  initial: initialValue,
  logarithmic: optional(boolean),
  min: optional(initialValue),
});
const checkStates = optional(
  byName((value, name) => (isRecord(value) ? stateDetails : initialValue)(value, name)),
);

const checkChanges = object({
  name: optional(string),
  parameters: optional(
    byName((value) => value),
    {},
  ),
  state: checkStates,
  pointState: checkStates,
  flow: optional(callback<Pieces['flow']>()),
  evolve: optional(callback<Pieces['evolve'][0]>()),
  report: optional(callback<Pieces['report']>()),
});

const matricesAmong = (values: LawData['values']): Record<string, boolean> =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, kindOf(value) === 'matrix']),
  );

/** A state that is declared anew as the other kind moves there. */
const without = <T>(states: Record<string, T> = {}, moved: object = {}): Record<string, T> =>
  Object.fromEntries(Object.entries(states).filter(([name]) => !(name in moved)));

function traced(pieces: Pieces, values: LawData['values']): LawGraph {
  const names = [pieces.pointState, pieces.state].flatMap((states) => Object.keys(states ?? {}));
  for (const name of names) checkName(name, 'slipLaw: a state');
  if (names.length > 0 && pieces.evolve.length === 0)
    throw new InputError(
      `slipLaw: evolve is missing. It must be a function that gives the rate of ${names.join(' and ')}.`,
    );
  const graph = traceLaw(pieces, matricesAmong(values));
  for (const { name } of graph.reports) checkName(name, 'slipLaw: a report');
  const twice = [...names, ...graph.reports.map(({ name }) => name)].find(
    (name, i, all) => all.indexOf(name) < i,
  );
  if (twice) throw new InputError(`slipLaw: '${twice}' is declared twice.`);
  return graph;
}

/** How slip systems flow and harden, as made by `voce`, `kocksMecking` or `slipLaw`. */
export class SlipLaw extends Summarized {
  /** The options that the law was made from, with their defaults filled in. */
  readonly parameters: Readonly<{ law: string } & Record<string, unknown>>;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: LawData,
    /** @internal */
    readonly pieces?: Pieces,
    /** @internal */
    readonly builtIn?: BuiltIn,
  ) {
    super();
    this.parameters = { law: data.name, ...(builtIn?.options ?? data.values) };
  }

  /**
   * A copy with other parameters or pieces. A new `evolve` need give only the rates that change, so you
   * can keep our flow rule and replace the hardening, or the other way round. Other values of the
   * parameters compile nothing.
   * @example voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }).with({ parameters: { h: 150 },
   *   evolve: (slipRate, state, p, { totalSlipRate }) => ({ hardness: p.h * totalSlipRate }) })
   */
  with<
    New extends NewParameters = Record<never, never>,
    S extends string = never,
    Q extends string = never,
  >(changes: SlipLawChanges<AnyParameters, AnyState, New, S, Q>): SlipLaw {
    const { name, parameters, evolve, ...others } = checkChanges(changes, 'SlipLaw.with');
    const replaced = Object.fromEntries(
      Object.entries(others).filter(([, piece]) => piece !== undefined),
    );
    const hasPieces = evolve !== undefined || Object.keys(replaced).length > 0;
    const { builtIn } = this;
    const known = builtIn?.optionNames ?? Object.keys(this.data.values);
    const stray = Object.keys(parameters).find((key) => !known.includes(key));
    if (stray && !hasPieces)
      throw new InputError(
        `${this.data.name} has no parameter '${stray}'. ${suggest(stray, known)}`,
      );
    // A built-in law checks its own options. One that goes by grain may be beyond what its function takes.
    const isOption = ([key, value]: [string, unknown]): boolean =>
      builtIn !== undefined &&
      known.includes(key) &&
      (!(isRecord(value) && 'byGrain' in value) || !!builtIn.optionsByGrain?.includes(key));
    const options = Object.fromEntries(Object.entries(parameters).filter(isOption));
    const base = builtIn?.make({ ...builtIn.options, ...options } as never) ?? this;
    const rest = Object.entries(parameters).filter((entry) => !isOption(entry));
    if (builtIn && !hasPieces && rest.length === 0 && !name) return base;
    const values = {
      ...base.data.values,
      ...byName(checkParameter)(Object.fromEntries(rest), 'SlipLaw.with: parameters'),
    };
    const old = base.pieces!;
    const pieces = {
      ...old,
      ...replaced,
      state: { ...without(old.state, others.pointState), ...others.state },
      pointState: { ...without(old.pointState, others.state), ...others.pointState },
      evolve: evolve ? [...old.evolve, evolve] : old.evolve,
    };
    const isAlike =
      JSON.stringify(matricesAmong(values)) === JSON.stringify(matricesAmong(base.data.values));
    const graph = !hasPieces && isAlike ? base.data.graph : traced(pieces, values);
    const isIdle = ([key]: [string, unknown]): boolean =>
      key in base.data.values &&
      JSON.stringify(values[key]) !== JSON.stringify(base.data.values[key]) &&
      !graph.nodes.some((node) => ['parameter', 'weighted'].includes(node.op) && node.name === key);
    const [idle] = rest.find(isIdle) ?? [];
    if (idle)
      throw new InputError(
        `SlipLaw.with: no equation of this law uses '${idle}', so another value would change nothing. Give it to the function that made the law, or use it in a new piece.`,
      );
    return new SlipLaw(
      { name: name ?? (builtIn ? `${base.data.name}, changed` : base.data.name), values, graph },
      pieces,
    );
  }

  /**
   * What a stored run records. The source is text for people, and is never run.
   * @internal
   */
  toJSON(): object {
    if (this.builtIn) return { parameters: this.parameters };
    const { sources, captured } = this.data.graph;
    return {
      parameters: this.parameters,
      source: sources.map(({ name, text }) => ({ name, text })),
      captured,
    };
  }

  protected summary(): Summary {
    const { law, ...values } = this.parameters;
    const shown = Object.entries(values).filter(([, value]) => value !== undefined);
    const states = this.data.graph.states.map(
      ({ name, isShared }) => `${name} (${isShared ? 'of the point' : 'by system'})`,
    );
    return {
      title: `Slip law: ${law}`,
      rows: [
        ...shown.map(([key, value]): [string, string] => [key, describeValue(value)]),
        ['state', states.join(', ') || 'none'],
      ],
    };
  }
}

/** A law of your own, whose `with` knows the names of its parameters and of its state. */
export type OwnSlipLaw<P, Known extends string> = {
  with<
    New extends NewParameters = Record<never, never>,
    S extends string = never,
    Q extends string = never,
  >(
    changes: SlipLawChanges<P, Known, New, S, Q>,
  ): OwnSlipLaw<Merged<P, New>, Known | NoInfer<S | Q>>;
} & SlipLaw;

export const checkSlipLaw: Check<SlipLaw> = instance(SlipLaw, 'a slip law, such as voce({ … })');

/**
 * Your own flow and hardening rules, for `crystal({ slip })`. They are compiled, with their derivatives,
 * and run as fast as the built-in ones.
 * @example slipLaw({
 *   parameters: { k: 3.7e-3, k1: 1e6, k2: 10, rho0: 2e7, n: 20 },
 *   state: { rho: (p) => p.rho0 },
 *   flow: (tau, { rho }, p) => 1e-3 * Math.sign(tau) * Math.abs(tau / (p.k * Math.sqrt(rho))) ** p.n,
 *   evolve: (slipRate, { rho }, p) => ({ rho: (p.k1 * Math.sqrt(rho) - p.k2 * rho) * Math.abs(slipRate) }),
 * })
 */
export function slipLaw<
  P extends Record<string, LawParameter>,
  S extends string = never,
  Q extends string = never,
>(options: SlipLawOptions<P, S, Q>): OwnSlipLaw<P, NoInfer<S | Q>> {
  const { name = 'custom', parameters, evolve, ...others } = checkChanges(options, 'slipLaw');
  const flow = callback<Pieces['flow']>()(others.flow, 'slipLaw: flow');
  const pieces = { ...others, flow, evolve: evolve ? [evolve] : [] };
  const values = byName(checkParameter)(parameters, 'slipLaw: parameters');
  return new SlipLaw({ name, values, graph: traced(pieces, values) }, pieces) as OwnSlipLaw<
    P,
    S | Q
  >;
}

/** The graphs of the built-in laws that have been used, by the name of their file. */
export const builtInGraphs = new Map<string, LawGraph>();

/**
 * A built-in law, written as a user's is. `variant` names all that its functions take from outside. The
 * build reads them once, so that a short run need not.
 */
export function builtInLaw<
  P extends Record<string, ParameterValue>,
  S extends string = never,
  Q extends string = never,
>(
  builtIn: BuiltIn & { variant: string },
  { name, parameters, evolve, ...others }: SlipLawOptions<P, S, Q>,
): SlipLaw {
  const pieces = { ...others, evolve: [evolve] } as unknown as Pieces;
  const file = `${builtIn.maker}-${builtIn.variant}.json`;
  if (!builtInGraphs.has(file)) {
    const path = builtPath(file);
    builtInGraphs.set(
      file,
      existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : traced(pieces, parameters!),
    );
  }
  return new SlipLaw(
    { name: name!, values: parameters!, graph: builtInGraphs.get(file)! },
    pieces,
    builtIn,
  );
}
