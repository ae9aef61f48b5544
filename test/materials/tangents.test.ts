import { expect, test } from 'vitest';
import { Dual } from '../../kernel/array/dual.ts';
import { IDENTITY, invert, multiply } from '../../kernel/array/matrix3.ts';
import { FULL, STORED } from '../../kernel/array/symmetric.ts';
import {
  crystal,
  elastic,
  j2,
  neoHookean,
  preset,
  userMaterial,
  type Material,
} from '../../kernel/materials/public.ts';
import { copper, copperWith } from '../solver/helpers.ts';
import { expectClose, relativeError } from '../support/close.ts';
import { pointOf } from './point.ts';

const DIRECTION = [-0.4, 0.7, 0.2, -0.3, -0.5, 0.5, 0.6, -0.1, 1];
const ORTHOTROPIC = [
  [200, 70, 60, 0, 5, 0],
  [70, 150, 50, 0, 0, 0],
  [60, 50, 120, 8, 0, 0],
  [0, 0, 8, 40, 0, 0],
  [5, 0, 0, 0, 30, 0],
  [0, 0, 0, 0, 0, 50],
];
const rubber = userMaterial({
  update: ({ F }) =>
    F.dot(F.transpose())
      .sub(Dual.identity())
      .mul(3)
      .add(Dual.identity().mul(F.det().log().mul(10)))
      .div(F.det()),
});

/** dσ/dδ for a stretch δ on top of the step, and for a spatial tangent less δσ + σδ − σ tr δ. */
function differenceTangent(
  point: ReturnType<typeof pointOf>,
  increment: number[],
  isSpatial: boolean,
  h: number,
) {
  const { stress } = point.update(increment, 1);
  const full = FULL.map((component) => stress[component]);
  const columns = [0, 1, 2, 3, 4, 5].map((column) => {
    const unit = FULL.map((component) => (component === column ? (column < 3 ? 1 : 0.5) : 0));
    const [ahead, behind] = [h, -h].map((size) => {
      const undone = multiply(
        increment.map((entry, i) => IDENTITY[i] - entry),
        invert(unit.map((entry, i) => IDENTITY[i] + size * entry)),
      );
      return point.update(
        undone.map((entry, i) => IDENTITY[i] - entry),
        1,
      ).stress;
    });
    const [left, right] = [multiply(unit, full), multiply(full, unit)];
    return STORED.map((entry, row) => {
      const convected = left[entry] + right[entry] - (column < 3 ? stress[row] : 0);
      return (ahead[row] - behind[row]) / (2 * h) - (isSpatial ? convected : 0);
    });
  });
  return columns.flatMap((_, row) => columns.map((column) => column[row]));
}

/** Takes the mean of each normal row and column away, so that the bulk modulus hides nothing. */
function deviatoric(tangent: number[]) {
  const projected = (rows: number[]) =>
    rows.map((_, k) => {
      const [i, j] = [Math.floor(k / 6), k % 6];
      return rows[6 * j + i] - (j < 3 ? (rows[i] + rows[6 + i] + rows[12 + i]) / 3 : 0);
    });
  return projected(projected(tangent));
}

test.each<[string, Material, number]>([
  ['elastic', elastic({ stiffness: ORTHOTROPIC }), 0.02],
  ['neo-Hookean', neoHookean({ mu: 3, nu: 0.4 }), 0.02],
  ['a function on dual numbers', rubber, 0.02],
  [
    'J2',
    j2({ E: 200e3, nu: 0.3, yieldStress: 100, hardening: 500, saturation: { Q: 80, b: 100 } }),
    3e-4,
  ],
  [
    'an elastic hexagonal crystal',
    crystal({
      lattice: 'hcp',
      cOverA: 1.6,
      elastic: { c11: 165, c12: 31, c13: 50, c33: 62, c44: 40 },
    }),
    1e-5,
  ],
  ['Voce', copper, 1e-4],
  [
    'Voce with latent hardening and a back stress',
    copperWith({ latent: 1.4, backStress: { c: 5000, d: 200 } }),
    1e-4,
  ],
  ['Voce in hcp', preset('titanium'), 1e-4],
  ['Kocks–Mecking', preset('inconel625'), 5e-5],
])('the tangent of %s matches finite differences', (_, material, size) => {
  // Latent hardening by the step's own slip has no symmetric tangent.
  const laggedHardening = 'strengths' in material.law.fields;
  const point = pointOf(material, 3, 1e-10, { endKinematics: false, laggedHardening });
  const increment = DIRECTION.map((entry) => size * entry);
  const { tangent: atRest } = point.update(increment, 0);
  for (let step = 0; step < (material.law.rateCount > 0 ? 100 : 12); step++) {
    point.update(increment, 1);
    point.commit();
  }
  const expected = differenceTangent(point, increment, material.law.stressStiffness, 1e-4 * size);
  const { stress, tangent } = point.update(increment, 1);
  // Laws in rate form leave out terms of the order of the stress, from the spin that a strain
  // causes.
  const omitted = ['elastic', 'neoHookean', 'host'].includes(material.law.kind)
    ? 0
    : Math.hypot(...stress);
  for (const part of [(whole: number[]) => whole, deviatoric]) {
    const tolerance = 1e-5 + (2 * omitted) / Math.max(...part(expected));
    expect(tolerance).toBeLessThan(0.06);
    expectClose(part(tangent), part(expected), tolerance);
  }
  if (material.law.rateCount > 0)
    expect(relativeError(deviatoric(tangent), deviatoric(atRest))).toBeGreaterThan(0.1);
});
