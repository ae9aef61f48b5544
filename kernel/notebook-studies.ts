// Studies know nothing of notebooks, and charts nothing of studies. This is where they meet.
import { TENSOR_COMPONENTS, vonMises } from './array/symmetric.ts';
import { InputError } from './base/errors.ts';
import { rounded } from './base/format.ts';
import * as check from './base/options.ts';
import {
  chartOptions,
  showChart,
  type Chart,
  type ChartLayout,
  type ChartOptions,
} from './display/chart/chart.ts';
import {
  fitPanels,
  frontPanel,
  historyPanel,
  paretoLayout,
  type FittedExperiment,
  type Front,
} from './display/studies/calibration.ts';
import { showLive, type Scene } from './display/studies/live.ts';
import { sweepLayout } from './display/studies/sweep.ts';
import { yieldLayout, type Section, type YieldDrawing } from './display/studies/yield-surface.ts';
import { cellSignal, inKernel } from './jupyter/task.ts';
import type { Material } from './materials/material.ts';
import type { ProgressOptions } from './notebook-simulate.ts';
import type { StressComponent } from './solver/loads/mean-control.ts';
import { calibrate as search, type CalibrateOptions } from './studies/calibration/calibrate.ts';
import { valuesAt } from './studies/calibration/parameters.ts';
import { Calibration } from './studies/calibration/result.ts';
import type { Candidate, Search } from './studies/calibration/search.ts';
import type { SweepRange } from './studies/cases.ts';
import type { Attendant } from './studies/runners/runner.ts';
import { Sweep, progressOf } from './studies/sweep-result.ts';
import { sweep as runAll, type SweepOptions } from './studies/sweep.ts';
import { YieldSurface } from './studies/yield/result.ts';
import {
  yieldSurface as probe,
  type Probe,
  type YieldSurfaceOptions,
} from './studies/yield/yield-surface.ts';

/** A kernel that is being restarted is interrupted first, and gone well within this time. */
const CANCEL_DELAY_MS = 5000;
const USUAL_SECTIONS: Section[] = [
  ['xx', 'yy'],
  ['xx', 'xy'],
];

/** In a notebook, lets Stop reach a study and shows its progress. */
function attended<Options, State>(
  given: Options & ProgressOptions,
  name: string,
  sceneOf: (state: State, isOver: boolean) => Scene | undefined,
): [Options, Attendant<State>] {
  const { progress, ...options } = (given ?? {}) as ProgressOptions;
  const isShown = check.optional(check.boolean, true)(progress, `${name}: progress`);
  if (!inKernel()) return [options as Options, {}];
  const onChange = isShown ? showLive(sceneOf) : undefined;
  return [options as Options, { signal: cellSignal(), cancelDelay: CANCEL_DELAY_MS, onChange }];
}

function sweepScene({ entries, rows }: Sweep): Scene {
  return { layout: { ...sweepLayout(entries), progress: progressOf(entries) }, rows };
}

/**
 * Runs a simulation for each combination of values, side by side on this machine or on a cluster.
 * A job that fails stops no other. Finished jobs are kept, so running it again does only what is missing.
 * @example
 * const study = await sweep({
 *   over: { rate: [1e-3, 1e-1], seed: [1, 2, 3] },
 *   simulation: ({ rate, seed }) => ({ mesh, material,
 *     orientations: Orientations.random(200, { seed }), loading: uniaxial({ rate, strain: 0.02 }) }),
 * });
 */
export async function sweep<Over extends SweepRange>(
  options: SweepOptions<Over> & ProgressOptions,
): Promise<Sweep> {
  return runAll(...attended(options, 'sweep', sweepScene));
}

function fitted({ misfits }: Search, candidate: Candidate | undefined): FittedExperiment[] {
  return misfits.map(({ name, target }, k) => ({
    ...{ name, quantity: target.quantity, against: target.against },
    series: target.series.map((each, s) => ({
      ...each,
      simulated: candidate?.predictions[k].values[s] ?? undefined,
    })),
  }));
}

function frontOf({ objectives, front = [] }: Search, chosen?: Candidate): Front {
  const place = chosen && front.indexOf(chosen);
  return {
    names: objectives.map(({ name }) => name),
    members: front.map((member) => member.objectives),
    chosen: place,
  };
}

function calibrationScene(state: Search, isOver: boolean): Scene {
  const { best, history, front, objectives, stage, generation, model } = state;
  const side =
    front && objectives.length > 1
      ? frontPanel(frontOf(state), [0, 1], false)
      : historyPanel(history);
  const phase = state.isFinished
    ? 'Finished'
    : isOver
      ? 'Stopped'
      : [`${stage.name} model`, generation].filter(Boolean).join(', ');
  const error = best ? `, RMS error ${rounded(100 * history.at(-1)!.error, 3)} %` : '';
  const values = Object.entries(best ? valuesAt(state.parameters, best.point) : {});
  const layout: ChartLayout = {
    arrangement: 'row',
    panels: [...fitPanels(fitted(state, best), state.stressUnit), side],
    height: 340,
    progress: {
      fraction: state.isFinished ? 1 : state.share,
      text: `${phase}: ${model.simulations} simulations${error}`,
    },
    note: values.map(([name, value]) => `${name} ${rounded(value)}`).join(', '),
  };
  return { layout };
}

