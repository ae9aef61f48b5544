import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dot } from '../../kernel/array/vector3.ts';
import {
  Mesh,
  Orientations,
  calibrate,
  creep,
  crystal,
  cyclic,
  materialPoint,
  openRun,
  preset,
  previewLaw,
  readTensileTest,
  simulate,
  slipLaw,
  slipSystems,
  stressStrain,
  sweep,
  taylor,
  uniaxial,
  voce,
  type Run,
  type SlipLaw,
} from '../../kernel/index.ts';
import { valuesOf } from '../../kernel/materials/slip/parameters.ts';
import { flowCurves } from '../../kernel/notebook/flow-curves.ts';
import { CUBIC, averageOf, copper, historyOf } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { JUNCTIONS, SCHMID, chaboche, forest, integrate, sinhCreep } from './own-laws.ts';

const { c11, c12 } = CUBIC;
const YOUNG = ((c11 - c12) * (c11 + 2 * c12)) / (c11 + c12);
const fcc = (slip: SlipLaw, more = {}) =>
  crystal({ lattice: 'fcc', elastic: CUBIC, slip, ...more });
const systems = slipSystems('fcc');
const isActive = systems.map(({ direction }) => Math.abs(direction[2]) > 0.1);
const pull = uniaxial({ rate: 1e-3, strain: 0.004, steps: 8 });
const keyOf = (slip: SlipLaw) => fcc(slip).law.crystal!.program(false).key;

/** The ODE's first unknown at each of a run's times, for the strain rate of each step. */
function alongRun(
  run: Run,
  start: number[],
  rates: (y: number[], strainRate: number) => number[],
  longest: number,
) {
  const strains = historyOf(run, 'deformationGradient', 8).map(Math.log);
  let y = start;
  return [...run.times].map((time, step, times) => {
    const duration = time - (times[step - 1] ?? 0);
    if (step > 0)
      y = integrate(
        (at) => rates(at, (strains[step] - strains[step - 1]) / duration),
        y,
        duration,
        longest,
      );
    return y;
  });
}

const stressRate = (strainRate: number, slipRate: number) =>
  YOUNG * (strainRate - 8 * SCHMID * slipRate);

describe('a law of the user’s follows its own ODE', () => {
  test('dislocation densities with a forest matrix', async () => {
    const run = await materialPoint({
      material: fcc(forest),
      loading: uniaxial({ rate: 1e-3, strain: 0.02 }),
    });
    // An active system meets itself, a collinear one, two at right angles, and of the rest one coplanar,
    // two glissile and one Lomer partner among the active ones.
    const a = JUNCTIONS;
    const byActive = a.self + a.collinear + 2 * a.hirth + a.coplanar + 2 * a.glissile + a.lomer;
    const byIdle = a.coplanar + 2 * a.glissile + a.lomer;
    const expected = alongRun(
      run,
      [0, 1e6],
      ([stress, rho], strainRate) => {
        const slipRate =
          1e-3 *
          ((SCHMID * stress) / (45e3 * 2.56e-7 * Math.sqrt(byActive * rho + byIdle * 1e6))) ** 20;
        return [
          stressRate(strainRate, slipRate),
          ((Math.sqrt(7 * rho + 4e6) / 12 - 4e-6 * rho) * slipRate) / 2.56e-7,
        ];
      },
      2e-3,
    );
    expectClose(
      historyOf(run, 'stress', 2),
      expected.map(([stress]) => stress),
      5e-3,
    );
    const rho = expected.at(-1)![1];
    expect(rho).toBeGreaterThan(5e6);
    expectClose(
      run.field('rho').values,
      isActive.map((active) => (active ? rho : 1e6)),
      1e-2,
    );
    expectClose(run.field('totalDensity').values, [8 * rho + 4e6], 1e-2);
    expect([...run.field('totalDensity', 0).values]).toEqual([12e6]);
  });

  test('sinh creep with static recovery, at its temperature', async () => {
    const material = fcc(sinhCreep, { temperature: 700 });
    const run = await materialPoint({ material, loading: creep({ stress: 60, duration: 1e5 }) });
    const rates = ([, g]: number[]) => {
      const slipRate = 3e4 * Math.exp(-2e4 / 700) * Math.sinh((SCHMID * 60) / g);
      return [8 * SCHMID * slipRate, 3000 * 8 * slipRate - 2e-6 * (g - 5) ** 2];
    };
    const [strain, g] = integrate(rates, [60 / YOUNG, 5], 1e5, 5);
    expectClose([Math.log(averageOf(run, 'deformationGradient')[8])], [strain], 5e-3);
    expectClose(run.field('g').values, [g], 5e-3);
    // Without recovery it would be far harder.
    expect(g - 5).toBeLessThan((0.7 * 3000 * (strain - 60 / YOUNG)) / SCHMID);
  });

  test('two Chaboche back stresses through a cycle', async () => {
    const loading = cyclic({ rate: 1e-3, amplitude: 0.006, cycles: 1 });
    const run = await materialPoint({ material: fcc(chaboche), loading });
    const expected = alongRun(
      run,
      [0, 0, 0],
      ([stress, x1, x2], strainRate) => {
        const effective = SCHMID * stress - x1 - x2;
        const slipRate = Math.sign(effective) * (Math.max(Math.abs(effective) - 30, 0) / 40) ** 6;
        const size = Math.abs(slipRate);
        return [
          stressRate(strainRate, slipRate),
          3e4 * slipRate - 900 * x1 * size,
          2e3 * slipRate - 40 * x2 * size,
        ];
      },
      2e-3,
    );
    expectClose(
      historyOf(run, 'stress', 2),
      expected.map(([stress]) => stress),
      5e-3,
    );
  });
});

