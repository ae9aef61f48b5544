import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';

/** The bounds of a parameter: `[min, max]`, or an object that says more. */
export type ParameterRange =
  | readonly [min: number, max: number]
  | {
      /** The lower bound. */
      min: number;
      /** The upper bound. */
      max: number;
      /** A guess, which is tried among the first points. Default: the middle. */
      start?: number;
      /** Default: 'log' if the bounds are positive and a factor of 10 apart, or else 'linear'. */
      scale?: 'linear' | 'log';
    };

const checkRange = check.object({
  min: check.number(),
  max: check.number(),
  start: check.optional(check.number()),
  scale: check.optional(check.oneOf(['linear', 'log'])),
});

/** A parameter, and its map onto the interval from 0 to 1 in which the searches work. */
export class Parameter {
  readonly min: number;
  readonly max: number;
  /** The place of the first guess. */
  readonly start: number;
  readonly #isLog: boolean;

  constructor(
    readonly name: string,
    range: unknown,
    place: string,
  ) {
    const pair =
      typeof range === 'object' && !Array.isArray(range)
        ? undefined
        : check.list(check.number(), 2)(range, place);
    const { min, max, start, scale } = checkRange(
      pair ? { min: pair[0], max: pair[1] } : range,
      place,
    );
    if (min >= max)
      throw new InputError(
        `${place} must have its lower bound first, but it goes from ${min} to ${max}.`,
      );
    if (scale === 'log' && min <= 0)
      throw new InputError(`${place} needs bounds above 0 for a log scale.`);
    check.optional(check.number({ min, max }))(start, `${place}.start`);
    [this.min, this.max] = [min, max];
    this.#isLog = scale ? scale === 'log' : min > 0 && max >= 10 * min;
    const [low, high, guess] = [min, max, start ?? NaN].map((x) => (this.#isLog ? Math.log(x) : x));
    this.start = start === undefined ? 0.5 : (guess - low) / (high - low);
  }

  valueAt(place: number): number {
    const { min, max } = this;
    if (place === 1) return max;
    return this.#isLog ? min * (max / min) ** place : min + place * (max - min);
  }

  slopeAt(place: number): number {
    const { min, max } = this;
    return this.#isLog ? this.valueAt(place) * Math.log(max / min) : max - min;
  }
}

export const checkParameters: check.Check<Parameter[]> = (value, name) => {
  const entries =
    typeof value === 'object' && !Array.isArray(value) ? Object.entries(value ?? {}) : [];
  if (entries.length === 0) check.reject(value, name, 'bounds by name, such as { g0: [10, 200] }');
  return entries.map(([key, range]) => new Parameter(key, range, `${name}.${key}`));
};

export const valuesAt = (parameters: Parameter[], point: number[]): Record<string, number> =>
  Object.fromEntries(
    parameters.map((parameter, axis) => [parameter.name, parameter.valueAt(point[axis])]),
  );
