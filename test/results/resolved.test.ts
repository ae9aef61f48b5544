import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { henckyStrain } from '../../kernel/array/symmetric.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { Field } from '../../kernel/fem/field.ts';
import { logarithmicStrain } from '../../kernel/fem/kinematics.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { writeResults } from '../../kernel/formats/results/write-results.ts';
import { elastic, j2 } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { statistics } from '../../kernel/post/statistics.ts';
import { Load, uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { taylor } from '../../kernel/solver/taylor.ts';
import { copper } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const resolved = true;
const [E, nu] = [200e3, 0.3];
/** A strain of 10⁻⁷, at which both the finite rotations and rounding are a few parts in a million. */
const PEAK = 0.02;

/** A beam between y = 0 and 2 under an end moment: σ11 = PEAK (1 − y). */
const bend = (mesh, options = {}) =>
  simulate({
    mesh,
    order: 2,
    material: elastic({ E, nu }),
    solver: { tolerance: 1e-8 },
    loading: {
      loads: [
        Load.fixed('xmin', 'x'),
        Load.fixed({ point: [0, 1, 0] }, 'y'),
        ...(mesh.dimension === 3 ? [Load.fixed('zmin', 'z')] : []),
        Load.traction('xmax', ([, y]) => [PEAK * (1 - y), 0, 0]),
      ],
      duration: 1,
      steps: 1,
    },
    ...options,
  });

const beam = (shape) =>
  ['quadrilateral', 'triangle'].includes(shape)
    ? Mesh.rectangle({ cells: [3, 1], size: [6, 2], shape })
    : Mesh.box({ cells: [3, 1, 1], size: [6, 2, 1], shape });

test.each(['quadrilateral', 'triangle', 'hexahedron', 'tetrahedron', 'wedge'])(
  'pure bending is exact inside quadratic elements: %s',
  async (shape) => {
    const run = await bend(beam(shape));
    const isPlane = run.mesh.dimension === 2;
    const [stress, smooth, strain, vonMises] = [
      run.field('stress', 1, { resolved }),
      run.field('stress', 1, { resolved, smooth: true }),
      run.field('strain', { resolved }),
      run.field('vonMises', undefined, { resolved }),
    ];
    for (const y of [0, 0.3, 0.6, 1.6, 2]) {
      const at = [0.4 + 2.7 * y, y, isPlane ? 0 : y / 2];
      const s = PEAK * (1 - y);
      const across = isPlane ? nu * s : 0;
      const e = [s - nu * across, -nu * (s + across), across - nu * s, 0, 0, 0].map((x) => x / E);
      expectClose(stress.at(at), [s, 0, across, 0, 0, 0], 1e-5);
      expectClose(smooth.at(at), [s, 0, across, 0, 0, 0], 1e-5);
      expectClose(strain.at(at), e, 1e-5);
      expectClose(vonMises.at(at), Math.sqrt(s * s - s * across + across * across), 1e-5);
    }
    expect(run.field('stress').order).toBe(0);
    // A linear profile from −1 to 1 has the standard deviation 1/√3.
    const { spread, elements } = statistics(run, 'stress', { component: 'xx' }).get(0);
    expectClose(spread, PEAK / Math.sqrt(3), 1e-5);
    expect(elements).toBe(run.mesh.elementCount);
    const ofMeans = statistics(run, 'stress', { component: '11', resolved: false }).get(0);
    expect(ofMeans.spread).toBeLessThan(0.8 * spread);
  },
);

const polycrystal = (options = {}) => ({
  mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 4, seed: 1 }),
  material: [copper, j2({ E: 7e4, nu, yieldStress: 40 })],
  phases: [1, 1, 1, 2],
  orientations: Orientations.random(4, { seed: 1 }),
  loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.003, steps: 3 }),
  ...options,
});

test("the points' values average to the means, in memory and on disk", async () => {
  const out = join(scratchFolder(), 'run');
  const kept = await simulate(polycrystal({ resolved }));
  await simulate(polycrystal({ resolved, out }));
  const names = ['stress', 'elasticStrain', 'hardness', 'plasticStrain'];
  for (const run of [kept, await openRun(out)]) {
    const volumes = run.saved(2).pointVolumes(3);
    const [inside, whole] = [{ resolved }, {}].map((options) =>
      run.field('deformationGradient', 2, options).mean(),
    );
    expectClose(inside, whole, 1e-10);
    for (const name of [...names, 'strain', 'plasticWork']) {
      const { values, components } = run.field(name, 2, { resolved });
      const means = run.field(name, 2).values;
      const averaged = means.map((_, at) => {
        const [element, k] = [Math.floor(at / components), at % components];
        let sum = 0;
        for (let point = 8 * element; point < 8 * element + 8; point++)
          sum += volumes[point] * values[components * point + k];
        return sum / run.field('volume', 2).values[element];
      });
      expect([...averaged].map(Number.isNaN), name).toEqual([...means].map(Number.isNaN));
      const [ours, theirs] = [averaged, means].map((all) => all.filter(Number.isFinite));
      expectClose(ours, theirs, 1e-10, name);
    }
  }
  const table = tableFromIPC(readFileSync(join(out, 'points', '000002.arrow')));
  expect(table.getChild('element').get(8)).toBe(1);
  expectClose(
    table.getChild('stress_33').get(8),
    kept.field('stress', 2, { resolved }).values[50],
    1e-9,
  );
  expect(() => kept.field('slipRates', { resolved })).toThrow('only for whole elements');
});

