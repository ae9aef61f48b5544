// Internal forces: of a displacement increment through the laws, or through their last tangents.
import { any, fromLanes, laneCount, list, scratch, task, type Span } from '../language.ts';
import { AT, PASS, RECORD } from '../laws/point.ts';
import {
  added,
  applyTriangle,
  byComponent,
  determinant,
  inFull,
  inverse,
  multiply,
  read,
  write,
} from '../tensor.ts';
import {
  BLOCK,
  FAULTS,
  POINT_SET,
  flagElement,
  recordAt,
  stateAt,
  updateBatch,
  type Block,
} from './block.ts';
import {
  averageSphericalPart,
  averageVolumeRatio,
  gather,
  integrateForces,
  jacobianAt,
  referenceGradient,
  tensorAt,
} from './kinematics.ts';

const MOTION = { block: BLOCK, positions: 'real[]', increments: 'real[]' } as const;

/** Vectors of scratch space that these tasks take. */
export const forcesRoom = (nodeCount: number, pointCount: number): number =>
  6 * nodeCount + (AT.size + 9) * pointCount;

/** Fills in dξ/dx, the volume and the gradient of the increments at each point of a batch. */
function measureBatch(block: Block, batch: number, positions: Span, increments: Span): Span {
  const own = scratch('lanes');
  const [moves, points] = [own.from(3 * block.nodeCount), own.from(6 * block.nodeCount)];
  gather(own, block, batch, positions);
  gather(moves, block, batch, increments);
  for (let point = 0; point < block.points.pointCount; point++) {
    const at = points.from(point * AT.size);
    const jacobian = jacobianAt(block, point, own);
    write(at.from(AT.inverse), inverse(jacobian));
    at[AT.volume] = determinant(jacobian) * block.weights[point];
    const gradient = referenceGradient(block, point, moves);
    write(at.from(AT.tensor), multiply(gradient, read(at, 9, AT.inverse)));
  }
  return points;
}

/**
 * Updates the points of some batches, counted from `firstBatch`, for the displacement increment that
 * has led to `positions`, and stores their element forces.
 */
export const updateForces = task({ ...MOTION, ...PASS, firstBatch: 'int' }, (job, first, end) => {
  const { block } = job;
  const set = block.points;
  const { pointCount } = set;
  for (let batch = job.firstBatch + first; batch < job.firstBatch + end; batch++) {
    const points = measureBatch(block, batch, job.positions, job.increments);
    for (let point = 0; point < pointCount; point++) {
      const volume = points[point * AT.size + AT.volume];
      // A quadrature weight may be negative, so the sign is that of volume times weight.
      const isInverted = !(volume * block.weights[point] > 0);
      if (any(isInverted))
        return flagElement(set.faults.from(FAULTS.inverted), batch, isInverted ? 1 : 0);
      recordAt(set, batch, point)[RECORD.volume] = volume;
    }
    if (block.isBbar && set.isEndKinematics) averageSphericalPart(points, pointCount);
    else if (block.isBbar)
      averageVolumeRatio(points, pointCount, points.from(AT.size * pointCount));
    if (!updateBatch(set, job, batch, points)) return;
    for (let point = 0; point < pointCount; point++)
      write(tensorAt(points, point), inFull(read(stateAt(set, set.next, batch, point), 6)));
    if (block.isBbar) averageSphericalPart(points, pointCount);
    integrateForces(block, batch, points);
  }
});

/** Stores the element forces K · increments, without forming K. */
export const tangentForces = task(MOTION, ({ block, positions, increments }, first, end) => {
  const set = block.points;
  const { pointCount } = set;
  const geometricCount = block.hasStressStiffness ? pointCount : 0;
  for (let batch = first; batch < end; batch++) {
    const points = measureBatch(block, batch, positions, increments);
    const geometric = points.from(AT.size * pointCount);
    for (let point = 0; point < geometricCount; point++) {
      const stress = inFull(read(stateAt(set, set.next, batch, point), 6));
      write(geometric.from(9 * point), multiply(read(tensorAt(points, point), 9), stress));
    }
    if (block.isBbar) averageSphericalPart(points, pointCount);
    for (let point = 0; point < pointCount; point++) {
      const g = read(tensorAt(points, point), 9);
      const strain = byComponent((i, j) => (i === j ? g[4 * i] : g[3 * i + j] + g[3 * j + i]));
      const tangent = read(recordAt(set, batch, point), 21, RECORD.tangent);
      write(tensorAt(points, point), inFull(applyTriangle(tangent, strain)));
    }
    if (block.isBbar) averageSphericalPart(points, pointCount);
    for (let point = 0; point < geometricCount; point++) {
      const stress = tensorAt(points, point);
      write(stress, added(read(stress, 9), 1, geometric.from(9 * point)));
    }
    integrateForces(block, batch, points);
  }
});

/**
 * Adds up the element forces at each node. Gathering needs no locks, and fixes the order of sums. A
 * use is the index of an x component among the forces, which the other two follow a vector apart.
 */
export const sumAtNodes = task(
  { nodal: 'real[]', forces: 'real[]', starts: 'int[]', uses: 'int[]' },
  ({ nodal, forces, starts, uses }, first, end) => {
    for (let node = first; node < end; node++) {
      let total = [0, 0, 0];
      const last = starts[node + 1];
      for (let use = starts[node]; use < last; use++) {
        const force = forces.from(uses[use]);
        total = total.map((entry, axis) => entry + force[axis * laneCount()]);
      }
      write(nodal.from(3 * node), total);
    }
  },
);

/**
 * Takes points with no element around them, such as a Taylor aggregate's, through one step. Their
 * increments lie `stride` apart, which is zero if they share one.
 */
export const updateUniformly = task(
  { set: POINT_SET, ...PASS, increments: 'real[]', stride: 'int' },
  (job, first, end) => {
    const at = scratch('lanes');
    at[AT.volume] = 1;
    for (let batch = first; batch < end; batch++) {
      const own = list(laneCount(), (lane) =>
        job.increments.from((batch * laneCount() + lane) * job.stride),
      );
      write(
        at.from(AT.tensor),
        list(9, (i) => fromLanes((lane) => own[lane][i])),
      );
      if (!updateBatch(job.set, job, batch, at)) return;
    }
  },
);
