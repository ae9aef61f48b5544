import { InputError } from '../base/errors.ts';
import { oneOf } from '../base/options.ts';
import { rounded } from '../base/format.ts';

const PSI = 4.4482216152605 / 25.4 ** 2;

export const IN_MEGAPASCALS = { Pa: 1e-6, kPa: 1e-3, MPa: 1, GPa: 1e3, psi: PSI, ksi: 1e3 * PSI };

export type StressUnit = keyof typeof IN_MEGAPASCALS;

export const stressUnit = oneOf(Object.keys(IN_MEGAPASCALS) as StressUnit[]);

/** What a stress in the unit `from` is multiplied by to be in `to`. `name` is whose stress it is. */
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

/** Refuses to set two stiffnesses side by side that can only differ by a slip in the unit. */
export function questionScale(moduli: [name: string, modulus: number][], unit: string): void {
  const known = moduli.filter(([, modulus]) => modulus > 0).sort((a, b) => a[1] - b[1]);
  const [soft, stiff] = [known[0], known.at(-1)!];
  if (known.length < 2 || stiff[1] / soft[1] < SUSPECT_RATIO) return;
  throw new InputError(
    `The modulus of ${soft[0]} is ${rounded(soft[1])} ${unit}, and that of ${stiff[0]} is ` +
      `${rounded(stiff[1])} ${unit}. Were the material's constants in another unit? ` +
      "State the run's unit with the option stressUnit, as in { stressUnit: 'GPa' }.",
  );
}
