// Rolling, grips, forces, cycles of stress, and tables.
import { expect, test } from 'vitest';
import { henckyStrain } from '../../kernel/array/symmetric.ts';
import { seededRandom } from '../../kernel/base/random.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { crystal, elastic, j2, voce } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { stressStrain } from '../../kernel/post/public.ts';
import { TensileTest } from '../../kernel/post/tensile-test.ts';
import {
  Load,
  creep,
  relaxation,
  rolling,
  stressCycles,
  tabulated,
  temperatureRamp,
  uniaxial,
} from '../../kernel/solver/public.ts';
import { spreadByWeight } from '../../kernel/solver/control/probe.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { spectral } from '../../kernel/solver/spectral/spectral.ts';
import { materialPoint, taylor } from '../../kernel/solver/taylor.ts';
import { Packer, unpack } from '../../kernel/studies/jobs/pack.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { CUBIC, averageOf, copper, historyOf } from './helpers.ts';

const steel = j2({ E: 200e3, nu: 0.3, yieldStress: 250, hardening: 2000 });
const bar = Mesh.box({ cells: [2, 2, 2], size: [2, 3, 10] });
const strainOf = (run, step?) => henckyStrain(averageOf(run, 'deformationGradient', step));

/** Along [001] eight systems slip alike, so the plastic strain rate is RATE (σ/σ₀)ⁿ. */
const [POWER, STRENGTH, RATE] = [10, 100 * Math.sqrt(6), (8 * 1e-3) / Math.sqrt(6)];
const viscous = crystal({
  lattice: 'fcc',
  elastic: CUBIC,
  slip: voce({ m: 1 / POWER, gammaDot0: 1e-3, h0: 0, g0: 100, gSat: 100 }),
});

test.each(['symmetry', 'periodic', 'taylor'])('rolling is plane strain: %s', async (boundary) => {
  const material = j2({ E: 200e3, nu: 0.3, yieldStress: 250 });
  const options = { rate: 1, reduction: 0.2, steps: 8 };
  const run = await (boundary === 'taylor'
    ? materialPoint({ material, loading: rolling(options) })
    : simulate({ mesh: bar, material, loading: rolling({ ...options, boundary } as never) }));
  expectClose(averageOf(run, 'deformationGradient'), [1.25, 0, 0, 0, 1, 0, 0, 0, 0.8], 2e-3);
  const flow = 250 / Math.sqrt(3);
  expectClose(averageOf(run, 'stress'), [0, -flow, -2 * flow, 0, 0, 0], 2e-3);
});

test('a grid is cooled and rolled with no word of its boundary', async () => {
  const run = await spectral({
    mesh: bar,
    material: elastic({ E: 200e3, nu: 0.3, thermalExpansion: 1e-5 }),
    loading: [
      temperatureRamp({ from: 400, to: 300, duration: 1, steps: 1 }),
      rolling({ rate: 1, strain: 1e-4, steps: 1 }),
    ],
  });
  expectClose(strainOf(run).slice(0, 3), [-1e-3 + (1e-4 * 0.3) / 0.7, -1e-3, -1.1e-3], 1e-3);
});

test('probes sit where the weight is', () => {
  const chosen = spreadByWeight([1, 90, 1, 1, 1, 6], 10);
  expect(chosen.filter((index) => index === 1).length).toBeGreaterThanOrEqual(8);
});

test('a rolled crystal does not shear, and can relax', async () => {
  const run = await materialPoint({
    material: copper,
    orientation: Orientations.random(1, { seed: 3 }),
    loading: [rolling({ rate: 1, strain: 0.01, steps: 3 }), relaxation({ duration: 1, steps: 2 })],
  });
  expectClose(strainOf(run), [0.01, 0, -0.01, 0, 0, 0], 0.05);
  expect(Math.hypot(...strainOf(run).slice(3))).toBeLessThan(1e-12);
});

test('a thin disc between grips has the modulus of uniaxial strain, and a long bar nearly E', async () => {
  const modulusOf = async (size, cells) => {
    const run = await simulate({
      mesh: Mesh.box({ cells, size }),
      material: elastic({ E: 200e3, nu: 0.3 }),
      loading: uniaxial({ rate: 1, strain: 1e-5, boundary: 'gripped', steps: 1 }),
    });
    expectClose(run.field('displacement').at(size), [0, 0, 1e-5 * size[2]], 1e-4);
    return averageOf(run, 'stress')[2] / 1e-5;
  };
  expectClose(await modulusOf([1, 1, 1e-3], [8, 8, 1]), (200e3 * 0.7) / 1.3 / 0.4, 0.01);
  expectClose(await modulusOf([1, 1, 40], [2, 2, 60]), 200e3, 0.01);
});

