// What EDAX's .ang and HDF5 files share, with the programs that imitate them.
// Their hexagonal axes are ours, with a₁ along x.
import { InputError, type Place } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import type { LaueClass } from '../../../crystal/symmetry.ts';
import { laueOfSymbol } from '../laue.ts';
import type { IndexedPhase } from '../segmentation.ts';
import type { Scan } from './scan.ts';

/** The code of each Laue class, and the first and last number of its point groups. */
// prettier-ignore
const SYMMETRY_CODES: [LaueClass, code: number, first: number, last: number][] = [
  ['-1', 1, 100, 101], ['2/m', 20, 132, 134], ['mmm', 22, 105, 107], ['4/m', 4, 108, 110],
  ['4/mmm', 42, 111, 114], ['-3', 3, 115, 116], ['-3m', 32, 117, 119], ['6/m', 6, 120, 122],
  ['6/mmm', 62, 123, 126], ['m-3', 23, 127, 128], ['m-3m', 43, 129, 131],
];
/** The map directions of the Euler axes, in OIM's coordinate settings 1 to 4. */
const SETTINGS = ["['y', 'x']", "['-y', '-x']", "['x', '-y']", "['-x', 'y']"];
/** −1 in an unsigned byte. */
const NO_PHASE = 255;

export function laueOfCode(stated?: string | number): LaueClass | undefined {
  const number = Number(stated);
  const known = SYMMETRY_CODES.find(
    ([, code, first, last]) => number === code || (number >= first && number <= last),
  );
  return known?.[0] ?? laueOfSymbol(String(stated));
}

/** A phase, and what the header numbers it. */
export interface NumberedPhase {
  number: number;
  /** Absent for MTEX's phase of the points that were not indexed. */
  phase?: IndexedPhase;
}

export interface EdaxPoints {
  file: string;
  /** φ₁, Φ and φ₂ of each point in turn, in radians. */
  angles: Float64Array;
  confidence?: Float64Array;
  /** What the phase column holds, if there is one. */
  numbers?: Float64Array;
  listed: NumberedPhase[];
  /** OIM's coordinate setting, if the file states it. */
  setting?: number;
  placeOf: (point: number) => Place;
}

/** Whether a value can stand in the phase column under this header. */
export const isPhaseNumber = (value: number, listed: NumberedPhase[]): boolean =>
  [-1, 0, NO_PHASE].includes(value) ||
  (listed.length === 1 && value === 1) ||
  listed.some(({ number }) => number === value);

/** 1 for each point that has an orientation. Others have 4π or NaN for angles, or nothing but zeros. */
function indexedPoints(
  { angles, confidence, numbers }: EdaxPoints,
  minConfidence: number,
): Uint8Array {
  const hasConfidence = confidence?.some((value) => value > 0);
  const hasZeroPhaseAndOthers = numbers?.includes(0) && numbers.includes(1);
  return new Uint8Array(angles.length / 3).map((_, point) => {
    const own = angles.subarray(3 * point, 3 * point + 3);
    const [index, number] = [confidence?.[point] ?? NaN, numbers?.[point] ?? NaN];
    const isBlank =
      own.every((angle) => angle === 0) &&
      (hasConfidence ? index <= 0 : number === 0 && hasZeroPhaseAndOthers);
    const isMarked =
      own.every(Number.isNaN) || own.some((angle) => Math.abs(angle - 4 * Math.PI) < 0.01);
    return Number(
      !(isBlank || isMarked || index < minConfidence || number < 0 || number === NO_PHASE),
    );
  });
}

export function edaxPoints(
  given: EdaxPoints,
  minConfidence = 0,
): Pick<Scan, 'points' | 'pointPhases' | 'phases' | 'axesHint' | 'lengthUnit'> {
  const { file, angles, numbers, setting = 0, placeOf } = given;
  const listed = given.listed.toSorted((a, b) => a.number - b.number);
  const real = listed.filter(({ phase }) => phase);
  if (real.length > 1 && !numbers) {
    throw new InputError(`it describes ${real.length} phases, but no column holds their numbers.`, {
      file,
    });
  }
  const isIndexed = indexedPoints(given, minConfidence);
  const used = new Set(numbers?.filter((_, point) => isIndexed[point]));
  const isShifted =
    listed.length > 1 && listed[0].number === 1 && used.has(0) && !used.has(listed.at(-1)!.number);
  if (isShifted) {
    notice(
      `${file}: its header counts the phases from 1 and its points from 0, so 0 is taken as the first.`,
    );
  }
  const phaseOf = new Map(real.map(({ number }, k) => [number - Number(isShifted), k + 1]));
  const pointPhases = Int32Array.from(isIndexed, (has, point) => {
    const number = numbers?.[point] ?? real[0].number;
    if (has && !isPhaseNumber(number, listed)) {
      const described = listed.map((each) => each.number).join(', ');
      throw new InputError(
        `the phase is ${number}, but the header describes ${described}.`,
        placeOf(point),
      );
    }
    // A scan of one phase calls it 0 or 1.
    const phase = has && (listed.length === 1 ? 1 : (phaseOf.get(number) ?? 0));
    if (!phase) angles.fill(0, 3 * point, 3 * point + 3);
    return phase;
  });
  return {
    points: Orientations.read(angles, { descriptor: 'bunge', unit: 'radians', placeOf }),
    pointPhases,
    phases: real.map(({ phase }) => phase!),
    lengthUnit: 'µm',
    axesHint: SETTINGS[setting - 1]
      ? `The file states EDAX's setting ${setting}, which is ${SETTINGS[setting - 1]}.`
      : `EDAX's usual setting 2 is ${SETTINGS[1]}.`,
  };
}
