import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { Run } from '../results/run.ts';
import { Comparison, residualsOf, type Trace } from './comparison.ts';
import { StressStrainCurve, type Measure } from './curve.ts';
import { mainLoad } from './elastic-range.ts';
import {
  LatticeStrainData,
  latticeSeries,
  looksAlike,
  reflectionKey,
  seriesLabel,
} from './lattice-strain-data.ts';
import type { LatticeSeries, LatticeStrains } from './lattice-strain-data.ts';
import { peakOf } from './line-fit.ts';
import { stressStrain, stressStrainFields, type StressStrainOptions } from './stress-strain.ts';
import { questionScale, stressFactor, stressUnit, type StressUnit } from './units.ts';

/**
 * The curves in one measure and one unit, the last that is known. Curves of
 * unknown unit pass only among themselves. With `isStated`, a slip in the unit is only a notice.
 */
export function inCommonTerms(
  curves: StressStrainCurve[],
  measure: Measure,
  isStated = false,
): StressStrainCurve[] {
  const unit = curves.findLast((curve) => curve.stressUnit)?.stressUnit as StressUnit | undefined;
  const common = curves.map((curve) => {
    const converted = curve.stressUnit === unit ? curve : curve.inUnit(unit!);
    return curve.measure === measure
      ? converted
      : measure === 'true'
        ? converted.asTrue()
        : converted.asEngineering();
  });
  const mixesKinds = new Set(curves.map(({ data }) => !data.step)).size > 1;
  if (unit && curves.length > 1) {
    questionScale(
      common.map(({ name, elastic, stress }) => ({
        name,
        modulus: elastic.line?.modulus ?? 0,
        peak: peakOf(stress),
      })),
      unit,
      isStated || !mixesKinds,
    );
  }
  return common;
}

function compareCurves(
  simulated: Run | StressStrainCurve,
  measured: StressStrainCurve,
  options: unknown,
): Comparison {
  const isRun = simulated instanceof Run;
  const { measure = measured.measure, stressUnit: stated } = check.object(
    isRun
      ? stressStrainFields
      : ({ measure: stressStrainFields.measure } as typeof stressStrainFields),
  )(options, 'compare');
  const curve = isRun ? stressStrain(simulated, options as StressStrainOptions) : simulated;
  check.instance(StressStrainCurve, 'a Run or a curve')(curve, 'compare: simulated');
  const [ours, theirs] = inCommonTerms([curve, measured], measure, !!stated);
  const title = `${ours.name} against ${theirs.name}, in ${measure} stress and strain`;
  if (mainLoad(ours).sign !== mainLoad(theirs).sign) {
    throw new InputError(
      `${title}: one starts in tension and the other in compression. Call mirrored() on the test if its machine counts compression as positive.`,
    );
  }
  const trace = (each: StressStrainCurve): Trace => ({
    x: each.strain,
    y: each.stress,
    loading: each,
  });
  const points = residualsOf(trace(ours), trace(theirs), (branch) => `branch ${branch}`);
  return new Comparison(title, points, [`${measure}Strain`, '1'], theirs.stressUnit ?? 'stress');
}

/** Options of `compare` for lattice strains. */
export interface LatticeComparisonOptions {
  /** What the two are matched by. Default: the first of these that the measurement has. */
  against?: 'stress' | 'strain' | 'time';
  /**
   * The unit that the run's stresses are in, if it does not state it, or states it wrongly.
   * Default: the run's.
   */
  stressUnit?: StressUnit;
}

/**
 * The measured series of the same reflection, phase and detector as a simulated one. There are
 * several where a ring has several azimuths at that angle from the load.
 */
