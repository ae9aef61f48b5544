// Runs that are made up from formulas, so that each measure has a closed form.
import { describe, expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { Domain } from '../../kernel/fem/domain.ts';
import { Space } from '../../kernel/fem/space.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  boundaryMeasures,
  compare,
  distribution,
  lankford,
  rotationPaths,
  slipActivity,
  statistics,
  stressStrain,
} from '../../kernel/post/public.ts';
import { TensileTest } from '../../kernel/post/tensile-test.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { collectNotices } from '../support/files.ts';

const close = (values: number[], digits = 9) => values.map((x) => expect.closeTo(x, digits));
const STRETCHES = [1, 1.1, 1.2, 0.9];

/** Two grains side by side along x, stretched along z. The second turns about z, 5° a step. */
function bicrystal(stressUnit?: string) {
  const mesh = Mesh.box({ cells: [4, 1, 1], grains: [1, 2, 2, 2] });
  const phases = [
    { name: 'soft', lattice: 'fcc' },
    { name: 'hard', lattice: 'fcc' },
  ] as const;
  const recorder = Recorder.start(
    { mesh, order: 1, phases: [...phases], grainPhases: [1, 2], stressUnit },
    {},
  );
  const x = Space.continuous(mesh, 1).coordinates;
  STRETCHES.forEach((stretch, step) => {
    const F = [stretch ** -0.75, stretch ** -0.25, stretch];
    const s = 1000 * Math.log(stretch);
    const rate = Math.log(stretch / (STRETCHES[step - 1] ?? 1));
    const perElement = (of: (isFirst: boolean) => number[]) =>
      Float64Array.from([true, false, false, false].flatMap(of));
    recorder.record({
      step,
      time: step,
      timeStep: Math.min(step, 1),
      averages: {
        stress: [7, 0, 1.75 * s, 0, 3, 4].map((value) => (step ? value : 0)),
        deformationGradient: [F[0], 0, 0, 0, F[1], 0, 0, 0, F[2]],
        plasticDeformationRate: [-0.8 * rate, -0.2 * rate, rate, 0, 0, 0],
        plasticWork: step,
      },
      fields: {
        displacement: x.map((value, i) => (F[i % 3] - 1) * value),
        volume: perElement(() => [0.25]),
        stress: perElement((isFirst) => [7, 0, isFirst ? s : 2 * s, 0, 3, 4]),
        orientation: perElement((isFirst) =>
          Orientations.fromBunge([isFirst ? 0 : 30 + 5 * step, 0, 0]).at(0),
        ),
        slipRates: perElement(() => [0, 0, -3, 0.1, 0, 0, 0, 0, 0, 0, 0, 1]),
      },
    });
  });
  recorder.finish('finished', {});
  return recorder.run;
}
const run = bicrystal('MPa');

describe('stressStrain', () => {
  test('follows the real deformation through a reversal', () => {
    const curve = stressStrain(run);
    expect([...curve.strain]).toEqual(close(STRETCHES.map(Math.log)));
    expect([...curve.asEngineering().strain]).toEqual(close([0, 0.1, 0.2, -0.1]));
    expect([...curve.asEngineering().stress]).toEqual(
      close(STRETCHES.map((l) => (1750 * Math.log(l)) / l)),
    );
    expect([...curve.table.getChild('plasticWork')]).toEqual(close([0, 1, 2, 3]));
  });

  test('takes any component, direction or equivalent', () => {
    const at = (component) => [
      stressStrain(run, { component }).strain[1],
      stressStrain(run, { component }).stress[1],
    ];
    const e = Math.log(1.1);
    expect(at('yx')).toEqual(close([0, 4]));
    expect(at([1, 1, 0])).toEqual(close([-e / 2, 7.5]));
    expect(at('vonMises')[0]).toBeCloseTo(e * Math.sqrt((2 / 3) * 1.625), 12);
    expect(() => at('vonmisses')).toThrow("Did you mean 'vonMises'?");
  });

  test('takes a phase, a grain or a domain', () => {
    const domain = Domain.ofElements(run.mesh, ({ center }) => center[0] < 0.5);
    for (const [part, modulus] of [
      [{ phase: 'soft' }, 1000],
      [{ grain: 2 }, 2000],
      [{ domain }, 1500],
    ] as const) {
      const { strain, stress } = stressStrain(run, part);
      expect([strain[2], stress[2] / strain[2]]).toEqual(close([Math.log(1.2), modulus]));
    }
    expect(() => stressStrain(run, { phase: 1, grain: 2 })).toThrow('no element');
  });
});

