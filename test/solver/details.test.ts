// Options and outputs of the solver, each against a closed form, on a body whose volume is not 1.
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { elastic, j2, userMaterial } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { timeToHalfway } from '../../kernel/solver/control/error-watch.ts';
import { solveNewton } from '../../kernel/solver/newton.ts';
import { Load, cyclic, torsion, uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint, taylor } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { averageOf, copper, historyOf } from './helpers.ts';

const steel = elastic({ E: 200e3, nu: 0.3 });
const mesh = Mesh.box({ cells: [1, 1, 2], size: [2, 3, 4] });
const deform = (loading, options = {}) => simulate({ mesh, material: steel, loading, ...options });
const sliding = [Load.fixed('xmin', 'x'), Load.fixed('ymin', 'y'), Load.fixed('zmin', 'z')];
const corner = (run, name = 'displacement') => run.field(name).at([2, 3, 4]);
const pull = uniaxial({ rate: 1e-3, strain: 0.01, steps: 4 });

test('plastic work is an integral, the plastic rate a mean, and velocity a rate', async () => {
  const run = await deform(pull, { material: j2({ E: 200e3, nu: 0.3, yieldStress: 200 }) });
  expectClose(averageOf(run, 'plasticWork'), 24 * 200 * (0.01 - 0.001), 1e-3);
  expectClose(averageOf(run, 'plasticDeformationRate'), [-5e-4, -5e-4, 1e-3, 0, 0, 0], 1e-4);
  expectClose(corner(run, 'velocity')[2], 4e-3, 0.01);
  expectClose(corner(run)[2], 4 * Math.expm1(0.01), 1e-12);
});

test('a velocity is taken at the middle of the step', async () => {
  const loads = [...sliding, Load.velocity('zmax', { z: (_, t) => 1e-3 * t })];
  expectClose(corner(await deform({ loads, duration: 2, steps: 2 }))[2], 2e-3, 1e-12);
});

test('a velocity gradient leaves its origin still', async () => {
  const L = [
    [0, 0, 0],
    [0, 0, 0],
    [0, 0, 1e-3],
  ];
  const loads = [Load.velocityGradient(() => true, L, { origin: [0, 0, 3] })];
  expectClose(corner(await deform({ loads, duration: 1, steps: 1 }))[2], Math.expm1(1e-3), 1e-12);
});

test('a pressure is that at the end of the step, and a support under it carries none of it', async () => {
  const loads = [...sliding, Load.pressure(['zmin', 'zmax'], (_, __, t) => 5 * t)];
  const run = await deform({ loads, duration: 2, steps: 1 }, { reactions: { foot: 'zmin' } });
  expectClose(averageOf(run, 'stress')[2], -10, 1e-5);
  expect(Math.abs(averageOf(run, 'footForce')[2])).toBeLessThan(1e-3);
});

test('torsion turns the way of its angle', async () => {
  for (const angle of [0.1, -0.1]) {
    const [x, y] = corner(await deform(torsion({ angle, rate: 1, steps: 1 })));
    expectClose(Math.atan2(1.5 + y, 1 + x) - Math.atan2(1.5, 1), (angle * Math.PI) / 180, 1e-9);
  }
});

test('cycles go about their mean strain', async () => {
  const loading = cyclic({ rate: 1, amplitude: 0.002, meanStrain: 0.003, cycles: 1, steps: 1 });
  const run = await materialPoint({ material: steel, loading });
  expectClose(
    historyOf(run, 'deformationGradient', 8).map(Math.log),
    [0, 0.005, 0.001, 0.005],
    1e-9,
  );
});

test('a stage ends at its target stress on a bent curve too', async () => {
  for (const stress of [37, 38, 39, 45]) {
    const run = await materialPoint({
      material: copper,
      loading: { loads: pull.loads, steps: [50], until: { zz: stress } },
    });
    expectClose(averageOf(run, 'stress')[2], stress, 1e-5);
  }
});

