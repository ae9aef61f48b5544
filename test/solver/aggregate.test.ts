import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { crystal, elastic, j2, neoHookean, preset, voce } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  Load,
  biaxial,
  creep,
  cyclic,
  rateJump,
  relaxation,
  shear,
  uniaxial,
} from '../../kernel/solver/public.ts';
import { materialPoint, taylor } from '../../kernel/solver/taylor.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { CUBIC, averageOf, copper, copperWith, historyOf } from './helpers.ts';

const axialStress = (run: Parameters<typeof averageOf>[0], step?: number) =>
  averageOf(run, 'stress', step)[2];
/** Eight systems of a cube-oriented fcc crystal share the strain, with the Schmid factor 1/√6. */
const cubeFlowStress = (g: number, m: number, rate: number) =>
  Math.sqrt(6) * g * ((Math.sqrt(6) * rate) / 8) ** m;

test('a random fcc aggregate has the Taylor factor 3.06 to 3.07', async () => {
  const material = crystal({
    lattice: 'fcc',
    elastic: CUBIC,
    slip: voce({ m: 0.002, h0: 0, g0: 1, gSat: 1, gammaDot0: 1e-3 }),
  });
  const loads = [Load.mean({ rate: { xx: -5e-4, yy: -5e-4, zz: 1e-3, xy: 0, xz: 0, yz: 0 } })];
  const run = await taylor({
    material,
    orientations: Orientations.random(20_000, { seed: 1 }),
    loading: { loads, steps: [1, 1] },
  });
  const rates = run.field('slipRate').values;
  const factor = rates.reduce((sum, rate) => sum + rate) / rates.length / 1e-3;
  // The sample's standard error is 0.003.
  expect(Math.abs(factor - 3.065)).toBeLessThan(0.01);
});

test("a single crystal flows by Schmid's law at each rate of a rate jump", async () => {
  const rates = [1e-3, 1e-1, 1e-5];
  const run = await materialPoint({
    material: copperWith({ h0: 0 }),
    loading: rateJump({ rates, strains: [0.004, 0.004, 0.004], steps: 20 }),
  });
  rates.forEach((rate, leg) =>
    expectClose(axialStress(run, 20 * (leg + 1)), cubeFlowStress(17, 0.02, rate), 2e-4),
  );
  expectClose(averageOf(run, 'deformationGradient')[8], Math.exp(0.012), 1e-12);
});

test("Voce hardening follows its closed form, with latent hardening weighting other planes' slip", async () => {
  for (const latent of [1, 1.4]) {
    const loads = [Load.mean({ rate: { zz: 1e-3, xx: -5e-4, xy: 0, xz: 0, yz: 0 } })];
    const run = await materialPoint({
      material: copperWith({ latent }),
      loading: { loads, duration: 100, steps: 1000 },
      saveEvery: 1000,
    });
    // Each of the four planes carries a quarter of the slip.
    const slip = run.field('accumulatedSlip').values[0] * (0.25 + 0.75 * latent);
    expectClose(
      run.field('hardness').values,
      [122.4 - 105.4 * Math.exp((-400 * slip) / 105.4)],
      1e-3,
    );
  }
});

test('a back stress saturates at c/d, and makes a reversed crystal yield early', async () => {
  const material = copperWith({ h0: 0, backStress: { c: 4000, d: 400 } });
  const run = await materialPoint({
    material,
    loading: cyclic({ rate: 1e-3, amplitude: 0.05, cycles: 1, steps: 150 }),
  });
  const peak = cubeFlowStress(17, 0.02, 1e-3) + Math.sqrt(6) * 10;
  expectClose(
    [150, 300, 450].map((step) => axialStress(run, step)),
    [peak, -peak, peak],
    2e-3,
  );
  const yielded = historyOf(run, 'plasticDeformationRate', 2).findIndex((rate) => rate < -1e-4);
  expect(axialStress(run, yielded)).toBeGreaterThan(-0.4 * peak);
  expectClose(Math.max(...run.field('backStresses').values), 10, 1e-2);
});

