// Taylor's problem: the least Σ τ|γ| that makes up a strain. It is a linear program in five dimensions.
import { inner, invertDense, multiplyDense } from '../array/dense.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';

/** The symmetric deviator of a tensor given row by row, in an orthonormal basis of five. */
export const deviator5 = (t: ArrayLike<number>): number[] => [
  (t[0] - t[4]) / Math.SQRT2,
  (2 * t[8] - t[0] - t[4]) / Math.sqrt(6),
  (t[5] + t[7]) / Math.SQRT2,
  (t[2] + t[6]) / Math.SQRT2,
  (t[1] + t[3]) / Math.SQRT2,
];

const ROUNDING = 1e-10;

/** The places of as many independent vectors as there are. */
function independent(vectors: number[][]): number[] {
  const units: number[][] = [];
  return [...vectors.keys()].filter((k) => {
    const rest = units.reduce((v, u) => v.map((x, i) => x - inner(v, u) * u[i]), vectors[k]);
    const size = Math.hypot(...rest);
    return size > 1e-6 * Math.hypot(...vectors[k]) && units.push(rest.map((x) => x / size));
  });
}

/**
 * Gives the least work for a strain, as a `deviator5`; or nothing, if fewer than five of the systems are
 * independent. It is the simplex method. Bland's rule, to take the first of all choices, keeps it from
 * circling at a corner where more than five systems yield.
 */
export function leastSlip(
  systems: SlipSystem[],
  strengths: number[],
): ((strain: number[]) => number) | undefined {
  const forward = systems.map(({ direction, normal }, k) =>
    deviator5(multiplyDense(direction, normal, 1)).map((value) => value / strengths[k]),
  );
  const first = independent(forward);
  if (first.length < 5) return undefined;
  /** The strain that a unit of work makes, on each system and then on each in reverse. */
  const senses = [...forward, ...forward.map((row) => row.map((value) => -value))];
  const inverseOf = (active: number[]): Float64Array =>
    invertDense(
      active.flatMap((k) => senses[k]),
      5,
    )!;
  const firstInverse = inverseOf(first);

  return (strain) => {
    const signs = multiplyDense(strain, firstInverse, 5);
    const active = first.map((k, i) => (signs[i] < 0 ? k + systems.length : k));
    const slack = ROUNDING * Math.hypot(...signs);
    for (;;) {
      const inverse = inverseOf(active);
      const stress = multiplyDense(inverse, [1, 1, 1, 1, 1], 5);
      const entering = senses.findIndex((row) => inner(row, stress) > 1 + 10 * ROUNDING);
      if (entering < 0) return inner(stress, strain);
      const works = multiplyDense(strain, inverse, 5);
      const relief = multiplyDense(senses[entering], inverse, 5);
      const room = works.map((work, i) => (relief[i] > ROUNDING ? work / relief[i] : Infinity));
      const least = Math.min(...room) + slack;
      const leaving = Math.min(...active.filter((_, i) => room[i] <= least));
      active[active.indexOf(leaving)] = entering;
    }
  };
}
