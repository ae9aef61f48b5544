// Slip and twin systems in the order, and with the signs, by which DAMASK's files count them.
import type { Lattice } from '../../crystal/lattice.ts';

/** The indices of a plane and of a direction in it: three each, or four in hcp. */
export interface System {
  plane: number[];
  direction: number[];
}

export interface Family {
  name: string;
  systems: System[];
}

const indicesOf = (text: string): number[] => text.match(/-?\d/g)!.map(Number);

/** Groups such as `111: 01-1 -101` give a plane and its directions, or with `byDirection` the reverse. */
function family(name: string, groups: string, byDirection = false): Family {
  const systems = groups.split(',').flatMap((group) => {
    const [shared, ...others] = group.trim().split(/:? /).map(indicesOf);
    return others.map((own) =>
      byDirection ? { plane: own, direction: shared } : { plane: shared, direction: own },
    );
  });
  return { name, systems };
}

/** A hexagonal family: the systems of `first`, then the same turned about c in steps of `sixths`. */
function turned(name: string, first: string, count: number, sixths = 1): Family {
  const turn = ([h, k, i, l]: number[], times: number): number[] =>
    times === 0 ? [h, k, i, l] : turn([0 - k, 0 - i, 0 - h, l], times - 1);
  const systems = Array.from({ length: count }, (_, step) =>
    family(name, first).systems.map(({ plane, direction }) => ({
      plane: turn(plane, step * sixths),
      direction: turn(direction, step * sixths),
    })),
  );
  return { name, systems: systems.flat() };
}

const BCC_112 = family(
  '{112}',
  '1-11: 21-1 -112 121, -1-11: 2-11 112 -121, 111: 11-2 1-21 -211, -111: 1-12 12-1 211',
  true,
);

export const SLIP_FAMILIES: Record<Lattice, Family[]> = {
  fcc: [
    family(
      '{111}',
      '111: 01-1 -101 1-10, -1-11: 0-1-1 101 -110, 1-1-1: 0-11 -10-1 110, -11-1: 011 10-1 -1-10',
    ),
    family('{110}', '1-10: 110, 110: 1-10, 10-1: 101, 101: 10-1, 01-1: 011, 011: 01-1'),
  ],
  bcc: [
    family(
      '{110}',
      '1-11: 011 10-1 -1-10, -1-11: 0-1-1 101 -110, 111: 01-1 -101 1-10, -111: 0-11 -10-1 110',
      true,
    ),
    BCC_112,
    family(
      '{123}',
      '1-11: -123 132 -213 231 31-2 32-1, -1-11: 123 -132 213 -231 3-12 3-21, ' +
        '111: 12-3 1-32 21-3 2-31 -312 -321, -111: 1-23 13-2 2-13 23-1 312 321',
      true,
    ),
  ],
  hcp: [
    turned('basal', '0001: 2-1-10', 3, 2),
    turned('prismatic', '01-10: 2-1-10', 3, 2),
    turned('pyramidal-a', '10-11: -12-10', 6),
    turned('pyramidal-ca', '10-11: -2113 -1-123', 6),
    turned('pyramidal-ca2', '11-22: -1-123', 6),
  ],
};

export const TWIN_FAMILIES: Record<Lattice, Family[]> = {
  fcc: [
    family(
      '{111}',
      '111: -211 1-21 11-2, -1-11: 2-11 -121 -1-1-2, 1-1-1: -2-1-1 12-1 1-12, -11-1: 21-1 -1-2-1 -112',
    ),
  ],
  bcc: [BCC_112],
  hcp: [
    turned('{10-12}', '10-12: -1011', 6),
    turned('{11-21}', '11-21: -1-126', 6),
    turned('{10-11}', '10-11: 10-1-2', 6),
    turned('{11-22}', '11-22: 11-2-3', 6),
  ],
};

/** The characteristic shear of a family of twins. It is negative where c/a reverses their sense. */
export function twinShear(family: number, cOverA?: number): number {
  if (cOverA === undefined) return Math.SQRT1_2;
  const square = cOverA ** 2;
  const numerators = [
    (3 - square) / Math.sqrt(3),
    1,
    (4 * square - 9) / Math.sqrt(48),
    (2 * (square - 2)) / 3,
  ];
  return numerators[family] / cOverA;
}

/** Such as "(111)[01-1]". */
export const labelOf = ({ plane, direction }: System): string =>
  `(${plane.join('')})[${direction.join('')}]`;
