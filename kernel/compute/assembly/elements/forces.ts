// Internal forces: of a displacement increment through the laws, or through their last tangents.
import { TANGENT_SIZE, tangentIndex } from '../laws/point';
import { Pairs, add, both, plus } from '../pairs';
import { Span } from '../span';
import { columnOf, multiply, rowOf } from '../tensor';
import { newJob, parallel } from '../threads';
import {
  Block,
  Pass,
  RECORD_TANGENT,
  RECORD_VOLUME,
  elementRoom,
  flagElement,
  readRecord,
  startPoint,
  updateAt,
  writeRecord,
} from './block';
import {
  POINT_STRIDE,
  TENSOR,
  VOLUME,
  averageSphericalPart,
  averageVolumeRatio,
  expandSymmetric,
  gather,
  integrateForces,
  measure,
  referenceGradient,
} from './kinematics';

/** Points that make a task worth handing to another thread. */
const POINTS_PER_TASK = 128;

@unmanaged
class ForceJob extends Pass {
  block: Block;
  firstPair: i32;
  positions: Span<f64>;
  increments: Span<f64>;
}

function pairsPerTask(block: Block): i32 {
  return max(2, POINTS_PER_TASK / (2 * block.points.pointCount));
}

function forcesTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ForceJob>(address);
  const block = job.block;
  const set = block.points;
  const point = startPoint(set, job);
  const positions = elementRoom();
  const increments = positions.from(3 * block.nodeCount);
  const points = increments.from(3 * block.nodeCount);
  const ratios = points.from(POINT_STRIDE * set.pointCount);
  for (let pair = job.firstPair + first; pair < job.firstPair + end; pair++) {
    gather(positions, block, pair, job.positions);
    gather(increments, block, pair, job.increments);
    for (let index = 0, at = points; index < set.pointCount; index++, at = at.from(POINT_STRIDE)) {
      measure(at, block, index, positions);
      // A quadrature weight may be negative, so the sign is that of volume times weight.
      const upright = i64x2.bitmask(f64x2.gt(f64x2.mul(at[VOLUME], block.weights[index]), both(0)));
      if (upright != 3) {
        flagElement(
          changetype<usize>(block) + offsetof<Block>('inverted'),
          2 * pair + (upright & 1),
        );
        return;
      }
      const gradient = at.from(TENSOR);
      referenceGradient(gradient, block, index, increments);
      multiply(gradient, gradient, at);
      writeRecord(set.record(pair, index), RECORD_VOLUME, at[VOLUME]);
    }
    if (block.meanDilatation && set.endKinematics) averageSphericalPart(points, set.pointCount);
    else if (block.meanDilatation) averageVolumeRatio(points, set.pointCount, ratios);
    for (let index = 0, at = points; index < set.pointCount; index++, at = at.from(POINT_STRIDE)) {
      point.increment = at.from(TENSOR);
      if (!updateAt(set, point, pair, index, at[VOLUME])) return;
      expandSymmetric(at.from(TENSOR), point.next);
    }
    if (block.meanDilatation) averageSphericalPart(points, set.pointCount);
    integrateForces(block, pair, points);
  }
}

/**
 * Updates the points of the pairs from `firstPair` up to `endPair` for the displacement increment
 * that has led to `positions`, and stores their element forces.
 */
export function updateForces(
  block: Block,
  firstPair: i32,
  endPair: i32,
  positions: Span<f64>,
  increments: Span<f64>,
  timeStep: f64,
  tolerance: f64,
  warm: bool,
  trend: f64,
): void {
  const job = newJob<ForceJob>();
  job.block = block;
  job.firstPair = firstPair;
  job.positions = positions;
  job.increments = increments;
  job.timeStep = timeStep;
  job.tolerance = tolerance;
  job.warm = warm;
  job.trend = trend;
  parallel(forcesTask, job, endPair - firstPair, pairsPerTask(block));
}

