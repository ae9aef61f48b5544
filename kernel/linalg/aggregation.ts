// Groups neighbouring nodes into aggregates, each of which moves as a rigid body on the next level.
// There an aggregate is two rows, one of translations and one of rotations, so that every level is
// a matrix of 3 × 3 blocks.
import { occurrences, type Lists } from '../array/incidence.ts';
import { BlockMatrix } from './matrix.ts';

export const MODES = 6;

/** The six rigid motions at each node, as [node][component][mode]: translations, then rotations. */
export function rigidModes(coordinates: Float64Array): Float64Array {
  const count = coordinates.length / 3;
  const centre = [0, 0, 0];
  for (let i = 0; i < coordinates.length; i++) centre[i % 3] += coordinates[i] / count;
  let radius = 0;
  for (let i = 0; i < coordinates.length; i++)
    radius = Math.max(radius, Math.abs(coordinates[i] - centre[i % 3]));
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

/** The aggregate of each row. `rowsPerNode` consecutive rows stay together. */
function aggregate({ rowCount, starts, columns }: BlockMatrix, rowsPerNode: number): Int32Array {
  const shift = rowsPerNode - 1;
  const seeded = new Int32Array(rowCount >> shift).fill(-1);
  let count = 0;
  for (let node = 0; node < seeded.length; node++) {
    const [first, end] = [starts[node << shift], starts[(node << shift) + 1]];
    let entry = first;
    while (entry < end && seeded[columns[entry] >> shift] < 0) entry++;
    if (entry < end) continue;
    for (entry = first; entry < end; entry++) seeded[columns[entry] >> shift] = count;
    count++;
  }
  // A node left over joins the aggregate with which it shares the most neighbours.
  const votes = new Int32Array(count);
  const aggregateOf = new Int32Array(rowCount);
  for (let row = 0; row < rowCount; row += rowsPerNode) {
    let best = seeded[row >> shift];
    if (best < 0) {
      for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
        const other = seeded[columns[entry] >> shift];
        if (other >= 0 && ++votes[other] > (best < 0 ? 0 : votes[best])) best = other;
      }
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        votes[Math.max(seeded[columns[entry] >> shift], 0)] = 0;
    }
    aggregateOf[row] = aggregateOf[row + shift] = best;
  }
  return aggregateOf;
}

/** The prolongation that moves each aggregate rigidly. */
export class TentativeProlongation {
  readonly matrix: BlockMatrix;
  private readonly members: Lists;

  constructor(fine: BlockMatrix, rowsPerNode: number) {
    const aggregateOf = aggregate(fine, rowsPerNode);
    const count = aggregateOf.reduce((most, each) => Math.max(most, each), 0) + 1;
    this.members = occurrences(aggregateOf, count);
    const starts = new Int32Array(fine.rowCount + 1).map((_, row) => 2 * row);
    const items = new Int32Array(2 * fine.rowCount).map(
      (_, i) => 2 * aggregateOf[i >> 1] + (i & 1),
    );
    this.matrix = BlockMatrix.withPattern(fine.machine, { starts, items }, 2 * count);
  }

  /**
   * Makes the columns an orthonormal basis of the modes within each aggregate, and returns the
   * modes in that basis. A mode that an aggregate cannot tell from the others gets a zero column.
   */
  fit(modes: Float64Array): Float64Array {
    const { starts, items } = this.members;
    const coarse = new Float64Array((starts.length - 1) * MODES * MODES);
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
    return coarse;
  }
}
