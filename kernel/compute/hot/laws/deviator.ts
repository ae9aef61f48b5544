// A deviator in the crystal frame has five components in the orthonormal basis
//   (11 − 22)/√2,  (2·33 − 11 − 22)/√6,  √2·12,  √2·13,  √2·23,
// in which the deviatoric stiffness of cubic and hexagonal crystals is diagonal.
import { type Lanes } from '../language.ts';
import { byComponent, columnOf, dot, inFull, rowOf } from '../tensor.ts';

const ROOT_3 = Math.sqrt(3);
export const ROOT_SIXTH = Math.sqrt(1 / 6);

/** The components of a traceless symmetric tensor of the crystal frame. */
export const deviatorOf = ([xx, yy, , yz, xz, xy]: Lanes[]): Lanes[] => [
  Math.SQRT1_2 * (xx - yy),
  -3 * ROOT_SIXTH * (xx + yy),
  Math.SQRT2 * xy,
  Math.SQRT2 * xz,
  Math.SQRT2 * yz,
];

/** A deviator plus `mean` times the identity, as a symmetric tensor. */
export function tensorOf(deviator: Lanes[], mean: Lanes): Lanes[] {
  const [difference, xy, xz, yz] = [0, 2, 3, 4].map((i) => Math.SQRT1_2 * deviator[i]);
  const axial = ROOT_SIXTH * deviator[1];
  return [mean - axial + difference, mean - axial - difference, mean + 2 * axial, yz, xz, xy];
}

/** Rᵀ t R, for a traceless symmetric tensor t of the sample frame. */
export function intoLattice(rotation: Lanes[], t: Lanes[]): Lanes[] {
  const applied = (axis: number): Lanes[] =>
    [0, 1, 2].map((i) => dot(rowOf(inFull(t), i), columnOf(rotation, axis)));
  return deviatorOf(byComponent((i, j) => dot(applied(i), columnOf(rotation, j))));
}

/** For each component of a symmetric tensor of the sample frame, what a deviator gives to it. */
export function sampleBasis(rotation: Lanes[]): Lanes[][] {
  const rows = [0, 1, 2].map((i) => rowOf(rotation, i));
  const basisAt = (i: number, j: number): Lanes[] => {
    const [[ai, bi, ci], [aj, bj, cj]] = [rows[i], rows[j]];
    const [a, b] = [Math.SQRT1_2 * ai, Math.SQRT1_2 * bi];
    const c = Math.SQRT1_2 * ci;
    return [
      a * aj - b * bj,
      ROOT_3 * c * cj - (i === j ? ROOT_SIXTH : 0),
      a * bj + b * aj,
      a * cj + c * aj,
      b * cj + c * bj,
    ];
  };
  const [xx, yy] = [basisAt(0, 0), basisAt(1, 1)];
  return [
    xx,
    yy,
    xx.map((entry, i) => -entry - yy[i]),
    basisAt(1, 2),
    basisAt(0, 2),
    basisAt(0, 1),
  ];
}

/** axial(a b − b a)/2 of two deviators. */
export function halfCommutator(a: Lanes[], b: Lanes[]): Lanes[] {
  const [a1, b1] = [ROOT_3 * a[1], ROOT_3 * b[1]];
  const wedge = (i: number, j: number): Lanes => a[i] * b[j] - b[i] * a[j];
  return [
    (wedge(3, 2) + b[4] * (a1 + a[0]) - a[4] * (b1 + b[0])) / 4,
    (wedge(2, 4) + a[3] * (b1 - b[0]) - b[3] * (a1 - a[0])) / 4,
    (wedge(4, 3) + 2 * wedge(2, 0)) / 4,
  ];
}
