// Thermal expansion and prescribed temperatures, against closed forms.
import { expect, test } from 'vitest';
import { Dual } from '../../kernel/array/dual.ts';
import { henckyStrain } from '../../kernel/array/symmetric.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import {
  crystal,
  elastic,
  j2,
  neoHookean,
  preset,
  userMaterial,
  voce,
} from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { relaxation, temperatureRamp, uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint, taylor } from '../../kernel/solver/taylor.ts';
import { Packer, optionsOf, unpack } from '../../kernel/studies/jobs/pack.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { averageOf, historyOf } from './helpers.ts';

const [E, nu, thermalExpansion] = [200e3, 0.3, 1e-5];
const [mu, lambda] = [E / 2 / (1 + nu), (E * nu) / (1 + nu) / (1 - 2 * nu)];
const isotropic = { c11: lambda + 2 * mu, c12: lambda, c44: mu };
const cube = Mesh.box({ cells: [1, 1, 1] });
const aligned = Orientations.fromQuaternions([1, 0, 0, 0]);
const strainOf = (run) => henckyStrain(averageOf(run, 'deformationGradient'));

const ZINC = { c11: 163.7e3, c12: 36.4e3, c13: 53e3, c33: 63.5e3, c44: 38.8e3 };
const [a, c] = [13e-6, 64e-6];
const zincWith = (slip?) =>
  crystal({ lattice: 'hcp', cOverA: 1.856, elastic: ZINC, thermalExpansion: { a, c }, slip });
const softZinc = zincWith(voce({ m: 0.05, h0: 200, g0: 5, gSat: 30, ratios: [1, 8, 8, 6] }));

test.each([
  ['elastic', elastic({ E, nu, thermalExpansion })],
  ['neoHookean', neoHookean({ E, nu, thermalExpansion })],
  ['j2', j2({ E, nu, yieldStress: 500, thermalExpansion })],
  ['crystal', crystal({ lattice: 'bcc', elastic: isotropic, thermalExpansion })],
  [
    'userMaterial',
    userMaterial({
      thermalExpansion,
      update: ({ stress, strainIncrement: e }) =>
        stress.add(e.mul(2 * mu)).add(Dual.identity().mul(e.trace().mul(lambda))),
    }),
  ],
])('a bar of %s expands freely, and has the stress −E α ΔT when held', async (_, material) => {
  const bar = { mesh: cube, material, orientations: aligned, temperature: 300 };
  const free = await simulate({
    ...bar,
    loading: temperatureRamp({ to: 1300, duration: 1, steps: 2 }),
  });
  expectClose(strainOf(free), [0.01, 0.01, 0.01, 0, 0, 0], 1e-6);
  expect(Math.hypot(...averageOf(free, 'stress'))).toBeLessThan(1e-4);
  const held = await simulate({
    ...bar,
    loading: temperatureRamp({ to: 310, duration: 1, hold: 'strain', steps: 2 }),
  });
  expectClose(averageOf(held, 'stress'), [0, 0, -20, 0, 0, 0], 3e-4);
  expectClose(historyOf(held, 'temperature'), [300, 305, 310], 1e-12);
});

test('a held bar yields in a spike between two steps, and is left in tension', async () => {
  const run = await materialPoint({
    material: j2({ E, nu, yieldStress: 250, thermalExpansion }),
    temperature: { time: [0, 3, 3.5, 4], values: [300, 300, 500, 300] },
    loading: { ...relaxation({ duration: 1 }), steps: [10] },
  });
  expectClose(averageOf(run, 'stress')[2], 400 - 250, 2e-3);
});

test('moduli and expansion follow their polynomials', async () => {
  const linear = { thermalExpansion: 2e-8 };
  const [byModulus, byConstants] = [
    { E: -50, ...linear },
    { c11: -isotropic.c11 / 4000, c12: -lambda / 4000, c44: -mu / 4000, ...linear },
  ].map((terms) => ({
    thermalExpansion: 1e-6,
    temperatureDependence: {
      reference: 300,
      linear: terms,
      quadratic: { thermalExpansion: -1e-10 },
    },
  }));
  const strain = 1e-6 * 100 + (2e-8 * 100 ** 2) / 2 - (1e-10 * 100 ** 3) / 3;
  for (const material of [
    elastic({ E, nu, ...byModulus }),
    j2({ E, nu, yieldStress: 500, ...byModulus }),
    crystal({ lattice: 'fcc', elastic: isotropic, ...byConstants }),
  ]) {
    const loading = temperatureRamp({ from: 300, to: 400, duration: 1, hold: 'strain', steps: 3 });
    const run = await materialPoint({ material, loading });
    expectClose(averageOf(run, 'stress')[2], -(E - 5000) * strain, 5e-4, material.name);
  }
});

