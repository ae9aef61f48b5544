import { InputError } from '../base/errors.ts';
import { list, object, oneOf, optional, positive } from '../base/options.ts';
import { checkFamily, slipFamily, twinFamily, type SystemFamily } from './families.ts';
import { LATTICES, requireAxialRatio, type Lattice } from './lattice.ts';
import { dot, type Vector3 } from '../array/vector3.ts';

/** A plane of slip or twinning and a direction in it, as unit vectors in the crystal frame. */
export interface SlipSystem {
  /** The normal of the slip plane. */
  normal: Vector3;
  /** The direction of slip. */
  direction: Vector3;
  /** Such as `'{111}<110>'`, `'basal'` or `'twin {10-12}'`. */
  family: string;
  /** Its indices, such as `'(111)[01-1]'`. */
  label: string;
  /** Only a twin system has it: the shear of a crystal that has twinned wholly. */
  twinShear?: number;
}

/** Which systems a crystal has. */
export interface FamilyOptions {
  /**
   * The families of slip systems, by name, by indices or as your own list. Default: {111} for fcc, {110}
   * for bcc, and for hcp basal, prismatic, pyramidal-a and pyramidal-ca.
   */
  slipFamilies?: readonly SystemFamily[];
  /** The families of twins, such as `['{10-12}']`. Default: none. */
  twinFamilies?: readonly SystemFamily[];
}

export const familyFields = {
  slipFamilies: optional(list(checkFamily)),
  twinFamilies: optional(list(checkFamily)),
};

const USUAL_FAMILIES: Record<Lattice, string[]> = {
  fcc: ['{111}<110>'],
  bcc: ['{110}<111>'],
  hcp: ['basal', 'prismatic', 'pyramidal-a', 'pyramidal-ca'],
};

export const isTwin = ({ twinShear }: SlipSystem): boolean => twinShear !== undefined;

export const familiesOf = (systems: readonly SlipSystem[]): string[] => [
  ...new Set(systems.map(({ family }) => family)),
];

/** The systems of checked options. `name` is the function that was given them. */
export function systemsOf(
  lattice: Lattice,
  cOverA: number | undefined,
  { slipFamilies = USUAL_FAMILIES[lattice], twinFamilies = [] }: FamilyOptions,
  name: string,
): SlipSystem[] {
  if (lattice === 'hcp') requireAxialRatio(cOverA, 'its slip systems');
  const cell = { lattice, cOverA };
  const families = [
    ...slipFamilies.map((each, i) => slipFamily(each, cell, `${name}: slipFamilies[${i}]`)),
    ...twinFamilies.map((each, i) => twinFamily(each, cell, `${name}: twinFamilies[${i}]`)),
  ];
  if (families.length === 0) throw new InputError(`${name}: slipFamilies lists no family.`);
  const names = families.map(([{ family }]) => family);
  const twice = names.find((family, i) => names.indexOf(family) < i);
  if (twice) throw new InputError(`${name}: the family ${twice} is given twice.`);
  const systems = families.flat();
  systems.forEach((a, i) => {
    const same = systems.slice(0, i).find((b) => {
      const cosine = dot(a.normal, b.normal) * dot(a.direction, b.direction);
      return isTwin(a) === isTwin(b) && (isTwin(a) ? cosine : Math.abs(cosine)) > 1 - 1e-12;
    });
    if (same)
      throw new InputError(
        `${name}: ${a.label} of ${a.family} is the same system as ${same.label} of ${same.family}.`,
      );
  });
  return systems;
}

/**
 * The systems of a lattice, in the order that all per-system values follow: family by family, and twins
 * last. Unless `families` says otherwise, they are 12 for fcc and bcc; for hcp, which needs `cOverA`,
 * 3 basal, 3 prismatic, 6 pyramidal ⟨a⟩, 12 pyramidal ⟨c+a⟩.
 * @example slipSystems('hcp', 1.624, { slipFamilies: ['basal'], twinFamilies: ['{10-12}'] })
 */
export function slipSystems(
  lattice: Lattice,
  cOverA?: number,
  families?: FamilyOptions,
): SlipSystem[] {
  oneOf(LATTICES)(lattice, 'slipSystems: lattice');
  optional(positive)(cOverA, 'slipSystems: cOverA');
  return systemsOf(lattice, cOverA, object(familyFields)(families, 'slipSystems'), 'slipSystems');
}
