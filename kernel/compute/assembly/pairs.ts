// Arithmetic on pairs of doubles. The two lanes hold the same quantity at two material points.
import { Span } from './span';

export type Pair = v128;
export type Pairs = Span<v128>;

export function both(value: f64): Pair {
  return f64x2.splat(value);
}

export function add(a: Pair, b: Pair): Pair {
  return f64x2.add(a, b);
}

export function sub(a: Pair, b: Pair): Pair {
  return f64x2.sub(a, b);
}

export function mul(a: Pair, b: Pair): Pair {
  return f64x2.mul(a, b);
}

export function div(a: Pair, b: Pair): Pair {
  return f64x2.div(a, b);
}

export function times(factor: f64, a: Pair): Pair {
  return mul(both(factor), a);
}

export function inverse(a: Pair): Pair {
  return div(both(1), a);
}

export function abs(a: Pair): Pair {
  return f64x2.abs(a);
}

export function min(a: Pair, b: Pair): Pair {
  return f64x2.pmin(a, b);
}

export function max(a: Pair, b: Pair): Pair {
  return f64x2.pmax(a, b);
}

/** sum + a b, in one instruction and with one rounding where the processor can. */
export function plus(sum: Pair, a: Pair, b: Pair): Pair {
  return f64x2.relaxed_madd(a, b, sum);
}

/** sum − a b */
export function minus(sum: Pair, a: Pair, b: Pair): Pair {
  return f64x2.relaxed_nmadd(a, b, sum);
}

/** a b − c d */
export function cross(a: Pair, b: Pair, c: Pair, d: Pair): Pair {
  return minus(mul(a, b), c, d);
}

/** (a0, a1, a2) · (b0, b1, b2) */
export function dot3(a0: Pair, a1: Pair, a2: Pair, b0: Pair, b1: Pair, b2: Pair): Pair {
  return plus(plus(mul(a0, b0), a1, b1), a2, b2);
}

export function dot5(a: Pairs, b: Pairs): Pair {
  return plus(plus(dot3(a[0], a[1], a[2], b[0], b[1], b[2]), a[3], b[3]), a[4], b[4]);
}

export function norm5(a: Pairs): Pair {
  return f64x2.sqrt(dot5(a, a));
}

/** The mean of the first three entries: a third of a stored tensor's trace. */
export function meanOf3(a: Pairs): Pair {
  return times(1.0 / 3.0, add(add(a[0], a[1]), a[2]));
}

/** `value`, negated in the lanes where `sign` is negative. */
export function withSignOf(value: Pair, sign: Pair): Pair {
  return v128.xor(value, v128.xor(sign, abs(sign)));
}

export function choose(mask: v128, whereSet: Pair, elsewhere: Pair): Pair {
  return v128.bitselect(whereSet, elsewhere, mask);
}

export function any(mask: v128): bool {
  return v128.any_true(mask);
}

export function all(mask: v128): bool {
  return i64x2.all_true(mask);
}

export function laneOf(pair: Pair, lane: i32): f64 {
  return lane == 0 ? f64x2.extract_lane(pair, 0) : f64x2.extract_lane(pair, 1);
}

/** A whole-number parameter, which is the same in both lanes. */
export function whole(pair: Pair): i32 {
  return <i32>f64x2.extract_lane(pair, 0);
}

export function fill(target: Pairs, count: i32, value: Pair): void {
  for (let i = 0; i < count; i++) target[i] = value;
}

export function copy(target: Pairs, source: Pairs, count: i32): void {
  for (let i = 0; i < count; i++) target[i] = source[i];
}
