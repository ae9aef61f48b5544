import type { Lattice } from './lattice.ts';
import { DEGREE, rotateBack } from './rotation.ts';
import type { Vector3 } from '../array/vector3.ts';

/**
 * The equivalent of a crystal direction in the standard triangle, whose corners are [001], [101]
 * and [111] for a cubic lattice, and [0001], [2-1-10] and [10-10] for a hexagonal one.
 */
export function toStandardTriangle(direction: ArrayLike<number>, lattice: Lattice): Vector3 {
  const [x, y, z] = [Math.abs(direction[0]), Math.abs(direction[1]), Math.abs(direction[2])];
  if (lattice !== 'hcp') {
    const [least, middle, most] = [x, y, z].sort((a, b) => a - b);
    return [middle, least, most];
  }
  const inSector = Math.atan2(y, x) % (60 * DEGREE);
  const azimuth = Math.min(inSector, 60 * DEGREE - inSector);
  const radius = Math.hypot(x, y);
  return [radius * Math.cos(azimuth), radius * Math.sin(azimuth), z];
}

/** The corners of the standard triangle, in the order red, green, blue of its colours. */
export const triangleCorners = (lattice: Lattice): string[] =>
  lattice === 'hcp' ? ['0001', '2-1-10', '10-10'] : ['001', '101', '111'];

/** The inverse-pole-figure colour of a direction in the crystal: red, green and blue, 0 to 1. */
export function directionColour(direction: ArrayLike<number>, lattice: Lattice): Vector3 {
  const [x, y, z] = toStandardTriangle(direction, lattice);
  // The direction as a sum of the corners' unit vectors.
  const weights =
    lattice === 'hcp'
      ? [z, x - Math.sqrt(3) * y, 2 * y]
      : [z - x, Math.SQRT2 * (x - y), Math.sqrt(3) * y];
  const largest = Math.max(...weights);
  return weights.map((weight) => Math.sqrt(Math.max(0, weight) / largest)) as Vector3;
}

/** The inverse-pole-figure colour of an orientation for a sample direction. */
export const ipfColour = (
  orientation: ArrayLike<number>,
  lattice: Lattice,
  direction: ArrayLike<number>,
): Vector3 => directionColour(rotateBack(orientation, direction), lattice);
