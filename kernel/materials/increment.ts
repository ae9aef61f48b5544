// Measures of one step's deformation, for laws that run in JavaScript. Tensors are 3 × 3, by rows.
import { IDENTITY, invert, multiply, transpose } from '../array/matrix3.ts';

const resolvent = (a: Float64Array, share: number): Float64Array =>
  invert(a.map((entry, i) => IDENTITY[i] - share * entry));

/** The step's own deformation gradient, f = (I − Δt L)⁻¹. */
export const relativeGradient = (increment: Float64Array): Float64Array => resolvent(increment, 1);

/** The strain and the rotation of Hughes and Winget, which Abaqus gives to a UMAT. */
export function midpointMeasures(increment: Float64Array): {
  strain: Float64Array;
  rotation: Float64Array;
} {
  const gradient = multiply(increment, resolvent(increment, 0.5));
  const strain = transpose(gradient).map((entry, i) => (entry + gradient[i]) / 2);
  const spin = gradient.map((entry, i) => entry - strain[i]);
  return { strain, rotation: resolvent(spin, 0.5).map((entry, i) => 2 * entry - IDENTITY[i]) };
}

/** The rotation of a polar decomposition, by Newton's iteration. */
export function polarRotation(gradient: Float64Array): Float64Array {
  let rotation = gradient;
  for (let change = 1, tries = 0; change > 1e-9 && tries < 30; tries++) {
    const last = rotation;
    rotation = transpose(invert(last)).map((entry, i) => (entry + last[i]) / 2);
    change = Math.max(...rotation.map((entry, i) => Math.abs(entry - last[i])));
  }
  return rotation;
}

/** The rotation Q and the strain ln V of f = V Q, as kernel/compute/hot/laws/rotation.ts has them. */
export function polarMeasures(increment: Float64Array): ReturnType<typeof midpointMeasures> {
  const turned = transpose(increment);
  const almansi = multiply(turned, increment).map(
    (entry, i) => (increment[i] + turned[i] - entry) / 2,
  );
  let power = multiply(almansi, resolvent(almansi, 1));
  const square = multiply(power, power);
  const strain = power.slice();
  for (let odd = 3; odd < 400 && power.some((entry) => Math.abs(entry) > 1e-14); odd += 2) {
    power = multiply(power, square);
    for (let i = 0; i < 9; i++) strain[i] += power[i] / odd;
  }
  return { strain, rotation: polarRotation(relativeGradient(increment)) };
}
