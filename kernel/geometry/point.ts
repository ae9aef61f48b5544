import type { Vector3 } from '../array/vector3.ts';
import { formatNumber } from '../base/format.ts';
import { isList, reject, type Check } from '../base/options.ts';

/** A position: an ordinary array of three numbers. In 2-D, z is 0. */
export type Point = Vector3;

/** One to three coordinates, in an array or a typed array. Those left out are 0. */
export type PointLike = ArrayLike<number>;

export const point: Check<Point> = (value, name) => {
  if (isList(value) && value.length >= 1 && value.length <= 3) {
    const padded = [value[0], value[1] ?? 0, value[2] ?? 0] as Point;
    if (padded.every(Number.isFinite)) return padded;
  }
  return reject(value, name, 'a point such as [0, 0.5, 1]');
};

/** The mean of some points. */
export function meanPoint(points: readonly Readonly<Point>[]): Point {
  const sum: Point = [0, 0, 0];
  for (const each of points) for (let i = 0; i < 3; i++) sum[i] += each[i];
  return [sum[0] / points.length, sum[1] / points.length, sum[2] / points.length];
}

export const formatPoint = (coordinates: PointLike): string =>
  `(${Array.from(coordinates, formatNumber).join(', ')})`;
