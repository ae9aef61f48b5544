import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compare } from '../../kernel/post/compare.ts';
import { TensileTest } from '../../kernel/post/tensile-test.ts';
import { collectNotices } from '../support/files.ts';
import { cycled, rambergOsgood } from './curves.ts';

const measured = ({ strain, stress }, measure = 'engineering') =>
  new TensileTest(
    'test',
    { strain: Float64Array.from(strain), stress: Float64Array.from(stress), measure },
    { stress: '', strain: '', remarks: [] },
  );
const miss = (value: number, truth: number) => Math.abs(value / truth - 1);

describe('tensile properties', () => {
  test('hold for soft and strong metals, with noise and a toe', () => {
    const material = fc.record({
      modulus: fc.integer({ min: 45e3, max: 210e3 }),
      yieldStrength: fc.integer({ min: 150, max: 1200 }),
      n: fc.integer({ min: 7, max: 30 }),
      toe: fc.constantFrom(0, 5e-4),
      noise: fc.constantFrom(0, 0.3),
      seed: fc.nat(),
    });
    const property = fc.property(material, (given) => {
      const peak = given.yieldStrength * 100 ** (1 / given.n);
      const curve = measured(rambergOsgood({ ...given, peak, points: 600 }));
      expect(miss(curve.modulus, given.modulus)).toBeLessThan(given.noise ? 0.03 : 0.015);
      expect(miss(curve.yieldStrength, given.yieldStrength)).toBeLessThan(0.01);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('noise does not draw the modulus into a rounded knee', () => {
    const steel = { modulus: 2e5, n: 7, points: 600, noise: 2 };
    const moduli = Array.from(
      { length: 40 },
      (_, seed) => measured(rambergOsgood({ ...steel, seed })).modulus,
    );
    expect(miss(moduli.reduce((a, b) => a + b) / 40, steel.modulus)).toBeLessThan(0.01);
  });

  test('hold for a few coarse steps, and one step alone is questioned', () => {
    const notices = collectNotices();
    const coarse = {
      strain: [0, 1e-4, 2e-4, 1e-3, 5e-3, 0.01, 0.02],
      stress: [0, 10, 20, 31, 35, 40, 50],
    };
    expect(measured(coarse).modulus).toBeCloseTo(1e5, 3);
    expect(measured(coarse).yieldStrength).toBeCloseTo(32 / 0.99, 9);
    expect(notices()).toBe('');
    expect(measured({ strain: [0, 1e-3, 5e-3], stress: [0, 31, 35] }).modulus).toBeCloseTo(31e3, 3);
    expect(notices()).toContain('rests on one step');
  });

  test('are sizes in compression, and a brittle specimen has no yield strength', () => {
    const compressed = measured(rambergOsgood()).mirrored();
    expect(compressed.stress.at(-1)).toBe(-330);
    expect([compressed.yieldStrength, compressed.tensileStrength]).toEqual([
      expect.closeTo(250, 1),
      330,
    ]);
    const brittle = measured({
      strain: [0, 1e-3, 2e-3, 3e-3, 3.1e-3],
      stress: [0, 100, 200, 300, 0],
    });
    expect(brittle.yieldStrength).toBeUndefined();
  });

  test('the hardening rate of a power law', () => {
    const strain = Array.from({ length: 300 }, (_, i) => i / 1000);
    const { hardeningRate } = measured(
      { strain, stress: strain.map((e) => 500 * e ** 0.3) },
      'true',
    )
      .hardeningRate({ window: 0.005 })
      .get(200);
    expect(miss(hardeningRate, 150 * 0.2 ** -0.7)).toBeLessThan(1e-3);
  });
});

describe('a raw test', () => {
  const { strain, stress } = rambergOsgood({ toe: 1e-3 });
  const end = strain.at(-1);
  const raw = measured({
    strain: [...strain, end + 0.01, end + 0.02, end + 0.02, end + 0.021],
    stress: [...stress, 320, 290, 100, 2],
  });

  test('loses its toe and what follows its fracture', () => {
    const tidy = raw.toeCorrected().trimmed();
    expect([...tidy.strain.subarray(0, 200)]).toEqual(
      rambergOsgood().strain.map((e) => expect.closeTo(e, 6)),
    );
    expect(tidy.stress.at(-1)).toBe(290);
    expect(String(tidy)).toMatch(/Toe corrected[^]*2 points are left out/);
    expect(raw.stress).toHaveLength(204);
  });

  test('has true values up to necking', () => {
    const real = raw.asTrue();
    expect([real.strain[199], real.stress[199], real.stress[200]]).toEqual([
      Math.log1p(end),
      330 * (1 + end),
      NaN,
    ]);
    expect(real.inUnit('GPa').table.get(199).engineeringStress).toBeCloseTo(0.33, 12);
  });
});

describe('cycles', () => {
  const tips = [0.005, -0.005, 0.005, -0.005, 0.005, 0];

  test('each full loop has the measures of its parallelogram', () => {
    const loops = measured(cycled(tips, 200)).loops().toArray();
    expect(loops).toHaveLength(2);
    const { stressAmplitude, meanStress, strainAmplitude, plasticStrainAmplitude, energy } =
      loops[1];
    expect([stressAmplitude, meanStress, strainAmplitude, plasticStrainAmplitude, energy]).toEqual(
      [200, 0, 0.005, 0.003, 400 * 0.006].map((x) => expect.closeTo(x, 9)),
    );
  });

  test('are compared branch by branch, over the range that both reach', () => {
    const comparison = compare(
      measured(cycled(tips.slice(0, 3), 210, 5e-5)),
      measured(cycled(tips, 200)),
    );
    expect(
      comparison.parts.toArray().map(({ part, points, largest }) => [part, points, largest]),
    ).toEqual([
      ['branch 1', 51, expect.closeTo(10, 9)],
      ['branch 2', 100, expect.closeTo(10, 9)],
      ['branch 3', 100, expect.closeTo(10, 9)],
    ]);
    expect(comparison.parts.get(0).rms).toBeCloseTo(10 * Math.sqrt(30 / 51), 9);
    expect(comparison.residuals.get(150).toJSON()).toMatchObject({
      measured: -200,
      simulated: -210,
    });
  });
});
