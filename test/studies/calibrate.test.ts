import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import {
  Mesh,
  Orientations,
  calibrate,
  cyclic,
  plotCalibration,
  plotPareto,
  preset,
  readTensileTest,
  simulate,
  taylor,
  uniaxial,
  crystal,
  kocksMecking,
  readLatticeStrains,
  stressStrain,
  type Run,
} from '../../kernel/index.ts';
import { calibrate as attended } from '../../kernel/studies/calibration/calibrate.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { describePublic, publicFile } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { aluminium, twoPhaseAlloy } from './public-fits.mjs';
import * as grainbook from '../../kernel/index.ts';
import { copper } from './support.ts';

const orientations = Orientations.random(20, { seed: 1 });
const truth = { g0: 40, h0: 600, gSat: 100, m: 0.05 };
const on = { scheduler: 'local', maxJobs: 1 } as const;

/** A synthetic test file: the run's curve, with noise of `noise` MPa. */
async function measured(run: Run, noise: number, seed = 1) {
  const [{ strain, stress }, random] = [stressStrain(run), seededRandom(seed)];
  const rows = Array.from(
    strain,
    (x, i) => `${run.times[i]},${x},${stress[i] + noise * random.normal()}`,
  );
  return readTensileTest(
    savedAs('synthetic.csv', ['Time (s),True strain,True stress (MPa)', ...rows].join('\n')),
  );
}

const pulled = (rate: number, material = copper(truth)) =>
  taylor({ material, orientations, loading: uniaxial({ rate, strain: 0.08, steps: 40 }) });

