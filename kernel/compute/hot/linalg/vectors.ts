// Sums and products of vectors, and of a matrix with a vector. The items of each task are nodes.
import { laneOf, quad, task } from '../language.ts';
import { MATRIX, addProducts, withoutFourth } from './blocks.ts';

/** result = a x + b y */
export const combineVectors = task(
  { result: 'quad[]', a: 'real', x: 'quad[]', b: 'real', y: 'quad[]' },
  ({ result, a, x, b, y }, first, end) => {
    const [p, q] = [a, b].map((factor) => quad(factor, factor, factor, factor));
    for (let node = first; node < end; node++) result[node] = p * x[node] + q * y[node];
  },
);

export const dotVectors = task({ x: 'quad[]', y: 'quad[]' }, ({ x, y }, first, end) => {
  let total = 0;
  // Short runs are added in single precision, and the runs in double.
  for (let start = first; start < end; start += 16) {
    let run = 0;
    const stop = Math.min(start + 16, end);
    for (let node = start; node < stop; node++) run += x[node] * y[node];
    total = [0, 1, 2].reduce((sum, lane) => sum + laneOf(run, lane), total);
  }
  return total;
});

/** result = keep · result + weights ∘ (matrix x). Without `hasWeights`, they count as ones. */
export const multiplyVector = task(
  {
    result: 'quad[]',
    keep: 'real',
    matrix: MATRIX,
    x: 'quad[]',
    hasWeights: 'flag',
    weights: 'quad[]',
  },
  ({ result, keep, matrix, x, hasWeights, weights }, first, end) => {
    const { starts, rowCount, partCount } = matrix;
    for (let row = first; row < end; row++) {
      let product = 0;
      for (let part = row; part < partCount; part += rowCount)
        product = addProducts(product, matrix, starts[part], starts[part + 1], x);
      product = withoutFourth(product);
      if (hasWeights) product *= weights[row];
      result[row] = keep === 0 ? product : product + keep * result[row];
    }
  },
);
