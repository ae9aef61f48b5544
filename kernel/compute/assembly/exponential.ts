// exp, log and pow on pairs, to about 1e-14. WebAssembly has no instructions for them.
import { Pair, Pairs, add, both, div, max, min, minus, mul, plus, sub, times } from './pairs';

/** Adding 1.5 · 2⁵² rounds to a whole number and leaves it in the low bits. */
const ROUNDER: f64 = 6755399441055744;
const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;

// prettier-ignore
const EXP_SERIES = memory.data<f64>([
  1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880,
  1.0 / 3628800, 1.0 / 39916800,
]);
// prettier-ignore
const ATANH_SERIES = memory.data<f64>([
  2, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15,
]);

function linear(coefficients: usize, x: Pair): Pair {
  return plus(v128.load64_splat(coefficients), v128.load64_splat(coefficients, 8), x);
}

/** Four terms of a series, paired up (Estrin's scheme) to shorten the chain of dependent sums. */
export function cubic(coefficients: usize, x: Pair, xSquared: Pair): Pair {
  return plus(linear(coefficients, x), linear(coefficients + 16, x), xSquared);
}

/** eˣ, with x held within ±700. */
export function exp(x: Pair): Pair {
  const held = min(max(x, both(-700)), both(700));
  const shifted = add(times(Math.LOG2E, held), both(ROUNDER));
  const twos = sub(shifted, both(ROUNDER));
  const r = minus(minus(held, twos, both(LN2_HIGH)), twos, both(LN2_LOW));
  const r2 = mul(r, r);
  const r4 = mul(r2, r2);
  const tail = plus(cubic(EXP_SERIES + 32, r, r2), cubic(EXP_SERIES + 64, r, r2), r4);
  return i64x2.add(plus(cubic(EXP_SERIES, r, r2), tail, r4), i64x2.shl(shifted, 52));
}

/** ln x for x > 0, as k ln 2 + 2 atanh((f − 1)/(f + 1)) with x = 2ᵏ f and f within √2 of 1. */
export function log(x: Pair): Pair {
  const offset = i64x2.sub(both(1), both(Math.SQRT1_2));
  const biasedTwos = i64x2.shr_u(i64x2.add(x, offset), 52);
  const f = i64x2.add(i64x2.sub(x, i64x2.shl(biasedTwos, 52)), both(1));
  const twos = sub(i64x2.add(biasedTwos, both(ROUNDER)), both(ROUNDER + 1023));
  const s = div(sub(f, both(1)), add(f, both(1)));
  const s2 = mul(s, s);
  const s4 = mul(s2, s2);
  const series = plus(cubic(ATANH_SERIES, s2, s4), cubic(ATANH_SERIES + 32, s2, s4), mul(s4, s4));
  return plus(times(Math.LN2, twos), s, series);
}

/** In place. A loop this short lets the processor work on several values at once. */
export function expOfEach(values: Pairs, count: i32): void {
  for (let i = 0; i < count; i++) values[i] = exp(values[i]);
}

export function logOfEach(logarithms: Pairs, values: Pairs, count: i32): void {
  for (let i = 0; i < count; i++) logarithms[i] = log(values[i]);
}

/** xʸ for x > 0. */
export function pow(x: Pair, y: Pair): Pair {
  return exp(mul(y, log(x)));
}
