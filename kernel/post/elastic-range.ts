// The elastic line of a stress-strain curve, and the yield point that follows from it.
import { fitLine, peakOf } from './line-fit.ts';

/** Points of a curve in the order of the test. NaN is a gap. */
export interface Points {
  strain: Float64Array;
  stress: Float64Array;
}

/** strain = origin + stress / modulus, fitted to the points from `first` to `last`. */
export interface ElasticLine {
  modulus: number;
  origin: number;
  first: number;
  last: number;
}

export const USUAL_OFFSET = 0.002;
/** Candidate ranges begin and end at twentieths of the yield strength. */
const LEVELS = 20;
const NARROWEST_RANGE = 4;
const FEWEST_FITTED = 4;

/** +1 if the first real load is tensile, and −1 if it is compressive; and where that load is. */
export function firstLoad(stress: Float64Array): { sign: number; index: number } {
  const threshold = peakOf(stress) / 5;
  const index = stress.findIndex((value) => Math.abs(value) > threshold);
  return { sign: stress[index] < 0 ? -1 : 1, index };
}

/** A preload reaches less than this share of the load that follows it. */
const PRELOAD_SHARE = 0.7;

/**
 * Where the stress has come back from a preload against the test, such as closing grips cause;
 * 0 if there is none. A preload is smaller than the load after it, and deforms nothing for good.
 */
function preloadEnd({ strain, stress }: Points): number {
  const { sign, index } = firstLoad(stress);
  const turn = stress.findIndex((value, i) => i > index && sign * value < 0);
  if (turn < 0) return 0;
  const preload = peakOf(stress.subarray(0, turn));
  const firstAbove = (size: number): number =>
    stress.findIndex((value, i) => i >= turn && -sign * value >= size);
  const [matched, passed] = [preload, preload / PRELOAD_SHARE].map(firstAbove);
  if (passed < 0 || stress.subarray(turn, passed).some((value) => sign * value > preload / 2))
    return 0;
  const elastic = Math.abs(
    ((strain[matched] - strain[turn - 1]) * preload) / (stress[matched] - stress[turn - 1]),
  );
  const origin = strain.find(Number.isFinite)!;
  const reach = peakOf(strain.subarray(0, turn).map((value) => value - origin));
  if (!(reach < elastic + USUAL_OFFSET)) return 0;
  return Math.abs(stress[turn - 1]) < Math.abs(stress[turn]) ? turn - 1 : turn;
}

/** The first load after any preload, and the point at which the test proper starts. */
export function mainLoad(points: Points): { sign: number; index: number; start: number } {
  const start = preloadEnd(points);
  const { sign, index } = firstLoad(points.stress.subarray(start));
  return { sign, index: start + index, start };
}

/** The curve without gaps or a preload, and mirrored if need be so that it starts in tension. */
export function asTension(points: Points): Points {
  const { strain, stress } = points;
  const { sign, start } = mainLoad(points);
  const isKept = (_: number, i: number): boolean =>
    i >= start && !Number.isNaN(strain[i] + stress[i]);
  return {
    strain: strain.filter(isKept).map((value) => sign * value),
    stress: stress.filter(isKept).map((value) => sign * value),
  };
}

/** Where the stress first passes each twentieth of `top`. */
function crossings(stress: Float64Array, top: number): number[] {
  let index = 0;
  return Array.from({ length: LEVELS + 1 }, (_, level) => {
    while (index < stress.length - 1 && stress[index] < (top * level) / LEVELS) index++;
    return index;
  });
}

/**
 * The steepest stretch that spans a tenth of `top`: a first guess, and all that few points allow.
 */
function steepestLine({ strain, stress }: Points, top: number): ElasticLine | undefined {
  const at = crossings(stress, top);
  let best: ElasticLine | undefined;
  for (let level = 0; level + 2 <= LEVELS; level++) {
    const last = at[level + 2];
    const first = Math.max(0, Math.min(at[level], last - 1));
    const { slope, intercept } = fitLine(strain, stress, first, last);
    if (slope > (best?.modulus ?? 0) * (1 + 1e-9) && slope < Infinity) {
      best = { modulus: slope, origin: -intercept / slope, first, last };
    }
  }
  return best;
}

