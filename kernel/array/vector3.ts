/** Three Cartesian components. */
export type Vector3 = [x: number, y: number, z: number];

export const AXES = ['x', 'y', 'z'] as const;

type Components = ArrayLike<number>;

/** The `index`-th triple of a flat array. */
export function vectorAt(flat: Components, index: number): Vector3 {
  return [flat[3 * index], flat[3 * index + 1], flat[3 * index + 2]];
}

export const dot = (a: Components, b: Components): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const norm = (a: Components): number => Math.sqrt(dot(a, a));

export const subtract = (a: Components, b: Components): Vector3 => [
  a[0] - b[0],
  a[1] - b[1],
  a[2] - b[2],
];

export const scale = (a: Components, factor: number): Vector3 => [
  a[0] * factor,
  a[1] * factor,
  a[2] * factor,
];

export const normalize = (a: Components): Vector3 => scale(a, 1 / norm(a));

export const cross = (a: Components, b: Components): Vector3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
