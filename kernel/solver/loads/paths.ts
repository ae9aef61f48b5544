// Ready load paths. Strains are true (logarithmic) strains, and rates their rates.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import {
  integer,
  list,
  number,
  object,
  oneOf,
  optional,
  positive,
  satisfying,
  type Check,
} from '../../base/options.ts';
import { gradedSteps } from './graded-steps.ts';
import { holdLoads } from './holds.ts';
import { Load } from './load.ts';
import {
  BOUNDARIES,
  checkStressTarget,
  meanControl,
  type Axis,
  type Boundary,
  type MeanLoadOptions,
  type StressTarget,
} from './mean-control.ts';
import type { AxialForce } from './section.ts';
import { ready, stepCount, type Stage } from './stage.ts';
import { titled } from './summary.ts';

interface PathOptions {
  /** How the deformation is imposed on the mesh. Default: 'symmetry'. */
  boundary?: Boundary;
  /**
   * The size of the periodic cell, if the mesh is not the box that it repeats by. Default: that of
   * the mesh.
   */
  period?: readonly number[];
  /**
   * The number of recorded steps. They start short, to resolve yield, and grow. Default: 40, and more above
   * a strain of 0.05.
   */
  steps?: number;
}

export interface AxialOptions extends PathOptions {
  /** Default: 'z'. */
  axis?: Axis;
}

/** A force along the axis, in place of a stress. */
export interface TargetForceOptions {
  /** In the unit of a stress times an area: newtons for MPa and mm. Default: none. */
  force?: number;
  /**
   * The initial section that carries it. With 1, the force is the engineering stress. Default: that
   * of the mesh.
   */
  area?: number;
}

/** Options of `uniaxial`. */
export interface UniaxialOptions extends AxialOptions, TargetForceOptions {
  /** The true strain rate. A negative rate or a negative strain compresses. */
  rate: number;
  /** The true strain to add. Default: with a `stress` or a `force`, as much as that takes, up to 1. */
  strain?: number;
  /**
   * Stop where the axial stress reaches this, if that comes first. Without a `strain`, a stress
   * below that reached so far compresses or unloads. Default: none.
   */
  stress?: number;
}

/** Options of `biaxial`. */
export interface BiaxialOptions extends PathOptions {
  /** The first is driven at `rate`. Default: ['x', 'y']. */
  axes?: readonly [Axis, Axis];
  rate: number;
  strain: number;
  /** The strain rate along the second axis over that along the first. Default: 1. */
  ratio?: number;
}

/** Options of `rolling`. */
export interface RollingOptions extends PathOptions {
  /** The rolling direction, then the normal of the sheet. Default: ['x', 'z']. */
  axes?: readonly [Axis, Axis];
  /** The size of the true strain rate of the thickness. */
  rate: number;
  /** The share of the thickness to take away: 0.5 halves it. Needed without a `strain`. */
  reduction?: number;
  /** In place of a reduction: the size of the true strain of the thickness. */
  strain?: number;
}

/** Options of `shear`. */
export interface ShearOptions extends PathOptions {
  /** The direction of shear, then the normal of the shear plane. Default: ['x', 'z']. */
  axes?: readonly [Axis, Axis];
  /** The rate of engineering shear, γ̇. */
  rate: number;
  /** The engineering shear γ to add. */
  strain: number;
  /** Default: 'affine'. */
  boundary?: 'affine' | 'periodic';
}

/** Options of `rateJump`. */
export interface RateJumpOptions extends AxialOptions {
  /** The true strain rate of each leg. */
  rates: readonly number[];
  /** The strain that each leg adds. */
  strains: readonly number[];
}

/** Options of `cyclic`. */
export interface CyclicOptions extends AxialOptions {
  /** The size of the true strain rate. */
  rate: number;
  /** Half the strain range. */
  amplitude: number;
  /** Default: 0. */
  meanStrain?: number;
  /** After the first loading to the peak, each cycle goes down and up again. */
  cycles: number;
  /** The number of steps in each half cycle. Default: 30. */
  steps?: number;
}

/** Options of `relaxation`. */
export interface RelaxationOptions extends AxialOptions {
  duration: number;
  /** Default: whatever the stage before it loads, or 'z' if there is none. */
  axis?: Axis;
  /** Default: that of the stage before it, or 'symmetry' if there is none. */
  boundary?: Boundary;
  /** The number of steps, which start short and grow. Default: 30. */
  steps?: number;
}

/** Options of `creep`. */
export interface CreepOptions extends RelaxationOptions, TargetForceOptions {
  /** The true axial stress. Default: that reached so far. */
  stress?: StressTarget;
}

export const nonZero = satisfying<number>(
  'a number other than zero',
  (value) => Number.isFinite(value) && value !== 0,
);
/** The number of steps grows with the strain, so one in microstrain would fill the memory. */
const strainUpTo = (limit: number): Check<number> =>
  satisfying(
    `a fraction (0.02 for 2 %) between −${limit} and ${limit}, other than zero`,
    (value) => typeof value === 'number' && value !== 0 && Math.abs(value) <= limit,
  );
