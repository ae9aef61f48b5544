// Orthotropic yield functions. Stresses are in the order 11 22 33 23 13 12.
import { fullTensor, principalValues } from '../../array/symmetric.ts';
import { cross, normalize } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { sampleDirection, type SampleDirection } from '../../crystal/direction.ts';
import { between } from '../../post/components.ts';

/** An equivalent stress, of degree one in the stress. */
export type Equivalent = (stress: ArrayLike<number>) => number;

export const HILL_NAMES = ['F', 'G', 'H', 'L', 'M', 'N'];
export const VON_MISES_HILL = [0.5, 0.5, 0.5, 1.5, 1.5, 1.5];

/** σ̄² = F (σ22 − σ33)² + G (σ33 − σ11)² + H (σ11 − σ22)² + 2L σ23² + 2M σ13² + 2N σ12². */
export const hill48 =
  ([F, G, H, L, M, N]: number[]): Equivalent =>
  (s) =>
    Math.sqrt(
      F * (s[1] - s[2]) ** 2 +
        G * (s[2] - s[0]) ** 2 +
        H * (s[0] - s[1]) ** 2 +
        2 * (L * s[3] ** 2 + M * s[4] ** 2 + N * s[5] ** 2),
    );

/** Those of the first transformation, then those of the second. 44 is for σ23 and 66 for σ12. */
export const YLD2004_NAMES = ['c1', 'c2'].flatMap((matrix) =>
  [12, 13, 21, 23, 31, 32, 44, 55, 66].map((entry) => `${matrix}_${entry}`),
);

/** The principal values of C s, for the nine coefficients from `c[at]` on. */
function transformedPrincipals(s: ArrayLike<number>, c: number[], at: number): number[] {
  const pressure = (s[0] + s[1] + s[2]) / 3;
  const [sx, sy, sz] = [s[0] - pressure, s[1] - pressure, s[2] - pressure];
  const xx = -c[at] * sy - c[at + 1] * sz;
  const yy = -c[at + 2] * sx - c[at + 3] * sz;
  const zz = -c[at + 4] * sx - c[at + 5] * sy;
  return principalValues([xx, yy, zz, c[at + 6] * s[3], c[at + 7] * s[4], c[at + 8] * s[5]]);
}

/** A fit takes millions of powers, and the usual exponents are far quicker as products. */
function power(x: number, exponent: number): number {
  const square = x * x;
  return exponent === 8
    ? square * square * (square * square)
    : exponent === 6
      ? square * square * square
      : x ** exponent;
}

/** 4 σ̄^a = Σ |S′ᵢ − S″ⱼ|^a, over the principal values of two linear maps of the deviator. */
export const yld2004 =
  (coefficients: number[], exponent: number): Equivalent =>
  (stress) => {
    const [first, second] = [
      transformedPrincipals(stress, coefficients, 0),
      transformedPrincipals(stress, coefficients, 9),
    ];
    const largest = Math.max(first[0] - second[2], second[0] - first[2]);
    let sum = 0;
    for (let k = 0; k < 9; k++)
      sum += power(Math.abs(first[k % 3] - second[(k / 3) | 0]) / largest, exponent);
    return largest && largest * (sum / 4) ** (1 / exponent);
  };

/** ∂σ̄/∂σ as a tensor, which is the direction of associated flow. */
export function normalOf(equivalent: Equivalent, stress: number[]): number[] {
  const step = 1e-5 * Math.hypot(...stress);
  const slope = (i: number): number =>
    (equivalent(stress.with(i, stress[i] + step)) - equivalent(stress.with(i, stress[i] - step))) /
    (2 * step);
  const [xx, yy] = [slope(0), slope(1)];
  return [xx, yy, -xx - yy, slope(3) / 2, slope(4) / 2, slope(5) / 2];
}

const tensionAlong = ([x, y, z]: readonly number[]): number[] => [
  x * x,
  y * y,
  z * z,
  y * z,
  x * z,
  x * y,
];

/**
 * A fitted yield function. The material yields where `equivalentStress` reaches `referenceStress`.
 */
export class YieldFunction extends Summarized {
  /** @internal */
  constructor(
    /** Which function it is. */
    readonly name: 'Hill 1948' | 'Yld2004-18p',
    /** F to N; or c1_12 to c2_66 (44 is for σ23, 55 for σ13, 66 for σ12) and the exponent a. */
    readonly coefficients: Readonly<Record<string, number>>,
    /** The simulated yield stress in tension along x. */
    readonly referenceStress: number,
    /**
     * The root mean square of the yield points' distance from the surface, as a share of their
     * stress.
     */
    readonly error: number,
    /** @internal */
    readonly equivalent: Equivalent,
  ) {
    super();
  }

  /** Of a stress in the order 11 22 33 23 13 12. */
  equivalentStress(stress: ArrayLike<number>): number {
    return this.equivalent(check.list(check.number(), 6)(stress, 'equivalentStress: stress'));
  }

  /** The yield stress in tension along a direction. */
  yieldStress(direction: SampleDirection): number {
    return (
      this.referenceStress /
      this.equivalent(tensionAlong(sampleDirection(direction, 'yieldStress: direction')))
    );
  }

  /**
   * Width strain over thickness strain, in tension along `direction` of a sheet with that normal.
   */
  lankford(direction: SampleDirection, thickness: SampleDirection = 'z'): number {
    const [along, through] = [
      sampleDirection(direction, 'lankford: direction'),
      sampleDirection(thickness, 'lankford: thickness'),
    ];
    const across = cross(through, along);
    if (Math.hypot(...across) < 1 - 1e-9)
      throw new InputError("lankford: the sheet's normal must lie across the load.");
    const flow = fullTensor(normalOf(this.equivalent, tensionAlong(along)));
    const width = normalize(across);
    return between(width, flow, width) / between(through, flow, through);
  }

  protected summary(): Summary {
    const coefficients = Object.entries(this.coefficients).map(
      ([name, value]) => `${name} ${rounded(value)}`,
    );
    return {
      title: `Yield function: ${this.name}`,
      rows: [
        ['Reference stress', rounded(this.referenceStress)],
        ['Coefficients', coefficients.join(', ')],
        ['RMS error', `${rounded(100 * this.error, 2)} %`],
      ],
    };
  }
}
