import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { crystalDirection, planeNormal } from '../../kernel/crystal/miller.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { angleOf, conjugate, multiply, rotate } from '../../kernel/crystal/rotation.ts';
import { symmetries } from '../../kernel/crystal/symmetry.ts';
import { collectNotices } from '../support/files.ts';

const DEGREE = Math.PI / 180;
const close = (values: number[]) => values.map((x) => expect.closeTo(x, 9));
const mean = (values: ArrayLike<number>) =>
  Array.from(values).reduce((a, b) => a + b) / values.length;
// Whole numbers reach the singular cases: no turn, half turns, and Φ = 0 or 180°.
const component = fc.oneof(
  fc.integer({ min: -1, max: 1 }),
  fc.double({ min: -1, max: 1, noNaN: true }),
);
const orientation = fc
  .array(component, { minLength: 4, maxLength: 4 })
  .filter((q) => Math.hypot(...q) > 0.1)
  .map((q) => Orientations.fromQuaternions([q.map((x) => x / Math.hypot(...q))]));

describe('descriptors', () => {
  test.each(['Quaternions', 'Bunge', 'Kocks', 'Rodrigues', 'AxisAngle', 'Matrices'])(
    '%s round trip',
    (form) => {
      const property = fc.property(orientation, (o) => {
        const back = Orientations[`from${form}`](o[`as${form}`]());
        return angleOf(multiply(conjugate(o.at(0)), back.at(0))) < 1e-12;
      });
      fc.assert(property, { seed: 1, numRuns: 500 });
    },
  );

  test("Bunge angles give the transpose of Bunge's matrix", () => {
    const [[c1, s1], [c, s], [c2, s2]] = [0.3, 1.1, 2].map((a) => [Math.cos(a), Math.sin(a)]);
    const g = [
      [c1 * c2 - s1 * s2 * c, s1 * c2 + c1 * s2 * c, s2 * s],
      [-c1 * s2 - s1 * c2 * c, -s1 * s2 + c1 * c2 * c, c2 * s],
      [s1 * s, -c1 * s, c],
    ];
    const o = Orientations.fromBunge([0.3, 1.1, 2], { unit: 'radians' });
    expect(o.inverse().asMatrices()[0]).toEqual(close(g.flat()));
    expect(Orientations.fromMatrices([g]).inverse().asBunge()).toEqual([close(o.asBunge()[0])]);
  });

  test('all describe the same quarter turn, which takes crystal x to sample y', () => {
    for (const o of [
      Orientations.fromAxisAngle([0, 0, 2, 90]),
      Orientations.fromRodrigues([0, 0, 1]),
      Orientations.fromKocks([0, 0, 90]),
      Orientations.fromBunge([0, 0, 0]).rotated('z', 90),
    ]) {
      expect(rotate(o.at(0), [1, 0, 0])).toEqual(close([0, 1, 0]));
    }
  });

  test('numbers that are no rotation are refused', () => {
    expect(() => Orientations.fromBunge([10, 35, 45], { unit: 'radians' })).toThrow('in degrees?');
    expect(() => Orientations.fromQuaternions([1, 0, 0, 0, 1, 1, 0, 0])).toThrow('Orientation 2');
    expect(() => Orientations.fromMatrices([1, 0, 0, 0, 1, 0, 0, 0, -1])).toThrow('determinant');
    expect(() => Orientations.fromBunge([[1, 2]])).toThrow('rows[0] must be a list of 3');
    expect(() => Orientations.fromBunge([1, NaN, 2])).toThrow('finite');
  });

  test('radians given as degrees are questioned', () => {
    const notices = collectNotices();
    Orientations.fromBunge(Orientations.random(9).asBunge({ unit: 'radians' }));
    expect(notices()).toContain('in radians?');
  });
});

describe('misorientation', () => {
  test.each([
    ['fcc', 24, 62.8],
    ['hcp', 12, 93.85],
  ] as const)('of %s is symmetric, bounded and blind to symmetry', (lattice, order, largest) => {
    expect(symmetries(lattice)).toHaveLength(order);
    const symmetry = fc.constantFrom(...symmetries(lattice));
    const property = fc.property(orientation, orientation, symmetry, (a, b, s) => {
      const [angle] = a.misorientation(b, lattice);
      const same = Orientations.fromQuaternions(multiply(b.at(0), s));
      expect(same.misorientation(a.reduced(lattice), lattice)[0]).toBeCloseTo(angle, 9);
      expect(angle).toBeLessThan(largest);
    });
    fc.assert(property, { seed: 1 });
  });

  test("of random cubic crystals has Mackenzie's mean, and of a twin is 60°", () => {
    const [a, b] = [1, 2].map((seed) => Orientations.random(20_000, { seed }));
    expect(Math.abs(mean(a.misorientation(b, 'fcc')) - 40.74)).toBeLessThan(0.25);
    const twin = Orientations.fromAxisAngle([1, 1, 1, 180]);
    expect(twin.misorientation(Orientations.fromBunge([0, 0, 0]), 'fcc')[0]).toBeCloseTo(60, 9);
  });
});

describe('textures', () => {
  test('a fibre misses its axis by its spread', () => {
    const options = { hkl: '10-11', lattice: 'hcp', cOverA: 1.6, direction: [0, 3, 4] } as const;
    const pole = planeNormal('10-11', 'hcp', 1.6);
    const squares = Orientations.fibre(4000, { ...options, spread: 8 })
      .asQuaternions()
      .map((q) => rotate(q, pole))
      .map(([, y, z]) => (Math.acos(0.6 * y + 0.8 * z) / DEGREE) ** 2);
    expect(Math.sqrt(mean(squares)) / 8).toBeCloseTo(1, 1);
  });

  test.each([
    ['goss', [0, 45, 0]],
    ['brass', [35.26, 45, 0]],
    ['copper', [90, 35.26, 45]],
    ['s', [58.98, 36.7, 63.43]],
  ] as const)('the %s component has its textbook angles', (name, angles) => {
    const variants = Orientations.component(4, { name, orthotropic: true });
    expect(
      Math.min(...variants.misorientation(Orientations.fromBunge(angles), 'fcc')),
    ).toBeLessThan(0.02);
  });

  test('a component from indices, with its spread', () => {
    const options = { hkl: '0001', uvw: '10-10', lattice: 'hcp' } as const;
    const ideal = Orientations.component(1, options);
    expect(rotate(ideal.at(0), crystalDirection('10-10', 'hcp'))).toEqual(close([1, 0, 0]));
    const angles = Orientations.component(4000, { ...options, spread: 5 }).misorientation(
      ideal,
      'hcp',
    );
    expect(Math.sqrt(mean(angles.map((a) => a * a))) / 5).toBeCloseTo(1, 1);
    expect(() => Orientations.component(1, { hkl: '111', uvw: '100' })).toThrow('does not lie');
  });

  test('lists join, split and show themselves', () => {
    const [a, b] = [Orientations.random(3), Orientations.random(4, { seed: 2 })];
    const both = Orientations.concat(a, b);
    expect(both.select([3, 0]).asQuaternions()).toEqual([b.at(0), a.at(0)]);
    expect(String(both)).toMatch(/^7 orientations[^]*2 more/);
  });
});
