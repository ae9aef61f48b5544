import { BlockMatrix, type Pattern } from './matrix.ts';

/** A P is held this many blocks at a time, or an eighth of it if that is more. */
const LEAST_WINDOW = 250_000;

/** Some coarse rows, and the rows of A P that they need. */
interface Slab {
  first: number;
  end: number;
  firstFine: number;
  endFine: number;
}

function slabsOf({ rowCount, starts, columns }: Pattern, half: Pattern): Slab[] {
  const window = Math.max(LEAST_WINDOW, half.columns.length / 8);
  const blocksIn = ({ firstFine, endFine }: Slab): number =>
    half.starts[endFine] - half.starts[firstFine];
  const slabs: Slab[] = [];
  for (let row = 0; row < rowCount; row++) {
    // The columns of a transpose ascend.
    const own = {
      first: row,
      end: row + 1,
      firstFine: columns[starts[row]],
      endFine: columns[starts[row + 1] - 1] + 1,
    };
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
 * The coarse matrix R A P, and a function that computes its values. A P is as large as A, so it is
 * made and used up slab by slab.
 */
export function galerkinProduct(
  restriction: BlockMatrix,
  fine: BlockMatrix,
  prolongation: BlockMatrix,
): { matrix: BlockMatrix; refresh: () => void } {
  const half = fine.times(prolongation);
  const matrix = new BlockMatrix(restriction.times(half));
  const slabs = slabsOf(restriction, half);
  const largest = Math.max(
    ...slabs.map((slab) => half.starts[slab.endFine] - half.starts[slab.firstFine]),
  );
  const window = fine.machine.temporary(Float32Array, 9 * largest);
  const refresh = (): void => {
    for (const { first, end, firstFine, endFine } of slabs) {
      half.storeIn(window, firstFine);
      half.setProduct(fine, prolongation, firstFine, endFine);
      matrix.setProduct(restriction, half, first, end);
    }
  };
  return { matrix, refresh };
}
