import { expect, test } from 'vitest';
import {
  crystalDirection,
  millerIndices,
  planeFamily,
  planeNormal,
} from '../../kernel/crystal/miller.ts';
import { slipSystems } from '../../kernel/crystal/slip-systems.ts';
import {
  directionColour,
  toStandardTriangle,
  triangleCorners,
} from '../../kernel/crystal/standard-triangle.ts';
import { equivalentAxes } from '../../kernel/crystal/symmetry.ts';
import { dot, normalize } from '../../kernel/array/vector3.ts';

test.each([
  ['fcc', 12],
  ['bcc', 12],
  ['hcp', 24],
] as const)('%s has %i distinct slip systems, each direction in its plane', (lattice, count) => {
  const systems = slipSystems(lattice, 1.587);
  expect(systems).toHaveLength(count);
  for (const a of systems) {
    expect(dot(a.normal, a.direction)).toBeCloseTo(0, 14);
    const overlap = systems.map((b) => dot(a.normal, b.normal) * dot(a.direction, b.direction));
    expect(overlap.filter((x) => Math.abs(x) > 1 - 1e-9)).toHaveLength(1);
  }
});

test.each([
  ['111', 'fcc', 8],
  ['200', 'fcc', 6],
  ['311', 'fcc', 24],
  ['321', 'bcc', 48],
  ['0002', 'hcp', 2],
  ['10-10', 'hcp', 6],
  ['10-11', 'hcp', 12],
  ['21-31', 'hcp', 24],
] as const)('{%s} of %s has the powder multiplicity %i', (hkl, lattice, multiplicity) => {
  expect(2 * planeFamily(hkl, lattice, 1.6).length).toBe(multiplicity);
});

test('(10-12) of magnesium lies 43.2° from the basal plane', () => {
  expect((Math.acos(planeNormal('10-12', 'hcp', 1.624)[2]) * 180) / Math.PI).toBeCloseTo(43.16, 1);
  expect(planeNormal('10.2', 'hcp', 1.624)).toEqual(planeNormal('10-12', 'hcp', 1.624));
});

test('indices are read as people write them', () => {
  for (const text of ['1-10', '{1 -1 0}', '(1,-1,0)', '11\u03040', [1, -1, 0]]) {
    expect(millerIndices(text, 'hkl')).toEqual([1, -1, 0]);
  }
  expect(() => millerIndices('000', 'hkl')).toThrow('not all zero');
  expect(() => millerIndices('1011', 'hkl')).toThrow('sum to zero');
  expect(() => planeNormal('10-11', 'fcc')).toThrow('fcc takes three');
  expect(() => planeNormal('10-11', 'hcp')).toThrow('Give cOverA');
});

test.each(['fcc', 'hcp'] as const)('the standard triangle of %s', (lattice) => {
  const corners = triangleCorners(lattice).map((uvw) => crystalDirection(uvw, lattice));
  const colours = corners.flatMap((corner) => directionColour(corner, lattice));
  expect(colours).toEqual([1, 0, 0, 0, 1, 0, 0, 0, 1].map((x) => expect.closeTo(x, 6)));

  const direction = normalize([0.3, -0.9, 0.5]);
  const reduced = toStandardTriangle(direction, lattice);
  const images = equivalentAxes(direction, lattice);
  expect(Math.max(...images.map((image) => Math.abs(dot(image, reduced))))).toBeCloseTo(1, 12);
  for (const image of images) {
    expect(dot(toStandardTriangle(image, lattice), reduced)).toBeCloseTo(1, 12);
  }
});
