// The shape that all grains share, and the rule that integrates over its directions.
import { multiply } from '../../array/matrix3.ts';
import { principalStretches } from '../../array/symmetric.ts';
import { DIRECTION } from '../../compute/hot/inclusions/medium.ts';
import type { Machine } from '../../compute/machine.ts';
import { gaussRule } from '../../mesh/reference/gauss.ts';

/** No axis counts as more than this many times the next shorter one. Beyond it, little changes. */
const MOST_ASPECT = 50;
/** Gauss points along each angle of an octant. They crowd at the principal planes, where it matters. */
const POINTS_PER_ANGLE = 12;

/** The `SHAPE` of an ellipsoid with these axes along x, y and z, after a deformation. */
export function shapeAfter(gradient: ArrayLike<number>, [a, b, c]: readonly number[]): number[] {
  const { stretches, axes } = principalStretches(multiply(gradient, [a, 0, 0, 0, b, 0, 0, 0, c]));
  const order = [0, 1, 2].sort((i, j) => stretches[j] - stretches[i]);
  const [long, middle, short] = order.map((axis) => stretches[axis]);
  const ratios = [
    Math.min(long / middle, MOST_ASPECT),
    1,
    Math.max(short / middle, 1 / MOST_ASPECT),
  ];
  return [
    ...[0, 1, 2].flatMap((row) => order.map((axis) => axes[3 * row + axis])),
    ...ratios.map(Math.sqrt),
  ];
}

/** The `DIRECTION`s of half a sphere, in batches. */
export function directionsOn(machine: Machine): Float64Array {
  const { lanes } = machine;
  const { points, weights } = gaussRule(POINTS_PER_ANGLE);
  const rule = points.flatMap((polar, i) =>
    [0, 1, 2, 3].flatMap((quadrant) =>
      points.map((around, j) => {
        const [theta, phi] = [polar, quadrant + around].map((share) => (share * Math.PI) / 2);
        const sine = Math.sin(theta);
        const weight = sine * weights[i] * weights[j];
        return [sine * Math.cos(phi), sine * Math.sin(phi), Math.cos(theta), weight];
      }),
    ),
  );
  const directions = machine.array(Float64Array, rule.length * DIRECTION.size);
  rule.forEach((entries, index) => {
    const lane = index % lanes;
    const start = (index - lane) * DIRECTION.size + lane;
    entries.forEach((entry, i) => (directions[start + i * lanes] = entry));
  });
  return directions;
}
