// Control of the mean velocity gradient and the mean stress, component by component.
import { TENSOR_COMPONENTS, type TensorDigits, inLetters } from '../../array/symmetric.ts';
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import {
  isRecord,
  list,
  number,
  object,
  oneOf,
  optional,
  positive,
  reject,
  type Check,
} from '../../base/options.ts';
import { describeGradient, type GradientControl } from './gradient-control.ts';

/** An axis of the sample. */
export type Axis = (typeof AXES)[number];
/** A component of a symmetric tensor, in sample axes. */
export type StressComponent = (typeof TENSOR_COMPONENTS)[number] | TensorDigits;

export const BOUNDARIES = ['symmetry', 'minimal', 'periodic', 'affine'] as const;
/**
 * How a mean deformation is imposed on the mesh:
 * - 'symmetry': the three lowest faces slide in their planes, and the opposite face of each
 *   controlled axis stays flat. The other faces are free. This is ExaConstit's usual set-up.
 * - 'minimal': both faces of each controlled axis stay flat, and single nodes stop rigid motion.
 * - 'periodic': opposite faces deform alike.
 * - 'affine': the outer surface follows the mean deformation.
 */
export type Boundary = (typeof BOUNDARIES)[number];

/** A mean Cauchy stress: a number, a function of time, or 'hold' for the value reached so far. */
export type StressTarget = number | ((t: number) => number) | 'hold';

/** A component given neither a rate nor a stress is free of stress. */
export interface MeanLoadOptions {
  /**
   * Components of the mean velocity gradient, with xz = ∂vₓ/∂z. Giving xz alone makes zx zero.
   * Default: none.
   */
  rate?: Partial<Record<`${Axis}${Axis}` | `${1 | 2 | 3}${1 | 2 | 3}`, number>>;
  /** Components of the mean Cauchy stress. Default: zero for those that have no rate. */
  stress?: Partial<Record<StressComponent, StressTarget>>;
  /** Default: 'symmetry', or 'affine' if a shear component is given. */
  boundary?: Boundary;
  /**
   * The size of the periodic cell, if the mesh is not the box that it repeats by. Default: that of
   * the mesh.
   */
  period?: readonly number[];
}

export interface MeanControl {
  kind: 'mean';
  /** The given velocity gradient by rows, with zeros elsewhere. */
  rate: number[];
  /** For each stress component: 'rate', its target, or nothing if neither was given. */
  controls: ('rate' | StressTarget | undefined)[];
  boundary: Boundary;
  /** Marks one that is not periodic and was asked for by name, which no method may replace. */
  isBoundaryChosen?: true;
  period?: number[];
  /** Marks the load of a hold, which takes what it was not given from the loading before it. */
  hold?: Hold;
  /** If present, this is what acts, and `rate` and `controls` only come near it. */
  gradient?: GradientControl;
}

/** What `relaxation` or `creep` was given. */
export interface Hold {
  /** Absent in relaxation. */
  stress?: StressTarget;
  /** Whether, with nothing before it, it holds no face, and takes its boundary from what follows. */
  startsFree?: boolean;
  axis?: Axis;
  boundary?: Boundary;
  period?: number[];
}

export const checkStressTarget: Check<StressTarget> = (value, name) =>
  Number.isFinite(value) || typeof value === 'function' || value === 'hold'
    ? (value as StressTarget)
    : reject(value, name, "a number, a function of time or 'hold'");

export const byComponent = <T>(
  keys: readonly string[],
  item: Check<T>,
): Check<Record<string, T | undefined>> => {
  const checked = object(Object.fromEntries(keys.map((key) => [key, optional(item)])));
  return (value, name) => {
    if (!isRecord(value)) return checked(value, name);
    const entries = Object.entries(value).map(([key, given]) => [inLetters(key), given] as const);
    const twice = entries.find(([key], i) => entries.findIndex(([other]) => other === key) < i);
    if (twice) throw new InputError(`${name} has ${twice[0]} twice, in letters and in digits.`);
    return checked(Object.fromEntries(entries), name);
  };
};

const RATE_COMPONENTS = AXES.flatMap((row) => AXES.map((column) => row + column));
const checkMean = object({
  rate: byComponent(RATE_COMPONENTS, number()),
  stress: byComponent(TENSOR_COMPONENTS, checkStressTarget),
  boundary: optional(oneOf(BOUNDARIES)),
  period: optional(list(positive)),
});

export function meanControl(options: MeanLoadOptions, name: string): MeanControl {
  const { rate, stress, period, ...given } = checkMean(options, name);
  const controls = TENSOR_COMPONENTS.map((key) => {
    const hasRate = (rate[key] ?? rate[key[1] + key[0]]) !== undefined;
    if (hasRate && stress[key] !== undefined) {
      throw new InputError(
        `${name}: the conditions conflict, since ${key} is given both a rate and a stress.`,
      );
    }
    return hasRate ? 'rate' : stress[key];
  });
  const hasShear = controls.slice(3).some((control) => control !== undefined);
  const boundary = given.boundary ?? (hasShear ? 'affine' : 'symmetry');
  if (hasShear && (boundary === 'symmetry' || boundary === 'minimal')) {
    throw new InputError(
      `${name}: the boundary '${boundary}' cannot carry shear. Use 'periodic' or 'affine'.`,
    );
  }
  if (period && boundary !== 'periodic')
    throw new InputError(`${name}: a period needs boundary: 'periodic'.`);
  return {
    kind: 'mean',
    rate: RATE_COMPONENTS.map((key) => rate[key] ?? 0),
    controls,
    boundary,
    ...(given.boundary && boundary !== 'periodic' && { isBoundaryChosen: true }),
    period,
  };
}

/** Such as "mean rate zz 0.001, stress xx 50; symmetry boundary". */
export function describeMean({ rate, controls, boundary, hold, gradient }: MeanControl): string {
  if (gradient) return `${describeGradient(gradient)}; ${boundary} boundary`;
  const parts = TENSOR_COMPONENTS.flatMap((key, component) => {
    const target = controls[component];
    if (target === undefined) return [];
    if (typeof target === 'number') return `stress ${key} ${formatNumber(target)}`;
    if (target !== 'rate') return `stress ${key} ${target === 'hold' ? 'held' : 'by a function'}`;
    const rateOf = (name: string): number => rate[RATE_COMPONENTS.indexOf(name)];
    const moving = [...new Set([key, key[1] + key[0]])].filter(rateOf);
    const names = moving.length > 0 ? moving : [key];
    return names.map((name) => `rate ${name} ${formatNumber(rateOf(name))}`);
  });
  return `mean ${parts.join(', ') || 'stress 0'}; ${boundary} boundary${hold ? ', unless the loading before it differs' : ''}`;
}

/** The stress that a component must have at time t. `reached` is its value when the stage began. */
export function stressAt(
  { controls }: MeanControl,
  component: number,
  t: number,
  reached: number,
): number {
  const target = controls[component];
  if (typeof target === 'function') {
    return number()(
      target(t),
      `What the function for the mean stress ${TENSOR_COMPONENTS[component]} returns`,
    );
  }
  return target === 'hold' ? reached : typeof target === 'number' ? target : 0;
}
