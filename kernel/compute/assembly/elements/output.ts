// From the means over each element to a step's totals and fields. For each pair of elements the
// means are the volume, F, the volume that weighs F, the state and the rates.
import { presentCrystal } from '../laws/crystal';
import { LawKind } from '../laws/point';
import { Pairs, add, both, copy, fill, mul, plus } from '../pairs';
import { Span } from '../span';
import { newJob, parallel, scratch } from '../threads';
import { PointSet } from './block';

export const GRADIENT_WEIGHT = 10;
export const MEAN_STATE = 11;
/** Enough work to be worth waking another thread. */
const VALUES_PER_TASK = 24_000;

export function meansSize(points: PointSet): i32 {
  return MEAN_STATE + points.law.stateSize + points.law.rateCount;
}

/** Writes, for each lane, the volume and the volume integrals of the other means. */
export function integrateMeans(sums: Pairs, points: PointSet, means: Pairs): void {
  const size = meansSize(points);
  fill(sums, size, both(0));
  for (let pair = 0, own = means; pair < points.pairCount; pair++, own = own.from(size)) {
    // An odd set repeats its last element.
    const counts = f64x2(1, 2 * pair + 1 < points.elementCount ? 1 : 0);
    const volume = mul(counts, own[0]),
      weight = mul(counts, own[GRADIENT_WEIGHT]);
    sums[0] = add(sums[0], volume);
    sums[GRADIENT_WEIGHT] = add(sums[GRADIENT_WEIGHT], weight);
    for (let i = 0; i < 9; i++) sums[1 + i] = plus(sums[1 + i], weight, own[1 + i]);
    for (let i = MEAN_STATE; i < size; i++) sums[i] = plus(sums[i], volume, own[i]);
  }
}

@unmanaged
class ColumnJob {
  points: PointSet;
  means: Pairs;
  elements: Span<i32>;
  routes: Span<usize>;
  routeCount: i32;
}

function columnsTask(address: usize, first: i32, end: i32): void {
  const job = changetype<ColumnJob>(address);
  const points = job.points;
  const size = meansSize(points);
  const own = changetype<Pairs>(scratch());
  for (let pair = first; pair < end; pair++) {
    copy(own, job.means.from(pair * size), size);
    if (points.law.kind <= LawKind.KocksMecking) presentCrystal(own.from(MEAN_STATE));
    const low = (<usize>job.elements[2 * pair]) << 3;
    const high = (<usize>job.elements[min(2 * pair + 1, points.elementCount - 1)]) << 3;
    for (
      let i = 0, route = job.routes, count = job.routeCount;
      i < count;
      i++, route = route.from(2)
    ) {
      const mean = own.address(<i32>route[0]);
      store<f64>(route[1] + high, load<f64>(mean, 8));
      store<f64>(route[1] + low, load<f64>(mean));
    }
  }
}

/**
 * Copies means into columns, which have a row for each element of the mesh. A route is the number
 * of a mean and the address of its column. Scratch space holds the means of one pair.
 */
export function meansToColumns(
  points: PointSet,
  means: Pairs,
  elements: Span<i32>,
  routes: Span<usize>,
  routeCount: i32,
): void {
  const job = newJob<ColumnJob>();
  job.points = points;
  job.means = means;
  job.elements = elements;
  job.routes = routes;
  job.routeCount = routeCount;
  parallel(columnsTask, job, points.pairCount, 1 + VALUES_PER_TASK / (2 * routeCount));
}

/** The host fills this in kernel/solver/field-columns.ts. */
@unmanaged
class Grains {
  elementCount: i32;
  count: i32;
  /** For each element, the number of its grain from zero. */
  rowOf: Span<i32>;
  /** Each element's share of its grain's volume. */
  shares: Span<f64>;
}

@unmanaged
class GrainJob {
  grains: Grains;
  means: Span<f64>;
  columns: Span<f64>;
}

/** Finds the shares from the elements' volumes. Scratch space holds a number for each grain. */
export function weighGrains(grains: Grains, volumes: Span<f64>): void {
  const totals = changetype<Span<f64>>(scratch());
  const rowOf = grains.rowOf;
  memory.fill(scratch(), 0, 8 * grains.count);
  for (let element = 0; element < grains.elementCount; element++)
    totals[rowOf[element]] += volumes[element];
  for (let element = 0; element < grains.elementCount; element++)
    grains.shares[element] = volumes[element] / totals[rowOf[element]];
}

function grainsTask(address: usize, first: i32, end: i32): void {
  const job = changetype<GrainJob>(address);
  const size = job.grains.elementCount,
    rowOf = job.grains.rowOf,
    shares = job.grains.shares;
  for (let column = first; column < end; column++) {
    const values = job.columns.from(column * size),
      means = job.means.from(column * job.grains.count);
    memory.fill(means.address(0), 0, 8 * job.grains.count);
    for (let element = 0; element < size; element++) {
      const mean = means.from(rowOf[element]);
      mean[0] += shares[element] * values[element];
    }
  }
}

export function grainMeans(grains: Grains, means: Span<f64>, columns: Span<f64>, count: i32): void {
  const job = newJob<GrainJob>();
  job.grains = grains;
  job.means = means;
  job.columns = columns;
  parallel(grainsTask, job, count, 1 + VALUES_PER_TASK / grains.elementCount);
}
