// Lays a crystal and its slip law out for the solver.
import { InputError } from '../base/errors.ts';
import { layout } from '../compute/hot/language.ts';
import { CRYSTAL, CRYSTAL_ENTRIES, CRYSTAL_STATE } from '../compute/hot/laws/crystal-state.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { Program } from '../compute/program.ts';
import { packed } from '../compute/record.ts';
import type { Lattice } from '../crystal/lattice.ts';
import { isTwin, type SlipSystem } from '../crystal/slip-systems.ts';
import type { Law } from './material.ts';
import type { LawData, SlipLaw } from './slip-law.ts';
import { checkStructure, differenceIn, faultOfInitialState, faultOfLaw } from './slip/check.ts';
import { equationsOf, evaluator, type GraphInputs } from './slip/graph.ts';
import { simplifyMatrices } from './slip/matrices.ts';
import { addNonSchmid } from './slip/non-schmid.ts';
import { TWIN_SHEAR, kindOf, valuesOf, type Laid } from './slip/parameters.ts';
import { slipPattern } from './slip/plans.ts';
import { crystalProgram, type CrystalRecipe } from './slip/program.ts';
import { HIDDEN, Rewrite } from './slip/rewrite.ts';
import { addTwinning } from './slip/twins.ts';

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

/** What a crystal gives its slip law to work on. */
export interface Slipping {
  lattice: Lattice;
  systems: SlipSystem[];
  /** Whether each system's shear is added up. */
  keepsSlips: boolean;
  nonSchmid?: readonly number[];
}

/** Appends parameters to the crystal's table, or to the lists by grain, and tells where each starts. */
function place(
  laid: Record<string, Laid>,
  systemCount: number,
  table: number[],
  byGrain: [name: string, values: number[]][],
): CrystalRecipe['parameters'] {
  return mapValues(laid, ({ kind, values }, name) => {
    if (!kind.startsWith('grain')) return { kind, start: table.push(...values) - values.length };
    const width = kind === 'grain' ? 1 : systemCount;
    for (let system = 0; system < width; system++)
      byGrain.push([name, values.filter((_, i) => i % width === system)]);
    return { kind, start: byGrain.length - width };
  });
}