test.each(['symmetry', 'gripped'] as const)(
  'a force is reached, held and cycled, as the reactions show: %s',
  async (boundary) => {
    const run = await simulate({
      mesh: bar,
      material: steel,
      loading: [
        uniaxial({ rate: 1e-3, force: 1800, boundary }),
        creep({ force: 1900, duration: 1, steps: 1 }),
        stressCycles({ force: 2000, ratio: 0.5, cycles: 1, rate: 100, steps: 1, boundary }),
        uniaxial({ rate: 1e-3, force: -600, boundary }),
      ],
      reactions: { top: 'zmax' },
    });
    const forces = historyOf(run, 'topForce', 2);
    const held = forces.findIndex((force) => force > 1850);
    expect(strainOf(run, held)[2]).toBeGreaterThan(0.02);
    expectClose(forces.slice(held - 1, held + 4), [1800, 1900, 2000, 1000, 2000], 1e-4);
    expectClose(forces.at(-1)!, -600, 1e-4);
  },
);

test('a force on a given area is an engineering stress, with or without a mesh', async () => {
  const loading = (boundary?) => [
    uniaxial({ rate: 1e-3, force: 3000, area: 10, boundary }),
    creep({ force: 3200, area: 10, duration: 1, steps: 1 }),
  ];
  for (const run of [
    await materialPoint({ material: steel, loading: loading() }),
    await simulate({ mesh: bar, material: steel, loading: loading('periodic') }),
    await spectral({ mesh: bar, material: steel, loading: loading() }),
  ])
    expectClose(stressStrain(run).asEngineering().stress.slice(-2), [300, 320], 1e-4);
  await expect(
    materialPoint({ material: steel, loading: uniaxial({ rate: 1e-3, force: 3000 }) }),
  ).rejects.toThrow('needs the area');
});

test.each([
  ['triangle', 0],
  ['triangle', 3],
  ['sine', 0],
] as const)('a %s wave with a dwell of %d ratchets as its power law says', async (shape, dwell) => {
  const run = await materialPoint({
    material: viscous,
    loading: stressCycles({ stress: 200, ratio: 0.1, cycles: 2, frequency: 0.1, dwell, shape }),
  });
  const wave = (x) => (shape === 'sine' ? (1 - Math.cos(Math.PI * x)) / 2 : x);
  let perCycle = dwell * RATE * (200 / STRENGTH) ** POWER;
  for (let i = 0.5; i < 1000; i++)
    perCycle += 0.01 * RATE * ((20 + 180 * wave(i / 1000)) / STRENGTH) ** POWER;
  const steps = dwell ? 30 : 20;
  expectClose(run.times.at(-1)!, 50 / 9 + 2 * (10 + dwell), 1e-12);
  expectClose(historyOf(run, 'stress', 2).slice(-11, -10), [20], 1e-5);
  expectClose(strainOf(run)[2] - strainOf(run, 10 + steps)[2], perCycle, 0.02);
});

test('a table of strain is the ready paths that it spells out', async () => {
  const sample = { material: copper, orientations: Orientations.random(8, { seed: 1 }) };
  const table = await taylor({
    ...sample,
    loading: tabulated({ time: [0, 10, 70, 70.5], strain: [0, 0.01, 0.01, 0.009] }, { steps: 3 }),
  });
  const paths = await taylor({
    ...sample,
    loading: [
      uniaxial({ rate: 1e-3, strain: 0.01 }),
      relaxation({ duration: 60 }),
      uniaxial({ rate: 2e-3, strain: -0.001 }),
    ],
  });
  for (const time of [10, 70, 70.5]) {
    const [ours, theirs] = [table, paths].map((run) =>
      averageOf(
        run,
        'stress',
        run.times.findIndex((t) => Math.abs(t - time) < 1e-9),
      ),
    );
    expectClose(ours, theirs, 0.007, `at ${time}`);
  }
});

