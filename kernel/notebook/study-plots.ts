// Charts of finished studies.
import { TENSOR_COMPONENTS } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import * as check from '../base/options.ts';
import { chartOptions, showChart, type Chart, type ChartOptions } from '../display/chart/chart.ts';
import { fitPanels, paretoLayout } from '../display/studies/calibration.ts';
import { sweepLayout } from '../display/studies/sweep.ts';
import { yieldLayout, type YieldDrawing } from '../display/studies/yield-surface.ts';
import { componentName } from '../post/components.ts';
import type { StressComponent } from '../solver/loads/mean-control.ts';
import { Calibration } from '../studies/calibration/result.ts';
import { Sweep } from '../studies/sweep-result.ts';
import { YieldSurface } from '../studies/yield/result.ts';
import { USUAL_SECTIONS, fitted, frontOf } from './study-scenes.ts';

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

const checkComponent: check.Check<(typeof TENSOR_COMPONENTS)[number]> = (value, name) =>
  check.oneOf(TENSOR_COMPONENTS)(componentName(String(value)), name);
const checkSections = check.optional(check.list(check.list(checkComponent, 2)));

/**
 * Charts sections of both fitted surfaces, with the simulated points and each microstructure's own
 * surface.
 */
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
