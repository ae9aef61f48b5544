import type { ChartAxis, ColorScale } from '../payload.ts';

export interface Tick {
  value: number;
  label: string;
}

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

/** A number as it would be typeset: −0.25, 1200, 2.5×10⁻⁶. */
export function typeset(value: number, digits = 4, scientific?: boolean): string {
  if (value === 0) return '0';
  const size = Math.abs(value);
  const sign = value < 0 ? '−' : '';
  if (!(scientific ?? (size < 1e-3 || size >= 1e6))) return sign + +size.toPrecision(digits);
  const [mantissa, exponent] = size.toExponential(digits - 1).split('e');
  const power = String(+exponent).replace(/./g, (digit) => SUPERSCRIPTS[+digit] ?? '⁻');
  return `${sign}${+mantissa}×10${power}`;
}

/** Where a value lies on a scale: 0 at its minimum and 1 at its maximum. */
export function fractionOf({ min, max, log }: Omit<ColorScale, 'colors'>, value: number): number {
  if (!log) return (value - min) / (max - min);
  return Math.log(Math.max(value, 1e-300) / min) / Math.log(max / min);
}

/** Where a value lies along an axis, from 0 to 1; NaN if it has no place on it. */
export function shareAlong({ range, log = false }: ChartAxis, value: number): number {
  return log && value <= 0 ? NaN : fractionOf({ min: range[0], max: range[1], log }, value);
}

/** About `count` round values from `min` to `max`. */
export function ticks(min: number, max: number, count: number, log = false): Tick[] {
  if (!(max > min)) return max < min ? ticks(max, min, count, log) : [];
  if (log && max / min > 10) return logTicks(min, max, count);
  const rough = (max - min) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => rough / decade < factor * 1.5) ?? 10);
  const first = Math.ceil(min / step - 0.01);
  const length = Math.floor(max / step + 0.01) - first + 1;
  const largest = Math.max(-min, max);
  const scientific = largest < 1e-3 || largest >= 1e6;
  return Array.from({ length }, (_, i) => {
    const value = (first + i) * step + 0;
    return { value, label: typeset(value, 12, scientific) };
  });
}

function logTicks(min: number, max: number, count: number): Tick[] {
  const [low, high] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const decades = Math.log10(max / min);
  const found: Tick[] = [];
  for (let power = low; power <= high; power += Math.ceil(decades / count)) {
    for (const factor of decades < count / 2.5 ? [1, 2, 5] : [1]) {
      const value = factor * 10 ** power;
      if (value < min * (1 - 1e-9) || value > max * (1 + 1e-9)) continue;
      found.push({ value, label: typeset(value, 4, min < 1e-3 || max > 1e5).replace(/^1×/, '') });
    }
  }
  return found;
}

/** The least and greatest finite value of all the lists; [∞, −∞] if there is none. */
export function extremes(lists: Iterable<ArrayLike<number>>, above = -Infinity): [number, number] {
  const ends = Float64Array.of(Infinity, -Infinity);
  for (const list of lists) widen(ends, list, above);
  return [ends[0], ends[1]];
}

// The loop stands alone, so that its compiled code serves every list.
function widen(ends: Float64Array, list: ArrayLike<number>, above: number): void {
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (value < ends[0] && value > above) ends[0] = value;
    if (value > ends[1] && value < Infinity) ends[1] = value;
  }
}
