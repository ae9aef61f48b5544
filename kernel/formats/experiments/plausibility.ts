// Whether the elastic line of a test is one that a solid can have.
import { rounded } from '../../base/format.ts';
import { fitLine } from '../../post/line-fit.ts';
import type { TensileTest } from '../../post/tensile-test.ts';

/** In MPa. Diamond has 1200 GPa, and this leaves room for noise. */
export const STIFFER_THAN_DIAMOND = 2e6;
/** Tungsten carbide has 700 GPa, and the stiffest metal 560. */
export const STIFFER_THAN_METALS = 7e5;
/** Few plastics bear more than this, in MPa. */
const METALLIC_STRENGTH = 150;
/** Magnesium has 45 GPa. */
const SOFTER_THAN_METALS = 35e3;
/** Metallic glasses stretch this far, and crystals less. */
const LARGEST_ELASTIC_STRAIN = 0.02;

/**
 * The stress from which the curve looks elastic again, well past its yield: nearly as steep as its
 * elastic line, or straight for long and far steeper than hardening makes it.
 */
function steepAgain(test: TensileTest): number | undefined {
  const { points, line } = test.elastic;
  const { yieldStrength, tensileStrength: peak } = test;
  if (!line || !yieldStrength) return undefined;
  const reaching = (level: number): number => points.stress.findIndex((value) => value >= level);
  /** The slope from `level` up by 15 % of the peak, as a share of the modulus. */
  const steepness = (level: number): number => {
    const [first, last] = [level, level + 0.15 * peak].map(reaching);
    const isRising = points.stress.subarray(first, last).every((value) => value > level / 2);
    return isRising
      ? 1 / fitLine(points.stress, points.strain, first, last).slope / line.modulus
      : NaN;
  };
  for (let level = 1.1 * yieldStrength; level < 0.8 * peak; level += peak / 20) {
    const [here, above] = [level, level + 0.15 * peak].map(steepness);
    if (here > 0.4 || (here > 0.1 && above > 0.9 * here)) return level;
  }
  return undefined;
}

/** What speaks against the modulus and the yield strength. A crosshead is known to be too soft. */
export function doubtsAbout(test: TensileTest, isCrosshead: boolean): string[] {
  const modulus = test.elastic.line?.modulus;
  if (!modulus) return [];
  const doubts: string[] = [];
  const found = `The modulus comes to ${rounded(modulus / 1e3)} GPa`;
  const strength = test.yieldStrength ?? test.tensileStrength;
  if (modulus > STIFFER_THAN_METALS) {
    const kind = modulus > STIFFER_THAN_DIAMOND ? 'solid' : 'metal';
    doubts.push(
      `${found}, which no ${kind} has. Check the column, its unit and the specimen's size.`,
    );
  } else if (
    !isCrosshead &&
    test.tensileStrength > METALLIC_STRENGTH &&
    (modulus < SOFTER_THAN_METALS || strength > LARGEST_ELASTIC_STRAIN * modulus)
  ) {
    doubts.push(
      `${found}, which is too low for a metal this strong. The strain may include the machine's ` +
        'own give, or the gauge length may be wrong.',
    );
  }
  const level = steepAgain(test);
  if (level) {
    doubts.push(
      `The curve is steep again above ${rounded(level, 3)} MPa, so the yield strength of ` +
        `${rounded(strength, 3)} MPa may be only a slip of the grips or the extensometer.`,
    );
  }
  return doubts;
}