test('an aggregate meets a stress with the weights of its grains', async () => {
  const run = await taylor({
    material: [steel, elastic({ E: 100e3, nu: 0.3 })],
    phases: [1, 2],
    weights: [1, 9],
    orientations: Orientations.random(2),
    loading: { loads: [Load.mean({ stress: { zz: 11 } })], duration: 1, steps: 1 },
  });
  expectClose(averageOf(run, 'deformationGradient')[8] - 1, 11 / 110e3, 1e-3);
});

test('a run that resumes inside a listed step takes the rest of it', async () => {
  collectNotices();
  const out = scratchFolder();
  await deform({ loads: pull.loads, steps: [1, 0.5] }, { out });
  const run = await deform({ loads: pull.loads, steps: [1, 2, 1] }, { out, resume: true });
  expect([...run.times]).toEqual([0, 1, 1.5, 3, 4]);
});

test('automatic steps keep to their bounds, and are more for a finer accuracy', async () => {
  const lengthsOf = async (material, steps) => {
    const { times } = await materialPoint({
      material,
      loading: { loads: pull.loads, duration: 10, steps },
    });
    return times.slice(1, -1).map((time, i) => time - times[i]);
  };
  const bounded = await lengthsOf(steel, { first: 0.1, max: 0.5 });
  expectClose([bounded[0], Math.max(...bounded)], [0.1, 0.5], 1e-12);
  const [usual, fine] = [await lengthsOf(copper, {}), await lengthsOf(copper, { accuracy: 5e-4 })];
  expect(fine.length).toBeGreaterThan(4 * usual.length);
});

test('automatic steps control the error under a growing stress', async () => {
  // A Maxwell body whose strain is ε = σ/E + ∫ σ/(E τ) dt, with E = 2, τ = 1 and σ = t/1000.
  const material = userMaterial({
    update: ({ stress, strainIncrement, dt }) =>
      stress.add(strainIncrement.mul(2)).mul(1 / (1 + dt)),
  });
  const loads = [Load.mean({ stress: { zz: (t) => t / 1000 } })];
  const run = await materialPoint({
    material,
    loading: { loads, duration: 10, steps: { min: 2.5 } },
  });
  expectClose(Math.log(averageOf(run, 'deformationGradient')[8]), (10 + 50) / 2000, 0.02);
});

/** atan x = 0, on which a full Newton step from x = 3 overshoots ever further. */
async function solveArctangent(options, slopeError = 1) {
  const [unknowns, residual] = [Float64Array.of(3), new Float64Array(1)];
  const evaluate = async () => ((residual[0] = Math.atan(unknowns[0])), 1);
  const solveLinear = async (x) =>
    void (x[0] = (residual[0] * (1 + unknowns[0] ** 2)) / slopeError);
  await solveNewton(
    { unknowns, residual, evaluate, solveLinear },
    { tolerance: 1e-6, maxIterations: 60, lineSearch: true, ...options },
  );
  return Math.abs(residual[0]);
}

test("Newton's method needs its line search, and stops as soon as it meets its tolerance", async () => {
  await expect(solveArctangent({ lineSearch: false })).rejects.toThrow();
  expect(await solveArctangent({})).toBeLessThan(1e-6);
  // With twice the slope, each iteration halves the residual.
  const residual = await solveArctangent({}, 2);
  expect([residual > 0.49e-6, residual <= 1e-6]).toEqual([true, true]);
});

test('a halved step follows a strain whose rate changes', () => {
  // With ε = √t, as in primary creep, after a step from t = 9 to 10 and during one from 10 to 12.
  const [before, start, end] = [9, 10, 12].map(Math.sqrt);
  const pace = (start - before) / ((end - start) / 2);
  const exact = (((start + end) / 2) ** 2 - 10) / 2;
  expect(exact).toBeLessThan(0.49);
  expect(timeToHalfway(pace, 2, 1)).toBeCloseTo(exact, 2.5);
});
