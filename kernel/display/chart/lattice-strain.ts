import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { compare, measuredPartners } from '../../post/compare.ts';
import type { Comparison } from '../../post/comparison.ts';
import { deviations, elasticSlope } from '../../post/lattice-moduli.ts';
import {
  LatticeStrainData,
  type LatticeSeries,
  type LatticeStrains,
  latticeSeries,
  seriesLabel,
  sightLabel,
} from '../../post/lattice-strain-data.ts';
import { type StressUnit, stressFactor, stressUnit } from '../../post/units.ts';
import { checkLabel } from '../label.ts';
import {
  type Chart,
  type ChartOptions,
  type Panel,
  type Series,
  chartOptions,
  showChart,
} from './chart.ts';
import { scaled, withUnit } from './columns.ts';
import { checkNames, splitArguments } from './sources.ts';

/** Options of `plotLatticeStrain`. */
export interface LatticeStrainPlotOptions extends ChartOptions {
  /**
   * What the lattice strains are set against. Default: the first of these that all sources have.
   */
  against?: 'stress' | 'strain' | 'time';
  /**
   * The axis of the lattice strain. Default: 'x' against stress, as is the custom, and otherwise
   * 'y'.
   */
  latticeAxis?: 'x' | 'y';
  /** Draw each lattice strain less its elastic line. Default: false. */
  deviation?: boolean;
  /** The stress up to which that line is fitted. Default: found from the data. */
  maxStress?: number;
  /** A panel of simulated less measured lattice strain. Default: false. */
  residuals?: boolean;
  /**
   * The unit that the runs' stresses are in, if they do not state it, or state it wrongly. Default:
   * their own.
   */
  stressUnit?: StressUnit;
  /** For the legend, in the order of the arguments. Default: none for a single run. */
  names?: string[];
}

const NAME = 'plotLatticeStrain';
const AXES = ['stress', 'strain', 'time'] as const;
const MICRO = 1e6;

const plotOptions = check.object({
  ...chartOptions,
  against: check.optional(check.oneOf(AXES)),
  latticeAxis: check.optional(check.oneOf(['x', 'y'])),
  deviation: check.optional(check.boolean, false),
  maxStress: check.optional(check.positive),
  residuals: check.optional(check.boolean, false),
  stressUnit: check.optional(stressUnit),
  names: check.optional(check.list(checkLabel), []),
});

/** One reflection of one source, with its stress in the chart's unit. */
interface Entry extends LatticeSeries {
  isMeasured: boolean;
  /** The place of its source among the arguments. */
  source: number;
  /** As the source spells it; `phase` and `hkl` are as the simulation does. */
  ownLabel: string;
  sight: string;
}

function entriesOf(sources: unknown[], stated: string | undefined): Entry[] {
  const all = sources.flatMap((source, i) =>
    latticeSeries(source, `${NAME}: source ${i + 1}`).map((series): Entry => {
      return {
        ...series,
        isMeasured: source instanceof LatticeStrainData,
        source: i,
        ownLabel: seriesLabel(series),
        sight: sightLabel(series),
      };
    }),
  );
  const simulated = all.filter(({ isMeasured }) => !isMeasured);
  const someLackUnit = simulated.some((entry) => !entry.stressUnit);
  for (const entry of simulated) {
    if (stated && !(someLackUnit && entry.stressUnit)) entry.stressUnit = stated;
  }
  const phases = new Map<string | undefined, string | undefined>();
  const measured = all.filter(({ isMeasured }) => isMeasured);
  for (const entry of measured) {
    const twins = simulated.filter(
      (ours) =>
        measuredPartners(ours, [
          { hkl: entry.hkl, phase: entry.phase, latticeStrain: entry.latticeStrain },
        ]).length > 0,
    );
    const twin = twins.find((ours) => ours.phase === entry.phase) ?? twins[0];
    if (!twin) continue;
    entry.hkl = twin.hkl;
    const isFree = [...phases].every(
      ([theirs, ours]) => ours !== twin.phase || theirs === entry.phase,
    );
    if (isFree) phases.set(entry.phase, twin.phase);
  }
  for (const entry of measured) entry.phase = phases.get(entry.phase) ?? entry.phase;
  return all;
}

