import { exponentialMinusOne, transform } from '../../array/matrix3.ts';
import { AXES, norm, scale, subtract, type Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { boolean, list, number, object, oneOf, optional, type Check } from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import type { Point } from '../../geometry/point.ts';
import {
  describeMean,
  meanControl,
  type Axis,
  type MeanControl,
  type MeanLoadOptions,
} from './mean-control.ts';
import {
  checkRegion,
  checkSurface,
  checkVector,
  describeRegion,
  type Region,
  type Surface,
} from './region.ts';

const COMPONENT_SETS = ['x', 'y', 'z', 'xy', 'yz', 'xz', 'xyz'] as const;
/** The axes along which a load acts. */
export type LoadComponents = (typeof COMPONENT_SETS)[number];

/** A number for each component that is prescribed, or a function of position and time. */
export type ComponentValues = Partial<Record<Axis, number | ((x: Point, t: number) => number)>>;

/**
 * A force per area.
 * @param x The position: undeformed with `per: 'reference'`, deformed with `per: 'current'`.
 * @param normal The outward unit normal in that same configuration. On an interior face it points
 *   from side 0 to side 1.
 * @param t The time at the end of the step, counted from the start of the run.
 */
export type Traction = (x: Point, normal: Vector3, t: number) => ArrayLike<number>;

/** Options of the loads that prescribe a motion. */
export interface ConstraintOptions {
  /**
   * Let this win where an earlier load moves the same node otherwise. Default: that is an error.
   */
  overrides?: boolean;
}

/** Options of a load that prescribes a velocity gradient. */
export interface VelocityGradientOptions extends ConstraintOptions {
  /** The components that are prescribed. Default: 'xyz'. */
  components?: LoadComponents;
  /** The point that stays still. Default: the lowest corner of the deformed mesh. */
  origin?: readonly number[];
}

/** Options of the loads that apply a force. */
export interface ForceOptions {
  /**
   * The configuration of the area or volume, and of the callback's position and normal. Default:
   * 'current' for a pressure, and otherwise 'reference'.
   */
  per?: 'reference' | 'current';
}

/** What a prescribed motion may depend on. */
export interface StepContext {
  /** The time at the start of the step. */
  time: number;
  /** The same, from the start of the stage. */
  elapsed?: number;
  timeStep: number;
  /** The share of a sudden change that this step makes; below 1 when the step has been cut. */
  share: number;
  lowestCorner: Point;
  /** Whether a velocity is that at the start of the step throughout, as in ExaConstit. */
  isExplicit: boolean;
}

export interface Motion {
  kind: 'motion';
  region: Region;
  axes: number[];
  overrides: boolean;
  callsUser: boolean;
  /** Whether it prescribes where nodes are, and so can make them jump. */
  isDisplacement?: boolean;
  /** The displacement in this step of the node that is at x and began at X. */
  increment(x: Point, X: Point, step: StepContext): ArrayLike<number>;
}

export interface Force {
  kind: 'force';
  /** Absent for the whole body. */
  on?: Surface;
  isBodyForce: boolean;
  isPressure: boolean;
  isFollower: boolean;
  callsUser: boolean;
  /** Whether it stays what it was when the stage began. */
  isHeld?: boolean;
  density: (x: Point, normal: Vector3, t: number) => Point;
}

const checkOverrides = { overrides: optional(boolean, false) };
const axesOf = (components: LoadComponents): number[] =>
  [...components].map((axis) => AXES.indexOf(axis as Axis));

/** A constant or a callback, as a function whose every result is checked. */
function checked<Args extends unknown[], T>(
  given: unknown,
  check: Check<T>,
  name: string,
): (...args: Args) => T {
  if (typeof given !== 'function') {
    const constant = check(given, name);
    return () => constant;
  }
  const label = `${name}: what the callback ${given.name && !AXES.includes(given.name as Axis) ? `${given.name} ` : ''}returns`;
  return (...args) => check(given(...args), label);
}

type Components = (((x: Point, t: number) => number) | undefined)[];

/** How far a velocity takes a node. The implicit midpoint rule keeps a spin from stretching. */
function travel(velocity: Components, x: Point, _: Point, step: StepContext): number[] {
  const { time, timeStep, isExplicit } = step;
  const from = (place: Point): Point =>
    velocity.map((value) => (value ? timeStep * value(place, time + timeStep / 2) : 0)) as Point;
  const explicit = from(x);
  if (isExplicit) return explicit;
  for (let tries = 0, moved = explicit; tries < 50; tries++) {
    const last = moved;
    moved = from(x.map((start, axis) => start + last[axis] / 2) as Point);
    if (norm(subtract(moved, last)) <= 1e-13 * (norm(moved) + norm(x))) return moved;
  }
  // A velocity that jumps with the position has no such point.
  return explicit;
}

/** One condition on the body: a prescribed motion, a force, or control of the mean. */
export class Load extends Summarized {
  /** @internal The static method and the arguments with which another process can make it again. */
  recipe?: unknown[];

  /** @internal */
  constructor(
    /** @internal How messages name this load. */
    readonly label: string,
    /** @internal */
    readonly action: Motion | Force | MeanControl,
  ) {
    super();
  }

  /** Holds components still. @example Load.fixed('zmin', 'z') */
  static fixed(on: Region, components: LoadComponents = 'xyz'): Load {
    const axes = axesOf(oneOf(COMPONENT_SETS)(components, 'Load.fixed: components'));
    return Load.motion('Load.fixed', on, () => ({
      axes,
      overrides: false,
      callsUser: false,
      increment: () => [0, 0, 0],
    })).madeBy('fixed', on, components);
  }

  /**
   * Prescribes components of the velocity. A function gets the deformed position and the time at
   * the middle of the step.
   * @example Load.velocity('zmax', { z: 1e-3 })
   */
  static velocity(on: Region, velocity: ComponentValues, options?: ConstraintOptions): Load {
    return Load.byComponents('Load.velocity', on, velocity, options, travel).madeBy(
      'velocity',
      on,
      velocity,
      options,
    );
  }

  /**
   * Prescribes components of the total displacement. A function gets the undeformed position, and
   * the time at the end of the step.
   * @example Load.displacement('xmax', { x: (X, t) => 0.01 * Math.sin(t) })
   */
  static displacement(
    on: Region,
    displacement: ComponentValues,
    options?: ConstraintOptions,
  ): Load {
    return Load.byComponents('Load.displacement', on, displacement, options, (values, x, X, step) =>
      values.map((value, axis) =>
        value ? step.share * (value(X, step.time + step.timeStep) - (x[axis] - X[axis])) : 0,
      ),
    ).madeBy('displacement', on, displacement, options);
  }

  /** Prescribes v = L (x − origin), with x the current position. L is by rows. */
  static velocityGradient(
    on: Region,
    L: readonly (readonly number[])[],
    options?: VelocityGradientOptions,
  ): Load {
    return Load.motion('Load.velocityGradient', on, (label) => {
      const gradient = list(list(number(), 3), 3)(L, `${label}: L`).flat();
      const { components, origin, overrides } = object({
        components: optional(oneOf(COMPONENT_SETS), 'xyz'),
        origin: optional(checkVector),
        ...checkOverrides,
      })(options, label);
      let last: { step: StepContext; growth: ArrayLike<number> } | undefined;
      return {
        axes: axesOf(components),
        overrides,
        callsUser: false,
        increment: (x, _, step) => {
          if (last?.step !== step) {
            const linear = gradient.map((entry) => entry * step.timeStep);
            last = { step, growth: step.isExplicit ? linear : exponentialMinusOne(linear) };
          }
          return transform(last.growth, subtract(x, origin ?? step.lowestCorner));
        },
      };
    }).madeBy('velocityGradient', on, L, options);
  }

  /**
   * Controls the mean velocity gradient and the mean stress, component by component.
   * @example Load.mean({ rate: { zz: 1e-3 }, stress: { xx: 50 }, boundary: 'periodic' })
   */
  static mean(options: MeanLoadOptions): Load {
    return new Load('Load.mean', meanControl(options, 'Load.mean'));
  }

  /**
   * A force per area on faces; per undeformed area unless `per` says otherwise. A constant acts in
   * full from the first step.
   * @example Load.traction('zmax', (x, normal, t) => [0, 0, 100 * t])
   */
  static traction(
    on: Surface,
    traction: readonly number[] | Traction,
    options?: ForceOptions,
  ): Load {
    return Load.force('Load.traction', on, traction, options, 'reference', (label) =>
      checked(traction, checkVector, label),
    ).madeBy('traction', on, traction, options);
  }

  /**
   * A pressure, which pushes against the outward normal; per deformed area unless `per` says
   * otherwise. A function gets the arguments of a `Traction`.
   */
  static pressure(
    on: Surface,
    pressure: number | ((x: Point, normal: Vector3, t: number) => number),
    options?: ForceOptions,
  ): Load {
    return Load.force('Load.pressure', on, pressure, options, 'current', (label) => {
      const value = checked<Parameters<Traction>, number>(pressure, number(), label);
      return (x, normal, t) => scale(normal, -value(x, normal, t));
    }).madeBy('pressure', on, pressure, options);
  }

  /**
   * A force per volume on a domain of elements, on grains by number, or on 'all'; per undeformed
   * volume unless `per` says otherwise. A function gets the position in that configuration, and the
   * time at the end of the step.
   */
  static bodyForce(
    on: Surface | 'all',
    force: readonly number[] | ((x: Point, t: number) => ArrayLike<number>),
    options?: ForceOptions,
  ): Load {
    return Load.force('Load.bodyForce', on, force, options, 'reference', (label) => {
      const value = checked<[Point, number], Point>(force, checkVector, label);
      return (x, _, t) => value(x, t);
    }).madeBy('bodyForce', on, force, options);
  }

  /** @internal */
  static motion(
    name: string,
    on: Region,
    make: (label: string) => Omit<Motion, 'kind' | 'region'>,
  ): Load {
    const region = checkRegion(on, `${name}: the place`);
    const label = `${name} on ${describeRegion(region)}`;
    return new Load(label, { kind: 'motion', region, ...make(label) });
  }

  private static byComponents(
    name: string,
    on: Region,
    values: ComponentValues,
    options: ConstraintOptions | undefined,
    move: (values: Components, x: Point, X: Point, step: StepContext) => number[],
  ): Load {
    return Load.motion(name, on, (label) => {
      const component = optional((value, place) =>
        checked<[Point, number], number>(value, number(), place),
      );
      const given = object({ x: component, y: component, z: component })(values, label);
      const functions = AXES.map((axis) => given[axis]);
      const axes = [0, 1, 2].filter((axis) => functions[axis]);
      if (axes.length === 0)
        throw new InputError(`${label}: give at least one component, such as { z: 1e-3 }.`);
      return {
        axes,
        ...object(checkOverrides)(options, label),
        callsUser: Object.values(values).some((value) => typeof value === 'function'),
        isDisplacement: name === 'Load.displacement',
        increment: (x, X, step) => move(functions, x, X, step),
      };
    });
  }

  private static force(
    name: string,
    on: Surface,
    given: unknown,
    options: ForceOptions | undefined,
    usual: 'reference' | 'current',
    density: (label: string) => Force['density'],
  ): Load {
    const isBodyForce = name === 'Load.bodyForce';
    const place = checkSurface(on, `${name}: the place`);
    const label = `${name} on ${describeRegion(place, isBodyForce ? 'grain' : 'face')}`;
    const { per } = object({ per: optional(oneOf(['reference', 'current']), usual) })(
      options,
      label,
    );
    return new Load(label, {
      kind: 'force',
      on: isBodyForce && on === 'all' ? undefined : on,
      isBodyForce,
      isPressure: name === 'Load.pressure',
      isFollower: per === 'current',
      callsUser: typeof given === 'function',
      density: density(label),
    });
  }

  private madeBy(...recipe: unknown[]): this {
    this.recipe = recipe;
    return this;
  }

  /** @internal */
  inWords(): string {
    return this.action.kind === 'mean' ? describeMean(this.action) : this.label;
  }

  protected summary(): Summary {
    return { title: this.inWords(), rows: [] };
  }
}