test('an anisotropic solid expands along its own axes', async () => {
  const material = elastic({
    E,
    nu,
    thermalExpansion: [
      [1e-5, 0, 0],
      [0, 3e-5, 0],
      [0, 0, 0],
    ],
  });
  const turn = Math.PI / 8;
  const run = await simulate({
    mesh: cube,
    material,
    orientations: Orientations.fromQuaternions([Math.cos(turn), 0, 0, Math.sin(turn)]),
    loading: temperatureRamp({ from: 300, to: 400, duration: 1, steps: 1 }),
  });
  expectClose(strainOf(run), [2e-3, 2e-3, 0, 0, 0, -1e-3], 2e-3);
});

test('the layers of a laminate share the misfit by their biaxial moduli', async () => {
  const run = await simulate({
    mesh: Mesh.box({ cells: [1, 1, 4], grains: [1, 2, 2, 2] }),
    material: [
      elastic({ E: 400e3, nu: 0.2, thermalExpansion: 4e-6 }),
      elastic({ E: 70e3, nu: 0.3, thermalExpansion: 24e-6 }),
    ],
    phases: [1, 2],
    // The ramp takes its boundary from the stage after it.
    loading: [
      temperatureRamp({ from: 310, to: 300, duration: 1, steps: 1 }),
      uniaxial({ rate: 1e-3, strain: 1e-5, boundary: 'periodic', steps: 1 }),
    ],
  });
  const [first, second] = [400e3 / 0.8, 70e3 / 0.7];
  const force = (20e-6 * 10) / (1 / (0.25 * first) + 1 / (0.75 * second));
  const stress = run.field('stress', 1);
  expectClose(stress.at([0.5, 0.5, 0.1]), [-force / 0.25, -force / 0.25, 0, 0, 0, 0], 1e-3);
  expectClose(stress.at([0.5, 0.5, 0.9]), [force / 0.75, force / 0.75, 0, 0, 0, 0], 1e-3);
});

test("a misfitting inclusion tends to Eshelby's pressure as the mesh is refined", async () => {
  const pressures: number[] = [];
  for (const n of [6, 12]) {
    const run = await simulate({
      mesh: Mesh.box({ cells: [n, n, n], grains: (x) => (Math.max(...x) < 0.5 ? 2 : 1) }),
      material: [0, thermalExpansion].map((each) => elastic({ E, nu, thermalExpansion: each })),
      phases: [1, 2],
      loading: temperatureRamp({ from: 300, to: 310, duration: 1, steps: 1, boundary: 'periodic' }),
    });
    const inside = run.field('hydrostatic').values.filter((_, e) => run.mesh.attributes[e] === 2);
    pressures.push(-inside.reduce((sum, each) => sum + each) / inside.length);
  }
  // In a periodic cell of one stiffness this holds for any shape, times the share of the matrix.
  const exact = (2 / 3) * (E / (1 - nu)) * 1e-4 * (7 / 8);
  const [coarse, fine] = pressures.map((pressure) => Math.abs(pressure / exact - 1));
  expect(fine).toBeLessThan(coarse / 2);
  expect(fine).toBeLessThan(0.025);
});

test('cooled hcp grains at equal strain have the lattice strains of the closed form', async () => {
  collectNotices();
  const half = Math.SQRT1_2;
  const out = scratchFolder();
  await taylor({
    material: zincWith(),
    orientations: Orientations.fromQuaternions([1, 0, 0, 0, half, half, 0, 0, half, 0, half, 0]),
    loading: temperatureRamp({ from: 305, to: 300, duration: 1, steps: 2 }),
    out,
  });
  const run = await openRun(out);
  const { c11, c12, c13, c33 } = ZINC;
  const [alongA, alongC] = [2 * (c11 + c12 + c13), 2 * c13 + c33];
  const mean = (-5 * (alongA * a + alongC * c)) / (alongA + alongC);
  const table = run.latticeStrains({ hkl: ['0002', '10-10'], direction: 'z', tolerance: 35 });
  const last = table.get(2)!.toJSON();
  expectClose([last['0002'], last['10-10']], [mean + 5 * c, mean + 5 * a], 1e-3);
  expectClose([last['0002_thermal'], last['10-10_thermal']], [-5 * c, -5 * a], 1e-12);
});