export function measuredPartners(
  series: LatticeSeries,
  among: readonly LatticeSeries[],
): LatticeSeries[] {
  const isHexagonal = series.lattice === 'hcp';
  const key = reflectionKey(series.hkl, isHexagonal);
  const names = [series.phase, series.lattice].map((name) => name?.toLowerCase());
  const fitting = among.filter(
    ({ hkl, phase, ...sight }) =>
      reflectionKey(hkl, isHexagonal) === key &&
      looksAlike(series, sight) &&
      !(
        series.lattice &&
        phase &&
        /^(?:fcc|bcc|hcp)$/i.test(phase) &&
        !names.includes(phase.toLowerCase())
      ),
  );
  const named = fitting.filter(({ phase }) => names.includes(phase?.toLowerCase() ?? ''));
  const found = named.length > 0 ? named : fitting;
  const sights = new Set(found.map(({ angle, vector }) => String(angle ?? vector)));
  if (sights.size === found.length && found.every(({ phase }) => phase === found[0].phase))
    return found;
  throw new InputError(
    `${seriesLabel(series)} could be any of the measured ${found.map(seriesLabel).join(', ')}. ` +
      `Choose first, as in data.select({ phase: '${found[0].phase}' }).`,
  );
}

function compareLatticeStrains(
  simulated: unknown,
  measured: LatticeStrainData,
  options: unknown,
): Comparison {
  const AXES = ['stress', 'strain', 'time'] as const;
  const settings = check.object({
    against: check.optional(check.oneOf(AXES)),
    stressUnit: check.optional(stressUnit),
  })(options, 'compare');
  const against = settings.against ?? AXES.find((axis) => measured.series[0][axis])!;
  const all = [simulated].flat().flatMap((each) => latticeSeries(each, 'compare: simulated'));
  const pairs = all.flatMap((ours) =>
    measuredPartners(ours, measured.series).map((theirs) => ({ ours, theirs })),
  );
  if (pairs.length === 0) {
    const [simulatedLabels, measuredLabels] = [all, measured.series].map((list) =>
      list.map(seriesLabel).join(', '),
    );
    throw new InputError(
      `compare: the run has ${simulatedLabels}, but the measurement has ${measuredLabels}.`,
    );
  }
  const trace = (series: LatticeSeries, factor = 1): Trace => {
    const x = series[against]?.map((value) => value * factor);
    if (!x) throw new InputError(`compare: ${seriesLabel(series)} has no ${against}.`);
    return {
      x,
      y: series.latticeStrain,
      loading: { strain: x, stress: against === 'strain' ? (series.stress ?? x) : x },
    };
  };
  const points = pairs.flatMap(({ ours, theirs }) => {
    const factor =
      against === 'stress'
        ? stressFactor(settings.stressUnit ?? ours.stressUnit, 'MPa', 'the run')
        : 1;
    if (against === 'stress') {
      const stiffness = (series: LatticeSeries): number =>
        peakOf(series.stress!) / peakOf(series.latticeStrain);
      questionScale(
        [
          { name: 'the run', modulus: stiffness(ours) * factor },
          { name: measured.name, modulus: stiffness(theirs) },
        ],
        'MPa',
        !!settings.stressUnit,
      );
    }
    return residualsOf(
      trace(ours, factor),
      trace(theirs),
      (branch) => seriesLabel(theirs) + (branch > 1 ? `, branch ${branch}` : ''),
    );
  });
  const unit = { stress: 'MPa', strain: '1', time: 's' }[against];
  return new Comparison(`Lattice strains against ${measured.name}`, points, [against, unit], '1');
}

/**
 * The error of a simulation against a measurement, over the range that they share and branch by
 * branch for cycles. Stresses are converted to the measurement's unit. A curve is compared in the
 * measurement's own measure, unless the options name another.
 * @example compare(run, await readTensileTest('copper.csv')).rms
 */
export function compare(
  simulated: Run | StressStrainCurve,
  measured: StressStrainCurve,
  options?: StressStrainOptions,
): Comparison;
export function compare(
  simulated: LatticeStrains | readonly LatticeStrains[],
  measured: LatticeStrainData,
  options?: LatticeComparisonOptions,
): Comparison;
export function compare(simulated: unknown, measured: unknown, options?: unknown): Comparison {
  if (measured instanceof LatticeStrainData)
    return compareLatticeStrains(simulated, measured, options);
  if (measured instanceof StressStrainCurve)
    return compareCurves(simulated as Run, measured, options);
  return check.reject(
    measured,
    'compare: measured',
    'the result of readTensileTest, readLatticeStrains or stressStrain',
  );
}
