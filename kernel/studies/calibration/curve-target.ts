import { InputError } from '../../base/errors.ts';
import type { Trace } from '../../post/comparison.ts';
import type { StressStrainCurve } from '../../post/curve.ts';
import { stressStrain } from '../../post/stress-strain.ts';
import type { StressUnit } from '../../post/units.ts';
import { pathThrough, type Conditions, type Specimen, type Target } from './experiment.ts';
import { rateOf, turnsOf, upTo, withoutGaps } from './traces.ts';

const traceOf = ({ strain, stress }: StressStrainCurve): Trace => ({
  x: strain,
  y: stress,
  loading: { strain, stress },
});

/** A stress-strain curve, in true measures, which a tensile test has only until it necks. */
export function curveTarget(
  data: StressStrainCurve,
  conditions: Conditions,
  { stressUnit }: Specimen,
  place: string,
): Target {
  const curve = data.asTrue().inUnit(stressUnit as StressUnit);
  const [trace, isWanted] = [traceOf(curve), upTo(curve.strain, conditions.maxStrain)];
  const series = { ...withoutGaps(trace, isWanted), label: 'stress' };
  const turns = turnsOf(trace, isWanted);
  if (series.x.length < 3 || turns.length === 0) {
    throw new InputError(`${place} has fewer than three points of rising strain to fit.`);
  }
  const rate = conditions.rate ?? rateOf(curve.strain, curve.data.time, turns);
  const { loading, axis } = conditions;
  const component = loading ? undefined : (`${axis}${axis}` as 'zz');
  return {
    quantity: 'stress',
    against: 'strain',
    series: [series],
    loading:
      loading ??
      pathThrough(
        turns.map((i) => curve.strain[i]),
        { ...conditions, rate },
        place,
      ),
    tracesOf: (run) => [traceOf(stressStrain(run, { component }))],
  };
}
