// Axes on the sphere: their projection onto a disc, and their density.
import { normalize, type Vector3 } from '../array/vector3.ts';
import { DEGREE } from '../crystal/rotation.ts';

export const PROJECTIONS = ['equalArea', 'stereographic'] as const;
export type DiscProjection = (typeof PROJECTIONS)[number];

/** Where the upper end of a unit axis falls in the unit disc, seen from +z. */
export function toDisc([x, y, z]: Vector3, projection: DiscProjection): [x: number, y: number] {
  const height = 1 + Math.abs(z);
  const factor = (z < 0 ? -1 : 1) / (projection === 'equalArea' ? Math.sqrt(height) : height);
  return [x * factor, y * factor];
}

/** The unit vector that falls at a point of the disc. */
export function fromDisc(x: number, y: number, projection: DiscProjection): Vector3 {
  const r2 = x * x + y * y;
  const factor = projection === 'equalArea' ? Math.sqrt(2 - r2) : 2 / (1 + r2);
  return [x * factor, y * factor, projection === 'equalArea' ? 1 - r2 : factor - 1];
}

export interface Pole {
  axis: Vector3;
  weight: number;
}

/** Bins across the disc, each about 2° wide. */
const BINS = 80;
/** The tail of a kernel beyond exp(−9) holds about a ten-thousandth of it. */
const NEGLIGIBLE = -9;

export function binOf(axis: Vector3): number {
  const [i, j] = toDisc(axis, 'equalArea').map((x) => Math.round((BINS / 2) * (x + 1)));
  return i * (BINS + 1) + j;
}

/** The κ of the kernel exp(κ (|cos θ| − 1)) that falls to half at `halfWidth` degrees. */
export const concentrationOf = (halfWidth: number): number =>
  Math.LN2 / (1 - Math.cos(halfWidth * DEGREE));

/** Merges the poles in each bin into one at their mean, so that a density's cost has a bound. */
export function mergePoles(poles: Iterable<Pole>): Pole[] {
  const sums = new Map<number, number[]>();
  for (const { axis, weight } of poles) {
    const key = binOf(axis);
    const sum = sums.get(key) ?? sums.set(key, [0, 0, 0, 0]).get(key)!;
    for (let k = 0; k < 3; k++) sum[k] += (axis[2] < 0 ? -weight : weight) * axis[k];
    sum[3] += weight;
  }
  return [...sums.values()].map((sum) => ({ axis: normalize(sum), weight: sum[3] }));
}

/**
 * The density of poles in multiples of a uniform one. Each is spread by the von Mises–Fisher
 * kernel exp(κ (|cos θ| − 1)), which falls to half at `halfWidth` degrees.
 */
export function densityOf(poles: Pole[], halfWidth: number): (direction: Vector3) => number {
  const kappa = concentrationOf(halfWidth);
  const scale = kappa / -Math.expm1(-kappa) / poles.reduce((sum, { weight }) => sum + weight, 0);
  const flat = Float64Array.from(poles.flatMap(({ axis, weight }) => [...axis, weight]));
  return ([x, y, z]) => {
    let sum = 0;
    for (let at = 0; at < flat.length; at += 4) {
      const exponent = kappa * (Math.abs(flat[at] * x + flat[at + 1] * y + flat[at + 2] * z) - 1);
      if (exponent > NEGLIGIBLE) sum += flat[at + 3] * Math.exp(exponent);
    }
    return scale * sum;
  };
}
