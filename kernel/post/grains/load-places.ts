// Where in a run each measurement was made.
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';

/** A target that the run misses by this share of its range is taken at the nearest point. */
const SLACK = 0.03;

/**
 * The place, counted in points of `series` and with a fraction, at which it meets each target.
 * They are met in turn, so a target below the one before is found on the way down.
 */
export function placesAlong(
  series: number[],
  targets: number[],
  describe: (load: number) => string,
): number[] {
  const [least, most] = [Math.min, Math.max].map((pick) => series.reduce((a, b) => pick(a, b)));
  const valueAt = (place: number): number => {
    const first = Math.floor(place);
    return first === place
      ? series[first]
      : series[first] + (place - first) * (series[first + 1] - series[first]);
  };
  let start = 0;
  return targets.map((target, load) => {
    for (let place = start; ; place = Math.floor(place) + 1) {
      const next = Math.floor(place) + 1;
      const [gap, nextGap] = [valueAt(place) - target, series[next] - target];
      if (gap * nextGap < 0) return (start = place + ((next - place) * gap) / (gap - nextGap));
      const isNearest = !(Math.abs(nextGap) < Math.abs(gap));
      if (isNearest && Math.abs(gap) <= SLACK * (most - least)) return (start = place);
      if (next < series.length) continue;
      const isInRange = target >= least && target <= most;
      throw new InputError(
        `compareGrains: ${describe(load)} is ${rounded(target)}, ` +
          (isInRange
            ? 'which the run does not reach again after the load before. List the loads in their order'
            : `but the run's saved steps span ${rounded(least)} to ${rounded(most)}. Load it further`) +
          ', or place the loads with the option steps.',
      );
    }
  });
}