function inOneUnit(entries: Entry[]): Entry[] {
  const known = entries.filter((entry) => entry.stressUnit);
  const unit = (known.find(({ isMeasured }) => isMeasured) ?? known.at(-1))?.stressUnit;
  return entries.map((entry) => {
    const factor = unit && entry.stress ? stressFactor(entry.stressUnit, unit, 'the run') : 1;
    return { ...entry, stressUnit: unit, stress: entry.stress?.map((value) => value * factor) };
  });
}

/** The errors against each measurement. This also questions a run that is a thousand times off. */
function comparisons(
  sources: unknown[],
  against: (typeof AXES)[number],
  stated?: StressUnit,
): [number, Comparison][] {
  const tables = sources.filter(
    (source) => !(source instanceof LatticeStrainData),
  ) as LatticeStrains[];
  return sources.flatMap((source, i): [number, Comparison][] => {
    if (!(source instanceof LatticeStrainData)) return [];
    const ours = tables.flatMap((table) => latticeSeries(table, NAME));
    if (!ours.some((series) => measuredPartners(series, source.series).length > 0)) return [];
    try {
      return [[i, compare(tables, source, { against, stressUnit: stated })]];
    } catch (error) {
      if (error instanceof InputError && error.message.includes('share no range')) return [];
      throw error;
    }
  });
}

const distinct = <T>(values: T[]): T[] => [...new Set(values)];

/** Colour tells reflections apart; dashes and markers tell detectors and sources apart. */
function styles(
  entries: Entry[],
  names: string[],
  withPhase: boolean,
): { of: (entry: Entry) => Partial<Series>; key: Series[] } {
  const reflection = ({ phase, hkl }: Entry): string =>
    [withPhase && phase, `{${hkl}}`].filter(Boolean).join(' ');
  const reflections = distinct(entries.map(reflection));
  const differ = (key: 'isMeasured' | 'sight'): boolean =>
    distinct(entries.map((entry) => entry[key])).length > 1;
  const kindOf = (entry: Entry): string => {
    const { isMeasured, sight, source } = entry;
    const twins = entries.filter(
      (each) =>
        each.isMeasured === isMeasured && each.phase === entry.phase && each.sight === sight,
    );
    const rivals = distinct(
      twins.filter(({ hkl }) => hkl === entry.hkl).map((each) => each.source),
    );
    const number = rivals.length > 1 ? ` ${rivals.indexOf(source) + 1}` : '';
    const origin =
      (differ('isMeasured') || number) && (isMeasured ? 'measured' : 'simulated') + number;
    return [names[source] ?? origin, differ('sight') && sight].filter(Boolean).join(', ');
  };
  const look = (entry: Entry): Partial<Series> => ({
    style: entry.isMeasured ? 'points' : 'line',
    variant: distinct(
      entries.filter((each) => each.isMeasured === entry.isMeasured).map(kindOf),
    ).indexOf(kindOf(entry)),
  });
  const kinds = distinct(entries.map(kindOf)).filter(Boolean);
  return {
    of: (entry) => ({
      ...look(entry),
      name: [reflection(entry), kindOf(entry)].filter(Boolean).join(' '),
      legend: reflection(entry),
      groups: [reflection(entry), kindOf(entry)],
      color: reflections.indexOf(reflection(entry)),
    }),
    key: kinds.map((name) => ({
      ...look(entries.find((entry) => kindOf(entry) === name)!),
      name,
      x: [NaN],
      y: [NaN],
      color: 'ink',
    })),
  };
}

/**
 * Charts lattice strains from `run.latticeStrains` as lines, and from `readLatticeStrains` as
 * points with their error bars, in one colour for each reflection. Each phase gets its own panel.
 *
 * @example
 * const simulated = run.latticeStrains({ hkl: ['111', '200'], direction: 'z', tolerance: 15 });
 * plotLatticeStrain(simulated, await readLatticeStrains('neutron.csv'), { deviation: true });
 */
