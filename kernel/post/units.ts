import { InputError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import { notice } from '../base/notice.ts';
import { oneOf } from '../base/options.ts';

/** In newtons. */
export const POUND_FORCE = 4.4482216152605;
const PSI = POUND_FORCE / 25.4 ** 2;

export const IN_MEGAPASCALS = { Pa: 1e-6, kPa: 1e-3, MPa: 1, GPa: 1e3, psi: PSI, ksi: 1e3 * PSI };

export type StressUnit = keyof typeof IN_MEGAPASCALS;

export const stressUnit = oneOf(Object.keys(IN_MEGAPASCALS) as StressUnit[]);

/**
 * What a stress in the unit `from` is multiplied by to be in `to`. `name` is whose stress it is.
 */
export function stressFactor(from: string | undefined, to: string, name: string): number {
  if (from === to) return 1;
  if (from === undefined) {
    throw new InputError(
      `The stress unit of ${name} is not known, so it cannot be set against ${to}. ` +
        "State it with the option stressUnit, as in { stressUnit: 'GPa' }.",
    );
  }
  const [source, target] = [from, to].map((unit) => stressUnit(unit, `The stress unit of ${name}`));
  return IN_MEGAPASCALS[source] / IN_MEGAPASCALS[target];
}

/** No two tests of a solid differ this much in stiffness, but MPa and GPa do. */
const SUSPECT_RATIO = 200;
/** A crosshead or a coarse step hides much of that ratio in the modulus, but not in the stress. */
const SUSPECT_TOGETHER = { modulus: 10, peak: 100 };

/** The size of one curve among those that are set side by side. */
export interface Scale {
  name: string;
  modulus: number;
  /** The largest stress. */
  peak?: number;
}

/**
 * Questions curves that can only differ by a slip in the unit: with an error, or with a notice if
 * the user `mayMeanIt`.
 */
export function questionScale(scales: Scale[], unit: string, mayMeanIt: boolean): void {
  // A reflection in which no crystal diffracts has no strain, and so no finite modulus.
  const known = scales.filter(({ modulus }) => modulus > 0 && modulus < Infinity);
  for (const soft of known) {
    const stiff = known.find(
      ({ modulus, peak }) =>
        modulus >= SUSPECT_RATIO * soft.modulus ||
        (modulus >= SUSPECT_TOGETHER.modulus * soft.modulus &&
          peak! >= SUSPECT_TOGETHER.peak * soft.peak!),
    );
    if (!stiff) continue;
    const doubt =
      `The modulus of ${soft.name} is ${rounded(soft.modulus)} ${unit}, and that of ${stiff.name} ` +
      `is ${rounded(stiff.modulus)} ${unit}. Were the material's constants in another unit?`;
    if (mayMeanIt) return notice(doubt);
    throw new InputError(
      `${doubt} State the run's unit with the option stressUnit, as in { stressUnit: 'GPa' }.`,
    );
  }
}
