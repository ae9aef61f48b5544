// Symmetric 3 × 3 tensors as six numbers, 11 22 33 23 13 12, with tensor shears.
import { IDENTITY, multiply, transpose } from './matrix3.ts';

/** The components in their stored order, by axes and by digits. */
export const TENSOR_COMPONENTS = ['xx', 'yy', 'zz', 'yz', 'xz', 'xy'] as const;
export const TENSOR_DIGITS = ['11', '22', '33', '23', '13', '12'];
export type TensorDigits = '11' | '22' | '33' | '23' | '13' | '12';

/** 'zz' for '33' and 'yx' for '21'. Any other text stays as it is. */
export const inLetters = (component: string): string =>
  component.replace(/^([123])([123])$/, (_, i, j) => 'xyz'[i - 1] + 'xyz'[j - 1]);
/** Where each stored component lies in the full tensor, and the reverse. */
export const STORED = [0, 4, 8, 5, 2, 1];
export const FULL = [0, 5, 4, 5, 1, 3, 4, 3, 2];
/** The row and the column of each stored component. */
export const COMPONENT_INDICES = [
  [0, 0],
  [1, 1],
  [2, 2],
  [1, 2],
  [0, 2],
  [0, 1],
] as const;

/** The nine entries of the tensor that starts at `at`. */
export const fullTensor = (t: ArrayLike<number>, at = 0): number[] =>
  FULL.map((index) => t[at + index]);

export function vonMises(s: ArrayLike<number>, at = 0, stride = 1): number {
  const xx = s[at];
  const yy = s[at + stride];
  const zz = s[at + 2 * stride];
  const shears = s[at + 3 * stride] ** 2 + s[at + 4 * stride] ** 2 + s[at + 5 * stride] ** 2;
  return Math.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * shears);
}

export const hydrostatic = (s: ArrayLike<number>, at = 0): number =>
  (s[at] + s[at + 1] + s[at + 2]) / 3;

/** One number for each of the tensors that follow each other in `tensors`. */
export function measureEach(tensors: Float64Array, measure: typeof vonMises): Float64Array {
  const values = new Float64Array(tensors.length / 6);
  for (let index = 0; index < values.length; index++) values[index] = measure(tensors, 6 * index);
  return values;
}

/** The nine entries of R T Rᵀ, for a matrix R given row by row. */
export const rotatedInFull = (rotation: ArrayLike<number>, t: ArrayLike<number>): Float64Array =>
  multiply(multiply(rotation, fullTensor(t)), transpose(rotation));

/** R T Rᵀ, for a matrix R given row by row. */
export function rotateTensor(rotation: ArrayLike<number>, t: ArrayLike<number>): number[] {
  const turned = rotatedInFull(rotation, t);
  return STORED.map((index) => turned[index]);
}

/** The eigenvalues, greatest first, by Cardano's formula. */
export function principalValues(t: ArrayLike<number>): [number, number, number] {
  const mean = hydrostatic(t);
  const xx = t[0] - mean;
  const yy = t[1] - mean;
  const zz = t[2] - mean;
  const yz = t[3];
  const xz = t[4];
  const xy = t[5];
  const radius = Math.sqrt((xx * xx + yy * yy + zz * zz + 2 * (yz * yz + xz * xz + xy * xy)) / 6);
  const determinant = xx * yy * zz + 2 * yz * xz * xy - xx * yz * yz - yy * xz * xz - zz * xy * xy;
  const lodeCosine = determinant / (2 * radius * radius * radius) || 0;
  const angle = Math.acos(Math.min(Math.max(lodeCosine, -1), 1)) / 3;
  const cosine = radius * Math.cos(angle);
  const sine = Math.sqrt(3) * radius * Math.sin(angle);
  return [mean + 2 * cosine, mean - cosine + sine, mean - cosine - sine];
}

/** Jacobi's method converges quadratically, so this many sweeps reach the last digit. */
const SWEEPS = 6;

/** The stretches of a deformation gradient given row by row, and as columns their deformed axes. */
export function principalStretches(gradient: ArrayLike<number>): {
  stretches: number[];
  axes: Float64Array;
} {
  const identity = (): Float64Array => new Float64Array(IDENTITY);
  let b = multiply(gradient, transpose(gradient));
  let axes = identity();
  for (let turn = 0; turn < 3 * SWEEPS; turn++) {
    const [p, q] = [turn % 3, (turn + 1) % 3];
    if (b[3 * p + q] === 0) continue;
    const angle = Math.atan((2 * b[3 * p + q]) / (b[4 * q] - b[4 * p])) / 2;
    const step = identity();
    step[4 * p] = step[4 * q] = Math.cos(angle);
    step[3 * p + q] = Math.sin(angle);
    step[3 * q + p] = -Math.sin(angle);
    b = multiply(transpose(step), multiply(b, step));
    axes = multiply(axes, step);
  }
  return { stretches: [0, 4, 8].map((index) => Math.sqrt(b[index])), axes };
}

/** The logarithmic strain ½ ln(F Fᵀ) of a deformation gradient given row by row. */
export function henckyStrain(gradient: ArrayLike<number>): number[] {
  const { stretches, axes } = principalStretches(gradient);
  return rotateTensor(axes, [...stretches.map(Math.log), 0, 0, 0]);
}