test('a linear viscous crystal creeps and relaxes as a Maxwell body', async () => {
  const material = crystal({
    lattice: 'fcc',
    elastic: CUBIC,
    slip: voce({ m: 1, gammaDot0: 1e-6, h0: 0, g0: 10, gSat: 10 }),
  });
  const viscosity = (6 * 10) / (8 * 1e-6);
  const { c11, c12 } = CUBIC;
  const modulus = ((c11 - c12) * (c11 + 2 * c12)) / (c11 + c12);
  const run = await materialPoint({
    material,
    loading: [
      uniaxial({ rate: 1e-2, stress: 5 }),
      creep({ duration: 100 }),
      relaxation({ duration: viscosity / modulus, steps: 600 }),
    ],
  });
  const crept = run.steps.at(-1)! - 600;
  expectClose(axialStress(run, crept - 30), 5, 1e-5);
  expectClose(axialStress(run, crept), 5, 1e-5);
  expectClose(averageOf(run, 'plasticDeformationRate', crept)[2], 5 / viscosity, 1e-4);
  expectClose(axialStress(run), 5 / Math.E, 2e-3);
});

test('J2 flows at its yield stress in tension, in equal biaxial tension and in shear', async () => {
  const material = j2({ E: 200e3, nu: 0.3, yieldStress: 20, saturation: { Q: 10, b: 2000 } });
  const path = { rate: 1, strain: 0.02 };
  const stressAfter = async (loading: ReturnType<typeof uniaxial>) =>
    averageOf(await materialPoint({ material, loading }), 'stress');
  expectClose(
    await stressAfter(uniaxial({ ...path, axis: 'y', strain: -0.02 })),
    [0, -30, 0, 0, 0, 0],
    2e-4,
  );
  expectClose(await stressAfter(biaxial(path)), [30, 30, 0, 0, 0, 0], 2e-4);
  expectClose(
    await stressAfter(shear({ ...path, axes: ['y', 'z'] })),
    [0, 0, 0, 30 / Math.sqrt(3), 0, 0],
    1e-3,
  );
});

test('a nearly incompressible rubber follows μ (λ² − 1/λ) to three times its length', async () => {
  const run = await materialPoint({
    material: neoHookean({ mu: 1, nu: 0.499999 }),
    loading: uniaxial({ rate: 1, strain: Math.log(3), steps: 20 }),
  });
  expectClose(axialStress(run), 9 - 1 / 3, 1e-4);
});

test('weights and phases mix by volume', async () => {
  const run = await taylor({
    material: [elastic({ E: 100, nu: 0.3 }), elastic({ E: 500, nu: 0.3 })],
    phases: [1, 2, 1],
    weights: [1, 6, 1],
    orientations: Orientations.random(3, { seed: 1 }),
    loading: uniaxial({ rate: 1, strain: 1e-6, steps: 1 }),
  });
  expectClose(axialStress(run), 400e-6, 1e-5);
});

test.each([
  ['copper', copper],
  ['titanium', preset('titanium')],
])('one point of %s gives what a periodic mesh of that crystal gives', async (_, material) => {
  const orientation = Orientations.random(1, { seed: 4 });
  const loading = uniaxial({ rate: 1e-3, strain: 0.02, boundary: 'periodic' });
  const point = await materialPoint({ material, orientation, loading });
  const meshed = await simulate({
    mesh: Mesh.box({ cells: [2, 2, 2] }),
    material,
    orientations: orientation,
    loading,
    kinematics: 'midpoint',
  });
  for (const name of ['stress', 'deformationGradient', 'plasticWork'])
    expectClose(meshed.average(name), point.average(name), 1e-4);
});

test('an aggregate takes no loads that need a mesh', async () => {
  const loading = { loads: [Load.fixed('zmin')], duration: 1 };
  await expect(materialPoint({ material: copper, loading })).rejects.toThrow(
    /one Load.mean.*not Load.fixed on 'zmin'/,
  );
});
