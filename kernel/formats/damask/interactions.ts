// Which entry of DAMASK's lists h_sl-sl, h_tw-tw, h_sl-tw and h_tw-sl a pair of systems takes.
import { inner } from '../../array/dense.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { SLIP_FAMILIES, type System } from './systems.ts';

/** A system, and the place of its family in the lattice's list. */
export interface Member extends System {
  family: number;
}

/** Gives the position in the list, counted from 1. */
export type InteractionType = (lattice: Lattice, actedOn: Member, acting: Member) => number;

/**
 * For the first system of each family, the type of its meeting with every system. Any other pair is
 * one of these, seen through a symmetry of the lattice.
 */
const FIRST_ROWS: Record<Lattice, string[]> = {
  fcc: [
    '1 2 2 4 7 6 3 5 5 4 6 7 10 11 10 11 12 13',
    '10 10 12 10 10 12 11 11 13 11 11 13 1 8 9 9 9 9',
  ],
  bcc: [
    '1 2 2 3 5 5 6 4 7 6 7 4 8 9 9 11 13 13 14 17 18 17 14 18',
    '8 9 9 10 16 16 19 12 15 19 15 12 1 2 2 20 21 21 23 22 24 22 23 24',
  ],
  hcp: [
    '1 2 2 3 4 4 9 10 9 9 10 9 20 21 22 22 21 20 20 21 22 22 21 20 47 47 48 47 47 48',
    '7 8 8 5 6 6 11 12 11 11 12 11 23 24 25 25 24 23 23 24 25 25 24 23 49 49 50 49 49 50',
    '18 19 18 16 17 16 13 14 14 15 14 14 26 26 27 28 28 27 29 29 27 28 28 27 51 52 51 51 52 51',
    '44 45 46 41 42 43 37 38 39 40 38 39 30 31 32 32 32 33 34 35 32 32 32 36 53 54 55 53 54 56',
    '68 68 69 66 66 67 64 64 65 64 64 65 60 61 61 60 62 62 60 63 63 60 62 62 57 58 58 59 58 58',
  ],
};

const ORDERS = ['012', '021', '102', '120', '201', '210'].map((order) => [...order].map(Number));
const CUBIC_SIGNS = [
  [1, 1, 1],
  [-1, 1, 1],
  [1, -1, 1],
  [1, 1, -1],
];
const HEXAGONAL_SIGNS = [
  [1, 1, 1],
  [-1, -1, -1],
];

const areParallel = (a: number[], b: number[]): boolean =>
  inner(a, b) ** 2 === inner(a, a) * inner(b, b);
const sharePlane = (a: System, b: System): boolean => areParallel(a.plane, b.plane);
const shareDirection = (a: System, b: System): boolean => areParallel(a.direction, b.direction);
const areAlike = (a: System, b: System): boolean => sharePlane(a, b) && shareDirection(a, b);

/** A symmetry of the lattice that takes one system to another of its family. */
function symmetryBetween(from: System, to: System): (system: System) => System {
  const symmetries = ORDERS.flatMap((order) =>
    (from.plane.length === 4 ? HEXAGONAL_SIGNS : CUBIC_SIGNS).map((signs) => {
      const map = (indices: number[]): number[] =>
        indices.map((index, i) => (i < 3 ? signs[i] * indices[order[i]] : index));
      return ({ plane, direction }: System) => ({ plane: map(plane), direction: map(direction) });
    }),
  );
  return symmetries.find((symmetry) => areAlike(symmetry(from), to))!;
}

export const slipBySlip: InteractionType = (lattice, actedOn, acting) => {
  if (lattice === 'bcc' && Math.max(actedOn.family, acting.family) === 2) {
    if (!shareDirection(actedOn, acting)) return 28;
    return sharePlane(actedOn, acting) ? 1 : 25 + Math.min(actedOn.family, acting.family);
  }
  const families = SLIP_FAMILIES[lattice];
  const seen = symmetryBetween(actedOn, families[actedOn.family].systems[0])(acting);
  const column = families.flatMap(({ systems }) => systems).findIndex((s) => areAlike(s, seen));
  return Number(FIRST_ROWS[lattice][actedOn.family].split(' ')[column]);
};

export const twinByTwin: InteractionType = (lattice, actedOn, acting) => {
  if (lattice === 'fcc') return sharePlane(actedOn, acting) ? 1 : 2;
  const isSelf = areAlike(actedOn, acting);
  if (lattice === 'bcc') return isSelf ? 1 : shareDirection(actedOn, acting) ? 2 : 3;
  // Each further family takes the next numbers: down its column, then back along its row.
  const [row, column] = [actedOn.family, acting.family];
  if (row < column) return column * (column + 1) + row + 1;
  return (row + 1) * (row + 2) - column - Number(isSelf);
};

export const slipByTwin: InteractionType = (lattice, slip, twin) => {
  if (lattice === 'hcp') return 4 * slip.family + twin.family + 1;
  if (slip.family === SLIP_FAMILIES[lattice].length - 1) return 4;
  if (sharePlane(slip, twin)) return 1;
  const crossesEasily =
    lattice === 'fcc' ? inner(slip.direction, twin.plane) === 0 : shareDirection(slip, twin);
  return crossesEasily ? 2 : 3;
};

export const twinBySlip: InteractionType = (lattice, twin, slip) =>
  lattice === 'hcp' ? 4 * slip.family + twin.family + 1 : 1;