const ownVoce = (parameters = {}) =>
  slipLaw({
    parameters: { m: 0.02, h0: 400, g0: 17, gSat: 122.4, ...parameters },
    pointState: { g: (p) => p.g0 },
    flow: (tau, { g }, p) => Math.sign(tau) * Math.abs(tau / g) ** (1 / p.m),
    evolve: (_, { g }, p, { totalSlipRate }) => ({
      g: ((p.h0 * (p.gSat - g)) / (p.gSat - p.g0)) * totalSlipRate,
    }),
  });
const polycrystal = {
  mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 5, seed: 1 }),
  orientations: Orientations.random(5, { seed: 2 }),
  loading: pull,
};

describe('it is a full citizen', () => {
  test('Voce written by a user gives the built-in answer on a mesh, on two threads', async () => {
    const [own, builtIn] = [
      await simulate({ ...polycrystal, material: fcc(ownVoce()), threads: 2 }),
      await simulate({ ...polycrystal, material: copper }),
    ];
    expectClose(historyOf(own, 'stress', 2), historyOf(builtIn, 'stress', 2), 1e-5);
    expectClose(own.field('g').values, builtIn.field('hardness').values, 1e-5);
  });

  test('other values and other initial states compile nothing; other equations do', () => {
    expect(keyOf(ownVoce({ m: 0.0731, g0: 30 }))).toBe(keyOf(ownVoce()));
    expect(keyOf(ownVoce().with({ parameters: { h0: 1 } }))).toBe(keyOf(ownVoce()));
    expect(keyOf(ownVoce().with({ pointState: { g: 50 } }))).toBe(keyOf(ownVoce()));
    expect(keyOf(ownVoce().with({ evolve: () => ({ g: 0 }) }))).not.toBe(keyOf(ownVoce()));
  });

  test('one piece of a built-in law can be replaced, or one added', async () => {
    const base = voce({ m: 0.05, h0: 400, g0: 17, gSat: 122.4 });
    const linear = base.with({
      parameters: { h: 900 },
      evolve: (_, __, p, { totalSlipRate }) => ({ hardness: p.h * totalSlipRate }),
    });
    const run = await materialPoint({ material: fcc(linear), loading: pull });
    expectClose(
      run.field('hardness').values,
      [17 + 900 * run.field('accumulatedSlip').values[0]],
      1e-7,
    );

    const kinematic = base.with({
      state: { chi: 0 },
      flow: (tau, { hardness, chi }, p) =>
        Math.sign(tau - chi) * Math.abs((tau - chi) / hardness) ** (1 / p.m),
      evolve: (slipRate, { chi }) => ({ chi: 5000 * slipRate - 200 * chi * Math.abs(slipRate) }),
    });
    const stresses = [];
    for (const slip of [kinematic, base.with({ parameters: { backStress: { c: 5000, d: 200 } } })])
      stresses.push(
        historyOf(
          await taylor({
            orientations: polycrystal.orientations,
            loading: pull,
            material: fcc(slip),
          }),
          'stress',
          2,
        ),
      );
    expectClose(stresses[0], stresses[1], 1e-6);
  });

  test('a state that all systems shared can be given to each', async () => {
    const selfHardening = voce({ m: 0.05, h0: 400, g0: 17, gSat: 122.4 }).with({
      state: { hardness: (p) => p.g0 },
      evolve: (slipRate, _, p) => ({ hardness: p.h0 * Math.abs(slipRate) }),
    });
    const run = await materialPoint({ material: fcc(selfHardening), loading: pull });
    const gain = (400 * run.field('accumulatedSlip').values[0]) / 8;
    expectClose(
      run.field('hardness').values,
      isActive.map((active) => 17 + (active ? gain : 0)),
      1e-6,
    );
  });

  test('parameters may go by grain, and by family', async () => {
    const strengths = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110];
    const orientations = Orientations.fromBunge(strengths.map(() => [0, 0, 0]));
    const byGrain = fcc(ownVoce({ h0: 0, gSat: 500, g0: { byGrain: strengths } }));
    const run = await taylor({
      material: byGrain,
      orientations,
      loading: uniaxial({ rate: 1e-3, strain: 0.02 }),
    });
    const flowStress = (1e-3 / (8 * SCHMID)) ** 0.02 / SCHMID;
    expectClose(
      run.field('vonMises').values,
      strengths.map((g) => g * flowStress),
      3e-3,
    );
    await expect(
      taylor({ material: byGrain, orientations: Orientations.random(12), loading: pull }),
    ).rejects.toThrow(/g0 has values for 11 grains, but there is a grain 12/);

    const { lattice, cOverA, elastic } = preset('titanium').parameters as never;
    const slip = slipLaw({
      parameters: { g: [100, 900, 900, 900], n: [12.5, 20, 20, 20] },
      flow: (tau, _, p) => 1e-3 * Math.sign(tau) * Math.abs(tau / p.g) ** p.n,
    });
    const orientation = Orientations.fromBunge([[0, 45, 90]]);
    const basal = await materialPoint({
      material: crystal({ lattice, cOverA, elastic, slip }),
      orientation,
      loading: uniaxial({ rate: 1e-3, strain: 0.008 }),
    });
    // One basal system has the Schmid factor 1/2, and two have 1/4.
    expectClose([averageOf(basal, 'stress')[2]], [200 * 2 ** (1 / 12.5)], 3e-3);
  });

  test('a stored run records the source as text, and resumes', async () => {
    const out = scratchFolder();
    const steps = (count: number) => ({
      loads: [pull].flat()[0].loads,
      steps: new Array(count).fill(0.5),
    });
    const options = { ...polycrystal, material: fcc(chaboche) };
    await simulate({ ...options, loading: steps(4), out });
    const [{ slip }] = ((await openRun(out)).inputs as never)['materials'] as never[];
    expect(slip['source'][0]).toEqual({
      name: 'flow',
      text: expect.stringContaining('tau - x1 - x2'),
    });
    const resumed = await simulate({ ...options, loading: steps(8), out, resume: true });
    const whole = await simulate({ ...options, loading: steps(8) });
    expectClose(resumed.field('x1').values, whole.field('x1').values, 1e-4);
    await expect(
      simulate({ ...options, material: fcc(forest), loading: steps(9), out, resume: true }),
    ).rejects.toThrow(/not the kind of law/);
  });

  test('it travels to the workers of a sweep with what it captured, and can be calibrated', async () => {
    const reference = 2;
    const ratio = (tau: number, g: number) => Math.abs(tau / g);
    const law = ownVoce().with({
      flow: (tau, { g }, p) => reference * Math.sign(tau) * ratio(tau, g) ** (1 / p.m),
    });
    const material = ({ g0 }: { g0: number }) => fcc(law.with({ parameters: { g0 } }));
    const { orientations } = polycrystal;
    const out = scratchFolder();
    const study = await sweep({
      out,
      over: { g0: [25] },
      simulation: (values) => ({ material: material(values), orientations, loading: pull }),
    });
    const direct = await taylor({ material: material({ g0: 25 }), orientations, loading: pull });
    expect(study.entries[0].job!.bound).toBeUndefined();
    expectClose(averageOf(study.runs[0]!, 'stress'), averageOf(direct, 'stress'), 1e-6);
    const [order] = readdirSync(out, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('order.json'),
    );
    expect(readFileSync(join(out, order), 'utf8')).not.toContain('slip-law.test');

    const { strain, stress } = stressStrain(direct);
    const rows = Array.from(strain, (x, i) => `${direct.times[i]},${x},${stress[i]}`);
    const data = await readTensileTest(
      savedAs('synthetic.csv', ['Time (s),True strain,True stress (MPa)', ...rows].join('\n')),
    );
    const fit = await calibrate({
      parameters: { g0: [10, 60] },
      material,
      experiments: { data, steps: 8 },
      orientations,
      out: scratchFolder(),
      on: { scheduler: 'local', maxJobs: 1 },
    });
    expectClose([fit.values.g0], [25], 5e-3);
  });

  test('its preview has the flow curve of its formula', async () => {
    const preview = await previewLaw(voce({ m: 0.1, h0: 400, g0: 17, gSat: 122.4 }));
    const path = join(scratchFolder(), 'preview.svg');
    preview.save(path);
    expect(readFileSync(path, 'utf8')).toMatch(/Flow curve[^]*\[123\]/);
    expect(
      fcc(voce({ m: 0.1, h0: 400, g0: 17, gSat: 122.4 })).law.crystal!.flowRule()(34)[0],
    ).toBeCloseTo(1024, 9);
  });

  test.each([1e-3, -1e-3])(
    'a back stress raises the previewed curve, at a rate of %d',
    async (rate) => {
      const material = fcc(chaboche);
      const run = await materialPoint({ material, loading: uniaxial({ rate, strain: 4 * rate }) });
      const [start, end] = flowCurves(material, 1e-3, { '[001]': run });
      const [x1, x2] = ['x1', 'x2'].map((name) => Math.max(...run.field(name).values));
      const formula = Array.from(start.x, (slipRate) => 30 + 40 * slipRate! ** (1 / 6));
      expectClose(start.y, formula, 1e-6);
      expectClose(
        end.y,
        formula.map((stress) => stress + x1 + x2),
        1e-6,
      );
    },
  );

  test('previewed curves that would hide each other are drawn once', async () => {
    const { lattice, cOverA, elastic } = preset('titanium').parameters as never;
    const slip = voce({ m: 0.05, h0: 0, g0: 100, gSat: 200, ratios: [2, 1, 3, 3] });
    const material = crystal({ lattice, cOverA, elastic, slip });
    const run = await materialPoint({ material, loading: pull });
    expect(flowCurves(material, 1e-3, { 'along c': run }).map(({ name }) => name)).toEqual([
      'basal',
      'prismatic',
      'pyramidal-a, pyramidal-ca',
    ]);
  });
});

test('in fcc every system has the known number of partners of each kind', () => {
  const kinds = { self: 1, coplanar: 2, collinear: 3, hirth: 4, glissile: 5, lomer: 6 };
  const matrix = valuesOf(kinds, 'fcc', systems, 'a');
  systems.forEach((a, row) => {
    const own = matrix.slice(12 * row, 12 * row + 12);
    expect(own.toSorted()).toEqual([1, 2, 2, 3, 4, 4, 5, 5, 5, 5, 6, 6]);
    systems.forEach((b, column) =>
      expect(own[column] === 4).toBe(Math.abs(dot(a.direction, b.direction)) < 1e-9),
    );
  });
});
