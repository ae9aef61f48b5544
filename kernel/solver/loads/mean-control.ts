// Control of the mean velocity gradient and the mean stress, component by component.
import { FULL, TENSOR_COMPONENTS, type TensorDigits, inLetters } from '../../array/symmetric.ts';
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
import { checkHistory, isHistory, valueAt, type History } from './history.ts';
import type { AxialForce } from './section.ts';

/** An axis of the sample. */
export type Axis = (typeof AXES)[number];
/** A component of a symmetric tensor, in sample axes. */
export type StressComponent = (typeof TENSOR_COMPONENTS)[number] | TensorDigits;

export const BOUNDARIES = ['symmetry', 'minimal', 'periodic', 'affine', 'gripped'] as const;
/**
 * How a mean deformation is imposed on the mesh:
 * - 'symmetry': the three lowest faces slide in their planes, and the opposite face of each
 *   controlled axis stays flat. The other faces are free. This is ExaConstit's usual set-up.
 * - 'minimal': both faces of each controlled axis stay flat, and single nodes stop rigid motion.
 * - 'periodic': opposite faces deform alike.
 * - 'affine': the outer surface follows the mean deformation.
 * - 'gripped': both ends of the one controlled axis stay flat, and can neither contract nor slide.
 */
export type Boundary = (typeof BOUNDARIES)[number];

/**
 * A mean Cauchy stress: a number, a function of the run's time, 'hold' for the value reached so far, or
 * a table against the time since the stage began. Up to its first row a table ramps from that value.
 */
export type StressTarget = number | ((t: number) => number) | 'hold' | History;

type RateComponent = `${Axis}${Axis}` | `${1 | 2 | 3}${1 | 2 | 3}`;

/** A component given neither a rate nor a stress is free of stress. */
export interface MeanLoadOptions {
  /**
   * Components of the mean velocity gradient, with xz = ∂vₓ/∂z. Giving xz alone makes zx zero.
   * Default: none.
   */
  rate?: Partial<Record<RateComponent, number>>;
  /**
   * In place of a rate: a table of its integral, against the time since the stage began. That is the
   * true strain, or the engineering shear. Default: none.
   */
  strain?: Partial<Record<RateComponent, History>>;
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
  /** The entries of that gradient whose integrals follow tables. */
  strains?: { entry: number; table: History }[];
  /** If present, the target of the normal stress along this axis is a force. */
  force?: AxialForce;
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
  /** If present, `stress` is a force. */
  force?: Omit<AxialForce, 'axis'>;
  /** Whether, with nothing before it, it holds no face, and takes its boundary from what follows. */
  startsFree?: boolean;
  axis?: Axis;
  boundary?: Boundary;
  period?: number[];
}

export const checkStressTarget: Check<StressTarget> = (value, name) => {
  if (isHistory(value)) return checkHistory(number())(value, name);
  return Number.isFinite(value) || typeof value === 'function' || value === 'hold'
    ? (value as StressTarget)
    : reject(value, name, "a number, a function of time or 'hold', or a table { time, values }");
};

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
  strain: byComponent(RATE_COMPONENTS, checkHistory(number())),
  stress: byComponent(TENSOR_COMPONENTS, checkStressTarget),
  boundary: optional(oneOf(BOUNDARIES)),
  period: optional(list(positive)),
});

export function meanControl(options: MeanLoadOptions, name: string): MeanControl {
  const { rate, strain, stress, period, ...given } = checkMean(options, name);
  const twice = RATE_COMPONENTS.find((key) => strain[key] && rate[key] !== undefined);
  if (twice) throw new InputError(`${name}: ${twice} is given both a rate and a strain.`);
  const strains = RATE_COMPONENTS.flatMap((key, entry) =>
    strain[key] ? { entry, table: strain[key] } : [],
  );
  const controls = TENSOR_COMPONENTS.map((key) => {
    const hasRate = [key, key[1] + key[0]].some(
      (each) => (rate[each] ?? strain[each]) !== undefined,
    );
    if (hasRate && stress[key] !== undefined) {
      throw new InputError(
        `${name}: the conditions conflict, since ${key} is given both a rate and a stress.`,
      );
    }
    return hasRate ? 'rate' : stress[key];
  });
  const hasShear = controls.slice(3).some((control) => control !== undefined);
  const boundary = given.boundary ?? (hasShear ? 'affine' : 'symmetry');
  const controlled = [0, 1, 2].filter((axis) => controls[axis] !== undefined);
  // Six flat faces stand for shears of zero.
  const isWalled =
    controlled.length === 3 &&
    TENSOR_COMPONENTS.slice(3).every(
      (key) =>
        stress[key] === undefined &&
        [key, key[1] + key[0]].every((each) => !rate[each] && !strain[each]),
    );
  if (boundary === 'gripped' && controlled.length !== 1)
    throw new InputError(`${name}: the boundary 'gripped' needs one axis that is loaded or held.`);
  if (hasShear && !isWalled && boundary !== 'periodic' && boundary !== 'affine') {
    throw new InputError(
      `${name}: the boundary '${boundary}' cannot carry shear. Use 'periodic' or 'affine'.`,
    );
  }
  if (period && boundary !== 'periodic')
    throw new InputError(`${name}: a period needs boundary: 'periodic'.`);
  return {
    kind: 'mean',
    rate: RATE_COMPONENTS.map((key) => rate[key] ?? 0),
    strains: strains.length > 0 ? strains : undefined,
    controls,
    boundary,
    ...(given.boundary && boundary !== 'periodic' && { isBoundaryChosen: true }),
    period,
  };
}

