import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import {
  biaxial,
  Orientations,
  plotMeasuredPoleFigures,
  preset,
  readPoleFigures,
  taylor,
} from '../../kernel/index.ts';
import { densityAlong, meanOf } from '../../kernel/post/measured-pole-figures.ts';
import { expectClose } from '../support/close.ts';
import { fuzzFile } from '../support/damage.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { describePublic, fixture, publicFile } from '../support/reference.ts';

const DEGREE = Math.PI / 180;
/** Synthetic densities with the mean 1, of a direction (right, up, out). */
const skewed = ([x, y, z]) => 1 + 0.8 * x * y + 0.5 * x * z;
const orthotropic = ([x, y]) => 1 + 0.8 * (x * x - y * y);

function figure(header: string, density, { rings = 19, width = 72, start = 0, scale = 100 } = {}) {
  const lines = Array.from({ length: rings }, (_, ring) => {
    const fields = Array.from({ length: width }, (_, spoke) => {
      const [t, a] = [ring, spoke].map((index) => (5 * index + start) * DEGREE);
      const value = density([Math.sin(t) * Math.cos(a), Math.sin(t) * Math.sin(a), Math.cos(t)]);
      return String(Math.round(scale * value)).padStart(4);
    });
    return fields.join('').replace(width === 72 ? /.{72}/g : /.+/, ' $&\r\n');
  });
  return `1234 synthetic\r\n${header}\r\n${lines.join('')}\r\n`;
}
const FULL = '(111)  5.0 90.0  5.0360.0 1 1 1 2 3  100    1';
const read = (text: string, options = {}) => readPoleFigures(savedAs('a.epf', text), options);
const [x, y, z] = [0.48, 0.6, 0.64];

test.each([
  ['a whole figure', figure(FULL, skewed), skewed([x, y, z])],
  ['turned axes', figure(FULL.replace('1 2 3', '2-1 3'), skewed), skewed([y, -x, z])],
  [
    'angles from half a step',
    figure(FULL.replace('1 1 1', '0 0 1'), skewed, { rings: 18, start: 2.5 }),
    skewed([x, y, z]),
  ],
  [
    'four digits with no space',
    figure(FULL.replace(' 100', '2000'), skewed, { scale: 2000 }),
    skewed([x, y, z]),
  ],
  [
    'a quadrant',
    figure(FULL.replace('360.0', ' 90.0'), orthotropic, { width: 19 }),
    orthotropic([x, y]),
  ],
  ['a filled rim', figure(FULL.replace('90.0', '80.0'), skewed), skewed([x, y, z])],
  ['no rim', figure(FULL.replace('90.0', '80.0'), skewed, { rings: 17 }), skewed([x, y, z])],
])('%s has its density along a sample direction', async (_, text, expected) => {
  const notices = collectNotices();
  const { figures, hkl } = await read(text + text.replace('(111)', ' 200 '));
  expect([hkl, notices()]).toEqual([['111', '200'], '']);
  expectClose(
    [densityAlong(figures[1], [x, y, z]), densityAlong(figures[0], [-x, -y, -z])],
    [expected, expected],
    6e-3,
  );
  expect(Number.isNaN(densityAlong(figures[0], [1, 0, 0]))).toBe(text.includes(' 80.0'));
});

test('counts are scaled with a notice, and the axes can be given', async () => {
  const notices = collectNotices();
  const { figures, table } = await read(figure(FULL, skewed, { scale: 3000 }), {
    axes: ['z', 'x', 'y'],
  });
  expectClose(densityAlong(figures[0], [x, y, z]), skewed([z, x, y]), 2e-3);
  expect(table.get(0)!.toJSON()).toMatchObject({ hkl: '111', tilt: 0, y: 1 });
  expect(notices()).toMatch(/has the mean 30, and is scaled/);
});

test.each([
  [
    figure(FULL, skewed).slice(0, 3000),
    /line 2: the figure \{111\} has \d+ values, but 19 rings of 72/,
  ],
  [figure(FULL.replace('(111)', 'SODK '), skewed), /orientation distributions/],
  [figure(FULL.replace('360.0', '180.0'), skewed), /Whole circles and quadrants/],
  [figure(FULL.replace('1 2 3', '0 0 0'), skewed), /Give axes/],
  [figure(FULL.replace('1 1 1', '1 2 1'), skewed), /flags 1 and 2/],
  [figure(FULL, skewed).replace(' 100 100', ' 100 1x0'), /line 3: .* no row of whole numbers/],
  [' '.repeat(9 * 2 ** 20), /up to 8 MiB/],
])('a fault is refused for its reason: %#', async (text, reason) => {
  await expect(read(text)).rejects.toThrow(reason);
});

const correlationsIn = (chart) =>
  [...String(chart).matchAll(/\} (-?\d\.\d\d)/g)].map(([, r]) => Number(r));

test('a figure correlates with its own texture, and not with that turned by a right angle', async () => {
  const measured = await readPoleFigures(fixture('samples', 'sheet.epf'));
  const goss = Orientations.component(200, { name: 'goss', spread: 12 });
  const [[same], [turned]] = [goss, goss.rotated('z', 90)].map((simulated) =>
    correlationsIn(plotMeasuredPoleFigures(measured, { simulated, lattice: 'fcc', show: false })),
  );
  expect([same > 0.97, turned < 0.2]).toEqual([true, true]);
  expect(() => plotMeasuredPoleFigures(measured, { hkl: '200' })).toThrow(
    /has no \{200\}, but 111/,
  );
});

test('damaged copies', () => {
  collectNotices();
  const file = savedAs('a.epf', figure(FULL.replace('90.0', '10.0'), skewed, { rings: 3 }));
  return fuzzFile(file, dirname(file), async () => String(await readPoleFigures(file)));
});

describePublic('public pole figures', () => {
  test.each([
    ['Cu_roll.wpf', '111 100 110', 0.02],
    ['ZrTTC76K.gpf', '001 100 110 101 102 112', undefined],
  ])('%s is normalised', async (name, labels, first) => {
    const notices = collectNotices();
    const { hkl, figures } = await readPoleFigures(publicFile('textures', name));
    expect([hkl.join(' '), notices()]).toEqual([labels, '']);
    expectClose(
      figures.map(meanOf),
      figures.map(() => 1),
      0.03,
    );
    if (first) expect(figures[0].values[0]).toBe(first);
  });

  test('rolled copper has its rolling direction along x, as a simulation of rolling has', async () => {
    const simulated = await taylor({
      ...{ material: preset('copper'), orientations: Orientations.random(80) },
      loading: biaxial({ axes: ['x', 'y'], ratio: 0, rate: 1e-3, strain: 1.5, steps: 60 }),
    });
    const measured = await readPoleFigures(publicFile('textures', 'Cu_roll.wpf'));
    const [r] = correlationsIn(
      plotMeasuredPoleFigures(measured, { simulated, hkl: '111', show: false }),
    );
    expect(r).toBeGreaterThan(0.6);
  });

  test.each(['Al_roll.tex', 'mtex_odf.txt'])('%s is no pole figure', async (name) => {
    await expect(readPoleFigures(publicFile('textures', name))).rejects.toThrow(/readOrientations/);
  });
});
