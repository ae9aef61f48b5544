// What Oxford's .ctf, .crc and H5OINA files share.
import { InputError, type Place } from '../../../base/errors.ts';
import { significant } from '../../../base/format.ts';
import type { AngleUnit } from '../../../crystal/descriptors.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import { DEGREE, fromAxisAngle, multiply, quaternionAt } from '../../../crystal/rotation.ts';
import type { LaueClass } from '../../../crystal/symmetry.ts';
import type { IndexedPhase } from '../segmentation.ts';
import type { Scan } from './scan.ts';

/** Oxford's Laue groups 1 to 11. */
// prettier-ignore
export const LAUE_NUMBERS: LaueClass[] = [
  '-1', '2/m', 'mmm', '4/m', '4/mmm', '-3', '-3m', '6/m', '6/mmm', 'm-3', 'm-3m',
];
const HEXAGONAL_AXES: LaueClass[] = ['-3', '-3m', '6/m', '6/mmm'];

/** For crystals whose x lies along [10-10], 30° on from the a₁ axis where ours lies. */
export function withAAlongX(
  list: Orientations,
  isHexagonal: (index: number) => boolean,
): Orientations {
  const back = fromAxisAngle([0, 0, 1], -30 * DEGREE);
  const turned = list.quaternions.slice();
  for (let index = 0; index < list.length; index++) {
    if (isHexagonal(index)) turned.set(multiply(quaternionAt(turned, index), back), 4 * index);
  }
  return Orientations.read(turned, { descriptor: 'quaternion' });
}

export interface OxfordPoints {
  /** φ₁, Φ and φ₂ of each point in turn. */
  angles: Float64Array;
  unit: AngleUnit;
  /** The phase of each point, or 0. */
  numbers: Float64Array;
  phases: IndexedPhase[];
  /** The Euler angles of the measured surface in the sample, in degrees. */
  surface: number[];
  placeOf: (point: number) => Place;
}

export function oxfordPoints(
  given: OxfordPoints,
): Pick<Scan, 'points' | 'pointPhases' | 'phases' | 'axesHint' | 'lengthUnit'> {
  const { angles, unit, numbers, phases, surface, placeOf } = given;
  const pointPhases = Int32Array.from(numbers, (phase, point) => {
    const own = angles.subarray(3 * point, 3 * point + 3);
    // MTEX writes NaN for a point that was not indexed, and AZtec for one outside the mapped area.
    if (phase === 0 || own.every(Number.isNaN)) return own.fill(0)[0];
    if (Number.isInteger(phase) && phase > 0 && phase <= phases.length) return phase;
    const cause = `the phase is ${phase}, but the header describes ${phases.length}.`;
    throw new InputError(cause, placeOf(point));
  });
  const points = withAAlongX(
    Orientations.read(angles, { descriptor: 'bunge', unit, placeOf }),
    (point) => HEXAGONAL_AXES.includes(phases[pointPhases[point] - 1]?.laue),
  );
  const turned = surface.some(Boolean)
    ? ` The file turns its surface by (${surface.map((angle) => significant(angle, 5)).join(', ')})° in the sample, which is not applied.`
    : '';
  return {
    points,
    pointPhases,
    phases,
    lengthUnit: 'µm',
    axesHint: `Oxford's defaults usually need ['-x', 'y'].${turned}`,
  };
}