const normalStrain = strainUpTo(10);
const axisPair = list(oneOf(AXES), 2);
const pathChecks = {
  boundary: optional(oneOf(BOUNDARIES)),
  period: optional(list(positive)),
  steps: stepCount,
};
export const axialChecks = { axis: optional(oneOf(AXES), 'z'), ...pathChecks };

export const forceChecks = { force: optional(number()), area: optional(positive) };

/** Nothing unless a path is given a force. */
export function forceOf(
  { stress, force, area, axis = 'z' }: TargetForceOptions & { stress?: unknown; axis?: Axis },
  name: string,
): AxialForce | undefined {
  if (force === undefined && area !== undefined)
    throw new InputError(`${name}: an area needs a force.`);
  if (force !== undefined && stress !== undefined)
    throw new InputError(`${name}: give either a stress or a force.`);
  return force === undefined ? undefined : { axis: AXES.indexOf(axis), area };
}

/** The strain of a first step: well inside the elastic range of a soft metal. */
export const FIRST_STRAIN = 5e-5;
/** The strain at which a path that waits for a stress gives up. */
const FARTHEST_STRAIN = 1;

/** Steps that add `strain` at `rate`. */
function strainSteps(rate: number, strain: number, count?: number): number[] {
  const size = Math.abs(strain);
  const usual = Math.max(40, Math.ceil(size / 2.5e-3) + 20);
  return gradedSteps(size / Math.abs(rate), count ?? usual, FIRST_STRAIN / Math.abs(rate));
}

const signedRate = (rate: number, strain: number): number => (strain < 0 ? -Math.abs(rate) : rate);
export const along = <T>(axis: Axis, value: T): Record<string, T> => ({ [axis + axis]: value });
const meanLoads = (options: MeanLoadOptions): Load[] => [Load.mean(options)];

function distinct(axes: Axis[], name: string): Axis[] {
  if (axes[0] === axes[1]) throw new InputError(`${name}: axes must be two different axes.`);
  return axes;
}

/**
 * Tension or compression along one axis, with no stress across it.
 * @example uniaxial({ axis: 'z', rate: 1e-3, strain: 0.02 })
 */
export function uniaxial(options: UniaxialOptions): Stage {
  const checks = {
    rate: nonZero,
    strain: optional(normalStrain),
    stress: optional(number()),
    ...forceChecks,
    ...axialChecks,
  };
  const given = object(checks)(options, 'uniaxial');
  const { axis, rate, strain, stress = given.force, boundary, period, steps } = given;
  const untilForce = forceOf(given, 'uniaxial');
  if (strain === undefined && stress === undefined)
    throw new InputError('uniaxial: give the strain to add, or the stress to reach, or a force.');
  const loads = meanLoads({ rate: along(axis, signedRate(rate, strain ?? 1)), boundary, period });
  const until = stress === undefined ? undefined : along(axis, stress);
  const stage = {
    loads,
    steps: ready(strainSteps(rate, strain ?? FARTHEST_STRAIN, steps)),
    until,
    ...(untilForce && { untilForce }),
  };
  const aim =
    strain === undefined
      ? `to a ${untilForce ? 'force' : 'stress'} of ${stress}`
      : `by a strain of ${Math.abs(strain)}`;
  const title = `Uniaxial loading along ${axis}, ${aim}`;
  if (strain !== undefined || rate < 0) return titled(title, stage);
  const downward = meanLoads({ rate: along(axis, -rate), boundary, period });
  return titled(title, { ...stage, downward });
}

/** Straining along two axes, with no stress along the third. */
export function biaxial(options: BiaxialOptions): Stage {
  const checks = {
    axes: optional(axisPair, ['x', 'y']),
    rate: nonZero,
    strain: normalStrain,
    ratio: optional(number(), 1),
    ...pathChecks,
  };
  const { axes, strain, ratio, boundary, period, steps, ...given } = object(checks)(
    options,
    'biaxial',
  );
  const [first, second] = distinct(axes, 'biaxial');
  const rate = signedRate(given.rate, strain);
  const loads = meanLoads({
    rate: { ...along(first, rate), ...along(second, ratio * rate) },
    boundary,
    period,
  });
  return titled('Biaxial loading', { loads, steps: ready(strainSteps(rate, strain, steps)) });
}

/**
 * Plane-strain compression, as in the middle of a rolled sheet: it keeps its width, lengthens freely
 * and does not shear.
 * @example rolling({ rate: 1, reduction: 0.5 })
 */