/** stress = tangent : sym(gradient), both stored in full. */
function linearStress(tensor: Pairs, tangent: Pairs, room: Pairs): void {
  const strain = room,
    stress = room.from(6);
  for (let i = 0; i < 6; i++) {
    const entry = tensor[3 * rowOf(i) + columnOf(i)];
    strain[i] = i < 3 ? entry : add(entry, tensor[3 * columnOf(i) + rowOf(i)]);
  }
  for (let row = 0; row < 6; row++) {
    let sum = both(0);
    for (let i = 0; i < 6; i++) sum = plus(sum, tangent[tangentIndex(row, i)], strain[i]);
    stress[row] = sum;
  }
  expandSymmetric(tensor, stress);
}

function tangentForcesTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ForceJob>(address);
  const block = job.block;
  const set = block.points;
  const room = startPoint(set, job).work;
  const tangent = room.from(12);
  const positions = elementRoom();
  const increments = positions.from(3 * block.nodeCount);
  const points = increments.from(3 * block.nodeCount);
  const geometric = points.from(POINT_STRIDE * set.pointCount);
  for (let pair = first; pair < end; pair++) {
    gather(positions, block, pair, job.positions);
    gather(increments, block, pair, job.increments);
    for (let index = 0, at = points; index < set.pointCount; index++, at = at.from(POINT_STRIDE)) {
      measure(at, block, index, positions);
      referenceGradient(at.from(TENSOR), block, index, increments);
      multiply(at.from(TENSOR), at.from(TENSOR), at);
      if (!block.stressStiffness) continue;
      expandSymmetric(room, set.next.from(set.stateOffset(pair, index)));
      multiply(geometric.from(9 * index), at.from(TENSOR), room);
    }
    if (block.meanDilatation) averageSphericalPart(points, set.pointCount);
    for (let index = 0, at = points; index < set.pointCount; index++, at = at.from(POINT_STRIDE)) {
      const record = set.record(pair, index).from(RECORD_TANGENT);
      for (let i = 0; i < TANGENT_SIZE; i++) tangent[i] = readRecord(record, i);
      linearStress(at.from(TENSOR), tangent, room);
    }
    if (block.meanDilatation) averageSphericalPart(points, set.pointCount);
    for (let index = 0; index < set.pointCount && block.stressStiffness; index++) {
      const stress = points.from(POINT_STRIDE * index + TENSOR);
      for (let i = 0; i < 9; i++) stress[i] = add(stress[i], geometric[9 * index + i]);
    }
    integrateForces(block, pair, points);
  }
}

/** Stores the element forces K · increments, without forming K. */
export function tangentForces(block: Block, positions: Span<f64>, increments: Span<f64>): void {
  const job = newJob<ForceJob>();
  job.positions = positions;
  job.block = block;
  job.increments = increments;
  parallel(tangentForcesTask, job, block.points.pairCount, 4 * pairsPerTask(block));
}

@unmanaged
class SumJob {
  nodal: Span<f64>;
  forces: Span<f64>;
  starts: Span<i32>;
  uses: Span<i32>;
}

function sumTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SumJob>(address);
  const forces = job.forces,
    uses = job.uses;
  for (let node = first; node < end; node++) {
    let xy = both(0);
    let z = 0.0;
    for (let use = job.starts[node], last = job.starts[node + 1]; use < last; use++) {
      const force = forces.from(3 * uses[use]);
      xy = add(xy, v128.load(force.address(0)));
      z += force[2];
    }
    v128.store(job.nodal.address(3 * node), xy);
    job.nodal[3 * node + 2] = z;
  }
}

/**
 * Adds up the element forces at each node. Gathering needs no locks, and fixes the order of sums.
 */
export function sumAtNodes(
  nodal: Span<f64>,
  nodeCount: i32,
  forces: Span<f64>,
  starts: Span<i32>,
  uses: Span<i32>,
): void {
  const job = newJob<SumJob>();
  job.nodal = nodal;
  job.forces = forces;
  job.starts = starts;
  job.uses = uses;
  parallel(sumTask, job, nodeCount, 512);
}
