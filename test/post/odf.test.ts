import { expect, test } from 'vitest';
import { DEGREE, angleOf, conjugate, fromBunge, multiply } from '../../kernel/crystal/rotation.ts';
import { sampleSymmetries, symmetries } from '../../kernel/crystal/symmetry.ts';
import { contourLines } from '../../kernel/display/chart/contour-lines.ts';
import {
  Orientations,
  odfSections,
  plotOdf,
  plotPoleFigure,
  textureComponents,
} from '../../kernel/index.ts';
import { expectClose } from '../support/close.ts';

const rowsOf = (table) => table.toArray().map((row) => row.toJSON());
const fcc = { lattice: 'fcc' } as const;

test.each([
  ['fcc', false],
  ['hcp', true],
])(
  'the sections of %s are the plain sum of kernels over all equivalents',
  (lattice, orthotropic) => {
    const crystals = Orientations.random(3, { seed: 5 });
    // With cos(ω/2)^(2κ) and κ = 30, the peak is B(3/2, 1/2) / B(3/2, κ + 1/2).
    let peak = 1;
    for (let k = 1; k <= 30; k++) peak *= (k + 1) / (k - 0.5);
    const halfWidth = (2 * Math.acos(0.5 ** (1 / 60))) / DEGREE;
    const rows = rowsOf(odfSections(crystals, { lattice, orthotropic, halfWidth, phi2: [0, 37] }));
    const images = [0, 1, 2].flatMap((i) =>
      sampleSymmetries(orthotropic).flatMap((turn) =>
        symmetries(lattice).map((s) => conjugate(multiply(turn, multiply(crystals.at(i), s)))),
      ),
    );
    const some = rows.filter((row, i) => i % 61 === 0 || (row.phi1 === 360 && row.Phi === 40));
    const plain = some.map(({ phi1, Phi, phi2 }) => {
      const here = fromBunge(phi1 * DEGREE, Phi * DEGREE, phi2 * DEGREE);
      const kernels = images.map((image) => Math.cos(angleOf(multiply(image, here)) / 2) ** 60);
      return (peak * kernels.reduce((a, b) => a + b)) / images.length;
    });
    expectClose(
      some.map(({ density }) => density),
      plain,
      1e-4,
    );
  },
);

test('the rolling components peak at their textbook Euler angles', () => {
  for (const [name, phi2, phi1, Phi] of [
    ['copper', 45, 90, 35],
    ['brass', 0, 35, 45],
    ['s', 63, 59, 37],
  ] as const) {
    const table = odfSections(Orientations.component(1, { name }), {
      ...fcc,
      phi2,
      orthotropic: true,
    });
    const top = rowsOf(table).reduce((a, b) => (b.density > a.density ? b : a));
    expect(Math.hypot(top.phi1 - phi1, top.Phi - Phi), name).toBeLessThan(2);
  }
  const { panels } = plotOdf(Orientations.random(5), { ...fcc, show: false }).content().spec;
  expect(panels.map(({ x, y }) => [...x.range, ...y.range])).toEqual(
    new Array(3).fill([0, 360, 90, 0]),
  );
});

test('a random texture has the volume of each ball and cap', () => {
  const components = ['cube', 'goss', 's', { hkl: '111', direction: 'z' }] as const;
  const table = textureComponents(Orientations.random(20_000), {
    ...fcc,
    components,
    tolerance: 10,
  });
  const angle = 10 * DEGREE;
  const ball = (24 * (angle - Math.sin(angle))) / Math.PI;
  const exact = [ball, ball, 4 * ball, 4 * (1 - Math.cos(angle))];
  const found = rowsOf(table);
  expect(found.map(({ component }) => component)).toEqual([
    'cube',
    'goss',
    's',
    '{111} along z',
    'other',
  ]);
  exact.forEach((share, i) =>
    expect(Math.abs(found[i].volumeFraction - share)).toBeLessThan(3 * Math.sqrt(share / 20_000)),
  );
});

test('each crystal counts once, for the component that it is nearest to', () => {
  const each = (name, count) => [
    ...Orientations.component(count, { name, orthotropic: true, spread: 2 }).quaternions,
  ];
  const mixed = Orientations.fromQuaternions([
    ...each('brass', 4),
    ...each('s', 12),
    ...each('copper', 4),
  ]);
  const shares = (options) => [
    ...textureComponents(mixed, { ...fcc, ...options }).getChild('volumeFraction'),
  ];
  expectClose(shares({ tolerance: 25 }), [0, 0, 0, 0.2, 0.2, 0.6, 0], 1e-12);
  const own = [{ bunge: [35.26, 45, 0] }, { hkl: '112', uvw: '11-1' }];
  expectClose(shares({ components: own, tolerance: 10 }), [0.2, 0.2, 0.6], 1e-12);
  expect(() => textureComponents(mixed, { lattice: 'hcp' })).toThrow('named components are cubic');
  expect(() => shares({ components: [{ hkl: '111' }] })).toThrow('each needs hkl and uvw');
});

test('the contour of a single pole is a circle at its half width, and the grid fills the rim', () => {
  const pole = Orientations.fibre(1, { hkl: '0001', lattice: 'hcp' });
  const peak = Math.LN2 / (1 - Math.cos(20 * DEGREE));
  const options = { hkl: '0001', lattice: 'hcp', halfWidth: 20, contours: [peak / 2], show: false };
  const { spec, tables } = plotPoleFigure(pole, {
    ...options,
    sampleAxes: ['RD', 'TD', 'ND'],
  }).content();
  const [{ series, labels, grid }] = spec.panels;
  const columnsOf = (key) => tables.find((table) => table.key === key).columns;
  expect(labels.map(({ text }) => text)).toEqual(['RD', 'TD', `max ${peak.toPrecision(3)}`]);
  const { x, y } = columnsOf(series[0].table);
  const radii = x.map((_, i) => Math.hypot(x[i], y[i])).filter(Number.isFinite);
  expect(radii.length).toBe(x.length - 1);
  expectClose(
    radii,
    radii.map(() => Math.SQRT2 * Math.sin(10 * DEGREE)),
    2e-3,
  );
  const { value } = columnsOf(grid.table);
  const reach = (at) => Math.hypot((at % 161) - 80, Math.floor(at / 161) - 80);
  expect(value.every((density, at) => reach(at) > 81.3 || Number.isFinite(density))).toBe(true);
});

test('contours end at gaps and at the clip, and keep the two branches of a saddle apart', () => {
  const saddle = { values: [1, -2, -2, 1], columns: 2, x: [0, 1], y: [0, 1] };
  const { x, y } = contourLines(saddle, 0);
  expect(x.map((_, i) => Math.round(3 * (x[i] + y[i])))).toEqual([1, 1, NaN, 5, 5, NaN]);
  expect(contourLines({ ...saddle, values: [1, -2, NaN, 1] }, 0).x).toEqual([]);
  const clip = { x: [-1, 2, 2, -1, -1], y: [-1, -1, 0.25, 0.25, -1] };
  const ends = contourLines({ ...saddle, values: [0, 1, 0, 1], clip }, 0.5).y.filter(
    Number.isFinite,
  );
  expectClose(ends.sort(), [0, 0.25], 0.07);
});
