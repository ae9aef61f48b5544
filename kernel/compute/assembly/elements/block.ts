// A block is a set of elements of one shape and one law, taken two at a time. The host fills these
// records in kernel/solver/point-set.ts and element-block.ts.
import { Law, POINT_ROOM, Point, TANGENT_SIZE, layOutPoint } from '../laws/point';
import { updatePoint } from '../laws/update';
import { Pair, Pairs, both, fill, laneOf, plus } from '../pairs';
import { Span } from '../span';
import { scratch } from '../threads';

/**
 * Each pair of points keeps a record in single precision, which is enough to steer Newton's method:
 * the volume and the tangent. An entry is two floats.
 */
export type Record = Span<u64>;
export const RECORD_VOLUME = 0;
export const RECORD_TANGENT = 1;
const RECORD_SIZE = RECORD_TANGENT + TANGENT_SIZE;

export function writeRecord(record: Record, index: i32, value: Pair): void {
  store<f64>(record.address(index), f64x2.extract_lane(f32x4.demote_f64x2_zero(value), 0));
}

export function readRecord(record: Record, index: i32): Pair {
  return f64x2.promote_low_f32x4(v128.load64_zero(record.address(index)));
}

@unmanaged
export class PointSet {
  law: Law;
  /** Points of each element. */
  pointCount: i32;
  elementCount: i32;
  old: Pairs;
  next: Pairs;
  records: Record;
  /** By pair of elements: the law's rates, summed over the points with their weights. */
  rates: Pairs;
  /** Out: one more than the lowest element at which the law failed, or zero. */
  failed: u32;
  endKinematics: i32;
  laggedHardening: i32;

  @inline
  get pairCount(): i32 {
    return (this.elementCount + 1) >> 1;
  }

  @inline
  stateOffset(pair: i32, point: i32): i32 {
    return (pair * this.pointCount + point) * this.law.stateSize;
  }

  @inline
  record(pair: i32, point: i32): Record {
    return this.records.from((pair * this.pointCount + point) * RECORD_SIZE);
  }
}

@unmanaged
export class Block {
  points: PointSet;
  /** Nodes of each element. */
  nodeCount: i32;
  /** Plane strain: the element has no third reference direction. */
  planar: i32;
  /** B-bar: the volume change and the pressure are their means over the element. */
  meanDilatation: i32;
  /** Whether the law's tangent needs the stiffness that the stress itself gives. */
  stressStiffness: i32;
  /** dN/dξ by point, node and direction. */
  gradients: Pairs;
  singleGradients: Span<f32>;
  weights: Pairs;
  /** By element and node. An odd block repeats its last element. */
  nodes: Span<i32>;
  /** Out: the force on each of `nodes`. */
  forces: Span<f64>;
  /** By element and two nodes: the place of the second within the matrix row of the first. */
  places: Span<u16>;
  /** By element: the lowest and the highest matrix row that it touches. */
  rowRanges: Span<i32>;
  /** Out: one more than the lowest element that turned inside out, or zero. */
  inverted: u32;
}

/** The settings of one pass over a set of points. */
@unmanaged
export class Pass {
  timeStep: f64;
  tolerance: f64;
  warm: bool;
  trend: f64;
}

export function startPoint(points: PointSet, pass: Pass): Point {
  const point = layOutPoint(changetype<Pairs>(scratch()), points.law);
  point.timeStep = pass.timeStep;
  point.tolerance = pass.tolerance;
  point.warm = pass.warm;
  point.trend = pass.trend;
  point.endKinematics = points.endKinematics != 0;
  point.laggedHardening = points.laggedHardening != 0;
  return point;
}

/** This thread's scratch space after that of its point. */
export function elementRoom(): Pairs {
  return changetype<Pairs>(scratch()).from(POINT_ROOM);
}

/** Keeps the lowest element, so that a message does not depend on the order of the threads. */
export function flagElement(flag: usize, element: i32): void {
  for (let seen = atomic.load<u32>(flag); seen == 0 || seen > <u32>element + 1;) {
    atomic.cmpxchg<u32>(flag, seen, element + 1);
    seen = atomic.load<u32>(flag);
  }
}

/** A law fails for both lanes together. This is the likelier cause. */
function moreStrainedLane(increment: Pairs): i32 {
  let squares = both(0);
  for (let i = 0; i < 9; i++) squares = plus(squares, increment[i], increment[i]);
  return <i32>(laneOf(squares, 1) > laneOf(squares, 0));
}

/** Runs the law at one point of a pair of elements, records its tangent, and adds its rates. */
export function updateAt(
  points: PointSet,
  point: Point,
  pair: i32,
  index: i32,
  weight: Pair,
): bool {
  point.old = points.old.from(points.stateOffset(pair, index));
  point.next = points.next.from(points.stateOffset(pair, index));
  if (!updatePoint(point)) {
    flagElement(
      changetype<usize>(points) + offsetof<PointSet>('failed'),
      2 * pair + moreStrainedLane(point.increment),
    );
    return false;
  }
  const record = points.record(pair, index).from(RECORD_TANGENT),
    tangent = point.tangent;
  for (let i = 0; i < 21; i++) writeRecord(record, i, tangent[i]);
  const rateCount = points.law.rateCount;
  const sums = points.rates.from(pair * rateCount),
    rates = point.rates;
  if (index == 0) fill(sums, rateCount, both(0));
  for (let i = 0; i < rateCount; i++) sums[i] = plus(sums[i], weight, rates[i]);
  return true;
}
