import { InputError } from '../../base/errors.ts';
import type { Trace } from '../../post/comparison.ts';
import type { StressStrainCurve } from '../../post/curve.ts';
import { branchesOf } from '../../post/cycles.ts';
import { stressStrain } from '../../post/stress-strain.ts';
import type { StressUnit } from '../../post/units.ts';
import {
  pathThrough,
  rateOf,
  withoutGaps,
  type Conditions,
  type Specimen,
  type Target,
} from './experiment.ts';

const traceOf = ({ strain, stress }: StressStrainCurve): Trace => ({
  x: strain,
  y: stress,
  loading: { strain, stress },
});

/** The index of the farthest strain of each branch, among the points that are wanted. */
export function turnsOf({ x, y, loading }: Trace, isWanted: (i: number) => boolean): number[] {
  return branchesOf(loading).flatMap(({ first, last, sense }) => {
    let tip = first;
    for (let i = first; i <= last; i++) {
      if (isWanted(i) && Number.isFinite(y[i]) && sense * (x[i] - x[tip]) > 0) tip = i;
    }
    return tip === first ? [] : tip;
  });
}

/** Tells the points before the size of a stress or strain first passes `limit`. */
export function upTo(values: Float64Array, limit = Infinity): (i: number) => boolean {
  const beyond = values.findIndex((value) => Math.abs(value) > limit * (1 + 1e-9));
  return (i) => beyond < 0 || i < beyond;
}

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
