import { InputError } from '../base/errors.ts';
import { reject, type Check } from '../base/options.ts';
import { requireAxialRatio, type Lattice } from './lattice.ts';
import { equivalentAxes } from './symmetry.ts';
import { normalize, type Vector3 } from '../array/vector3.ts';

/**
 * Indices of a plane or a direction: `'111'`, `'1-10'`, `'10-11'`, `'10 0 2'` or `[1, 1, 1]`.
 * An hcp lattice takes four (Miller–Bravais) or three.
 */
export type Miller = string | readonly number[];

function indicesInText(text: string): number[] {
  const bare = text
    .trim()
    .replace(/^[{([<⟨]|[})\]>⟩]$/g, '')
    .replace(/(\d)[\u0304\u0305]/g, '-$1')
    .replaceAll('−', '-')
    .trim();
  if (/^-?\d+(?:[\s,]+-?\d+)+$/.test(bare)) return bare.split(/[\s,]+/).map(Number);
  // Diffractionists write a dot for the third of four indices, as in 10.2.
  const packed = bare.replace(/^(-?\d-?\d)\.(-?\d)$/, '$1$2');
  return /^(?:-?\d)+$/.test(packed) ? packed.match(/-?\d/g)!.map(Number) : [];
}

/** Checks a `Miller` and gives its three or four indices. */
export const millerIndices: Check<number[]> = (value, name) => {
  const isText = typeof value === 'string' || typeof value === 'number';
  const indices = isText ? indicesInText(String(value)) : Array.isArray(value) ? [...value] : [];
  const isValid = [3, 4].includes(indices.length) && indices.every(Number.isInteger);
  if (!isValid || !indices.some(Boolean)) {
    reject(value, name, "three or four Miller indices, not all zero, such as '111' or '10-11'");
  }
  if (indices.length === 4 && indices[0] + indices[1] + indices[2] !== 0) {
    reject(value, name, "four indices of which the first three sum to zero, such as '10-11'");
  }
  return indices;
};

/** The short text of indices: `'1-10'`, or with spaces if any has two digits. */
export const millerLabel = (indices: readonly number[]): string =>
  indices.join(indices.some((index) => Math.abs(index) > 9) ? ' ' : '');

function cubicVector(indices: number[], lattice: Lattice): Vector3 {
  if (indices.length === 3) return normalize(indices);
  throw new InputError(`'${millerLabel(indices)}' has four indices, but ${lattice} takes three.`);
}

/** c/a, or 1 for a vector along or across c, whose direction does not depend on it. */
function axialRatioFor(indices: number[], cOverA: number | undefined): number {
  const isOblique = indices.at(-1) !== 0 && (indices[0] !== 0 || indices[1] !== 0);
  return isOblique ? requireAxialRatio(cOverA, `'${millerLabel(indices)}'`) : 1;
}

/** The unit normal of the plane (hkl) or (hkil), in the crystal frame. */
export function planeNormal(hkl: Miller, lattice: Lattice, cOverA?: number): Vector3 {
  const indices = millerIndices(hkl, 'hkl');
  if (lattice !== 'hcp') return cubicVector(indices, lattice);
  const [h, k] = indices;
  return normalize([
    h,
    (h + 2 * k) / Math.sqrt(3),
    indices.at(-1)! / axialRatioFor(indices, cOverA),
  ]);
}

/** The unit vector of the direction [uvw] or [uvtw], in the crystal frame. */
export function crystalDirection(uvw: Miller, lattice: Lattice, cOverA?: number): Vector3 {
  const indices = millerIndices(uvw, 'direction');
  if (lattice !== 'hcp') return cubicVector(indices, lattice);
  const [u, v, t, w] = indices.length === 4 ? indices : [indices[0], indices[1], 0, indices[2]];
  // u a₁ + v a₂ + t a₃ + w c, with the three a axes 120° apart.
  const z = w * axialRatioFor(indices, cOverA);
  return normalize([u - (v + t) / 2, (Math.sqrt(3) / 2) * (v - t), z]);
}

/** The unit normals of the family {hkl}, with n and −n counted once: four for cubic {111}. */
export const planeFamily = (hkl: Miller, lattice: Lattice, cOverA?: number): Vector3[] =>
  equivalentAxes(planeNormal(hkl, lattice, cOverA), lattice);
