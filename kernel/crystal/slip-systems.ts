import { oneOf, optional, positive } from '../base/options.ts';
import { LATTICES, requireAxialRatio, type Lattice } from './lattice.ts';
import { crystalDirection, planeNormal } from './miller.ts';
import type { Vector3 } from '../array/vector3.ts';

/** A slip plane and a direction in it, as unit vectors in the crystal frame. */
export interface SlipSystem {
  /** The normal of the slip plane. */
  normal: Vector3;
  /** The direction of slip. */
  direction: Vector3;
  /**
   * `'{111}<110>'`, `'{110}<111>'`, `'basal'`, `'prismatic'`, `'pyramidal-a'` or `'pyramidal-ca'`.
   */
  family: string;
  /** Its indices, such as `'(111)[01-1]'`. */
  label: string;
}

// The order and the signs are ExaCMech's, so that values given per system mean the same in both.
const OCTAHEDRAL = `
  (111)[01-1]    (111)[-101]   (111)[1-10]    (-111)[-10-1]  (-111)[0-11]  (-111)[110]
  (-1-11)[0-1-1] (-1-11)[101]  (-1-11)[-110]  (1-11)[10-1]   (1-11)[011]   (1-11)[-1-10]`;

const FAMILIES: Record<Lattice, Record<string, string>> = {
  fcc: { '{111}<110>': OCTAHEDRAL },
  bcc: { '{110}<111>': OCTAHEDRAL.replace(/\((\S+?)\)\[(\S+?)\]/g, '($2)[$1]') },
  hcp: {
    basal: '(0001)[11-20] (0001)[1-210] (0001)[2-1-10]',
    prismatic: '(-1100)[11-20] (-1010)[1-210] (0-110)[2-1-10]',
    'pyramidal-a': `
      (10-11)[1-210]    (1-10-1)[11-20]    (10-1-1)[-12-10]
      (-110-1)[-1-120]  (01-1-1)[-2110]    (0-11-1)[2-1-10]`,
    'pyramidal-ca': `
      (10-11)[-1-123]   (1-10-1)[-12-1-3]  (10-1-1)[-211-3]  (01-1-1)[-1-12-3]
      (-110-1)[1-21-3]  (-101-1)[2-1-1-3]  (0-11-1)[11-2-3]  (01-11)[1-213]
      (-1101)[2-1-13]   (-1011)[11-23]     (1-101)[-2113]    (0-111)[-12-13]`,
  },
};

/**
 * The slip systems of a lattice, in the order that all per-system values follow: 12 for fcc and
 * bcc; for hcp, which needs `cOverA`, 3 basal, 3 prismatic, 6 pyramidal ⟨a⟩, 12 pyramidal ⟨c+a⟩.
 */
export function slipSystems(lattice: Lattice, cOverA?: number): SlipSystem[] {
  oneOf(LATTICES)(lattice, 'slipSystems: lattice');
  optional(positive)(cOverA, 'slipSystems: cOverA');
  if (lattice === 'hcp') requireAxialRatio(cOverA, 'its slip systems');
  return Object.entries(FAMILIES[lattice]).flatMap(([family, table]) =>
    [...table.matchAll(/\((\S+?)\)\[(\S+?)\]/g)].map(([label, plane, direction]) => ({
      normal: planeNormal(plane, lattice, cOverA),
      direction: crystalDirection(direction, lattice, cOverA),
      family,
      label,
    })),
  );
}
