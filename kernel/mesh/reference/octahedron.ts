import { determinant, multiply } from '../../array/matrix3.ts';
import { childrenOf } from './children.ts';

const spread = new Float64Array(9);
const squared = new Float64Array(9);

/** The greatest eigenvalue over the least, of a symmetric positive matrix, which is overwritten. */
function condition(a: Float64Array): number {
  const mean = (a[0] + a[4] + a[8]) / 3;
  for (let i = 0; i < 9; i += 4) a[i] -= mean;
  multiply(a, a, squared);
  const radius = Math.sqrt((squared[0] + squared[4] + squared[8]) / 6);
  if (radius === 0) return 1;
  const angle = Math.acos(Math.max(-1, Math.min(1, determinant(a) / (2 * radius ** 3)))) / 3;
  const eigenvalue = (turn: number): number => mean + 2 * radius * Math.cos(angle + turn);
  return eigenvalue(0) / Math.max(0, eigenvalue((2 * Math.PI) / 3));
}

/** The squared aspect ratio of a child: its vertices spread evenly only if it is regular. */
function childAspect(x: Float64Array, corners: Float64Array): number {
  spread.fill(0);
  const offset = [0, 0, 0];
  for (let vertex = 0; vertex < 4; vertex++) {
    offset.fill(0);
    for (let j = 0; j < 3; j++) {
      const mean = (corners[j] + corners[3 + j] + corners[6 + j] + corners[9 + j]) / 4;
      for (let i = 0; i < 3; i++)
        offset[i] += (corners[3 * vertex + j] - mean) * (x[3 * j + 3 + i] - x[i]);
    }
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++) spread[3 * i + j] += offset[i] * offset[j];
  }
  return condition(spread);
}

/**
 * The diagonal of a tetrahedron's inner octahedron that gives the children of least aspect ratio.
 * This is MFEM's criterion, so that a mesh refines as it does in ExaConstit.
 */
export function bestDiagonal(vertices: Float64Array): number {
  const worst = [0, 1, 2].map((diagonal) => {
    // The four inner children are two mirror pairs.
    const children = childrenOf('tetrahedron', diagonal);
    return Math.max(
      childAspect(vertices, children[4].corners),
      childAspect(vertices, children[5].corners),
    );
  });
  const least = Math.min(...worst);
  return Math.max(
    0,
    worst.findIndex((aspect) => aspect <= least * (1 + 1e-6)),
  );
}
