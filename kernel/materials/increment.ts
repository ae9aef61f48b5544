// Measures of one step's deformation, for laws that run in JavaScript. Tensors are 3 × 3, by rows.
import { IDENTITY, invert, multiply, transpose } from '../array/matrix3.ts';

const resolvent = (a: Float64Array, share: number): Float64Array =>
  invert(a.map((entry, i) => IDENTITY[i] - share * entry));

/** The step's own deformation gradient, f = (I − Δt L)⁻¹. */
export const relativeGradient = (increment: Float64Array): Float64Array => resolvent(increment, 1);

/** The strain and the rotation of Hughes and Winget, which are exact in a rigid rotation. */
export function midpointMeasures(increment: Float64Array): {
  strain: Float64Array;
  rotation: Float64Array;
} {
  const gradient = multiply(increment, resolvent(increment, 0.5));
  const strain = transpose(gradient).map((entry, i) => (entry + gradient[i]) / 2);
  const spin = gradient.map((entry, i) => entry - strain[i]);
  return { strain, rotation: resolvent(spin, 0.5).map((entry, i) => 2 * entry - IDENTITY[i]) };
}
