import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { inCommonTerms } from '../../post/compare.ts';
import { Comparison, type Trace, residualsOf } from '../../post/comparison.ts';
import { StressStrainCurve } from '../../post/curve.ts';
import {
  type StressStrainOptions,
  stressStrain,
  stressStrainFields,
} from '../../post/stress-strain.ts';
import { type StressUnit, stressUnit } from '../../post/units.ts';
import { Run } from '../../results/run.ts';
import { followRun } from '../follow.ts';
import { checkLabel } from '../label.ts';
import {
  type Chart,
  type ChartLayout,
  type ChartOptions,
  type Panel,
  type Series,
  chartOptions,
  showChart,
} from './chart.ts';
import { withUnit } from './columns.ts';
import { withOptions } from './options.ts';
import { checkNames, splitArguments } from './sources.ts';

/** Options of `plotStressStrain`. The component and the part apply to its runs. */
export interface StressStrainPlotOptions
  extends ChartOptions, Omit<StressStrainOptions, 'name' | 'measure'> {
  /** Default: that of the last measured curve, or else 'true'. */
  measure?: StressStrainOptions['measure'];
  /** The unit to draw stress in. Default: that of the last curve whose unit is known. */
  unit?: StressUnit;
  /** A panel of simulated less measured stress. Default: true if there are both. */
  residuals?: boolean;
  /** For the legend, in the order of the arguments. Default: the curves' own names. */
  names?: string[];
}

type Source = Run | StressStrainCurve;

const NAME = 'plotStressStrain';
/** A measurement of more points than this is drawn as a line. */
const MOST_POINTS = 80;

const plotOptions = check.object({
  ...chartOptions,
  ...stressStrainFields,
  unit: check.optional(stressUnit),
  residuals: check.optional(check.boolean, true),
  names: check.optional(check.list(checkLabel), []),
});

const checkSource = check.satisfying<Source>(
  'a run, a tensile test or a curve from stressStrain',
  (value) => value instanceof Run || value instanceof StressStrainCurve,
);

const isMeasured = ({ data }: StressStrainCurve): boolean => !data.step;
const percent = (strains: ArrayLike<number>): Float64Array =>
  Float64Array.from(strains, (x) => 100 * x);
const trace = (curve: StressStrainCurve): Trace => ({
  x: curve.strain,
  y: curve.stress,
  loading: curve,
});

/** The curves of all sources, named, and in one measure and one unit. */
function curvesOf(sources: Source[], options: StressStrainPlotOptions): StressStrainCurve[] {
  const { component, phase, grain, domain, names = [], unit } = options;
  const runs = sources.filter((source) => source instanceof Run);
  // A stated unit is meant for the runs that lack one, if there are such.
  const someLackUnit = runs.some((run) => !run.stressUnit);
  const curves = sources.map((source, i) => {
    if (!(source instanceof Run)) return names[i] ? source.named(names[i]) : source;
    const name = names[i] ?? (runs.length > 1 ? `run ${runs.indexOf(source) + 1}` : 'simulation');
    const stated = someLackUnit && source.stressUnit ? undefined : options.stressUnit;
    return stressStrain(source, { component, phase, grain, domain, name, stressUnit: stated });
  });
  const measure = options.measure ?? (curves.findLast(isMeasured) ?? curves[0]).measure;
  const common = inCommonTerms(curves, measure, !!options.stressUnit);
  return unit ? common.map((curve) => curve.inUnit(unit)) : common;
}

/** Simulated less measured, for each pair of them that shares a range of strain. */
function residualsBetween(
  curves: StressStrainCurve[],
  series: Series[],
): { series: Series[]; notes: string[] } {
  const tests = curves.filter(isMeasured);
  const pairs = tests.flatMap((test, variant) =>
    curves.flatMap((curve, i) =>
      isMeasured(curve) ? [] : { test, variant, curve, color: series[i].color },
    ),
  );
  const drawn: Series[] = [];
  const notes = pairs.map(({ test, variant, curve, color }) => {
    const name = `${curve.name} − ${test.name}`;
    const points = residualsOf(trace(curve), trace(test), String);
    if (points.length === 0) return `${name}: no shared range of strain`;
    const [x, y] = [percent(points.map(({ x }) => x)), points.map(({ residual }) => residual)];
    drawn.push({
      name,
      groups: [curve.name],
      legend: '',
      x,
      y,
      color,
      variant,
      style: points.length > MOST_POINTS ? 'line' : 'linePoints',
    });
    const { rms, largest, unit } = new Comparison(
      name,
      points,
      ['strain', '1'],
      test.stressUnit ?? '',
    );
    return `${name}: RMS ${rounded(rms, 3)} ${unit}, largest ${rounded(largest, 3)} ${unit}`;
  });
  return { series: drawn, notes };
}