/**
 * Fits parameters, within bounds, to stress-strain curves and lattice strains: first on the Taylor
 * aggregate, and then on the mesh if there is one. Run again after a stop, it goes on where it was.
 * @example
 * const fit = await calibrate({
 *   parameters: { g0: [20, 200], h0: [20, 2000], gSat: [50, 400] },
 *   material: (p) => crystal({ lattice: 'fcc', elastic, slip: voce({ m: 0.02, ...p }) }),
 *   experiments: { data: await readTensileTest('copper.csv'), rate: 1e-3 },
 *   mesh, orientations,
 * });
 */
export async function calibrate<Name extends string, Made extends Material | readonly Material[]>(
  options: CalibrateOptions<Name, Made> & ProgressOptions,
): Promise<Calibration<Name, Made>> {
  return search(...attended(options, 'calibrate', calibrationScene));
}

function yieldScene(probes: Probe[]): Scene | undefined {
  if (probes.length === 0) return undefined;
  const points = probes.flatMap(({ state }) => (state ? [state.stress] : []));
  const { expected, stressUnit } = probes[0];
  const reach =
    1.3 * Math.max(1.2 * expected!.stress[0], ...points.map((stress) => vonMises(stress)));
  const drawing = { points, fits: [], members: [], stressUnit, reach };
  return {
    layout: { ...yieldLayout(drawing, USUAL_SECTIONS), height: 280, progress: progressOf(probes) },
  };
}

/**
 * Strains one microstructure or several in 42 directions, takes the stresses at equal plastic work,
 * and fits Hill 1948 and Yld2004-18p to them.
 * @example
 * const surface = await yieldSurface({ microstructure: { mesh, orientations }, material });
 * plotYieldSurface(surface);
 */
export async function yieldSurface(
  options: YieldSurfaceOptions & ProgressOptions,
): Promise<YieldSurface> {
  return probe(...attended(options, 'yieldSurface', yieldScene));
}

const checkChart = check.object(chartOptions);
const checkFit = check.instance<Calibration>(Calibration, 'the result of calibrate');

/** Charts the stress-strain curve of each case of a sweep. */
export function plotSweep(study: Sweep, options?: ChartOptions): Chart {
  const { entries } = check.instance(Sweep, 'the result of sweep')(study, 'plotSweep: study');
  return showChart(sweepLayout(entries), checkChart(options, 'plotSweep'));
}

/** Charts each measurement of a calibration as points, and its fit as a line. */
export function plotCalibration<Name extends string, Made>(
  fit: Calibration<Name, Made>,
  options?: ChartOptions,
): Chart {
  const { search: state, chosen, errors } = checkFit(fit, 'plotCalibration: fit');
  const note = state.misfits.map(
    ({ name }, k) => `${name}: RMS error ${rounded(100 * errors[k], 2)} % of the largest value`,
  );
  const panels = fitPanels(fitted(state, chosen), state.stressUnit);
  return showChart(
    { arrangement: 'row', panels, note: note.join('\n') },
    checkChart(options, 'plotCalibration'),
  );
}

/** The options of `plotPareto`. */
export interface ParetoPlotOptions extends ChartOptions {
  /** Two objectives, by their places from 0. Default: the first three pairs, side by side. */
  objectives?: readonly [number, number];
}

/** Charts the trade-offs that NSGA-III found, with the numbers that `fit.choose` takes. */
export function plotPareto<Name extends string, Made>(
  fit: Calibration<Name, Made>,
  options?: ParetoPlotOptions,
): Chart {
  const { search: state, chosen, front } = checkFit(fit, 'plotPareto: fit');
  const place = check.integer({ min: 0, below: front[0].objectives.length });
  const { objectives, ...chart } = check.object({
    ...chartOptions,
    objectives: check.optional(check.list(place, 2)),
  })(options, 'plotPareto');
  return showChart(paretoLayout(frontOf(state, chosen), objectives), chart);
}

/** The options of `plotYieldSurface`. */
export interface YieldSurfacePlotOptions extends ChartOptions {
  /**
   * Pairs of stress components; the others are zero. Points lie in the planes of two normal
   * stresses, and in xx-xy, yy-yz and zz-xz. Default: [['xx', 'yy'], ['xx', 'xy']].
   */
  sections?: readonly (readonly [StressComponent, StressComponent])[];
}

const checkSections = check.optional(check.list(check.list(check.oneOf(TENSOR_COMPONENTS), 2)));

/** Charts sections of both fitted surfaces, with the simulated points and each microstructure's own surface. */
export function plotYieldSurface(surface: YieldSurface, options?: YieldSurfacePlotOptions): Chart {
  const { members, hill, yld2004, stressUnit } = check.instance(
    YieldSurface,
    'the result of yieldSurface',
  )(surface, 'plotYieldSurface: surface');
  const { sections = USUAL_SECTIONS, ...chart } = check.object({
    ...chartOptions,
    sections: checkSections,
  })(options, 'plotYieldSurface');
  if (sections.length === 0 || sections.some(([a, b]) => a === b)) {
    throw new InputError(
      "plotYieldSurface: sections must be pairs of two different components, such as [['xx', 'yy']].",
    );
  }
  const drawing: YieldDrawing = {
    points: members.flatMap(({ found }) => found.flatMap((point) => (point ? [point.stress] : []))),
    fits: [yld2004, hill],
    members: members.length > 1 ? members.map((member) => member.yld2004) : [],
    stressUnit,
  };
  const note = [yld2004, hill]
    .map(({ name, error }) => `${name}: RMS error ${rounded(100 * error, 2)} %`)
    .join('; ');
  return showChart({ ...yieldLayout(drawing, sections), note }, chart);
}
