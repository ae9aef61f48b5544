// Groups neighbouring nodes into aggregates, each of which moves as a rigid body on the next level.
// There an aggregate is two rows, one of translations and one of rotations, so that every level is
// a matrix of 3 × 3 blocks.
import { occurrences, type Lists } from '../array/incidence.ts';
import { maxOf, sumOf, type Communicator } from '../parallel/communicator.ts';
import { blockHalo, withGhostRows } from './ghost-rows.ts';
import type { Halo } from './halo.ts';
import { BlockMatrix, Pattern } from './matrix.ts';
import { Ownership } from './ownership.ts';

export const MODES = 6;
/** A rank with fewer coarse rows than about this would mostly wait, and make poor aggregates. */
const LEAST_ROWS_OF_A_RANK = 500;

/**
 * The six rigid motions at each node, as [node][component][mode]: translations, then rotations. Each
 * rank gives its own nodes of one body.
 */
export function rigidModes(coordinates: Float64Array, communicator: Communicator): Float64Array {
  const count = coordinates.length / 3;
  const total = sumOf(communicator, count);
  const centre = new Float64Array(3);
  for (let i = 0; i < coordinates.length; i++) centre[i % 3] += coordinates[i] / total;
  communicator.sum(centre);
  let radius = 0;
  for (let i = 0; i < coordinates.length; i++)
    radius = Math.max(radius, Math.abs(coordinates[i] - centre[i % 3]));
  radius = maxOf(communicator, radius);
  const modes = new Float64Array(3 * MODES * count);
  for (let i = 0; i < coordinates.length; i++) {
    const axis = i % 3;
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    modes[MODES * i + axis] = 1;
    modes[MODES * i + 3 + next] = (coordinates[i - axis + last] - centre[last]) / (radius || 1);
    modes[MODES * i + 3 + last] = (centre[next] - coordinates[i - axis + next]) / (radius || 1);
  }
  return modes;
}

/** The aggregate of each own row. `rowsPerNode` consecutive rows stay together. */
function aggregate({ ownCount, starts, columns }: BlockMatrix, rowsPerNode: number): Int32Array {
  const shift = rowsPerNode - 1;
  const seeded = new Int32Array(ownCount >> shift).fill(-1);
  const seedAt = (entry: number): number =>
    columns[entry] < ownCount ? seeded[columns[entry] >> shift] : -1;
  let count = 0;
  for (let node = 0; node < seeded.length; node++) {
    const [first, end] = [starts[node << shift], starts[(node << shift) + 1]];
    let entry = first;
    while (entry < end && seedAt(entry) < 0) entry++;
    if (entry < end) continue;
    for (entry = first; entry < end; entry++)
      if (columns[entry] < ownCount) seeded[columns[entry] >> shift] = count;
    count++;
  }
  // A node left over joins the aggregate with which it shares the most neighbours.
  const votes = new Int32Array(count);
  const aggregateOf = new Int32Array(ownCount);
  for (let row = 0; row < ownCount; row += rowsPerNode) {
    let best = seeded[row >> shift];
    if (best < 0) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        const other = seedAt(entry);
        if (other >= 0 && ++votes[other] > (best < 0 ? 0 : votes[best])) best = other;
      }
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        votes[Math.max(seedAt(entry), 0)] = 0;
    }
    aggregateOf[row] = aggregateOf[row + shift] = best;
  }
  return aggregateOf;
}

/**
 * Deals out the next level, of which this rank has made `count` rows. Where that leaves the ranks too
 * few, the first of every 2, 4, 8 … takes those of the others. A rank's rows get its first indices.
 */
function dealCoarseRows(communicator: Communicator, count: number): Ownership {
  const { rank, size } = communicator;
  const made = new Ownership(communicator, count);
  let stride = 1;
  while (stride < size && stride * made.total < size * LEAST_ROWS_OF_A_RANK) stride *= 2;
  const taken = rank % stride === 0 ? made.firstOf(rank + stride) - made.first : 0;
  const rows = new Ownership(communicator, taken);
  for (let row = 0; row < count; row++) rows.indexOf(made.first + row);
  return rows;
}

/** The prolongation that moves each aggregate rigidly. An aggregate lies within one rank. */
export class TentativeProlongation {
  readonly matrix: BlockMatrix;
  readonly coarseRows: Ownership;
  private readonly members: Lists;
  private readonly halo: Halo;

  constructor(fine: BlockMatrix, rows: Ownership, rowsPerNode: number) {
    const aggregateOf = aggregate(fine, rowsPerNode);
    const count = aggregateOf.reduce((most, each) => Math.max(most, each), -1) + 1;
    this.members = occurrences(aggregateOf, count);
    this.coarseRows = dealCoarseRows(rows.communicator, 2 * count);
    const starts = new Int32Array(fine.ownCount + 1).map((_, row) => 2 * row);
    const items = new Int32Array(2 * fine.ownCount).map(
      (_, i) => 2 * aggregateOf[i >> 1] + (i & 1),
    );
    const own = Pattern.of(fine.machine, { starts, items }, 2 * count);
    this.matrix = new BlockMatrix(withGhostRows(own, rows, this.coarseRows));
    this.halo = blockHalo(this.matrix, rows, this.coarseRows);
  }

  /**
   * Makes the columns an orthonormal basis of the modes within each aggregate, and returns the
   * modes in that basis. A mode that an aggregate cannot tell from the others gets a zero column.
   */
  fit(modes: Float64Array): Float64Array {
    const { starts, items } = this.members;
    const coarse = new Float64Array(this.coarseRows.count * 3 * MODES);
    const basis = modes.slice();
    const product = (first: number, end: number, a: number, b: number): number => {
      let sum = 0;
      for (let member = first; member < end; member++) {
        const at = 3 * MODES * items[member];
        for (let i = at; i < at + 3 * MODES; i += MODES) sum += basis[i + a] * basis[i + b];
      }
      return sum;
    };
    const combine = (
      first: number,
      end: number,
      a: number,
      keep: number,
      b: number,
      add: number,
    ): void => {
      for (let member = first; member < end; member++) {
        const at = 3 * MODES * items[member];
        for (let i = at; i < at + 3 * MODES; i += MODES)
          basis[i + a] = keep * basis[i + a] + add * basis[i + b];
      }
    };
    for (let group = 0; group + 1 < starts.length; group++) {
      const [first, end] = [starts[group], starts[group + 1]];
      for (let mode = 0; mode < MODES; mode++) {
        const before = product(first, end, mode, mode);
        for (let earlier = 0; earlier < mode; earlier++) {
          const overlap = product(first, end, mode, earlier);
          coarse[(group * MODES + earlier) * MODES + mode] = overlap;
          combine(first, end, mode, 1, earlier, -overlap);
        }
        const after = product(first, end, mode, mode);
        const length = after > 1e-16 * before ? Math.sqrt(after) : 0;
        coarse[(group * MODES + mode) * MODES + mode] = length;
        combine(first, end, mode, length && 1 / length, mode, 0);
      }
    }
    const { values } = this.matrix;
    for (let i = 0; i < basis.length / MODES; i++) {
      const at = 3 * MODES * Math.floor(i / 3) + (i % 3);
      for (let mode = 0; mode < MODES; mode++) values[at + 3 * mode] = basis[MODES * i + mode];
    }
    this.halo.update(values, 9);
    this.coarseRows.halo().collect(coarse, 3 * MODES);
    return coarse.subarray(0, 3 * MODES * this.coarseRows.ownCount);
  }
}