export function crystalLaw(head: Head, slipping: Slipping, slip?: SlipLaw): Omit<Law, 'thermal'> {
  const { lattice, systems, keepsSlips, nonSchmid = [] } = slipping;
  const { name: lawName, values: given, graph } = slip?.data ?? NO_SLIP;
  const [systemCount, twinCount] = [systems.length, systems.filter(isTwin).length];
  const label = slip?.builtIn?.maker ?? `slipLaw '${lawName}'`;
  slip?.builtIn?.checkFor?.(lattice, systems);
  const laid: Record<string, Laid> = {
    ...mapValues(given, (value, name) => ({
      kind: kindOf(value),
      values: valuesOf(value, lattice, systems, `${label}: ${name}`),
    })),
    [TWIN_SHEAR]: { kind: 'system', values: systems.map(({ twinShear = 0 }) => twinShear) },
  };
  const kinds = mapValues(laid, ({ kind }) => kind);
  checkStructure(graph, kinds);

  const rewrite = new Rewrite(equationsOf(graph), laid);
  const modulus = Math.min(...head.moduli) / 2;
  addNonSchmid(rewrite, systems, nonSchmid, modulus);
  addTwinning(rewrite, systems);
  simplifyMatrices(rewrite, systemCount);
  const equations = equationsOf(rewrite.equations);

  const { pattern, magnitudes } = slipPattern(systems);
  const parameters = [...packed(CRYSTAL, head), ...magnitudes];
  const byGrain: [string, number[]][] = [];
  const places = place(rewrite.parameters, systemCount, parameters, byGrain);

  const reportsBySystem = graph.reports.map(
    ({ node }) => differenceIn(graph, kinds, node) !== undefined,
  );
  const ownEntries = Object.fromEntries([
    ...equations.states.map(({ name, isShared }): [string, number] => [
      name,
      isShared ? 1 : systemCount,
    ]),
    ...graph.reports.map(({ name }, i): [string, number] => [
      name,
      reportsBySystem[i] ? systemCount : 1,
    ]),
  ]);
  const ledgerEntries: Record<string, number> = {
    ...(keepsSlips && { accumulatedSlips: systemCount }),
    ...(twinCount > 0 && { twinFractions: twinCount, twinFraction: 1 }),
  };
  const clash = Object.keys(ledgerEntries).find((name) => name in ownEntries);
  if (clash) throw new InputError(`${label} has a '${clash}', which this crystal keeps itself.`);
  const entries = { ...CRYSTAL_ENTRIES, ...ownEntries, ...ledgerEntries };
  const starts: Record<string, number> = layout(entries);
  const shown = Object.fromEntries(
    Object.entries({ ...ownEntries, ...ledgerEntries }).filter(([name]) => name[0] !== HIDDEN),
  );

  const inputsAt = (grain: number, state: Record<string, number[]>): GraphInputs => ({
    systemCount,
    temperature: head.initialTemperature + (state.energy?.[0] ?? 0) * head.inverseHeatCapacity,
    twinFraction: twinCount > 0 ? (state.twinFraction?.[0] ?? 0) : 0,
    accumulatedSlip: state.accumulatedSlip?.[0] ?? 0,
    state: (name) => (ownEntries[name] === 1 ? state[name][0] : state[name]),
    parameter: (name) => {
      const { kind, values } = laid[name];
      if (kind === 'grainAndSystem')
        return values.slice((grain - 1) * systemCount, grain * systemCount);
      return kind === 'grain' ? values[grain - 1] : kind === 'uniform' ? values[0] : values;
    },
  });
  const initialStateOf = (grain: number): Record<string, number[]> => {
    const state = { ...rewrite.initials };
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
  const fault =
    slip &&
    !slip.builtIn &&
    faultOfLaw(graph, inputsAt(1, firstState), modulus, 'at the initial state');
  if (fault) throw fault;

  const programs = new Map<boolean, Program>();
  const program = (isLagged: boolean): Program => {
    const recipe: CrystalRecipe = {
      name: 'crystal',
      equations,
      pattern,
      parameters: places,
      reportsBySystem,
      ledger: {
        twinCount,
        twinShears: twinCount && places[TWIN_SHEAR].start + systemCount - twinCount,
        accumulatedSlips: keepsSlips ? starts.accumulatedSlips : -1,
        twinFractions: twinCount ? starts.twinFractions : -1,
        twinFraction: twinCount ? starts.twinFraction : -1,
      },
      // The last step's slip rate, which a lagged law takes, leaves out the twins.
      isLagged: isLagged && !!slip && twinCount === 0,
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
          stateOf
            ? mapValues({ ...shown, accumulatedSlip: 1 }, (_, name) => stateOf(name))
            : firstState,
        );
        return (tau) => evaluator(graph, { ...inputs, tau: systems.map(() => tau) })(graph.flow);
      },
      faultAt: (old, next, grain) => {
        if (!slip || slip.builtIn) return undefined;
        // A solve that fails leaves the state at the edge of where the law has values.
        for (const state of [old, next, next.map((entry, i) => 3 * entry - 2 * old[i])]) {
          const own = mapValues(entries, (width, name) =>
            (name in ownEntries ? state : old).slice(starts[name], starts[name] + width),
          );
          if (!Object.values(own).flat().every(Number.isFinite)) continue;
          const inputs = inputsAt(grain, own);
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
      const own = byGrain.length > 0 ? initialStateOf(grain) : firstState;
      const rest = Object.entries({ ...ownEntries, ...ledgerEntries }).map(
        ([name, width]) => own[name] ?? new Array<number>(width).fill(0),
      );
      return common.slice(COMMON_STATE.size).concat(...rest);
    },
    needsOrientations: true,
    rateCount: slip ? 6 + systemCount : 0,
    stressStiffness: false,
    fields: {
      // As `presentCrystal` leaves them.
      orientation: field('orientation', 4),
      elasticStrain: field('logVolume', 6),
      ...(slip && {
        ...mapValues(shown, (width, name) => field(name, width)),
        slipRate: field('slipRate'),
        accumulatedSlip: field('accumulatedSlip'),
        plasticStrain: field('plasticStrain'),
        slipRates: { start: 6, width: systemCount, isRate: true },
      }),
    },
  };
}