test('grains that slip as they cool come out alike in 2 steps and in 200', async () => {
  const cooled = (loading) =>
    taylor({ material: softZinc, orientations: Orientations.random(24, { seed: 2 }), loading });
  const ramp = temperatureRamp({ from: 600, to: 300, duration: 100, steps: 2 });
  const [few, many] = [
    await cooled(ramp),
    await cooled({ ...ramp, steps: new Array(200).fill(0.5) }),
  ];
  expect(many.field('accumulatedSlip').range()[0]).toBeGreaterThan(0.01);
  expectClose(few.field('stress').values, many.field('stress').values, 0.01);
});

test("a slip law sees the run's temperature", async () => {
  collectNotices();
  const options = optionsOf(preset('inconel625'));
  const loading = uniaxial({ rate: 1e-3, strain: 0.01, steps: 5 });
  const stressOf = async (material, temperature?) =>
    averageOf(await materialPoint({ material: crystal(material), loading, temperature }), 'stress');
  const hot = await stressOf({ ...options, temperature: 700 });
  expectClose(await stressOf(options, 700), hot, 1e-9);
  expect(hot[2]).toBeLessThan(0.99 * (await stressOf(options))[2]);
});

test('a packed run that stops within a ramp resumes to the same stresses', async () => {
  collectNotices();
  const options = {
    mesh: Mesh.box({ cells: [2, 2, 1], grains: [1, 2, 3, 4] }),
    material: softZinc,
    orientations: Orientations.random(4, { seed: 1 }),
    temperature: 400,
    loading: [300, 350].map((to) => temperatureRamp({ to, duration: 10, steps: 3 })),
  };
  const [folder, out, stop] = [scratchFolder(), scratchFolder(), new AbortController()];
  const { json, obstacle } = new Packer(folder).pack(options);
  expect(obstacle).toBeUndefined();
  const sent = unpack(json, folder) as typeof options;
  const onStep = (run) => {
    if (run.steps.length === 5) throw stop.abort();
  };
  await simulate({ ...sent, out, onStep, signal: stop.signal }).catch(() => {});
  expect((await openRun(out)).steps.at(-1)).toBe(4);
  const [resumed, whole] = [
    await simulate({ ...sent, out, resume: true }),
    await simulate(options),
  ];
  expectClose(historyOf(resumed, 'temperature'), historyOf(whole, 'temperature'), 1e-12);
  expectClose(resumed.field('stress').values, whole.field('stress').values, 1e-3);
});

test('doubtful temperatures and coefficients are refused, or get a notice', async () => {
  const notices = collectNotices();
  const material = elastic({ E, nu, thermalExpansion });
  const ramp = (from, to) => temperatureRamp({ from, to, duration: 1, steps: 1 });
  const heated = (options) => materialPoint({ material, loading: ramp(300, 900), ...options });
  expect(() => elastic({ E, nu, thermalExpansion: 17 })).toThrow('such as 17e-6');
  expect(() => ramp(20, -40)).toThrow('in kelvin');
  expect(() => crystal({ lattice: 'fcc', elastic: isotropic, thermalExpansion: { a, c } })).toThrow(
    'expands alike',
  );
  await expect(heated({ loading: ramp(undefined, 400) })).rejects.toThrow('where it starts');
  await expect(heated({ temperature: 350 })).rejects.toThrow('Stage 1 starts at 300 K');
  await expect(heated({ temperature: { time: [0], values: [300] } })).rejects.toThrow('conflict');
  const temperatureDependence = { reference: 300, linear: { E: -400 } };
  await expect(
    heated({ material: j2({ E, nu, yieldStress: 1, temperatureDependence }) }),
  ).rejects.toThrow('j2 at 900 K');
  await heated({ material: elastic({ E, nu }) });
  expect(notices()).toContain("'elastic' will not expand");
});
