import { InputError } from '../base/errors.ts';

export const LATTICES = ['fcc', 'bcc', 'hcp'] as const;

/** A crystal structure. Cubic axes lie along x, y and z; hcp has a₁ along x and c along z. */
export type Lattice = (typeof LATTICES)[number];

/** The axial ratio where `purpose` depends on it. It is never assumed. */
export function requireAxialRatio(cOverA: number | undefined, purpose: string): number {
  if (cOverA !== undefined) return cOverA;
  throw new InputError(
    `The axial ratio of the hcp lattice is needed for ${purpose}. Give cOverA, such as 1.587.`,
  );
}
