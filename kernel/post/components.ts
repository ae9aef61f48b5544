// One number of stress and one of strain, out of the mean stress and deformation of a body.
import { determinant, invert, multiply, transform, transpose } from '../array/matrix3.ts';
import {
  TENSOR_COMPONENTS,
  type TensorDigits,
  fullTensor,
  henckyStrain,
  hydrostatic,
  vonMises,
} from '../array/symmetric.ts';
import { dot, type Vector3 } from '../array/vector3.ts';
import * as check from '../base/options.ts';
import { sampleDirection } from '../crystal/direction.ts';

const INVARIANTS = ['vonMises', 'hydrostatic'] as const;

/**
 * A tensor component such as `'zz'`, `'33'` or `'xy'`; a vector, for the normal component along it;
 * `'vonMises'`, with the equivalent strain; or `'hydrostatic'`, with the volumetric strain.
 */
export type Component =
  (typeof TENSOR_COMPONENTS | typeof INVARIANTS)[number] | TensorDigits | readonly number[];

/** An invariant, or the two unit vectors between which a tensor is taken. */
export interface Projection {
  label: string;
  onto: (typeof INVARIANTS)[number] | [Vector3, Vector3];
}

/** Such as 'zz' for 'z' or '33', and 'xy' for 'yx' or '12'; any other text as it is. */
export function componentName(text: string): string {
  if (!/^[xyz123]{1,2}$/i.test(text)) return text;
  const letters = [...text.toLowerCase()].map((index) => 'xyz'[Number(index) - 1] ?? index).sort();
  return letters[0] + letters.at(-1);
}

export const projection: check.Check<Projection> = (value, name) => {
  if (typeof value === 'object') {
    const direction = sampleDirection(value, name);
    return { label: `along [${String(value)}]`, onto: [direction, direction] };
  }
  const text = value === 'equivalent' ? 'vonMises' : componentName(String(value));
  const label = check.oneOf([...TENSOR_COMPONENTS, ...INVARIANTS])(text, name);
  if (label === 'vonMises' || label === 'hydrostatic') return { label, onto: label };
  return { label, onto: [sampleDirection(label[0], name), sampleDirection(label[1], name)] };
};

/** a · T b */
export const between = (
  a: ArrayLike<number>,
  tensor: ArrayLike<number>,
  b: ArrayLike<number>,
): number => dot(a, transform(tensor, b));

/** The true strain and stress, and then the engineering ones. */
export function project({ onto }: Projection, stress: number[], F: number[]): number[] {
  const strain = henckyStrain(F);
  const J = determinant(F);
  if (onto === 'hydrostatic') return [Math.log(J), hydrostatic(stress), J - 1, hydrostatic(stress)];
  if (onto === 'vonMises') {
    // The engineering values are those of a tensile test that reached the same true ones.
    const [e, s] = [(2 / 3) * vonMises(strain), vonMises(stress)];
    return [e, s, Math.expm1(e), s * Math.exp(-e)];
  }
  // Of the two shears, the force goes with the one that moves: in simple shear the other is zero.
  const [a, b] =
    Math.abs(between(onto[1], F, onto[0])) > Math.abs(between(onto[0], F, onto[1]))
      ? onto.toReversed()
      : onto;
  const cauchy = fullTensor(stress);
  const nominal = J * between(a, multiply(cauchy, transpose(invert(F))), b);
  const stretch = dot(a, b) > 0.5 ? between(a, F, b) - 1 : between(a, F, b) + between(b, F, a);
  return [between(a, fullTensor(strain), b), between(a, cauchy, b), stretch, nominal];
}