test('linear elements resolve their last step alone, unless asked', async () => {
  const out = join(scratchFolder(), 'run');
  for (const options of [{}, { saveEvery: 2 }, { out }, { out, saveEvery: 2, overwrite: true }]) {
    const made = await simulate(polycrystal(options));
    for (const run of options.out ? [made, await openRun(out)] : [made]) {
      expect(run.field('stress', 3, { resolved }).space.nodeCount).toBe(8 * 27);
      expect(run.field('stress', 3).space.nodeCount).toBe(27);
      expect(() => run.field('stress', 2, { resolved })).toThrow('resolved: true');
      expect(statistics(run, 'vonMises').schema.metadata.get('values')).toBe('element means');
    }
  }
  const file = join(out, 'points', '000003.arrow');
  writeFileSync(file, readFileSync(file).fill(7, 2000, 2010));
  const damaged = await openRun(out);
  expect(() => damaged.field('stress', { resolved })).toThrow('only the resolved fields of step 3');
  expect(damaged.field('stress').range()[1]).toBeGreaterThan(0);
  await simulate(polycrystal({ out, overwrite: true, resolved: 'never' }));
  expect(existsSync(file)).toBe(false);
});

test('tensors turn between the frames of the sample and of the crystal', async () => {
  const orientations = Orientations.random(1, { seed: 3 });
  const loading = uniaxial({ axis: 'z', rate: 1e-3, strain: 1e-5, steps: 1 });
  const run = await taylor({ material: copper, orientations, loading });
  const [sample, crystal] = ['sample', 'crystal'].map((frame) => (name) => {
    const field = run.field(name, { frame, resolved });
    expect(field.frame).toBe(frame);
    return field.values;
  });
  expectClose(run.field('strain').values[2], 1e-5, 1e-3);
  expectClose(sample('elasticStrain'), sample('strain'), 1e-3);
  expectClose(crystal('elasticStrain'), run.field('elasticStrain').values, 0);
  // Hooke's law of a cubic crystal holds in its own axes.
  expectClose(crystal('stress')[3], 2 * 75.2e3 * crystal('strain')[3], 1e-3);
  expect(() => run.field('hardness', { frame: 'crystal' })).toThrow('can be turned');
});

test('smoothing joins the elements of a grain, and keeps the jump between grains', () => {
  const mesh = Mesh.rectangle({ cells: [4, 1], size: [4, 1], grains: [1, 1, 2, 2] });
  const smooth = Field.ofElements(mesh, [0, 2, 10, NaN]).smoothed();
  const along = [0, 0.999999, 1.000001, 1.999999, 2.000001, 2.999999].map((x) =>
    smooth.at([x, 0.5]),
  );
  expectClose(along, [0, 1, 1, 2, 10, 10], 1e-6);
  expect(smooth.at([3.5, 0.5])).toBeNaN();
});

test('the series for the logarithmic strain agrees with the principal axes', () => {
  const entries = fc.array(fc.double({ min: -0.3, max: 0.3, noNaN: true }), {
    minLength: 9,
    maxLength: 9,
  });
  const agrees = (shift) => {
    const F = shift.map((x, i) => x + (i % 4 ? 0 : 1));
    const strain = new Float64Array(6);
    logarithmicStrain(F, strain);
    return henckyStrain(F).every((x, i) => Math.abs(x - strain[i]) < 1e-13);
  };
  fc.assert(fc.property(entries, agrees), { seed: 1 });
});

test.each(['beam.pvd', 'beam.mfem_root', 'beam.root', 'beam.json', 'beam'])(
  'an export holds the resolved fields beside the means: %s',
  async (name) => {
    const run = await bend(beam('hexahedron'));
    const path = join(scratchFolder(), name);
    await writeResults(run, path, { steps: [1] });
    const read = await openRun(path);
    expectClose(read.field('stress', 1, { resolved }).at([3, 0, 0.5])[0], PEAK, 1e-5);
    expectClose(read.field('strain', 1, { resolved }).at([3, 0, 0.5])[0], PEAK / E, 1e-5);
    expect(read.field('stress').order).toBe(0);
    expect(read.fieldNames().sort()).toEqual(run.fieldNames().sort());
    expectClose(
      statistics(read, 'stress', { component: 'xx' }).get(0).spread,
      PEAK / Math.sqrt(3),
      1e-5,
    );
  },
);

test.each([
  ['linear', 1],
  ['quadratic', 2],
])('a run of %s elements that the first release stored reads as it did', async (kind, order) => {
  const out = scratchFolder();
  cpSync(fixture('results', `format-1-${kind}`), out, { recursive: true });
  const then = JSON.parse(readFileSync(fixture('results', 'format-1-values.json'), 'utf8'))[kind];
  const run = await openRun(out);
  expectClose(run.average('stress'), then.averages, 0);
  for (const [name, values] of Object.entries(then.fields))
    expectClose(run.field(name).values, values, 0, name);
  expect(statistics(run, 'vonMises').get(0).toJSON()).toEqual(then.statistics);
  expectClose(run.field('strain', { resolved }).mean()[2], Math.log(1.002), 2e-3);
  expect(() => run.field('stress', { resolved })).toThrow("only each element's mean");

  collectNotices();
  const { loads } = uniaxial({ axis: 'z', rate: 1e-3, strain: 0.002 });
  const pull = { loads, steps: [...run.averages.getChild('timeStep')].slice(1) };
  const problem = {
    ...{ mesh: run.mesh, order, material: copper, loading: [pull, pull] },
    ...{ kinematics: 'end', hardening: 'lagged' },
    orientations: Orientations.random(2, { seed: 1 }),
  };
  const resumed = await simulate({ ...problem, out, resume: true });
  const [ours, unbroken] = [resumed, await simulate(problem)].map(
    (each) => each.field('stress', 8, { resolved }).values,
  );
  expectClose(ours, unbroken, 2e-3);
});
