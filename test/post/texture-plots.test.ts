import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { plotInversePoleFigure, plotPoleFigure } from '../../kernel/display/chart/texture.ts';

const fibre = Orientations.fibre(20, { hkl: '0001', lattice: 'hcp' });
const options = { lattice: 'hcp', show: false } as const;

test('pole densities stand side by side on one scale, with their axes named', () => {
  const { spec } = plotPoleFigure(fibre, {
    ...options,
    hkl: ['0001', '10-10'],
    as: 'density',
    center: 'x',
    halfWidth: 10,
  }).content();
  expect(
    spec.panels.map(({ title, labels }) => [title, ...labels.map(({ text }) => text)]),
  ).toEqual([
    ['{0001}', 'y', 'z', 'max 45.6'],
    ['{10-10}', 'y', 'z', expect.stringMatching(/^max /)],
  ]);
  // All the basal poles coincide, so the peak is that of the kernel.
  expect(spec.colorBar.min).toBe(0);
  expect(spec.colorBar.max).toBeCloseTo(Math.LN2 / (1 - Math.cos(Math.PI / 18)), 6);
});

test('the triangle is that of the lattice, and a wrong option names the plot', () => {
  const [{ labels }] = plotInversePoleFigure(fibre, options).content().spec.panels;
  expect(labels.map(({ text }) => text)).toEqual(['[0001]', '[2-1-10]', '[10-10]']);
  expect(() => plotInversePoleFigure(fibre, { ...options, as: 'densty' })).toThrow(
    /plotInversePoleFigure: as .*'density'/,
  );
});
