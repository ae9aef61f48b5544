import { TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { InputError } from '../../base/errors.ts';
import {
  instance,
  integer,
  isList,
  list,
  number,
  object,
  optional,
  positive,
  reject,
  string,
  unchecked,
  type Check,
} from '../../base/options.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { History } from './history.ts';
import type { AxialForce } from './section.ts';
import { checkTemperature } from './temperature.ts';
import { continuing, holdOf, leadingTo } from './holds.ts';
import { Load } from './load.ts';
import { byComponent, type StressComponent } from './mean-control.ts';

/** Steps that grow while the response is smooth and easy to solve, and shrink when it is not. */
export interface AutomaticSteps {
  /** Default: where an automatic stage before it left off, or a thousandth of the duration. */
  first?: number;
  /** Only a step that fails is made shorter than this. Default: a millionth of the duration. */
  min?: number;
  /** Default: a tenth of the duration. */
  max?: number;
  /** The error to keep the stress within, as a share of its peak. Default: 0.005. */
  accuracy?: number;
  /** End the stage after this many steps, if its time has not run out before. */
  count?: number;
}

/** Loads that act for a while. */
export interface Stage {
  /** The loads, or a function that makes them for the mesh. */
  loads: readonly Load[] | ((mesh: Mesh) => readonly Load[]);
  /** How long the stage lasts. Leave it out when the steps are listed. */
  duration?: number;
  /** Instead of a duration: the time, from the start of the run, at which the stage ends. */
  endTime?: number;
  /** A number of equal steps, a list of step lengths, or automatic steps. Default: automatic. */
  steps?: number | ArrayLike<number> | AutomaticSteps;
  /** End the stage early, exactly where a component of the mean stress reaches this value. */
  until?: Partial<Record<StressComponent, number>>;
  /**
   * In kelvin: the temperature to reach, at an even rate, by the end of the stage; or a table of it
   * against the time since the stage began. Default: it stays as it is.
   */
  temperature?: number | History;
  /** @internal Loads that act instead if the stress of `until` lies below that reached so far. */
  downward?: readonly Load[];
  /** @internal Makes the value of `until` a force. */
  untilForce?: AxialForce;
  /** @internal The unit of its stresses, if it knows one. */
  stressUnit?: string;
}

/** One stage, or any number one after another. */
export type Loading = Stage | readonly Loading[];

/** A stage that has been checked, with its loads made. */
export interface PlannedStage {
  loads: readonly Load[];
  duration?: number;
  endTime?: number;
  steps: number | number[] | AutomaticSteps;
  until?: { component: number; value: number; force?: AxialForce };
  stressUnit?: string;
  temperature?: number | History;
  downward?: readonly Load[];
  /** The error to keep the stress within, by taking steps in parts. Absent if they are as given. */
  accuracy?: number;
}

export const USUAL_ACCURACY = 0.005;
export const MOST_STEPS = 10_000_000;

export const stepCount = optional(integer({ min: 1, max: MOST_STEPS }));

const checkAutomatic = object({
  first: optional(positive),
  min: optional(positive),
  max: optional(positive),
  accuracy: optional(number({ above: 0, below: 1 })),
  count: optional(integer({ min: 1 })),
});

const checkSteps: Check<PlannedStage['steps']> = (value, name) => {
  if (typeof value === 'number') return integer({ min: 1, max: MOST_STEPS })(value, name);
  if (!isList(value)) {
    const automatic = checkAutomatic(value, name);
    number({ max: automatic.max })(automatic.min ?? 0, `${name}.min`);
    return automatic;
  }
  const steps = list(positive)(value, name);
  return steps.length > 0 ? steps : reject(value, name, 'a list of at least one step');
};

const checkStage = object({
  loads: unchecked,
  duration: optional(positive),
  endTime: optional(positive),
  steps: checkSteps,
  until: byComponent(TENSOR_COMPONENTS, number()),
  temperature: checkTemperature,
  untilForce: optional((value) => value as AxialForce),
  stressUnit: optional(string),
  downward: optional((value) => value as readonly Load[]),
});

/** What a loading needs of a stress–strain curve, whose class lies in a later layer. */
interface Curve {
  data: {
    name: string;
    stressUnit?: string;
    time?: Float64Array;
    true: Record<'strain' | 'stress', Float64Array>;
  };
}

export const isCurve = (value: unknown): value is Curve => 'asTrue' in Object(value);

const readyLists = new WeakSet<object>();

/** Marks a list of steps as a ready path's own, whose error is controlled. A copy of it is not. */
export function ready(steps: number[]): number[] {
  readyLists.add(steps);
  return steps;
}

export const isReady = (steps: unknown): boolean => readyLists.has(steps as object);

function accuracyOf(steps: PlannedStage['steps'], given: unknown): number | undefined {
  if (isReady(given)) return USUAL_ACCURACY;
  if (typeof steps === 'number' || Array.isArray(steps)) return undefined;
  return steps.accuracy ?? USUAL_ACCURACY;
}

/** Stages that share their loads share one list, so that a cycle's conditions are set up once. */
export function planStages(loading: Loading, mesh: Mesh, name: string): PlannedStage[] {
  const stages = loading === undefined ? [] : ([loading] as unknown[]).flat(Infinity);
  if (stages.length === 0)
    reject(loading, name, 'a load path such as uniaxial({ … }), or a list of stages');
  const made = new Map<unknown, Load[]>();
  const continued = new Map<readonly Load[], Map<readonly Load[], readonly Load[]>>();
  /** The loads that a hold goes on from. */
  let before: readonly Load[] | undefined;
  const checked = stages.map((stage, index) => {
    const place = stages.length === 1 ? name : `${name}[${index}]`;
    if (isCurve(stage))
      throw new InputError(
        `${place} is a curve, not a stage. To follow it, write tabulated(curve).`,
      );
    if (stage instanceof Load) {
      throw new InputError(
        `${place} is a load, not a stage. Write { loads: [ … ], duration, steps }.`,
      );
    }
    const {
      loads,
      duration,
      endTime,
      steps,
      until,
      temperature,
      downward,
      untilForce,
      stressUnit,
    } = checkStage(stage, place);
    const ends = [duration, endTime, Array.isArray(steps) || undefined].filter(
      (end) => end !== undefined,
    );
    if (ends.length !== 1)
      throw new InputError(
        `${place} needs exactly one of a duration, an endTime and a list of steps.`,
      );
    const targets = TENSOR_COMPONENTS.flatMap((key, component) =>
      until[key] === undefined ? [] : [{ component, value: until[key], force: untilForce }],
    );
    if (targets.length > 1)
      throw new InputError(`${place}.until takes one component of the stress.`);
    if (!made.has(loads)) {
      const given: unknown = typeof loads === 'function' ? loads(mesh) : loads;
      made.set(
        loads,
        list(instance(Load, 'a load, such as Load.velocity(…)'))(given, `${place}.loads`),
      );
    }
    const accuracy = accuracyOf(steps, (stage as Stage).steps);
    const rest = {
      duration,
      endTime,
      steps,
      until: targets[0],
      temperature,
      downward,
      stressUnit,
      accuracy,
    };
    return { place, loads: made.get(loads)!, ...rest };
  });
  const firstOwn = checked.find(({ loads }) => !holdOf(loads)?.startsFree)?.loads ?? [];
  return checked.map(({ place, loads, ...rest }) => {
    let acting = before ? loads : leadingTo(loads, firstOwn);
    const hold = holdOf(acting);
    if (hold && before) {
      const known = continued.get(before) ?? continued.set(before, new Map()).get(before)!;
      acting =
        known.get(acting) ?? known.set(acting, continuing(acting, before, place)).get(acting)!;
    }
    // A hold of all components no longer tells which of them were loaded.
    if (!hold || hold.axis || hold.boundary || !before) before = acting;
    return { loads: acting, ...rest };
  });
}
