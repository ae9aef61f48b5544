import type { Lattice } from './lattice.ts';
import {
  DEGREE,
  canonical,
  conjugate,
  fromAxisAngle,
  multiply,
  rotate,
  type Quaternion,
} from './rotation.ts';
import { dot, type Vector3 } from '../array/vector3.ts';

const SAME = 1 - 1e-12;

const dot4 = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];

/** Every product of the generators, the identity first. */
function groupOf(...generators: Quaternion[]): Quaternion[] {
  const group: Quaternion[] = [[1, 0, 0, 0]];
  for (const member of group) {
    for (const generator of generators) {
      const product = canonical(multiply(member, generator));
      if (group.every((known) => Math.abs(dot4(known, product)) < SAME)) group.push(product);
    }
  }
  return group;
}

const turn = (axis: Vector3, degrees: number): Quaternion => fromAxisAngle(axis, degrees * DEGREE);
const aboutZ = (fold: number): Quaternion => turn([0, 0, 1], 360 / fold);
const HALF_TURN_ABOUT_X = turn([1, 0, 0], 180);
const THIRD_TURN = turn([1, 1, 1], 120);

/** What generates the rotations of each Laue class, with a along x and b the monoclinic axis. */
const LAUE_GENERATORS = {
  '-1': [],
  '2/m': [turn([0, 1, 0], 180)],
  mmm: [aboutZ(2), HALF_TURN_ABOUT_X],
  '4/m': [aboutZ(4)],
  '4/mmm': [aboutZ(4), HALF_TURN_ABOUT_X],
  '-3': [aboutZ(3)],
  '-3m': [aboutZ(3), HALF_TURN_ABOUT_X],
  '6/m': [aboutZ(6)],
  '6/mmm': [aboutZ(6), HALF_TURN_ABOUT_X],
  'm-3': [aboutZ(2), THIRD_TURN],
  'm-3m': [aboutZ(4), THIRD_TURN],
};

/** The symmetry that diffraction sees. An EBSD map may hold phases of any of the eleven. */
export type LaueClass = keyof typeof LAUE_GENERATORS;

export const laueRotations = (laue: LaueClass): Quaternion[] => groupOf(...LAUE_GENERATORS[laue]);

const CUBIC = laueRotations('m-3m');
const HEXAGONAL = laueRotations('6/mmm');

/** The rotations that leave a lattice as it was: 24 for a cubic one, 12 for a hexagonal one. */
export const symmetries = (lattice: Lattice): readonly Quaternion[] =>
  lattice === 'hcp' ? HEXAGONAL : CUBIC;

const ORTHOTROPIC = laueRotations('mmm');

/** The rotations that leave a sample as it was: the identity, and for a sheet three half turns. */
export const sampleSymmetries = (isOrthotropic: boolean): readonly Quaternion[] =>
  isOrthotropic ? ORTHOTROPIC : ORTHOTROPIC.slice(0, 1);

/** Of the rotations q s that describe the same crystal, the one that turns least. */
export function leastRotation(q: ArrayLike<number>, group: readonly Quaternion[]): Quaternion {
  let best = group[0];
  let largest = -1;
  for (const s of group) {
    const cosine = Math.abs(dot4(q, s));
    if (cosine > largest) [largest, best] = [cosine, s];
  }
  return canonical(multiply(q, conjugate(best)));
}

/** The smallest rotation from orientation `a` to `b`, with its axis in the crystal frame of `a`. */
export const disorientation = (
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  group: readonly Quaternion[],
): Quaternion => leastRotation(multiply(conjugate(a), b), group);

/** The images of a unit vector under the lattice's symmetry, with v and −v counted once. */
export function equivalentAxes(vector: Vector3, lattice: Lattice): Vector3[] {
  const axes: Vector3[] = [];
  for (const s of symmetries(lattice)) {
    const image = rotate(s, vector);
    if (axes.every((known) => Math.abs(dot(known, image)) < SAME)) axes.push(image);
  }
  return axes;
}