const describeTable = ({ values }: History): string =>
  `${values.length > 1 ? `through ${values.length} values ` : ''}to ${formatNumber(values[values.length - 1])}`;

/** Such as "mean rate zz 0.001, stress xx 50; symmetry boundary". */
export function describeMean(control: MeanControl): string {
  const { rate, strains, controls, force, boundary, hold, gradient } = control;
  if (gradient) return `${describeGradient(gradient)}; ${boundary} boundary`;
  const parts = TENSOR_COMPONENTS.flatMap((key, component) => {
    const target = controls[component];
    if (target === undefined) return [];
    const load = force?.axis === component ? `force along ${key[0]}` : `stress ${key}`;
    if (typeof target === 'number') return `${load} ${formatNumber(target)}`;
    if (isHistory(target)) return `${load} ${describeTable(target)}`;
    if (target !== 'rate') return `${load} ${target === 'hold' ? 'held' : 'by a function'}`;
    const tables = strains?.filter(({ entry }) => FULL[entry] === component) ?? [];
    if (tables.length > 0)
      return tables.map(
        ({ entry, table }) => `strain ${RATE_COMPONENTS[entry]} ${describeTable(table)}`,
      );
    const rateOf = (name: string): number => rate[RATE_COMPONENTS.indexOf(name)];
    const moving = [...new Set([key, key[1] + key[0]])].filter(rateOf);
    const names = moving.length > 0 ? moving : [key];
    return names.map((name) => `rate ${name} ${formatNumber(rateOf(name))}`);
  });
  return `mean ${parts.join(', ') || 'stress 0'}; ${boundary} boundary${hold ? ', unless the loading before it differs' : ''}`;
}

/** Whether a target starts from the stress that has been reached, and so cannot jump. */
export const startsAsRamp = (target: MeanControl['controls'][number]): boolean =>
  isHistory(target) && target.time[0] > 0;

/** When a step happens: by the run's time, and by that since its stage began. */
interface Span {
  time: number;
  elapsed?: number;
  timeStep: number;
}

/** The integral over a step of the given velocity gradient. */
export function motionOf(
  { rate, strains = [] }: MeanControl,
  { elapsed = 0, timeStep }: Span,
): Float64Array {
  const motion = new Float64Array(9);
  for (let i = 0; i < 9; i++) motion[i] = rate[i] * timeStep;
  for (const { entry, table } of strains)
    motion[entry] = valueAt(table, elapsed + timeStep) - valueAt(table, elapsed);
  return motion;
}

/**
 * What a component must have at the end of a step: the `given` stress or force, plus the share `kept`
 * of its stress when the stage began.
 */
export function targetOf(
  { controls }: MeanControl,
  component: number,
  { time, elapsed = 0, timeStep }: Span,
): { given: number; kept: number } {
  const target = controls[component];
  if (typeof target === 'function') {
    const name = `What the function for the mean stress ${TENSOR_COMPONENTS[component]} returns`;
    return { given: number()(target(time + timeStep), name), kept: 0 };
  }
  if (isHistory(target)) {
    const share = startsAsRamp(target) ? Math.min((elapsed + timeStep) / target.time[0], 1) : 1;
    return { given: share * valueAt(target, elapsed + timeStep), kept: 1 - share };
  }
  return { given: typeof target === 'number' ? target : 0, kept: Number(target === 'hold') };
}
