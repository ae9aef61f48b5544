// The corners of a single crystal's yield surface, |P : σ| ≤ τ on every system, after Bishop and
// Hill.
import { invertDense, multiplyDense } from '../array/dense.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';

/** The symmetric deviator of a tensor given row by row, in an orthonormal basis of five. */
export const deviator5 = (t: ArrayLike<number>): number[] => [
  (t[0] - t[4]) / Math.SQRT2,
  (2 * t[8] - t[0] - t[4]) / Math.sqrt(6),
  (t[5] + t[7]) / Math.SQRT2,
  (t[2] + t[6]) / Math.SQRT2,
  (t[1] + t[3]) / Math.SQRT2,
];

function* choices(count: number, size: number, from = 0): Generator<number[]> {
  if (size === 0) return yield [];
  for (let first = from; first <= count - size; first++) {
    for (const rest of choices(count, size - 1, first + 1)) yield [first, ...rest];
  }
}

/**
 * Each corner as a `deviator5`, or its negative: five systems yield there, and none is overloaded.
 */
export function yieldVertices(systems: SlipSystem[], strengths: number[]): Float64Array[] {
  const rows = systems.map(({ direction, normal }, k) =>
    deviator5(multiplyDense(direction, normal, 1)).map((value) => value / strengths[k]),
  );
  const vertices = new Map<string, Float64Array>();
  const stress = new Float64Array(5);
  const isBearable = (row: number[]): boolean =>
    Math.abs(
      row[0] * stress[0] +
        row[1] * stress[1] +
        row[2] * stress[2] +
        row[3] * stress[3] +
        row[4] * stress[4],
    ) <
    1 + 1e-9;
  const signs = Array.from({ length: 16 }, (_, bits) =>
    [0, 1, 2, 3, 4].map((k) => ((bits >> k) & 1 ? -1 : 1)),
  );
  for (const active of choices(rows.length, 5)) {
    const inverse = invertDense(
      active.flatMap((k) => rows[k]),
      5,
    );
    for (const sense of inverse ? signs : []) {
      multiplyDense(inverse!, sense, 5, stress);
      if (rows.every(isBearable))
        vertices.set(stress.map((x) => Math.round(1e6 * x)).join(), stress.slice());
    }
  }
  return [...vertices.values()];
}