describe('least squares', () => {
  const parameters = { g0: [10, 200], h0: [50, 3000], gSat: [60, 400], m: [0.01, 0.2] } as const;

  test('stopped among its first points, it has a share and the best of those that finished', async () => {
    const experiments = { data: await measured(await pulled(1e-3), 1), steps: 40 };
    const controller = new AbortController();
    const options = {
      parameters,
      material: copper,
      experiments,
      orientations,
      on,
      out: scratchFolder(),
      signal: controller.signal,
    };
    let last;
    const onChange = (search) => (last = search).model.simulations >= 3 && controller.abort();
    await expect(attended(options, { onChange })).rejects.toThrow(/was stopped/);
    expect(last.history.length).toBeGreaterThanOrEqual(3);
    expect(last.share).toBeCloseTo((0.3 * last.model.simulations) / 17, 9);
    expect(last.best.predictions).toHaveLength(1);
  });

  test('recovers known parameters from noisy tests at two rates, and retraces its steps after a stop', async () => {
    const experiments = await Promise.all(
      [1e-3, 1].map(async (rate, k) => ({
        data: await measured(await pulled(rate), 1, k + 1),
        steps: 40,
      })),
    );
    const options = {
      parameters,
      material: copper,
      experiments,
      orientations,
      on,
      out: scratchFolder(),
    };
    const controller = new AbortController();
    const onChange = ({ history }) => history.length > 20 && controller.abort();
    await expect(attended({ ...options, signal: controller.signal }, { onChange })).rejects.toThrow(
      /was stopped/,
    );
    const fit = await calibrate(options);
    for (const [name, value] of Object.entries(truth)) {
      expect(Math.abs(fit.values[name] - value), name).toBeLessThan(3 * fit.uncertainties[name]);
      expect(fit.uncertainties[name] / value, name).toBeLessThan(0.04);
    }
    expect(fit.warnings).toEqual([]);
    expect(fit.correlations.h0.gSat).toBeLessThan(-0.5);
    expect(fit.search.model.simulations).toBeLessThanOrEqual(2 * (fit.search.history.length - 20));
    expect(fit.material.parameters.slip).toMatchObject({ parameters: fit.values });
    expect([fit.table.numRows, fit.residuals.numRows]).toEqual([4, 82]);
    expect(plotCalibration(fit).content().spec.panels[0].series).toHaveLength(4);
    const again = await calibrate(options);
    expect([again.values, again.search.model.simulations]).toEqual([fit.values, 0]);
  });

  test('warns of what one rate cannot tell, of a parameter without effect, and of a bound', async () => {
    const notices = collectNotices();
    const data = await measured(await pulled(1e-3, copper({ ...truth, h0: 0 })), 0.5);
    const common = { experiments: { data, steps: 20 }, orientations, on, out: scratchFolder() };
    const { g0, m, gSat } = parameters;
    const fit = await calibrate({
      ...common,
      parameters: { g0, m, gSat },
      material: (p) => copper({ ...p, h0: 0 }),
    });
    expect(fit.warnings.join()).toMatch(/cannot tell g0 from m.*gSat has no effect/);
    expect(notices()).toMatch(/cannot tell g0 from m/);
    const low = await calibrate({
      ...common,
      parameters: { g0: [10, 30] },
      material: (p) => copper({ ...truth, ...p, h0: 0 }),
    });
    expect(low.warnings).toEqual([expect.stringMatching(/g0 is at its bound of 30/)]);
  });

  test('follows cycles, and takes each test at its own temperature', async () => {
    const { slip, ...base } = preset('inconel625').parameters as never as Record<string, never>;
    const constants = { ...(slip as { parameters: Record<string, unknown> }).parameters };
    delete constants.law;
    const make = (p: object, temperature?: number) =>
      crystal({
        lattice: 'fcc',
        elastic: base.elastic,
        temperature,
        slip: kocksMecking({ ...constants, ...p } as never),
      });
    const known = { tauA: 200, g0: 150, c1: 0.2 };
    const loading = cyclic({ rate: 1e-3, amplitude: 0.01, cycles: 1, steps: 10 });
    const experiments = [];
    for (const temperature of [300, 700]) {
      const data = stressStrain(
        await taylor({ material: make(known, temperature), orientations, loading }),
      );
      experiments.push({ data, temperature, steps: 10 });
    }
    const material = (p) => make({ ...known, ...p });
    const { values } = await calibrate({
      parameters: { tauA: [100, 400], g0: [50, 300] },
      material,
      experiments,
      orientations,
      on,
      out: scratchFolder(),
    });
    expect(values.tauA).toBeCloseTo(200, 0);
    expect(values.g0).toBeCloseTo(150, 0);
  });

  test('finishes on the mesh, with a curve and lattice strains together', async () => {
    collectNotices();
    const body = { mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 20, seed: 1 }), orientations };
    const run = await simulate({
      ...body,
      material: copper(truth),
      loading: uniaxial({ rate: 1e-3, strain: 0.02, steps: 12 }),
    });
    const rows = run
      .latticeStrains({ hkl: ['111', '200'], direction: 'z', tolerance: 25 })
      .toArray();
    const lines = [
      'True strain,111,200',
      ...rows.map((row) => [row.strain, row['111'], row['200']].join()),
    ];
    const lattice = await readLatticeStrains(savedAs('synthetic.csv', lines.join('\n')));
    const conditions = { rate: 1e-3, steps: 12 };
    const options = {
      parameters: { g0: parameters.g0, h0: parameters.h0 },
      material: (p) => copper({ ...truth, ...p }),
      experiments: [
        { data: stressStrain(run), ...conditions },
        { data: lattice, tolerance: 25, ...conditions },
      ],
      ...{ on, out: scratchFolder() },
    };
    const fit = await calibrate({ ...options, ...body });
    expect(fit.values.g0 / truth.g0).toBeCloseTo(1, 2);
    expect(fit.values.h0 / truth.h0).toBeCloseTo(1, 2);
    expect(Math.max(...fit.errors)).toBeLessThan(1e-3);
    const lastOfAggregate = fit.search.history.findLast(
      ({ stage }) => stage === 'self-consistent',
    )!;
    expect(lastOfAggregate.error).toBeGreaterThan(0.01);
  });
});

