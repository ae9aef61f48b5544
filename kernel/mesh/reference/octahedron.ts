import { COMPONENT_INDICES, principalValues } from '../../array/symmetric.ts';
import { childrenOf } from './children.ts';

const spread = new Float64Array(6);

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
    for (let k = 0; k < 6; k++) {
      spread[k] += offset[COMPONENT_INDICES[k][0]] * offset[COMPONENT_INDICES[k][1]];
    }
  }
  const principals = principalValues(spread);
  return principals[0] / Math.max(0, principals[2]);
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
