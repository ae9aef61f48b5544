// Faults of the signals in a real test: dead channels, and extensometers that come off.
import { peakOf } from '../../post/line-fit.ts';

/** In a shorter record, one point may well stand out from the others. */
const DENSE_RECORD = 100;

/** The point, if there is one, that is a tenth larger than all the others of a dense record. */
export function spikeIn(values: Float64Array): number | undefined {
  const peak = peakOf(values);
  const high = [...values.keys()].filter((i) => 1.1 * Math.abs(values[i]) > peak);
  const isLone = high.length === 1 && high[0] < values.length - 1;
  return isLone && values.length >= DENSE_RECORD ? high[0] : undefined;
}

/** Whether a channel is constant, or only noise about a constant. */
export function isDead(values: Float64Array, leastRange = 0): boolean {
  const spike = spikeIn(values);
  const present = values.filter((value, i) => Number.isFinite(value) && i !== spike);
  const mean = present.reduce((sum, value) => sum + value, 0) / present.length;
  let [spread, roughness] = [0, 0];
  present.forEach((value, i) => {
    spread += (value - mean) ** 2;
    if (i > 0) roughness += (value - present[i - 1]) ** 2;
  });
  // Successive values of white noise differ by √2 standard deviations, and a signal's by far less.
  const isNoise = present.length >= 12 && roughness > spread;
  return isNoise || peakOf(present.map((value) => value - present[0])) <= leastRange;
}

/**
 * The first point at which the strain leaps back by far more than the stress could account for,
 * as when an extensometer slips or is taken off; or at which it stops for good while the load
 * goes on rising.
 */
export function extensometerLoss(strain: Float64Array, stress: Float64Array): number | undefined {
  const peakStress = peakOf(stress);
  const present = [...strain.keys()].filter((i) => !Number.isNaN(strain[i] + stress[i]));
  const steps = Float64Array.from(present.slice(1), (i, k) =>
    Math.abs(strain[i] - strain[present[k]]),
  );
  const usualStep = steps.toSorted()[Math.floor(0.9 * steps.length)];
  let reach = 0;
  for (let k = 1; k < present.length; k++) {
    const [before, now] = [present[k - 1], present[k]];
    reach = Math.max(reach, Math.abs(strain[before]));
    const back = Math.sign(stress[before]) * (strain[before] - strain[now]);
    const shed = Math.abs(stress[before] - stress[now]) / peakStress;
    const isLoaded = Math.abs(stress[now]) > peakStress / 4;
    if (isLoaded && shed < 0.1 && back > Math.max(0.002, reach / 20, 10 * usualStep)) return now;
  }
  const frozen = present.slice(
    present.findLastIndex((i) => strain[i] !== strain[present.at(-1)!]) + 1,
  );
  const rise = peakOf(stress.subarray(frozen[0])) - Math.abs(stress[frozen[0]]);
  return frozen.length > 5 && rise > peakStress / 100 ? frozen[1] : undefined;
}