test('NSGA-III spans the trade-off between two tests that disagree', async () => {
  const strengths = [30, 50];
  const material = ({ g0 }) => copper({ ...truth, g0 });
  const experiments = await Promise.all(
    strengths.map(async (g0) => ({
      data: stressStrain(await pulled(1e-3, material({ g0 }))),
      steps: 10,
      maxStrain: 0.01,
      name: `${g0}`,
    })),
  );
  const options = {
    parameters: { g0: [10, 90] } as const,
    material,
    experiments,
    orientations,
    on,
    method: 'nsga3',
    population: 8,
    generations: 6,
  } as const;
  const fit = await calibrate({ ...options, out: scratchFolder() });
  const found = [...fit.pareto.getChild('g0')!];
  expect(found.length).toBeGreaterThan(5);
  expect(Math.abs(found[0] - 30)).toBeLessThan(2);
  expect(Math.abs(found.at(-1) - 50)).toBeLessThan(2);
  expect(fit.choose(0).values.g0).toBe(found[0]);
  expect(() => fit.uncertainties).toThrow(/gives no uncertainties/);
  expect(plotPareto(fit).content().spec.panels[0].series).toHaveLength(found.length);
});

test.each([
  [{ parameters: { g0: [50, 10] } }, /parameters.g0 must have its lower bound first/],
  [{ parameters: { g0: { min: 1, max: 5, start: 7 } } }, /g0.start must be/],
  [{ experiments: [] }, /at least one experiment/],
  [{ material: () => 5 }, /what material returns must be a material/],
  [{ solver: { tolerence: 1e-6 } }, /Did you mean 'tolerance'/],
  [{ method: 'nsga' }, /Did you mean 'nsga3'/],
  [{}, /experiments\[0\] needs the strain rate/],
])('%j is refused', async (options, message) => {
  const data = await readTensileTest(
    savedAs('synthetic.csv', 'Strain,Stress (MPa)\n0,0\n0.001,100\n0.002,120\n0.01,130\n'),
  );
  const usual = {
    parameters: { g0: [10, 50] },
    material: copper,
    experiments: { data },
    orientations,
    out: scratchFolder(),
  };
  await expect(calibrate({ ...usual, ...options } as never)).rejects.toThrow(message);
});

describePublic('measured data', () => {
  test('the Taylor aggregate fits aluminium 6061 up to its tensile strength within 2 %', async () => {
    collectNotices();
    const fit = await calibrate({
      ...(await aluminium(grainbook, publicFile)),
      orientations,
      on,
      out: scratchFolder(),
    });
    expect(fit.errors[0]).toBeLessThan(0.02);
    expect(Math.max(...fit.residuals.getChild('x')!)).toBeGreaterThan(0.09);
  });

  test('in the two-phase alloy, fcc yields first and sheds load to bcc', async () => {
    collectNotices();
    const fit = await calibrate({
      ...(await twoPhaseAlloy(grainbook, publicFile, 216, 1400)),
      mesh: Mesh.box({ cells: [6, 6, 6], grains: Array.from({ length: 216 }, (_, i) => i + 1) }),
      ...{ orientations: Orientations.random(216, { seed: 1 }), on, out: scratchFolder() },
    });
    // The alloy yields near 1300 MPa, which is between 2.24 (Sachs) and 3.06 (Taylor) slip
    // strengths.
    expect(fit.values.fccG0 * 2e-4 ** 0.02).toBeGreaterThan(1300 / 3.06);
    expect(fit.values.fccG0 * 2e-4 ** 0.02).toBeLessThan(1300 / 2.24);
    expect(fit.values.bccG0).toBeGreaterThan(1.3 * fit.values.fccG0);
    // It must do better than one straight line through all reflections, which the aggregate does
    // not.
    const rows = fit.residuals.toArray().filter(({ series }) => series.endsWith('loading'));
    const sum = (of) => rows.reduce((total, row) => total + of(row), 0);
    const slope = sum(({ x, measured }) => x * measured) / sum(({ x }) => x * x);
    expect(sum(({ residual }) => residual ** 2)).toBeLessThan(
      sum(({ x, measured }) => (slope * x - measured) ** 2),
    );
    expect(fit.search.model.simulations).toBeLessThanOrEqual(fit.search.history.length);
  });
});
