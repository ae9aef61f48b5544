import { InputError, type Place } from '../base/errors.ts';
import { significant } from '../base/format.ts';
import { notice } from '../base/notice.ts';
import {
  DEGREE,
  canonical,
  conjugate,
  fromAxisAngle,
  fromBunge,
  fromKocks,
  fromMatrix,
  toAxisAngle,
  toBunge,
  toKocks,
  toMatrix,
  type Quaternion,
} from './rotation.ts';

export const ANGLE_UNITS = ['degrees', 'radians'] as const;
export type AngleUnit = (typeof ANGLE_UNITS)[number];

/** The ways to write a rotation as numbers. */
export type Descriptor = 'quaternion' | 'bunge' | 'kocks' | 'rodrigues' | 'axisAngle' | 'matrix';

interface Form {
  size: number;
  /** Which of the numbers are angles. */
  angles: number[];
  /** The rotation, or why the numbers are none. */
  read(row: number[]): Quaternion | string;
  write(q: Quaternion): number[];
}

/** Wide enough for numbers rounded to two decimals, and too narrow for the wrong columns. */
const UNIT_TOLERANCE = 0.02;

function readQuaternion(row: number[]): Quaternion | string {
  const length = Math.hypot(...row);
  if (Math.abs(length - 1) <= UNIT_TOLERANCE) return row.map((x) => x / length) as Quaternion;
  return `a quaternion must have length 1, but this one has ${significant(length, 4)}`;
}

function readMatrix(row: number[]): Quaternion | string {
  const q = fromMatrix(row);
  const isRotation = toMatrix(q).every((entry, i) => Math.abs(entry - row[i]) <= UNIT_TOLERANCE);
  return isRotation ? q : 'a rotation matrix must be orthogonal, with determinant +1';
}

export const FORMS: Record<Descriptor, Form> = {
  quaternion: { size: 4, angles: [], read: readQuaternion, write: (q) => q },
  bunge: { size: 3, angles: [0, 1, 2], read: ([a, b, c]) => fromBunge(a, b, c), write: toBunge },
  kocks: { size: 3, angles: [0, 1, 2], read: ([a, b, c]) => fromKocks(a, b, c), write: toKocks },
  rodrigues: {
    size: 3,
    angles: [],
    read: (vector) => canonical([1, ...vector]),
    // A half turn lies at infinity; the nearest finite vector reads back as the same rotation.
    write: ([w, ...axis]) => axis.map((x) => x / (Math.abs(w) < 1e-17 ? 1e-17 : w)),
  },
  axisAngle: {
    size: 4,
    angles: [3],
    read: ([x, y, z, angle]) =>
      x || y || z || !angle ? fromAxisAngle([x, y, z], angle) : 'its axis has no length',
    write: toAxisAngle,
  },
  matrix: { size: 9, angles: [], read: readMatrix, write: toMatrix },
};

/** How to take a flat list of numbers as orientations. */
export interface Reading {
  descriptor: Descriptor;
  /** Default: degrees. */
  unit?: AngleUnit;
  /** Whether the numbers describe the rotation from sample to crystal. Default: false. */
  inverse?: boolean;
  /** Where the orientation with this index, from 0, stands in a file. */
  placeOf?: (index: number) => Place;
}

/** Above a full turn, with room for a rounded 2π. */
export const LARGEST_RADIANS = 6.3;

/** Flat quaternions from the flat `values`, which are checked. */
export function toQuaternions(values: ArrayLike<number>, reading: Reading): Float64Array {
  const { descriptor, unit = 'degrees', inverse, placeOf } = reading;
  const { size, angles, read } = FORMS[descriptor];
  const count = values.length / size;
  const quaternions = new Float64Array(4 * count);
  const fail = (index: number, cause: string): never => {
    throw new InputError(`Orientation ${index + 1}: ${cause}.`, placeOf?.(index));
  };
  let largestAngle = 0;
  for (let index = 0; index < count; index++) {
    const row: number[] = [];
    for (let k = 0; k < size; k++) row.push(values[size * index + k]);
    if (!row.every(Number.isFinite)) fail(index, `${row.join(', ')} are not all finite numbers`);
    for (const k of angles) {
      largestAngle = Math.max(largestAngle, Math.abs(row[k]));
      if (unit === 'degrees') row[k] *= DEGREE;
      else if (largestAngle > LARGEST_RADIANS) {
        fail(index, `the angle ${row[k]} is more than a full turn in radians. Is it in degrees?`);
      }
    }
    const q = read(row);
    if (typeof q === 'string') fail(index, q);
    else quaternions.set(inverse ? conjugate(q) : q, 4 * index);
  }
  if (unit === 'degrees' && count >= 5 && largestAngle > 0 && largestAngle <= LARGEST_RADIANS) {
    notice(`The angles were taken as degrees, but none exceeds 2π. Are they in radians?`);
  }
  return quaternions;
}
