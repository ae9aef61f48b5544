// A block is a set of elements of one shape and one law. They are taken in batches, one to a lane.
import {
  atomicLoad,
  atomicSwap,
  invoke,
  laneCount,
  laneOf,
  layout,
  type Opened,
  type Span,
} from '../language.ts';
import { AT, FLOW_SLOPES, LAW_JOB, RECORD, type PASS } from '../laws/point.ts';
import { dot, read } from '../tensor.ts';

/** One more than the lowest element that turned inside out, or whose law failed; or zero. */
export const FAULTS = layout({ inverted: 1, failed: 1 });

export const POINT_SET = {
  law: 'routine',
  isEndKinematics: 'flag',
  stateSize: 'int',
  /** How many rates the law reports for output, and how many of its parameters go by grain. */
  rateCount: 'int',
  byGrainCount: 'int',
  /** Points of each element. */
  pointCount: 'int',
  elementCount: 'int',
  parameters: 'real[]',
  derived: 'real[]',
  /** By batch. */
  byGrain: 'lanes[]',
  rates: 'lanes[]',
  keepsFlowSlopes: 'flag',
  flowSlopes: 'lanes[]',
  /** By batch and point. */
  old: 'lanes[]',
  next: 'lanes[]',
  records: 'rounded[]',
  faults: 'int[]',
} as const;
export type PointSet = Opened<typeof POINT_SET>;

export const BLOCK = {
  points: POINT_SET,
  /** Nodes of each element. */
  nodeCount: 'int',
  /** Plane strain: the element has no third reference direction. */
  isPlanar: 'flag',
  /** B-bar: the volume change and the pressure are their means over the element. */
  isBbar: 'flag',
  /** Whether the law's tangent needs the stiffness that the stress itself gives. */
  hasStressStiffness: 'flag',
  /** dN/dξ by point, node and direction. */
  gradients: 'real[]',
  singleGradients: 'single[]',
  weights: 'real[]',
  /** By element and node. The last batch is filled up with the last element. */
  nodes: 'int[]',
  /** Out, by batch, node and axis. */
  forces: 'lanes[]',
  /** By element and two nodes: the place of the second within the matrix row of the first. */
  places: 'short[]',
  /** By element: the lowest and the highest guide of its nodes' rows. */
  rowRanges: 'int[]',
} as const;
export type Block = Opened<typeof BLOCK>;

export const stateAt = (set: PointSet, states: Span, batch: number, point: number): Span =>
  states.from((batch * set.pointCount + point) * set.stateSize);

export const recordAt = (set: PointSet, batch: number, point: number): Span =>
  set.records.from((batch * set.pointCount + point) * RECORD.size);

/**
 * Notes the element of the lane in which `badness` is greatest. The lowest element is kept, so that a
 * message does not depend on the order of the threads.
 */
export function flagElement(flag: Span, batch: number, badness: number): void {
  let [worst, element] = [laneOf(badness, 0), batch * laneCount()];
  for (let lane = 1; lane < laneCount(); lane++)
    if (laneOf(badness, lane) > worst)
      [worst, element] = [laneOf(badness, lane), batch * laneCount() + lane];
  for (let seen = atomicLoad(flag); seen === 0 || seen > element + 1; seen = atomicLoad(flag))
    atomicSwap(flag, seen, element + 1);
}

/**
 * Runs the law at the points of a batch, whose increments and volumes are in `points`. It leaves
 * its results in the set's arrays, or `elsewhere`.
 */
export function updateBatch(
  set: PointSet,
  pass: Opened<typeof PASS>,
  batch: number,
  points: Span,
  elsewhere: Partial<Record<'next' | 'records' | 'rates', Span>> = {},
): boolean {
  const job = {
    ...set,
    ...pass,
    byGrain: set.byGrain.from(batch * set.byGrainCount),
    points,
    old: stateAt(set, set.old, batch, 0),
    next: stateAt(set, set.next, batch, 0),
    records: recordAt(set, batch, 0),
    rates: set.rates.from(batch * set.rateCount),
    flowSlopes: set.flowSlopes.from(batch * FLOW_SLOPES),
    ...elsewhere,
  };
  const failed = invoke(set.law, LAW_JOB, job, 0, set.pointCount) | 0;
  if (failed === 0) return true;
  // A law fails for all lanes together. The most strained one is the likeliest cause.
  const increment = read(points, 9, (failed - 1) * AT.size + AT.tensor);
  flagElement(set.faults.from(FAULTS.failed), batch, dot(increment, increment));
  return false;
}
