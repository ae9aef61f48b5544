// Material points with no element around them: a single point, or a Taylor aggregate.
import { Pairs, both } from '../pairs';
import { newJob, parallel } from '../threads';
import { Pass, PointSet, startPoint, updateAt } from './block';

@unmanaged
class PointJob extends Pass {
  points: PointSet;
  increment: Pairs;
}

function pointsTask(address: usize, first: i32, end: i32): void {
  const job = changetype<PointJob>(address);
  const point = startPoint(job.points, job);
  point.increment = job.increment;
  for (let pair = first; pair < end; pair++) {
    if (!updateAt(job.points, point, pair, 0, both(1))) return;
  }
}

/** Takes every point through the same increment Δt L. */
export function updateUniformly(
  points: PointSet,
  increment: Pairs,
  timeStep: f64,
  tolerance: f64,
  warm: bool,
): void {
  const job = newJob<PointJob>();
  job.points = points;
  job.increment = increment;
  job.timeStep = timeStep;
  job.tolerance = tolerance;
  job.warm = warm;
  job.trend = 0;
  parallel(pointsTask, job, points.pairCount, 32);
}
