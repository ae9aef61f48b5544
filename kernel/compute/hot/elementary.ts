// exp, log and powers on lanes, to about 1e-14. Neither back end has instructions for them.
import {
  addBits,
  flip,
  laneOf,
  shiftBitsLeft,
  shiftBitsRight,
  subtractBits,
  type Lanes,
} from './language.ts';

/** Adding 1.5 · 2⁵² rounds to a whole number and leaves it in the low bits. */
export const ROUNDER = 6755399441055744;
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
/**
 * Exponentials and powers are held within e^±300, about 1e±130, so that the product of two neither
 * overflows nor becomes so small that the processor slows down.
 */
export const MOST_EXPONENT = 300;

/** (eˣ − 1)/x, and 2 artanh(x)/x in powers of x². */
const EXP_SERIES = [1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800].map(
  (n) => 1 / n,
);
const ATANH_SERIES = [1, 3, 5, 7, 9, 11, 13, 15].map((n) => 2 / n);

/** Pairs up the terms (Estrin's scheme), which shortens the chain of dependent sums. */
export function polynomial(coefficients: number[], x: Lanes): Lanes {
  if (coefficients.length === 1) return coefficients[0];
  const pairs = coefficients.flatMap((low, i) =>
    i % 2 === 1 ? [] : [i + 1 < coefficients.length ? low + coefficients[i + 1] * x : low],
  );
  return polynomial(pairs, x * x);
}

/** eˣ as 2ᵏ (1 + rest). */
function splitExponential(x: Lanes): Lanes[] {
  const held = Math.min(Math.max(x, -MOST_EXPONENT), MOST_EXPONENT);
  const rounded = Math.LOG2E * held + ROUNDER;
  const twos = rounded - ROUNDER;
  const r = held - twos * LN2_HIGH - twos * LN2_LOW;
  return [addBits(1, shiftBitsLeft(rounded, 52)), r * polynomial(EXP_SERIES, r)];
}

export function exp(x: Lanes): Lanes {
  const [power, rest] = splitExponential(x);
  return power + power * rest;
}

export function expm1(x: Lanes): Lanes {
  const [power, rest] = splitExponential(x);
  return power - 1 + power * rest;
}

/** ln x for x > 0, as k ln 2 + 2 artanh((f − 1)/(f + 1)) with x = 2ᵏ f and f within √2 of 1. */
export function logOfPositive(x: Lanes): Lanes {
  const biasedTwos = shiftBitsRight(addBits(x, subtractBits(1, Math.SQRT1_2)), 52);
  const f = addBits(subtractBits(x, shiftBitsLeft(biasedTwos, 52)), 1);
  const twos = addBits(biasedTwos, ROUNDER) - (ROUNDER + 1023);
  const s = (f - 1) / (f + 1);
  return Math.LN2 * twos + s * polynomial(ATANH_SERIES, s * s);
}

export function log(x: Lanes): Lanes {
  const atTheEnds = x === 0 ? -Infinity : NaN;
  return x > 0 ? logOfPositive(x) : atTheEnds;
}

/** ln x for x ≥ 0 to within 0.06, from the bits of x alone. */
export const roughLog = (x: Lanes): Lanes =>
  (addBits(shiftBitsRight(x, 32), ROUNDER) - ROUNDER) * (Math.LN2 / 1048576) - 1023 * Math.LN2;

export interface Exponent {
  value: Lanes;
  /** The value if it is a whole number from 0 up and the same in all lanes, and otherwise −1. */
  whole: number;
  /** Bases are held between these. Beyond them, the power goes on as a straight line. */
  least: Lanes;
  most: Lanes;
}

/** Repeated squaring. Several chains side by side hide each other's latency. */
function wholePowers(bases: Lanes[], exponent: number): Lanes[] {
  if (exponent === 0) return bases.map(() => 1);
  let squares = bases;
  let left = exponent;
  for (; (left & 1) === 0; left >>= 1) squares = squares.map((x) => x * x);
  let result = squares;
  for (left >>= 1; left > 0; left >>= 1) {
    squares = squares.map((x) => x * x);
    if ((left & 1) === 1) result = result.map((x, i) => x * squares[i]);
  }
  return result;
}

/** What a power of a negative number is, over that of its size. */
function signOfPower(exponent: Lanes): Lanes {
  const half = exponent / 2;
  const excess = Math.abs(half - (half + ROUNDER - ROUNDER));
  return excess === 0 ? 1 : excess === 0.5 ? -1 : NaN;
}

/** For each base x: xⁿ, xⁿ⁻¹ and xⁿ⁻². If `mayBeNegative` is false, no base is. */
export function powers(bases: Lanes[], exponents: Exponent[], mayBeNegative: boolean): Lanes[][] {
  const whole = exponents
    .map((exponent) => laneOf(exponent.whole, 0) | 0)
    .reduce((a, b) => (a === b ? a : -1));
  if (whole === 1) return bases.map((x) => [x, 1, 0]);
  if (whole === 0) return bases.map(() => [1, 0, 0]);
  const sizes = bases.map((x, i) =>
    Math.min(Math.max(mayBeNegative ? Math.abs(x) : x, exponents[i].least), exponents[i].most),
  );
  const held = sizes.map((size, i) => (mayBeNegative ? flip(size, bases[i]) : size));
  if (whole > 1) {
    return wholePowers(held, whole - 2).map((lowest, i) => {
      const lower = lowest * held[i];
      return [lower * bases[i], lower, lowest];
    });
  }
  const logarithms = sizes.map((size, i) => (exponents[i].value - 1) * logOfPositive(size));
  return logarithms.map((logarithm, i) => {
    const n = exponents[i].value;
    const sign = mayBeNegative && bases[i] < 0 ? signOfPower(n - 1) : 1;
    const lower = sign * exp(logarithm);
    return [lower * (n > 0 ? bases[i] : held[i]), lower, lower / held[i]];
  });
}
