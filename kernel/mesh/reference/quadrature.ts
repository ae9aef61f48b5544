import { gaussRule } from './gauss.ts';
import { cachedByShape, referenceElement, type Shape } from './shapes.ts';

/** Points and weights on a reference element. Shared between callers: do not change them. */
export interface Quadrature {
  size: number;
  /** Three coordinates for each point. */
  points: Float64Array;
  /** They sum to the measure of the reference element. */
  weights: Float64Array;
}

interface WeightedPoint {
  at: number[];
  weight: number;
}

/** Every distinct permutation of barycentric coordinates. */
function orbit(barycentric: number[], weight: number): WeightedPoint[] {
  const permutations = (rest: number[]): number[][] =>
    rest.length === 0
      ? [[]]
      : [...new Set(rest)].flatMap((first) =>
          permutations(rest.toSpliced(rest.indexOf(first), 1)).map((tail) => [first, ...tail]),
        );
  return permutations(barycentric).map((each) => ({ at: each.slice(1), weight }));
}

const aab = (a: number, weight: number): WeightedPoint[] => orbit([1 - 2 * a, a, a], weight);
const aaab = (a: number, weight: number): WeightedPoint[] => orbit([1 - 3 * a, a, a, a], weight);

function triangleRule(exactness: number): WeightedPoint[] {
  if (exactness === 2) return aab(1 / 6, 1 / 6);
  // Radon's seven points.
  const root = Math.sqrt(15);
  return [
    { at: [1 / 3, 1 / 3], weight: 9 / 80 },
    ...aab((6 - root) / 21, (155 - root) / 2400),
    ...aab((6 + root) / 21, (155 + root) / 2400),
  ];
}

/** The rules that ExaConstit 0.7 has from MFEM. That of exactness 3 has a negative weight. */
function tetrahedronRule(exactness: number): WeightedPoint[] {
  if (exactness === 2) return aaab((5 - Math.sqrt(5)) / 20, 1 / 24);
  if (exactness === 3) return [...aaab(1 / 4, -2 / 15), ...aaab(1 / 6, 3 / 40)];
  const a = 0.4544962958743504;
  return [
    ...aaab(0.3108859192633007, 0.018781320953002643),
    ...aaab(0.09273525031089125, 0.012248840519393659),
    ...orbit([a, a, 0.5 - a, 0.5 - a], 0.007091003462846911),
  ];
}

/** Stroud's conical product: a simplex is a cone over the simplex of one dimension less. */
function conicalRule(dimension: number, exactness: number): WeightedPoint[] {
  if (dimension === 0) return [{ at: [], weight: 1 }];
  const { points, weights } = gaussRule((exactness >> 1) + 1, dimension - 1);
  const base = conicalRule(dimension - 1, exactness);
  return points.flatMap((height, i) =>
    base.map(({ at, weight }) => ({
      at: [...at.map((x) => x * (1 - height)), height],
      weight: weight * weights[i],
    })),
  );
}

function simplexRule(dimension: number, exactness: number): WeightedPoint[] {
  if (dimension === 1 || exactness < 2 || exactness > 5) return conicalRule(dimension, exactness);
  return dimension === 2 ? triangleRule(exactness) : tetrahedronRule(exactness);
}

/**
 * A rule that integrates polynomials of degree `exactness` exactly: of that degree in each
 * direction on quadrilaterals and hexahedra, where it is Gauss's with x running fastest.
 */
export const quadrature: (shape: Shape, exactness: number) => Quadrature = cachedByShape(
  (shape, exactness) => {
    let rule: WeightedPoint[] = [{ at: [], weight: 1 }];
    for (const dimension of referenceElement(shape).factors) {
      rule = simplexRule(dimension, exactness).flatMap((slow) =>
        rule.map((fast) => ({ at: [...fast.at, ...slow.at], weight: fast.weight * slow.weight })),
      );
    }
    const points = new Float64Array(3 * rule.length);
    rule.forEach(({ at }, index) => points.set(at, 3 * index));
    return { size: rule.length, points, weights: Float64Array.from(rule, ({ weight }) => weight) };
  },
);
