import { expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { covarianceOf } from '../../kernel/studies/fitting/covariance.ts';
import { leastSquares } from '../../kernel/studies/fitting/least-squares.ts';
import {
  offspring,
  paretoFront,
  referenceDirections,
  survivors,
} from '../../kernel/studies/fitting/nsga3.ts';
import { latinHypercube } from '../../kernel/studies/fitting/sampling.ts';

function minimise(residualsAt: (point: number[]) => number[] | undefined, point: number[]) {
  const at = (each: number[]) => residualsAt(each) && Float64Array.from(residualsAt(each)!);
  const settings = { difference: 1e-7, tolerance: 1e-9, maxIterations: 200 };
  return leastSquares({ point, residuals: at(point)! }, async (points) => points.map(at), settings);
}

test("least squares follows Rosenbrock's valley, around a hole and up to a bound", async () => {
  const valley =
    (end: number) =>
    ([x, y]: number[]) =>
      y > 0.9 ? undefined : [10 * (y / 2 - x * x), end - x];
  expect((await minimise(valley(0.6), [0.05, 0.9])).point.map((x) => x.toFixed(4))).toEqual([
    '0.6000',
    '0.7200',
  ]);
  expect((await minimise(valley(-0.5), [0.6, 0.1])).point[0]).toBe(0);
});

test.each([
  ['independent', 0],
  ['correlated', 0.7],
])(
  'the stated uncertainty covers the truth two times in three, with %s noise of two sizes',
  async (_, correlation) => {
    const [random, truth, trials] = [seededRandom(1), [0.6, 0.4], 1000];
    const times = Array.from({ length: 200 }, (_, i) => (i % 100) / 20);
    const curve = ([a, b]: number[], t: number) => a * (1 - Math.exp(-b * t));
    const covered = [0, 0];
    for (let trial = 0; trial < trials; trial++) {
      let noise = 0;
      const data = times.map(
        (t, i) =>
          curve(truth, t) +
          (i < 100 ? 0.002 : 0.01) * (noise = correlation * noise + random.normal()),
      );
      const minimum = await minimise(
        (point) => times.map((t, i) => curve(point, t) - data[i]),
        [0.5, 0.5],
      );
      const covariance = covarianceOf(minimum, [100, 100]);
      truth.forEach(
        (value, i) => (covered[i] += Number((minimum.point[i] - value) ** 2 < covariance[3 * i])),
      );
    }
    // Three standard deviations of a share of 1000 trials are 0.044.
    for (const count of covered) expect(Math.abs(count / trials - 0.683)).toBeLessThan(0.044);
  },
);

test("NSGA-III spreads over the sphere that is DTLZ2's front, the same for the same seed", () => {
  const memberAt = (point: number[]) => {
    const [a, b] = point.map((x) => (x * Math.PI) / 2);
    const radius = point.slice(2).reduce((sum, x) => sum + (x - 0.5) ** 2, 1);
    return {
      point,
      objectives: [Math.cos(a) * Math.cos(b), 10 * Math.cos(a) * Math.sin(b), Math.sin(a)].map(
        (f) => radius * f,
      ),
    };
  };
  const evolve = (generations: number) => {
    const random = seededRandom(1);
    let members = latinHypercube(28, 5, random).map(memberAt);
    for (let k = 0; k < generations; k++)
      members = survivors(
        [...members, ...offspring(members, 28, random).map(memberAt)],
        28,
        random,
      );
    return paretoFront(members).map(({ objectives: [x, y, z] }) => [x, y / 10, z]);
  };
  const front = evolve(120);
  const directions = referenceDirections(3, 28);
  expect(directions).toHaveLength(28);
  const gaps = directions.map((ideal) =>
    Math.min(...front.map((f) => Math.hypot(...f.map((x, k) => x - ideal[k])))),
  );
  expect(gaps.reduce((a, b) => a + b) / 28).toBeLessThan(0.05);
  expect(evolve(3)).toEqual(evolve(3));
});
