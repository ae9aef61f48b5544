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
  type CrystalOptions,
  type Material,
} from '../../kernel/materials/public.ts';
import { CUBIC, copperWith } from '../solver/helpers.ts';
import { expectClose, relativeError } from '../support/close.ts';
import { chaboche, forest } from './own-laws.ts';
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

/**
 * Laws in rate form leave out terms of the order of the stress, from the spin that a strain causes. So
 * their strengths and strains are this share of a metal's, and all else in their tangents must be right.
 */
const WEAK = 0.003;
const weakVoce = (more = {}) => ({ m: 0.02, h0: 2000, g0: 17 * WEAK, gSat: 122 * WEAK, ...more });
const withSlip = (name: 'titanium' | 'inconel625', parameters: object) => {
  const { lattice, cOverA, elastic, slip } = preset(name).parameters as never as CrystalOptions;
  return crystal({ lattice, cOverA, elastic, slip: slip!.with({ parameters } as never) });
};
const fcc = (slip) => crystal({ lattice: 'fcc', elastic: CUBIC, slip });

test.each<[string, Material, number]>([
  ['elastic', elastic({ stiffness: ORTHOTROPIC }), 0.02],
  ['neo-Hookean', neoHookean({ mu: 3, nu: 0.4 }), 0.02],
  ['a function on dual numbers', rubber, 0.02],
  [
    'J2',
    j2({
      E: 200e3,
      nu: 0.3,
      yieldStress: 100 * WEAK,
      hardening: 500,
      saturation: { Q: 80 * WEAK, b: 100 / WEAK },
    }),
    3e-4 * WEAK,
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
  ['Voce', copperWith(weakVoce()), 1e-4 * WEAK],
  [
    'Voce whose saturation depends on the rate',
    copperWith(weakVoce({ mPrime: 2.5, mSat: 0.03, gammaDotSat: 1e-6 })),
    1e-4 * WEAK,
  ],
  [
    'Voce with latent hardening and a back stress',
    copperWith(weakVoce({ latent: 1.4, backStress: { c: 5000, d: 200 / WEAK } })),
    1e-4 * WEAK,
  ],
  [
    'Voce in hcp',
    withSlip('titanium', { g0: 150 * WEAK, gSat: 300 * WEAK, h0: 1000 }),
    1e-4 * WEAK,
  ],
  [
    'Kocks–Mecking',
    withSlip('inconel625', {
      tauA: 260 * WEAK,
      g0: WEAK,
      s: 10 * WEAK,
      k1: 100 / WEAK,
      k2: 1 / WEAK,
      gammaDotW: 1e3 * WEAK,
    }),
    5e-5 * WEAK,
  ],
  [
    'a forest matrix',
    fcc(forest.with({ parameters: { mu: 45e3 * WEAK, K: 12 * WEAK, yc: 2e-6 / WEAK } })),
    1e-4 * WEAK,
  ],
  [
    'two back stresses',
    fcc(
      chaboche.with({ parameters: { k: 30 * WEAK, K: 100 * WEAK, d1: 900 / WEAK, d2: 40 / WEAK } }),
    ),
    1e-4 * WEAK,
  ],
])('the tangent of %s matches finite differences', (_, material, size) => {
  const point = pointOf(material, 3, 1e-11);
  const increment = DIRECTION.map((entry) => size * entry);
  const { tangent: atRest } = point.update(increment, 0);
  for (let step = 0; step < (material.law.rateCount > 0 ? 100 : 12); step++) {
    point.update(increment, 1);
    point.commit();
  }
  const whole = differenceTangent(
    point,
    increment,
    material.law.stressStiffness,
    Math.max(1e-4 * size, 3e-10),
  );
  // Hardening need not be symmetric, and the solver takes the symmetric part.
  const expected = material.law.crystal
    ? whole.map((entry, k) => (entry + whole[6 * (k % 6) + Math.floor(k / 6)]) / 2)
    : whole;
  const { tangent } = point.update(increment, 1);
  const tolerance = ['elastic', 'neoHookean', 'host'].includes(material.law.kind) ? 1e-5 : 3e-4;
  for (const part of [(all: number[]) => all, deviatoric])
    expectClose(part(tangent), part(expected), tolerance);
  if (material.law.rateCount > 0)
    expect(relativeError(deviatoric(tangent), deviatoric(atRest))).toBeGreaterThan(0.1);
});
