import type { ElementMap } from './element-map.ts';
import { quadrature } from './reference/quadrature.ts';
import { isAffine } from './reference/shapes.ts';

/**
 * For each axis of a hexahedron, the ends of its four edges, with the lower of the other axes
 * running fastest.
 */
const PARALLEL_EDGES = Int32Array.from([...('01324576' + '03124756' + '04153726')], (v) => 3 * +v);
const NEAR = (1 + 1 / Math.sqrt(3)) / 2;
const FAR = 1 - NEAR;
const tangents = new Float64Array(36);

/** A short cut for a trilinear hexahedron, whose eight Jacobians share twelve distinct columns. */
function ofLinearHexahedron(x: Float64Array): number {
  const t = tangents;
  for (let axis = 0; axis < 3; axis++) {
    for (let i = 0, ends = 8 * axis, out = 12 * axis; i < 3; i++, out++) {
      const e0 = x[PARALLEL_EDGES[ends + 1] + i] - x[PARALLEL_EDGES[ends] + i];
      const e1 = x[PARALLEL_EDGES[ends + 3] + i] - x[PARALLEL_EDGES[ends + 2] + i];
      const e2 = x[PARALLEL_EDGES[ends + 5] + i] - x[PARALLEL_EDGES[ends + 4] + i];
      const e3 = x[PARALLEL_EDGES[ends + 7] + i] - x[PARALLEL_EDGES[ends + 6] + i];
      t[out] = NEAR * (NEAR * e0 + FAR * e1) + FAR * (NEAR * e2 + FAR * e3);
      t[out + 3] = NEAR * (FAR * e0 + NEAR * e1) + FAR * (FAR * e2 + NEAR * e3);
      t[out + 6] = FAR * (NEAR * e0 + FAR * e1) + NEAR * (NEAR * e2 + FAR * e3);
      t[out + 9] = FAR * (FAR * e0 + NEAR * e1) + NEAR * (FAR * e2 + NEAR * e3);
    }
  }
  let least = Infinity;
  for (let q = 0; q < 8; q++) {
    const a = 3 * (q >> 1);
    const b = 12 + 3 * ((q & 1) + 2 * (q >> 2));
    const c = 24 + 3 * (q & 3);
    const determinant =
      t[a] * (t[b + 1] * t[c + 2] - t[b + 2] * t[c + 1]) +
      t[a + 1] * (t[b + 2] * t[c] - t[b] * t[c + 2]) +
      t[a + 2] * (t[b] * t[c + 1] - t[b + 1] * t[c]);
    const lengths = squaredLength(t, a, 1) * squaredLength(t, b, 1) * squaredLength(t, c, 1);
    least = Math.min(least, lengths > 0 ? determinant / Math.sqrt(lengths) : 0);
  }
  return least;
}

const squaredLength = (v: Float64Array, at: number, stride: number): number =>
  v[at] * v[at] + v[at + stride] * v[at + stride] + v[at + 2 * stride] * v[at + 2 * stride];

/** The least determinant, over the current element, of the Jacobian with columns of length 1. */
export function leastScaledJacobian(map: ElementMap): number {
  const { basis, jacobian: j } = map;
  if (basis.shape === 'hexahedron' && basis.order === 1) return ofLinearHexahedron(map.coordinates);
  // The points at which the solver integrates.
  const { points } = quadrature(
    basis.shape,
    isAffine(basis.shape, basis.order) ? 1 : 2 * basis.order + 1,
  );
  const table = basis.tabulate(points);
  let least = Infinity;
  for (let q = 0; 3 * q < points.length; q++) {
    const { determinant } = map.atTabulated(table, q);
    const lengths = squaredLength(j, 0, 3) * squaredLength(j, 1, 3) * squaredLength(j, 2, 3);
    least = Math.min(least, lengths > 0 ? determinant / Math.sqrt(lengths) : 0);
  }
  return least;
}
