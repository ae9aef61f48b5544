// Lays a crystal and its slip law out for the solver.
import { layout } from '../compute/hot/language.ts';
import { CRYSTAL, CRYSTAL_ENTRIES, CRYSTAL_STATE } from '../compute/hot/laws/crystal-state.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { Program } from '../compute/program.ts';
import { packed } from '../compute/record.ts';
import type { Lattice } from '../crystal/lattice.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';
import type { Law } from './material.ts';
import type { LawData, SlipLaw } from './slip-law.ts';
import { checkStructure, differenceIn, faultOfInitialState, faultOfLaw } from './slip/check.ts';
import { equationsOf, evaluator, type GraphInputs } from './slip/graph.ts';
import { kindOf, valuesOf } from './slip/parameters.ts';
import { slipPattern } from './slip/plans.ts';
import { crystalProgram, type CrystalRecipe } from './slip/program.ts';

export type Head = Record<
  Exclude<keyof typeof CRYSTAL, 'size' | 'moduli' | 'compliances'>,
  number
> &
  Record<'moduli' | 'compliances', number[]>;

const NO_SLIP: LawData = {
  name: 'none',
  values: {},
  graph: {
    nodes: [{ op: 'const', args: [], name: '0' }],
    flow: 0,
    states: [],
    reports: [],
    initials: [],
    sources: [],
    captured: {},
  },
};

const mapValues = <A, B>(
  entries: Record<string, A>,
  map: (value: A, name: string) => B,
): Record<string, B> =>
  Object.fromEntries(Object.entries(entries).map(([name, value]) => [name, map(value, name)]));

export function crystalLaw(
  head: Head,
  lattice: Lattice,
  systems: SlipSystem[],
  slip?: SlipLaw,
): Omit<Law, 'thermal'> {
  const { name: lawName, values: given, graph } = slip?.data ?? NO_SLIP;
  const systemCount = systems.length;
  const label = slip?.builtIn?.maker ?? `slipLaw '${lawName}'`;
  const kinds = mapValues(given, kindOf);
  const values = mapValues(given, (value, name) =>
    valuesOf(value, lattice, systems, `${label}: ${name}`),
  );
  slip?.builtIn?.checkFor?.(lattice, systems);
  checkStructure(graph, kinds);

  const { pattern, magnitudes } = slipPattern(systems);
  const parameters = [...packed(CRYSTAL, head), ...magnitudes];
  const byGrain: Record<string, number[]> = {};
  const places = mapValues(values, (own, name) => {
    const kind = kinds[name];
    if (kind === 'grain') byGrain[name] = own;
    return {
      kind,
      start:
        kind === 'grain' ? Object.keys(byGrain).length - 1 : parameters.push(...own) - own.length,
    };
  });

  const reportsBySystem = graph.reports.map(
    ({ node }) => differenceIn(graph, kinds, node) !== undefined,
  );
  const ownEntries = Object.fromEntries([
    ...graph.states.map(({ name, isShared }): [string, number] => [
      name,
      isShared ? 1 : systemCount,
    ]),
    ...graph.reports.map(({ name }, i): [string, number] => [
      name,
      reportsBySystem[i] ? systemCount : 1,
    ]),
  ]);
  const entries = { ...CRYSTAL_ENTRIES, ...ownEntries };
  const starts: Record<string, number> = layout(entries);

  const inputsAt = (grain: number, state: Record<string, number[]>, energy = 0): GraphInputs => ({
    systemCount,
    temperature: head.initialTemperature + energy * head.inverseHeatCapacity,
    state: (name) => (ownEntries[name] === 1 ? state[name][0] : state[name]),
    parameter: (name) =>
      kinds[name] === 'grain'
        ? values[name][grain - 1]
        : kinds[name] === 'uniform'
          ? values[name][0]
          : values[name],
  });
  const initialStateOf = (grain: number): Record<string, number[]> => {
    const state: Record<string, number[]> = {};
    const fault = faultOfInitialState(graph, inputsAt(grain, state));
    if (fault) throw fault;
    const valueOf = evaluator(graph, inputsAt(grain, state));
    graph.states.forEach(
      ({ name }, i) => (state[name] = valueOf(graph.initials[i]).slice(0, ownEntries[name])),
    );
    for (const { name, node } of graph.reports)
      state[name] = valueOf(node).slice(0, ownEntries[name]);
    return state;
  };
  const firstState = initialStateOf(1);
  const modulus = Math.min(...head.moduli) / 2;
  const fault =
    slip &&
    !slip.builtIn &&
    faultOfLaw(graph, inputsAt(1, firstState), modulus, 'at the initial state');
  if (fault) throw fault;

  const programs = new Map<boolean, Program>();
  const program = (isLagged: boolean): Program => {
    const recipe: CrystalRecipe = {
      name: 'crystal',
      equations: equationsOf(graph),
      pattern,
      parameters: places,
      reportsBySystem,
      isLagged: isLagged && !!slip,
    };
    return crystalProgram(recipe);
  };
  const field = (name: string, width = 1): Law['fields'][string] => ({
    start: starts[name] - COMMON_STATE.size,
    width,
  });
  return {
    kind: 'crystal',
    parameters,
    crystal: {
      program: (isLagged) =>
        programs.get(isLagged) ?? programs.set(isLagged, program(isLagged)).get(isLagged)!,
      byGrain,
      entries,
      flowRule: (stateOf) => {
        const inputs = inputsAt(
          1,
          stateOf ? mapValues(ownEntries, (_, name) => stateOf(name)) : firstState,
        );
        return (tau) => evaluator(graph, { ...inputs, tau: systems.map(() => tau) })(graph.flow);
      },
      faultAt: (old, next, grain) => {
        if (!slip || slip.builtIn) return undefined;
        // A solve that fails leaves the state at the edge of where the law has values.
        for (const state of [old, next, next.map((entry, i) => 3 * entry - 2 * old[i])]) {
          const own = mapValues(ownEntries, (width, name) =>
            state.slice(starts[name], starts[name] + width),
          );
          if (!Object.values(own).flat().every(Number.isFinite)) continue;
          const inputs = inputsAt(grain, own, old[CRYSTAL_STATE.energy]);
          const found = faultOfLaw(graph, inputs, modulus, 'at the state that the run reaches');
          if (found) return found;
        }
        return undefined;
      },
    },
    initialState: (orientation, grain) => {
      const common = new Array<number>(CRYSTAL_STATE.size)
        .fill(0)
        .toSpliced(CRYSTAL_STATE.orientation, 4, ...orientation);
      const own = Object.keys(byGrain).length > 0 ? initialStateOf(grain) : firstState;
      return common.slice(COMMON_STATE.size).concat(...Object.values(own));
    },
    needsOrientations: true,
    rateCount: slip ? 6 + systemCount : 0,
    stressStiffness: false,
    fields: {
      // As `presentCrystal` leaves them.
      orientation: field('orientation', 4),
      elasticStrain: field('logVolume', 6),
      ...(slip && {
        ...mapValues(ownEntries, (width, name) => field(name, width)),
        slipRate: field('slipRate'),
        accumulatedSlip: field('accumulatedSlip'),
        plasticStrain: field('plasticStrain'),
        slipRates: { start: 6, width: systemCount, isRate: true },
      }),
    },
  };
}
