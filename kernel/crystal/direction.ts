import { list, number, reject, type Check } from '../base/options.ts';
import { normalize, type Vector3 } from '../array/vector3.ts';

/** A direction in the sample: an axis by name, or a vector of any length. */
export type SampleDirection = 'x' | 'y' | 'z' | readonly number[];

/** Checks a `SampleDirection` and gives its unit vector. */
export const sampleDirection: Check<Vector3> = (value, name) => {
  const expected = "'x', 'y', 'z' or a vector such as [1, 1, 0] that is not zero";
  if (typeof value !== 'object') {
    const axis = ['x', 'y', 'z'].indexOf(String(value).toLowerCase());
    if (axis < 0) reject(value, name, expected);
    return [0, 1, 2].map((i) => Number(i === axis)) as Vector3;
  }
  const vector = list(number(), 3)(value, name);
  return vector.some(Boolean) ? normalize(vector) : reject(value, name, expected);
};