test('two rows at one time step the stress up', async () => {
  const run = await materialPoint({
    material: viscous,
    loading: tabulated({ time: [0, 10, 10, 20], stress: [180, 180, 200, 200] }),
  });
  const crept = 10 * RATE * ((180 / STRENGTH) ** POWER + (200 / STRENGTH) ** POWER);
  expectClose(run.field('plasticStrain').values, [crept], 0.02);
});

/** A synthetic record of a test that loads, unloads a little and goes on, on a coarse clock. */
function noisyTest(hasTimes = true) {
  const random = seededRandom(4);
  const noise = () => random.normal();
  const time = Float64Array.from({ length: 4001 }, (_, row) => row / 100);
  const strain = time.map((t) => 1e-3 * (t < 20 ? t : t < 21 ? 40 - t : t - 2) + 3e-5 * noise());
  const points = { strain, stress: strain.map((x) => 1e3 * x), measure: 'true' as const };
  const clock = hasTimes ? time.map((t) => 1e3 + Math.floor(10 * t + 1e-6) / 10) : undefined;
  return new TensileTest(
    'noisy',
    { ...points, time: clock },
    { stress: '', strain: '', remarks: [] },
  );
}

test.each([true, false])(
  'a noisy test acts as its clean path does; times: %s',
  async (hasTimes) => {
    const notices = collectNotices();
    const loading = tabulated(noisyTest(hasTimes), hasTimes ? {} : { rate: 1e-3 });
    expect(notices()).toMatch(/noise of about .* 4,?001 rows are followed as [3-6] straight legs/);
    const folder = scratchFolder();
    const sent = unpack(new Packer(folder).pack({ loading }).json, folder) as { loading };
    const [noisy, clean] = [
      await materialPoint({ material: copper, ...sent }),
      await materialPoint({
        material: copper,
        loading: [0.02, -0.001, 0.019].map((strain) => uniaxial({ rate: 1e-3, strain })),
      }),
    ];
    expectClose(averageOf(noisy, 'stress'), averageOf(clean, 'stress'), 0.005);
    expectClose(
      noisy.field('accumulatedSlip').values,
      clean.field('accumulatedSlip').values,
      0.005,
    );
  },
);

test('a finely sampled wave, and a list of peaks and valleys, are not taken for noise', () => {
  const notices = collectNotices();
  const time = Array.from({ length: 200 }, (_, row) => row);
  for (const wave of [(t) => Math.sin(t / 2), (t) => t % 2, (t) => Math.abs((t % 10) - 5) - 5])
    tabulated({ time, strain: time.map((t) => 1e-3 * wave(t)) });
  expect(notices()).toBe('');
});

test('tables of several components drive a mesh', async () => {
  const table = (values) => ({ time: [0, 1, 2], values });
  const loads = [
    Load.mean({
      strain: { zz: table([0, 1e-4, 0]), xz: table([0, 0, 1e-4]) },
      stress: { yy: table([0, 10, 0]) },
      boundary: 'periodic',
    }),
  ];
  const material = elastic({ E: 260e3, nu: 0.3 });
  const run = await simulate({ mesh: bar, material, loading: { loads, duration: 2, steps: 2 } });
  expectClose(averageOf(run, 'stress', 1), [0, 10, 29, 0, 0, 0], 1e-3);
  expectClose(averageOf(run, 'stress', 2), [0, 0, 0, 0, 10, 0], 1e-3);
});

test('doubtful tables are refused', async () => {
  collectNotices();
  const time = [0, 1, 2];
  expect(() => tabulated({ time, strain: [0, 1] })).toThrow('time has 3, strain has 2');
  expect(() => tabulated({ time: [0, 2, 1], strain: time })).toThrow('falls from 2 to 1');
  expect(() => tabulated({ time, strain: [0, 200, 400] })).toThrow('a fraction');
  expect(() => tabulated({ time, strain: time, stress: time })).toThrow('Say which');
  expect(() => tabulated(noisyTest(false))).toThrow("'noisy' has no times");
  const follow = (loading, stressUnit?) => materialPoint({ material: steel, loading, stressUnit });
  await expect(follow(noisyTest())).rejects.toThrow('tabulated(curve)');
  await expect(follow(tabulated(noisyTest(), { control: 'stress' }), 'GPa')).rejects.toThrow(
    'in MPa',
  );
});
