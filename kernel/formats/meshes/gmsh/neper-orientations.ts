import { InputError, type Place } from '../../../base/errors.ts';
import { FORMS, type Descriptor } from '../../../crystal/descriptors.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import { quoted } from '../../text.ts';

/** Each of Neper's descriptors, by its full and its short name. */
const DESCRIPTORS: { names: string[]; descriptor: Descriptor }[] = [
  { names: ['rodrigues', 'R'], descriptor: 'rodrigues' },
  { names: ['euler-bunge', 'e'], descriptor: 'bunge' },
  { names: ['euler-kocks', 'ek'], descriptor: 'kocks' },
  { names: ['euler-roe', 'er'], descriptor: 'kocks' },
  { names: ['rotmat', 'g'], descriptor: 'matrix' },
  { names: ['axis-angle', 'rtheta'], descriptor: 'axisAngle' },
  { names: ['quaternion', 'q'], descriptor: 'quaternion' },
];

/** What a label such as `rodrigues:passive` says about the numbers under it. */
export interface NeperDescriptor {
  /** How many numbers make an orientation. */
  size: number;
  read(values: readonly number[] | Float64Array, placeOf: (row: number) => Place): Orientations;
}

/**
 * Neper calls the rotation of the sample's axes onto the crystal's "passive", and that is ours.
 * Below mesh version 2.3 (`isOld`) it called the same thing "active". Its matrix is our transpose.
 */
export function neperDescriptor(label: string, isOld: boolean, place: Place): NeperDescriptor {
  const [name, convention] = label.split(':');
  const form = DESCRIPTORS.find(({ names }) => names.includes(name));
  if (!form || !['active', 'passive', undefined].includes(convention)) {
    const known = DESCRIPTORS.map(({ names }) => names[0]).join(', ');
    throw new InputError(
      `the descriptor ${quoted(label)} is not one of ${known}, with :active or :passive.`,
      place,
    );
  }
  const { descriptor, names } = form;
  const inverse = (convention === (isOld ? 'passive' : 'active')) !== (descriptor === 'matrix');
  return {
    size: FORMS[descriptor].size,
    read(values, placeOf) {
      // Roe's angles are Kocks's but for the third.
      const numbers = names.includes('euler-roe')
        ? values.map((x, at) => (at % 3 === 2 ? 180 - x : x))
        : values;
      return Orientations.read(numbers, { descriptor, inverse, placeOf });
    },
  };
}

export function isOldVersion(meshVersion = '0'): boolean {
  const [major, minor = 0] = meshVersion.split('.').map(Number);
  return major < 2 || (major === 2 && minor < 3);
}