/** The noise of the strain, from how the points up to `last` scatter about their neighbours. */
function noiseOf({ strain, stress }: Points, compliance: number, last: number): number {
  const off = (i: number): number => strain[i] - compliance * stress[i];
  if (last < 2 * FEWEST_FITTED) return 0;
  const kinks = Float64Array.from({ length: last - 1 }, (_, i) =>
    Math.abs(off(i) - 2 * off(i + 1) + off(i + 2)),
  );
  // The median second difference of white noise is 1.65 standard deviations.
  return kinks.sort()[kinks.length >> 1] / 1.65;
}

/** The exponent n of a knee whose plastic strain is 0.2 % × (stress / yield strength)ⁿ. */
function kneeExponent(points: Points, line: ElasticLine): number {
  const [low, high] = [1 / 4, 1].map((share) => offsetYield(points, line, share * USUAL_OFFSET));
  return high! > low! ? Math.log(4) / Math.log(high! / low!) : Infinity;
}

/**
 * Of the ranges below `top`, the one whose slope is best determined. Noise favours a long range
 * and curvature a short one, so a toe and the knee are left out. The strain is fitted to the stress
 * because it is the noisier signal.
 */
function straightestLine(points: Points, top: number, knee: number): ElasticLine | undefined {
  const { strain, stress } = points;
  const at = crossings(stress, top);
  let best: ElasticLine | undefined;
  let leastError = Infinity;
  const middle = fitLine(stress, strain, at[LEVELS / 5], at[0.6 * LEVELS]);
  const noise = noiseOf(points, middle.slope, at[0.6 * LEVELS]);
  // A stretch much softer than the middle of the curve is its toe, however straight.
  const softest = 1.05 * middle.slope + (middle.slopeError || 0);
  const plastic = (level: number): number => USUAL_OFFSET * (level / LEVELS) ** knee;
  for (let from = 0; from <= LEVELS / 2; from++) {
    for (let to = from + NARROWEST_RANGE; to < LEVELS; to++) {
      const [first, last] = [at[from], at[to] - 1];
      const { slope, intercept, slopeError, count } = fitLine(stress, strain, first, last);
      const span = ((to - from) / LEVELS) * top;
      // A few noisy points may lie in line by luck.
      const scatter = Math.max(slopeError, (noise * Math.sqrt(12 / count)) / span);
      // Noise hides the start of the knee, so a range is charged for what the knee must add to it.
      const error = Math.hypot(scatter, (plastic(to) - plastic(from)) / span);
      if (count < FEWEST_FITTED || !(slope > 0) || slope > softest || error >= leastError) continue;
      leastError = error;
      best = { modulus: 1 / slope, origin: intercept, first, last };
    }
  }
  return best;
}

/** Where a curve in tension meets its elastic line moved by `offset`, if it does. */
export function offsetYield(
  { strain, stress }: Points,
  line: ElasticLine,
  offset: number,
): number | undefined {
  const excess = (i: number): number => strain[i] - line.origin - stress[i] / line.modulus - offset;
  for (let i = line.first + 1; i < stress.length && stress[i] > -stress[line.last]; i++) {
    if (i < line.last || excess(i) < 0) continue;
    const share = Math.max(0, excess(i - 1) / (excess(i - 1) - excess(i)));
    // A curve that only gets there as the broken specimen sheds its load has not yielded.
    const isFalling = stress[i] < stress.subarray(0, i).reduce((a, b) => Math.max(a, b)) / 2;
    return isFalling ? undefined : stress[i - 1] + Math.min(1, share) * (stress[i] - stress[i - 1]);
  }
  return undefined;
}

/** The elastic line of a curve in tension. The yield strength bounds its range, so both iterate. */
export function elasticLine(points: Points): ElasticLine | undefined {
  const peak = points.stress.reduce((a, b) => Math.max(a, b), 0);
  let line = steepestLine(points, peak);
  for (let round = 0; line && round < 3; round++) {
    const top = offsetYield(points, line, USUAL_OFFSET) ?? peak;
    const steepest = steepestLine(points, top) ?? line;
    const straightest = straightestLine(points, top, kneeExponent(points, line));
    // Coarse steps leave few points on the elastic line, and the best fit then lies past them.
    const isPast =
      straightest &&
      straightest.last - straightest.first < 2 * FEWEST_FITTED &&
      steepest.first === 0 &&
      steepest.modulus > 1.02 * straightest.modulus;
    line = !straightest || isPast ? steepest : straightest;
  }
  return line;
}
