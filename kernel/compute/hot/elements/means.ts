// Means over each element's current volume, and from those a step's totals and fields. F is averaged
// over the undeformed volume, which makes it follow the boundary exactly; ExaConstit's kinematics
// takes the current one.
import {
  fillBytes,
  fromLanes,
  laneCount,
  layout,
  list,
  open,
  scratch,
  task,
  viewAs,
} from '../language.ts';
import { presentCrystal } from '../laws/crystal-state.ts';
import { added, determinant, inverse, multiply, scaled, write } from '../tensor.ts';
import { BLOCK, POINT_SET, stateAt, type PointSet } from './block.ts';
import { gather, jacobianAt } from './kinematics.ts';

/** The means of a batch of elements. Those of the state and of the rates follow. */
export const MEANS = layout({ volume: 1, gradient: 9, gradientWeight: 1 });

export const meansSize = ({
  stateSize,
  rateCount,
}: Pick<PointSet, 'stateSize' | 'rateCount'>): number => MEANS.size + stateSize + rateCount;

export const elementMeans = task(
  { block: BLOCK, means: 'lanes[]', reference: 'real[]', positions: 'real[]' },
  (job, first, end) => {
    const { block } = job;
    const set = block.points;
    const { stateSize, rateCount, pointCount } = set;
    const reference = scratch('lanes');
    const [positions, volumes] = [3, 6].map((count) => reference.from(count * block.nodeCount));
    for (let batch = first; batch < end; batch++) {
      gather(reference, block, batch, job.reference);
      gather(positions, block, batch, job.positions);
      let [volume, weight, gradient] = [0, 0, list(9, () => 0)];
      for (let point = 0; point < pointCount; point++) {
        const [before, now] = [
          jacobianAt(block, point, reference),
          jacobianAt(block, point, positions),
        ];
        const own = determinant(now) * block.weights[point];
        const ownWeight = set.isEndKinematics ? own : determinant(before) * block.weights[point];
        volumes[point] = own;
        volume += own;
        weight += ownWeight;
        gradient = added(gradient, ownWeight, multiply(now, inverse(before)));
      }
      const means = job.means.from(batch * meansSize(set));
      means[MEANS.volume] = volume;
      means[MEANS.gradientWeight] = weight;
      write(means.from(MEANS.gradient), scaled(1 / weight, gradient));
      const [share, states] = [1 / volume, means.from(MEANS.size)];
      for (let i = 0; i < stateSize; i++) states[i] = 0;
      for (let point = 0; point < pointCount; point++) {
        const [own, state] = [share * volumes[point], stateAt(set, set.old, batch, point)];
        for (let i = 0; i < stateSize; i++) states[i] += own * state[i];
      }
      for (let i = 0; i < rateCount; i++)
        states[stateSize + i] = share * set.rates[batch * rateCount + i];
    }
  },
);

/**
 * Adds up, for each lane, the two volumes and the integrals of the other means over theirs. Here and
 * below, `means` starts at `firstBatch`, from which the items count.
 */
export const integrateMeans = task(
  { set: POINT_SET, means: 'lanes[]', firstBatch: 'int', sums: 'lanes[]' },
  ({ set, means, firstBatch, sums }, first, end) => {
    const size = meansSize(set);
    for (let batch = first; batch < end; batch++) {
      const own = means.from(batch * size);
      const counts =
        fromLanes((lane) => (firstBatch + batch) * laneCount() + lane) < set.elementCount;
      const [volume, weight] = [MEANS.volume, MEANS.gradientWeight].map((at) =>
        counts ? own[at] : 0,
      );
      sums[MEANS.volume] += volume;
      sums[MEANS.gradientWeight] += weight;
      for (let i = 0; i < 9; i++) sums[MEANS.gradient + i] += weight * own[MEANS.gradient + i];
      for (let i = MEANS.size; i < size; i++) sums[i] += volume * own[i];
    }
  },
);

/**
 * Copies `width` means, from the one at `start` on, into columns, which have a row for each element of
 * the mesh. Scratch space holds the means of one batch.
 */
export const ROUTE = { start: 'int', width: 'int', columns: 'real[]' } as const;

export const meansToColumns = task(
  {
    set: POINT_SET,
    isCrystal: 'flag',
    means: 'lanes[]',
    firstBatch: 'int',
    elements: 'int[]',
    rowCount: 'int',
    routes: 'address[]',
    routeCount: 'int',
  },
  (job, first, end) => {
    const size = meansSize(job.set);
    const own = scratch('lanes');
    for (let batch = first; batch < end; batch++) {
      for (let i = 0; i < size; i++) own[i] = job.means[batch * size + i];
      if (job.isCrystal) presentCrystal(own.from(MEANS.size));
      const rows = list(
        laneCount(),
        (lane) =>
          job.elements[
            Math.min((job.firstBatch + batch) * laneCount() + lane, job.set.elementCount - 1)
          ],
      );
      for (let index = 0; index < job.routeCount; index++) {
        const { start, width, columns } = open({ route: ROUTE }, job.routes.from(index)).route;
        for (let i = 0; i < width; i++) {
          const [column, mean] = [
            columns.from(i * job.rowCount),
            viewAs('real', own.from(start + i)),
          ];
          // The lanes that only fill a batch are overwritten by its last element.
          for (let lane = laneCount() - 1; lane >= 0; lane--) column[rows[lane]] = mean[lane];
        }
      }
    }
  },
);

export const GRAINS = {
  elementCount: 'int',
  count: 'int',
  /** For each element, the number of its grain from zero. */
  rowOf: 'int[]',
  /** Each element's share of its grain's volume. */
  shares: 'real[]',
} as const;

/** Finds the shares from the elements' volumes. Scratch space holds a number for each grain. */
export const weighGrains = task({ grains: GRAINS, volumes: 'real[]' }, ({ grains, volumes }) => {
  const { rowOf, shares, elementCount } = grains;
  const totals = scratch('real');
  fillBytes(totals, 0, grains.count);
  for (let element = 0; element < elementCount; element++)
    totals[rowOf[element]] += volumes[element];
  for (let element = 0; element < elementCount; element++)
    shares[element] = volumes[element] / totals[rowOf[element]];
});

export const grainMeans = task(
  { grains: GRAINS, means: 'real[]', columns: 'real[]' },
  (job, first, end) => {
    const { rowOf, shares, elementCount, count } = job.grains;
    for (let column = first; column < end; column++) {
      const [values, means] = [
        job.columns.from(column * elementCount),
        job.means.from(column * count),
      ];
      fillBytes(means, 0, count);
      for (let element = 0; element < elementCount; element++) {
        const mean = means.from(rowOf[element]);
        mean[0] += shares[element] * values[element];
      }
    }
  },
);
