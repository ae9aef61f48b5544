import { allCells, extentOf, product, type Grid } from './grid.ts';

/** The seeds of a power diagram: a point belongs to the seed with the least distance² − weight. */
export interface Seeds {
  /** x, y and z of each seed. */
  positions: Float64Array;
  weights: Float64Array;
  /** Distances along each axis are divided by this. */
  elongation: readonly number[];
  /** Whether distances are measured to the nearest periodic image. */
  periodic: boolean;
}

const CELLS_IN_LEAF = 27;

/** The offset from `from` to `to` along one axis, to the nearest image if `period` is above 0. */
export function shortestOffset(from: number, to: number, period: number): number {
  return period > 0 ? to - from - period * Math.round((to - from) / period) : to - from;
}

/**
 * The seed, from 0, that owns the centre of each cell of a box. That is halved again and again, and each
 * block keeps only the seeds that could win somewhere in it.
 */
export function nearestSeeds(grid: Grid, seeds: Seeds, box = allCells(grid)): Int32Array {
  const { positions, weights, elongation, periodic } = seeds;
  const dimension = grid.cells.length;
  const cells = extentOf(box);
  const spacing = grid.size.map((length, axis) => length / grid.cells[axis]);
  const owners = new Int32Array(product(cells));

  /** The distance along an axis from a seed to a position that is counted in cells. */
  function gap(seed: number, axis: number, position: number): number {
    const x = grid.origin[axis] + position * spacing[axis];
    return Math.abs(shortestOffset(positions[3 * seed + axis], x, periodic ? grid.size[axis] : 0));
  }

  function survivors(low: number[], high: number[], candidates: number[]): number[] {
    let bestWorst = Infinity;
    const least = candidates.map((seed) => {
      let near = -weights[seed];
      let far = near;
      for (let axis = 0; axis < dimension; axis++) {
        const toMiddle = gap(seed, axis, (low[axis] + high[axis]) / 2);
        const half = ((high[axis] - low[axis]) / 2) * spacing[axis];
        near += (Math.max(0, toMiddle - half) / elongation[axis]) ** 2;
        far += ((toMiddle + half) / elongation[axis]) ** 2;
      }
      bestWorst = Math.min(bestWorst, far);
      return near;
    });
    return candidates.filter((_, index) => least[index] <= bestWorst);
  }

  const best = new Float64Array(CELLS_IN_LEAF);
  const squares = [0, 1, 2].map(() => new Float64Array(CELLS_IN_LEAF));
  function fillLeaf(low: number[], extent: number[], candidates: number[]): void {
    const [x, y, z] = low.map((start, axis) => start - box.low[axis]);
    best.fill(Infinity);
    for (const seed of candidates) {
      for (let axis = 0; axis < dimension; axis++) {
        for (let i = 0; i < extent[axis]; i++) {
          squares[axis][i] = (gap(seed, axis, low[axis] + i + 0.5) / elongation[axis]) ** 2;
        }
      }
      for (let k = 0, at = 0; k < extent[2]; k++) {
        for (let j = 0; j < extent[1]; j++) {
          const row = x + cells[0] * (y + j + cells[1] * (z + k));
          for (let i = 0; i < extent[0]; i++, at++) {
            const power = squares[0][i] + squares[1][j] + squares[2][k] - weights[seed];
            if (power >= best[at]) continue;
            best[at] = power;
            owners[row + i] = seed;
          }
        }
      }
    }
  }

  function fill(low: number[], high: number[], inherited: number[]): void {
    const candidates = survivors(low, high, inherited);
    const extent = high.map((end, axis) => end - low[axis]);
    if (product(extent) <= CELLS_IN_LEAF) return fillLeaf(low, extent, candidates);
    const axis = extent.indexOf(Math.max(...extent));
    const middle = (low[axis] + high[axis]) >> 1;
    fill(low, high.with(axis, middle), candidates);
    fill(low.with(axis, middle), high, candidates);
  }

  fill(box.low, box.high, [...weights.keys()]);
  return owners;
}
