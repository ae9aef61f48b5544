/**
 * Single rotations. A quaternion is scalar first and of unit length, and turns vectors actively
 * by the right-hand rule. As an orientation it takes crystal components to sample components.
 * Matrices are row-major, and angles here are in radians.
 */
import { normalize, type Vector3 } from '../array/vector3.ts';

export const DEGREE = Math.PI / 180;

export type Quaternion = [number, number, number, number];

/** Quaternion `index` of a flat list. */
export function quaternionAt(values: ArrayLike<number>, index: number): Quaternion {
  const i = 4 * index;
  return [values[i], values[i + 1], values[i + 2], values[i + 3]];
}

/** The rotation `b` followed by `a`. */
export const multiply = (a: ArrayLike<number>, b: ArrayLike<number>): Quaternion => [
  a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
  a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
  a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
  a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
];

export const conjugate = (q: ArrayLike<number>): Quaternion => [q[0], -q[1], -q[2], -q[3]];

/** The same rotation with unit length and a scalar part that is not negative. */
export function canonical(q: ArrayLike<number>): Quaternion {
  const scale = (q[0] < 0 ? -1 : 1) / Math.hypot(q[0], q[1], q[2], q[3]);
  return [q[0] * scale, q[1] * scale, q[2] * scale, q[3] * scale];
}

/** R v: for an orientation, the sample components of the crystal vector `v`. */
export function rotate(q: ArrayLike<number>, v: ArrayLike<number>): Vector3 {
  const tx = 2 * (q[2] * v[2] - q[3] * v[1]);
  const ty = 2 * (q[3] * v[0] - q[1] * v[2]);
  const tz = 2 * (q[1] * v[1] - q[2] * v[0]);
  return [
    v[0] + q[0] * tx + q[2] * tz - q[3] * ty,
    v[1] + q[0] * ty + q[3] * tx - q[1] * tz,
    v[2] + q[0] * tz + q[1] * ty - q[2] * tx,
  ];
}

/** Rᵀ v: for an orientation, the crystal components of the sample vector `v`. */
export const rotateBack = (q: ArrayLike<number>, v: ArrayLike<number>): Vector3 =>
  rotate(conjugate(q), v);

/** The angle turned, from 0 to π. */
export const angleOf = (q: ArrayLike<number>): number =>
  2 * Math.atan2(Math.sqrt(q[1] * q[1] + q[2] * q[2] + q[3] * q[3]), Math.abs(q[0]));

export function fromAxisAngle(axis: ArrayLike<number>, angle: number): Quaternion {
  if (angle === 0) return [1, 0, 0, 0];
  const [x, y, z] = normalize(axis);
  const sine = Math.sin(angle / 2);
  return [Math.cos(angle / 2), x * sine, y * sine, z * sine];
}

/** The unit axis and the angle from 0 to π. The axis of no rotation is taken as z. */
export function toAxisAngle(q: ArrayLike<number>): [...Vector3, number] {
  const angle = angleOf(q);
  return angle === 0 ? [0, 0, 1, 0] : [...normalize(canonical(q).slice(1)), angle];
}

export function toMatrix(q: ArrayLike<number>): number[] {
  const [w, x, y, z] = [q[0], q[1], q[2], q[3]];
  // prettier-ignore
  return [
    1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y),
    2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x),
    2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y),
  ];
}

/** Shepperd's method: of four multiples of the quaternion, the largest loses the fewest digits. */
export function fromMatrix(m: ArrayLike<number>): Quaternion {
  const multiples = [
    [1 + m[0] + m[4] + m[8], m[7] - m[5], m[2] - m[6], m[3] - m[1]],
    [m[7] - m[5], 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6]],
    [m[2] - m[6], m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7]],
    [m[3] - m[1], m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8]],
  ];
  const sizes = multiples.map((row, i) => row[i]);
  return canonical(multiples[sizes.indexOf(Math.max(...sizes))]);
}

/** R = Rz(φ₁) Rx(Φ) Rz(φ₂), the transpose of Bunge's matrix g. */
export function fromBunge(phi1: number, Phi: number, phi2: number): Quaternion {
  const [sum, difference] = [(phi1 + phi2) / 2, (phi1 - phi2) / 2];
  const [c, s] = [Math.cos(Phi / 2), Math.sin(Phi / 2)];
  return [c * Math.cos(sum), s * Math.cos(difference), s * Math.sin(difference), c * Math.sin(sum)];
}

const ROUND_OFF = 1e-14;

/** The same angle in [0, 2π). */
function wrap(angle: number): number {
  const wrapped = angle - 2 * Math.PI * Math.floor(angle / (2 * Math.PI));
  return wrapped > 2 * Math.PI - ROUND_OFF ? 0 : wrapped;
}

/** φ₁ and φ₂ in [0, 2π), Φ in [0, π]. Where only their sum or difference counts, φ₂ is 0. */
export function toBunge(q: ArrayLike<number>): Vector3 {
  const [c, s] = [Math.hypot(q[0], q[3]), Math.hypot(q[1], q[2])];
  const [sum, difference] = [Math.atan2(q[3], q[0]), Math.atan2(q[2], q[1])];
  if (s < ROUND_OFF) return [wrap(2 * sum), 0, 0];
  if (c < ROUND_OFF) return [wrap(2 * difference), Math.PI, 0];
  return [wrap(sum + difference), 2 * Math.atan2(s, c), wrap(sum - difference)];
}

/** Kocks's (Ψ, Θ, φ) are Bunge's (φ₁ − π/2, Φ, π/2 − φ₂). */
export const fromKocks = (Psi: number, Theta: number, phi: number): Quaternion =>
  fromBunge(Psi + Math.PI / 2, Theta, Math.PI / 2 - phi);

export function toKocks(q: ArrayLike<number>): Vector3 {
  const [phi1, Phi, phi2] = toBunge(q);
  return [wrap(phi1 - Math.PI / 2), Phi, wrap(Math.PI / 2 - phi2)];
}
