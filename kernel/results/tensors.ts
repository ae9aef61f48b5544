// Measures of symmetric tensors, whose components are 11 22 33 23 13 12.
import { multiply, transpose } from '../array/matrix3.ts';

export function vonMises(s: ArrayLike<number>, at = 0): number {
  const normal = (s[at] - s[at + 1]) ** 2 + (s[at + 1] - s[at + 2]) ** 2 + (s[at + 2] - s[at]) ** 2;
  return Math.sqrt(normal / 2 + 3 * (s[at + 3] ** 2 + s[at + 4] ** 2 + s[at + 5] ** 2));
}

export const hydrostatic = (s: ArrayLike<number>, at = 0): number =>
  (s[at] + s[at + 1] + s[at + 2]) / 3;

/** One number for each of the tensors that follow each other in `tensors`. */
export function measureEach(tensors: Float64Array, measure: typeof vonMises): Float64Array {
  const values = new Float64Array(tensors.length / 6);
  for (let index = 0; index < values.length; index++) values[index] = measure(tensors, 6 * index);
  return values;
}

/** R T Rᵀ, for a matrix R given row by row. */
export function rotateTensor(rotation: ArrayLike<number>, t: ArrayLike<number>): number[] {
  const full = [t[0], t[5], t[4], t[5], t[1], t[3], t[4], t[3], t[2]];
  const turned = multiply(multiply(rotation, full), transpose(rotation));
  return [0, 4, 8, 5, 2, 1].map((index) => turned[index]);
}

/** Jacobi's method converges quadratically, so this many sweeps reach the last digit. */
const SWEEPS = 6;

/** The logarithmic strain ½ ln(F Fᵀ) of a deformation gradient given row by row. */
export function henckyStrain(gradient: ArrayLike<number>): number[] {
  const identity = (): Float64Array => Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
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
  return rotateTensor(axes, [...[0, 4, 8].map((index) => Math.log(b[index]) / 2), 0, 0, 0]);
}
