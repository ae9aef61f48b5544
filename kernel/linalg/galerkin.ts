import { occurrences } from '../array/incidence.ts';
import { summedPattern } from './ghost-rows.ts';
import { BlockMatrix, type Pattern } from './matrix.ts';
import type { Ownership } from './ownership.ts';

/** A P is held this many blocks at a time, or an eighth of it if that is more. */
const LEAST_WINDOW = 250_000;

/** Some places in the order of the coarse rows, and the rows of A P that they need. */
interface Slab {
  first: number;
  end: number;
  firstFine: number;
  endFine: number;
}

/** The rows of A P that a row of R needs. The columns of a transpose ascend. */
const fineRangeOf = ({ starts, columns }: Pattern, row: number): [number, number] =>
  starts[row] < starts[row + 1] ? [columns[starts[row]], columns[starts[row + 1] - 1] + 1] : [0, 0];

function slabsOf(restriction: Pattern, order: Int32Array, half: Pattern): Slab[] {
  const window = Math.max(LEAST_WINDOW, half.columns.length / 8);
  const blocksIn = ({ firstFine, endFine }: Slab): number =>
    half.starts[endFine] - half.starts[firstFine];
  const slabs: Slab[] = [];
  for (let place = 0; place < order.length; place++) {
    const [firstFine, endFine] = fineRangeOf(restriction, order[place]);
    const own = { first: place, end: place + 1, firstFine, endFine };
    const last = slabs.at(-1) ?? own;
    const joined = {
      ...own,
      first: last.first,
      firstFine: Math.min(last.firstFine, own.firstFine),
      endFine: Math.max(last.endFine, own.endFine),
    };
    const fits = blocksIn(joined) <= Math.max(window, blocksIn(last), 2 * blocksIn(own));
    if (fits) slabs.pop();
    slabs.push(fits ? joined : own);
  }
  return slabs;
}

/**
 * The coarse matrix R A P, and a function that computes this rank's share of it. A P is as large as A, so it is
 * made and used up slab by slab.
 */
export function galerkinProduct(
  restriction: BlockMatrix,
  fine: BlockMatrix,
  prolongation: BlockMatrix,
  coarseRows: Ownership,
): { matrix: BlockMatrix; refresh: () => void } {
  const half = fine.times(prolongation);
  const matrix = new BlockMatrix(summedPattern(restriction.times(half), coarseRows));
  // Ghosts come last among the rows, but lie all along a rank's part.
  const firstFine = new Int32Array(restriction.rowCount).map(
    (_, row) => fineRangeOf(restriction, row)[0],
  );
  const order = fine.machine.array(Int32Array, occurrences(firstFine, half.rowCount + 1).items);
  const slabs = slabsOf(restriction, order, half);
  const largest = Math.max(
    0,
    ...slabs.map((slab) => half.starts[slab.endFine] - half.starts[slab.firstFine]),
  );
  const window = fine.machine.temporary(Float32Array, 9 * largest);
  const refresh = (): void => {
    for (const { first, end, firstFine, endFine } of slabs) {
      half.storeIn(window, firstFine);
      half.setProduct(fine, prolongation, firstFine, endFine);
      matrix.setProduct(restriction, half, first, end, order);
    }
  };
  return { matrix, refresh };
}