export function rolling(options: RollingOptions): Stage {
  const { axes, rate, reduction, boundary, period, steps, ...given } = object({
    axes: optional(axisPair, ['x', 'z']),
    rate: positive,
    reduction: optional(
      satisfying<number>(
        'a fraction (0.5 for 50 %) between 0 and 1',
        (value) => typeof value === 'number' && value > 0 && value < 1,
      ),
    ),
    strain: optional(normalStrain),
    ...pathChecks,
  })(options, 'rolling');
  if ((reduction === undefined) === (given.strain === undefined))
    throw new InputError('rolling: give either a reduction or a strain.');
  const strain = given.strain ?? Math.log1p(-reduction!);
  const [forward, normal] = distinct(axes, 'rolling');
  const across = AXES.find((axis) => !axes.includes(axis))!;
  const control = meanControl(
    {
      rate: { ...along(normal, -rate), ...along(across, 0), yz: 0, xz: 0, xy: 0 },
      stress: along(forward, 0),
      boundary,
      period,
    },
    'rolling',
  );
  // Frictionless walls, in place of the stiffer default of a load that has shears.
  const loads = [new Load('Load.mean', { ...control, boundary: boundary ?? 'symmetry' })];
  return titled(`Rolling along ${forward}`, {
    loads,
    steps: ready(strainSteps(rate, strain, steps)),
  });
}

/** Simple shear: every other component of the velocity gradient is zero. */
export function shear(options: ShearOptions): Stage {
  const boundaries = optional(oneOf(['affine', 'periodic']));
  const checks = {
    axes: optional(axisPair, ['x', 'z']),
    rate: nonZero,
    strain: strainUpTo(100),
    ...pathChecks,
    boundary: boundaries,
  };
  const { axes, rate, strain, boundary, period, steps } = object(checks)(options, 'shear');
  const still = { xx: 0, yy: 0, zz: 0, yz: 0, xz: 0, xy: 0 };
  const loads = meanLoads({
    rate: { ...still, [distinct(axes, 'shear').join('')]: signedRate(rate, strain) },
    boundary,
    period,
  });
  return titled('Simple shear', { loads, steps: ready(strainSteps(rate, strain, steps)) });
}

/**
 * Uniaxial straining at one rate after another. `steps` counts those of each leg.
 * @example rateJump({ rates: [1e-3, 1e-1, 1e-3], strains: [0.01, 0.005, 0.005] })
 */
export function rateJump(options: RateJumpOptions): Stage[] {
  const { rates, strains, ...rest } = object({
    rates: list(nonZero),
    strains: list(normalStrain),
    ...axialChecks,
  })(options, 'rateJump');
  if (rates.length !== strains.length) {
    throw new InputError(
      `rateJump: there are ${rates.length} rates but ${strains.length} strains. Each leg has one of each.`,
    );
  }
  const legs = rates.map((rate, leg) => uniaxial({ ...rest, rate, strain: strains[leg] }));
  return titled('Rate jumps', legs);
}

/**
 * Strain-controlled cycles along one axis.
 * @example cyclic({ rate: 1e-3, amplitude: 0.005, cycles: 10 })
 */
export function cyclic(options: CyclicOptions): Stage[] {
  const checks = {
    rate: positive,
    amplitude: number({ above: 0, max: 5 }),
    meanStrain: optional(number({ min: -5, max: 5 }), 0),
    cycles: integer({ min: 1, max: 100_000 }),
    ...axialChecks,
  };
  const { amplitude, meanStrain, cycles, steps = 30, ...rest } = object(checks)(options, 'cyclic');
  const leg = (strain: number): Stage[] =>
    strain === 0 ? [] : [uniaxial({ ...rest, strain, steps })];
  const cycle = [...leg(-2 * amplitude), ...leg(2 * amplitude)];
  const legs = [leg(meanStrain + amplitude), ...Array.from({ length: cycles }, () => cycle)];
  return titled(`Cyclic loading, with an amplitude of ${amplitude}`, legs.flat());
}

const holdSteps = (duration: number, count = 30): number[] =>
  gradedSteps(duration, count, 1e-4 * duration);

const holdChecks = { duration: positive, ...axialChecks, axis: optional(oneOf(AXES)) };

/** Holds the strain of the loading before it, while the stress relaxes. */
export function relaxation(options: RelaxationOptions): Stage {
  const { duration, steps, ...hold } = object(holdChecks)(options, 'relaxation');
  return titled('Relaxation', {
    loads: holdLoads(hold, 'relaxation'),
    steps: ready(holdSteps(duration, steps)),
  });
}

/**
 * Holds the stress of the loading before it, while the body creeps.
 * @example [uniaxial({ rate: 1e-3, stress: 60 }), creep({ duration: 3600 })]
 */
export function creep(options: CreepOptions): Stage {
  const checks = { ...holdChecks, stress: optional(checkStressTarget), ...forceChecks };
  const { duration, steps, force, area, ...rest } = object(checks)(options, 'creep');
  const isForce = forceOf({ ...rest, force, area }, 'creep');
  const hold = { ...rest, stress: force ?? rest.stress ?? 'hold', force: isForce && { area } };
  return titled('Creep', {
    loads: holdLoads(hold, 'creep'),
    steps: ready(holdSteps(duration, steps)),
  });
}