export function plotLatticeStrain(
  source: LatticeStrains | LatticeStrains[],
  options?: LatticeStrainPlotOptions,
): Chart;
export function plotLatticeStrain(
  first: LatticeStrains | LatticeStrains[],
  second: LatticeStrains | LatticeStrains[],
  options?: LatticeStrainPlotOptions,
): Chart;
export function plotLatticeStrain(...sources: (LatticeStrains | LatticeStrains[])[]): Chart;
export function plotLatticeStrain(
  ...sources: [...(LatticeStrains | LatticeStrains[])[], LatticeStrainPlotOptions]
): Chart;
export function plotLatticeStrain(...args: unknown[]): Chart {
  const { sources, options } = splitArguments(args, NAME);
  const settings = plotOptions(options, NAME);
  checkNames(settings.names, sources.length, NAME);
  const given = entriesOf(sources, settings.stressUnit);
  const against =
    settings.against ?? AXES.find((axis) => given.every((entry) => entry[axis])) ?? 'stress';
  const lacking = given.find((entry) => !entry[against]);
  if (lacking)
    throw new InputError(`${NAME}: ${lacking.ownLabel} has no ${against} to be set against.`);
  const entries = (against === 'stress' ? inOneUnit(given) : given).toSorted(
    (a, b) => +a.isMeasured - +b.isMeasured,
  );
  const errors = comparisons(sources, against, settings.stressUnit);

  const { deviation, maxStress, latticeAxis = against === 'stress' ? 'x' : 'y' } = settings;
  const otherAxis = latticeAxis === 'x' ? 'y' : 'x';
  const otherFactor = against === 'strain' ? 100 : 1;
  const otherLabel = {
    stress: withUnit('Applied stress', entries[0].stressUnit ?? 'input unit'),
    strain: 'Applied strain (%)',
    time: 'Time',
  }[against];
  const points = (lattice: ArrayLike<number>, other: ArrayLike<number>): Pick<Series, 'x' | 'y'> =>
    ({ [latticeAxis]: scaled(lattice, MICRO), [otherAxis]: scaled(other, otherFactor) }) as never;
  const panel = (label: string, series: Series[]): Panel => ({
    [latticeAxis]: { label: withUnit(label, '10⁻⁶') },
    [otherAxis]: { label: otherLabel },
    series,
  });

  const showsResiduals = settings.residuals && errors.length > 0;
  const phases = distinct(entries.map(({ phase }) => phase));
  const style = styles(entries, settings.names, showsResiduals && phases.length > 1);
  const drawn = (entry: Entry): Series => {
    const line = deviation && elasticSlope(entry, entry.isMeasured, maxStress);
    return {
      ...points(line ? deviations(entry, line) : entry.latticeStrain, entry[against]!),
      ...style.of(entry),
      [`${latticeAxis}Error`]: entry.error && scaled(entry.error, MICRO),
    };
  };
  const groups = showsResiduals
    ? [entries]
    : phases.map((phase) => entries.filter((entry) => entry.phase === phase));
  const panels = groups.map((group) => ({
    ...panel(deviation ? 'Deviation from linearity' : 'Lattice strain', group.map(drawn)),
    title: groups.length > 1 ? group[0].phase : '',
    weight: 2,
  }));
  if (showsResiduals) {
    const residuals = errors.flatMap(([source, { points: all }]) =>
      entries
        .filter((entry) => entry.source === source)
        .map((entry): Series => {
          const own = all.filter(({ part }) => part.split(', branch')[0] === entry.ownLabel);
          return {
            ...points(
              own.map(({ residual }) => residual),
              own.map(({ x }) => x),
            ),
            ...style.of(entry),
          };
        }),
    );
    panels.push({ ...panel('Residual', residuals), title: '', weight: 1 });
  }
  panels.at(-1)!.series.push(...style.key);
  const micro = (value: number): string => `${rounded(value * MICRO, 3)}×10⁻⁶`;
  const notes = errors.map(
    ([source, { rms, largest }]) =>
      `simulated − ${(sources[source] as LatticeStrainData).name}: RMS ${micro(rms)}, largest ${micro(largest)}`,
  );
  const arrangement = showsResiduals && latticeAxis === 'y' ? 'column' : 'row';
  return showChart(
    { panels, arrangement, note: notes.join('\n'), height: arrangement === 'row' ? 400 : 480 },
    settings,
  );
}
