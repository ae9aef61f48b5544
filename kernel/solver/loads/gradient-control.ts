// Control of the mean deformation gradient F and the mean first Piola stress P, entry by entry.
import { IDENTITY, multiply, transpose } from '../../array/matrix3.ts';
import { COMPONENT_INDICES } from '../../array/symmetric.ts';
import { AXES } from '../../array/vector3.ts';
import { formatNumber } from '../../base/format.ts';

/** Nine entries by rows, with null for one that is left to the other tensor. */
export type MaskedTensor = (number | null)[];

/** Each of the nine entries is given in `deformation` or in `stress`. */
export interface GradientControl {
  /**
   * With 'L', the given entries of dF/dt are those of L F, where L is zero in its other entries.
   * With 'F', they go at a steady rate to their values at the end of `duration`.
   */
  deformation: { type: 'L' | 'dot_F' | 'F'; values: MaskedTensor };
  /** With 'P', the given entries go at a steady rate to their values at the end of `duration`. */
  stress: { type: 'P' | 'dot_P'; values: MaskedTensor };
  duration: number;
  /** Its rows are the axes, in the sample's, that the entries refer to. Default: the sample's. */
  frame?: number[];
}

/** A tensor of the control's frame, in the sample's. */
export const inSample = ({ frame }: GradientControl, tensor: ArrayLike<number>): Float64Array =>
  frame ? multiply(transpose(frame), multiply(tensor, frame)) : Float64Array.from(tensor);

/** A tensor of the sample's frame, in the control's. */
export const inFrame = ({ frame }: GradientControl, tensor: ArrayLike<number>): Float64Array =>
  frame ? multiply(frame, multiply(tensor, transpose(frame))) : Float64Array.from(tensor);

/** The entries of F that the stress sets. */
export const freeEntries = ({ deformation }: GradientControl): number[] =>
  deformation.values.flatMap((value, entry) => (value === null ? [entry] : []));

/** The change of the given entries of F, in the control's frame, with `timeLeft` of the stage to go. */
export function prescribedChange(
  { deformation: { type, values } }: GradientControl,
  gradient: Float64Array,
  timeStep: number,
  timeLeft: number,
): Float64Array {
  const whereGiven = (entry: (value: number, i: number) => number): Float64Array =>
    Float64Array.from(values, (value, i) => (value === null ? 0 : entry(value, i)));
  if (type === 'F') {
    const share = timeStep / Math.max(timeLeft, timeStep);
    return whereGiven((end, i) => share * (end - gradient[i]));
  }
  const linear = whereGiven((rate) => rate * timeStep);
  if (type === 'dot_F') return linear;
  // The series of the exponential, so that an L without trace keeps the volume in a step of any size.
  const change = new Float64Array(9);
  for (let power = 1, term = gradient; power < 60 && term.some(Boolean); power++) {
    const product = multiply(linear, term);
    term = whereGiven((_, i) => product[i] / power);
    if (term.every((entry, i) => change[i] + entry === change[i])) break;
    term.forEach((entry, i) => (change[i] += entry));
  }
  return change;
}

/**
 * What the control comes to at small strains: a velocity gradient, and for each component of the
 * strain whether it is prescribed. That is enough to judge the steps by, and to go on with a hold.
 */
export function atSmallStrain(gradient: GradientControl): {
  rate: number[];
  controls: ('rate' | undefined)[];
} {
  const { deformation, duration } = gradient;
  const rates = deformation.values.map((value, i) =>
    value === null ? 0 : deformation.type === 'F' ? (value - IDENTITY[i]) / duration : value,
  );
  const freedoms = freeEntries(gradient).map((free) =>
    inSample(
      gradient,
      IDENTITY.map((_, i) => Number(i === free)),
    ),
  );
  const controls = COMPONENT_INDICES.map(([i, j]) =>
    freedoms.some((shape) => Math.abs(shape[3 * i + j] + shape[3 * j + i]) > 1e-9)
      ? undefined
      : ('rate' as const),
  );
  return { rate: [...inSample(gradient, rates)], controls };
}

/** Such as "mean dot_F xx 0.001, P yy 0, P zz 0". */
export function describeGradient({ deformation, stress, frame }: GradientControl): string {
  const parts = [deformation, stress].flatMap(({ type, values }) =>
    values.flatMap((value, i) => {
      const isStill = type !== stress.type && value === (type === 'F' ? IDENTITY[i] : 0);
      const name = AXES[Math.floor(i / 3)] + AXES[i % 3];
      return value === null || isStill ? [] : `${type} ${name} ${formatNumber(value)}`;
    }),
  );
  return `mean ${parts.join(', ') || 'deformation held'}${frame ? ', in rotated axes' : ''}`;
}
