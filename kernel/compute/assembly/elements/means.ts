// Means over each element's current volume, for output. F is averaged over the undeformed volume,
// which makes it follow the boundary exactly; ExaConstit's kinematics takes the current one.
import { Pairs, add, both, copy, fill, inverse, mul, plus } from '../pairs';
import { Span } from '../span';
import { determinant, multiply } from '../tensor';
import { newJob, parallel } from '../threads';
import { Block, elementRoom } from './block';
import { VOLUME, gather, jacobianAt, measure } from './kinematics';
import { GRADIENT_WEIGHT, MEAN_STATE, meansSize } from './output';

@unmanaged
class MeanJob {
  block: Block;
  means: Pairs;
  reference: Span<f64>;
  positions: Span<f64>;
}

function meansTask(address: usize, first: i32, end: i32): void {
  const job = changetype<MeanJob>(address);
  const block = job.block;
  const set = block.points;
  const stateSize = set.law.stateSize,
    rateCount = set.law.rateCount;
  const size = meansSize(set);
  const reference = elementRoom();
  const positions = reference.from(3 * block.nodeCount);
  const before = positions.from(3 * block.nodeCount),
    now = before.from(10),
    gradient = now.from(10);
  for (let pair = first; pair < end; pair++) {
    const sums = job.means.from(pair * size);
    const stateSums = sums.from(MEAN_STATE),
      rateSums = stateSums.from(stateSize);
    fill(sums, size, both(0));
    gather(reference, block, pair, job.reference);
    gather(positions, block, pair, job.positions);
    for (let point = 0; point < set.pointCount; point++) {
      measure(before, block, point, reference);
      jacobianAt(now, block, point, positions);
      multiply(gradient, now, before);
      const volume = mul(determinant(now), block.weights[point]);
      const state = set.old.from(set.stateOffset(pair, point));

      sums[0] = add(sums[0], volume);
      const weight = set.endKinematics ? volume : before[VOLUME];
      sums[GRADIENT_WEIGHT] = add(sums[GRADIENT_WEIGHT], weight);
      for (let i = 0; i < 9; i++) sums[1 + i] = plus(sums[1 + i], weight, gradient[i]);
      for (let i = 0; i < stateSize; i++) stateSums[i] = plus(stateSums[i], volume, state[i]);
    }
    copy(rateSums, set.rates.from(pair * rateCount), rateCount);
    const share = inverse(sums[0]),
      gradientShare = inverse(sums[GRADIENT_WEIGHT]);
    for (let i = 0; i < 9; i++) sums[1 + i] = mul(sums[1 + i], gradientShare);
    for (let i = MEAN_STATE; i < size; i++) sums[i] = mul(sums[i], share);
  }
}

/**
 * For each pair of elements: the volume, F and its weight, the old state and the rates.
 */
export function elementMeans(
  block: Block,
  means: Pairs,
  reference: Span<f64>,
  positions: Span<f64>,
): void {
  const job = newJob<MeanJob>();
  job.block = block;
  job.means = means;
  job.reference = reference;
  job.positions = positions;
  parallel(meansTask, job, block.points.pairCount, 32);
}
