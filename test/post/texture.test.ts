import { describe, expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import {
  inversePoleFigure,
  poleFigure,
  schmidFactors,
  taylorFactors,
} from '../../kernel/post/public.ts';

const fcc = { lattice: 'fcc' } as const;
const hcp = { lattice: 'hcp', cOverA: 1.587 } as const;
const cube = Orientations.fromBunge([0, 0, 0]);
const densities = (table) => [...table.getChild('density')].filter((value) => value !== null);
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;

describe('pole figures', () => {
  test('the {111} poles of a cube lie 54.7° from the centre', () => {
    const tilt = Math.acos(1 / Math.sqrt(3));
    const radii = (projection) =>
      poleFigure(cube, { ...fcc, hkl: '111', projection })
        .toArray()
        .map(({ x, y }) => Math.hypot(x, y));
    expect(radii('stereographic')).toEqual(Array(4).fill(expect.closeTo(Math.tan(tilt / 2), 12)));
    expect(radii('equalArea')).toEqual(
      Array(4).fill(expect.closeTo(Math.SQRT2 * Math.sin(tilt / 2), 12)),
    );
  });

  test('a pole is drawn where it points in the sample', () => {
    const { x, y } = poleFigure(cube.rotated('y', 90).rotated('z', 30), {
      ...hcp,
      hkl: '0001',
    }).get(0);
    expect(y / x).toBeCloseTo(Math.tan(Math.PI / 6), 9);
  });

  test('a density has the mean 1 and peaks at its fibre', () => {
    const table = poleFigure(Orientations.fibre(300, { hkl: '111', spread: 8 }), {
      ...fcc,
      hkl: '111',
      as: 'density',
    });
    expect(mean(densities(table))).toBeCloseTo(1, 2);
    expect(table.get((table.numRows - 1) / 2).density / Math.max(...densities(table))).toBeCloseTo(
      1,
      1,
    );
  });

  test.each([fcc, hcp])(
    'no texture is 1 all over the $lattice triangle, edges included',
    (lattice) => {
      const values = densities(
        inversePoleFigure(Orientations.random(8000), { ...lattice, as: 'density' }),
      );
      expect(Math.max(...values.map((value) => Math.abs(value - 1)))).toBeLessThan(0.12);
    },
  );

  test('a <111> fibre lies at that corner of the triangle', () => {
    const { x, y } = inversePoleFigure(Orientations.fibre(1, { hkl: '111', direction: 'x' }), {
      ...fcc,
      direction: 'x',
    }).get(0);
    expect([x, y]).toEqual(Array(2).fill(expect.closeTo(1 / (1 + Math.sqrt(3)), 9)));
  });
});

describe('Schmid and Taylor factors', () => {
  test.each([
    [[0, 0, 1], 1 / Math.sqrt(6), Math.sqrt(6)],
    [[1, 1, 0], 1 / Math.sqrt(6), 1.5 * Math.sqrt(6)],
    [[1, 1, 1], 2 / (3 * Math.sqrt(6)), 1.5 * Math.sqrt(6)],
  ])('along %j', (direction, schmid, taylor) => {
    expect(schmidFactors(cube, { ...fcc, direction }).get(0).schmid).toBeCloseTo(schmid, 12);
    expect(taylorFactors(cube, { ...fcc, direction }).get(0).taylor).toBeCloseTo(taylor, 9);
  });

  test("random fcc has Taylor's 3.067", () => {
    const factor = Number(
      taylorFactors(Orientations.random(20_000), fcc).schema.metadata.get('mean'),
    );
    expect(Math.abs(factor - 3.067)).toBeLessThan(0.007);
  });

  test('along c, only <c+a> slip is driven, and its strength sets the Taylor factor', () => {
    const row = schmidFactors(cube, hcp).get(0);
    expect([row.basal, row['pyramidal-a']]).toEqual([0, 0]);
    const { taylor } = taylorFactors(cube, { ...hcp, strengths: { 'pyramidal-ca': 3 } }).get(0);
    expect(taylor).toBeCloseTo(3 / row.schmid, 9);
  });
});