test('the Lankford ratio', () => {
  const { r, rInstant, rTotal } = lankford(run, { thickness: 'y' }).get(2);
  expect([r, rInstant, rTotal]).toEqual(close([4, 4, 3]));
  expect(lankford(run, { thickness: 'y' }).get(0).r).toBeNull();
  expect(() => lankford(run)).toThrow("thickness: 'y'");
});

test('statistics and distributions go by volume', () => {
  const s = 1000 * Math.log(1.1);
  const options = { component: 'zz', step: 1 };
  const { mean, spread, min, median } = statistics(run, 'stress', options).get(0);
  expect([mean, spread, min, median]).toEqual(close([1.75 * s, (s * Math.sqrt(3)) / 4, s, 2 * s]));
  expect(statistics(run, 'vonMises', { by: 'grain' }).get(1).toJSON()).toMatchObject({
    phase: 'hard',
    grain: 2,
    elements: 3,
  });
  expect([...distribution(run, 'stress', { ...options, bins: 3 }).getChild('cumulative')]).toEqual([
    0.25, 0.25, 1,
  ]);
  expect(() => statistics(run, 'stress')).toThrow('component is missing');
});

test('a grain boundary has its deformed area, misorientation, tractions and slip transfer', () => {
  const table = boundaryMeasures(run, { step: 2, by: 'boundary' });
  expect(table.numRows).toBe(1);
  const { area, misorientation, normalTraction, shearTraction, slipTransfer } = table.get(0);
  // (111)[1-10] leads on both sides, which are 40° apart about [001].
  const cosine = Math.cos((40 * Math.PI) / 180);
  expect([area, misorientation, normalTraction, shearTraction, slipTransfer]).toEqual(
    close([1.2 ** 0.75, 40, 7, 5, (cosine * (2 * cosine + 1)) / 3]),
  );
});

test('rotation paths and slip activity', () => {
  const paths = rotationPaths(run, { phase: 'hard', direction: 'x' });
  expect([...paths.getChild('rotation')]).toEqual(close([0, 5, 10, 15]));
  expect(paths.get(3).x).toBeCloseTo(Math.SQRT2 - 1, 9);
  const activity = slipActivity(run, { phase: 1, by: 'system' }).get(1);
  expect([activity.slipRate, activity.activeSystems, activity['(111)[1-10]']]).toEqual(
    close([4.1, 2, 3 / 4.1]),
  );
});

describe('units in a comparison', () => {
  const strain = Float64Array.of(0, 0.03, 0.06, 0.09, 0.3);
  const inMegapascals = new TensileTest(
    'test',
    { strain, stress: strain.map((e) => 1750e3 * e), measure: 'true' },
    { stress: '', strain: '', remarks: [] },
  );

  test('a run in GPa is converted', () => {
    for (const comparison of [
      compare(bicrystal('GPa'), inMegapascals),
      compare(bicrystal(), inMegapascals, { stressUnit: 'GPa' }),
    ]) {
      expect([comparison.unit, comparison.residuals.numRows]).toEqual(['MPa', 4]);
      expect(comparison.largest).toBeLessThan(1e-6);
    }
  });

  test('an unknown unit, or one a thousand times off, is questioned', () => {
    expect(() => compare(bicrystal(), inMegapascals)).toThrow(/not known.*stressUnit/);
    expect(() => compare(run, inMegapascals)).toThrow('in another unit?');
  });

  test('so is one that a soft crosshead half hides, and a stated unit gets a notice', () => {
    const { strain, stress } = inMegapascals;
    const points = { strain: strain.map((e) => 10 * e), stress, measure: inMegapascals.measure };
    const crosshead = new TensileTest('crosshead', points, { stress: '', strain: '', remarks: [] });
    expect(() => compare(run, crosshead)).toThrow('in another unit?');
    const notices = collectNotices();
    compare(run, inMegapascals, { stressUnit: 'MPa' });
    expect(notices()).toContain('in another unit?');
  });
});