/** @internal */
export function stressStrainLayout(
  sources: Source[],
  options: StressStrainPlotOptions = {},
): ChartLayout {
  const curves = curvesOf(sources, options);
  const tests = curves.filter(isMeasured);
  const inInk = tests.length < curves.length ? tests[0] : undefined;
  const series = curves.map((curve, i): Series => {
    const source = sources[i];
    const isSparse = isMeasured(curve) && curve.stress.length <= MOST_POINTS;
    return {
      name: curve.name,
      legend: curves.length > 1 ? curve.name : '',
      x: percent(curve.strain),
      y: curve.stress,
      style: isSparse ? 'points' : 'line',
      color: curve === inInk ? 'ink' : curves.filter((each) => each !== inInk).indexOf(curve),
      steps: source instanceof Run ? { run: source, values: curve.data.step! } : undefined,
    };
  });
  const [{ measure, stressUnit: unit = 'input unit' }] = curves;
  const kind = measure === 'true' ? 'True' : 'Engineering';
  const components = new Set(curves.flatMap(({ data }) => data.component ?? []));
  const [component] = components.size === 1 ? components : [''];
  const special = {
    vonMises: ['Equivalent strain', 'Von Mises stress'],
    hydrostatic: ['Volumetric strain', 'Hydrostatic stress'],
  }[component];
  const [xLabel, yLabel] =
    special ?? ['strain', 'stress'].map((noun) => `${kind} ${noun} ${component}`.trim());
  const x = { label: withUnit(xLabel, '%') };
  const ordered = series.toSorted((a, b) => +(b.color === 'ink') - +(a.color === 'ink'));
  const panels: Panel[] = [{ x, y: { label: withUnit(yLabel, unit) }, series: ordered, weight: 3 }];
  const residuals = residualsBetween(curves, series);
  if (options.residuals !== false && residuals.series.length > 0) {
    const ends = residuals.series.flatMap(({ x }) => [x[0], x[x.length - 1]]).sort((a, b) => a - b);
    const zero: Series = { x: [ends[0], ends.at(-1)!], y: [0, 0], style: 'guide' };
    panels.push({
      x,
      y: { label: withUnit('Residual', unit) },
      series: [zero, ...residuals.series],
    });
  }
  return {
    panels,
    order: curves.map(({ name }) => name),
    height: panels.length > 1 ? 480 : 380,
    note: residuals.notes.slice(0, 8).join('\n'),
  };
}

/**
 * Charts stress against strain, for any number of runs, tensile tests and curves, in one unit. A
 * click on a run's curve moves the views of that run to that step.
 *
 * @example
 * plotStressStrain(run);
 * plotStressStrain(run, await readTensileTest('copper.csv'), { measure: 'engineering' });
 */
export function plotStressStrain(
  source: Source | Source[],
  options?: StressStrainPlotOptions,
): Chart;
export function plotStressStrain(
  first: Source | Source[],
  second: Source | Source[],
  options?: StressStrainPlotOptions,
): Chart;
export function plotStressStrain(...sources: (Source | Source[])[]): Chart;
export function plotStressStrain(
  ...sources: [...(Source | Source[])[], StressStrainPlotOptions]
): Chart;
export function plotStressStrain(...args: unknown[]): Chart {
  const { sources: given, options } = splitArguments(args, NAME);
  const sources = given.map((source, i) => checkSource(source, `${NAME}: source ${i + 1}`));
  const settings = plotOptions(options, NAME);
  checkNames(settings.names, sources.length, NAME);
  const layout = (): ChartLayout =>
    stressStrainLayout(sources, { ...(options as StressStrainPlotOptions), names: settings.names });
  const chart = showChart(layout(), settings);
  for (const run of sources.filter((source) => source instanceof Run)) {
    followRun(run, (isOver) => {
      chart.update(withOptions(layout(), settings));
      if (isOver) chart.keepPicture();
    });
  }
  return chart;
}
