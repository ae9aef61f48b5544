import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../kernel/base/errors.ts';
import { seededRandom } from '../../../kernel/base/random.ts';
import { tensileTestLayout } from '../../../kernel/display/chart/tensile-test.ts';
import { readTensileTest } from '../../../kernel/formats/experiments/tensile.ts';
import '../../../kernel/notebook/tensile-test.ts';
import { collectNotices, savedAs } from '../../support/files.ts';

// A bar of 10 mm² with E = 70 GPa and a yield strength of 300 MPa, pulled at an even speed.
const strainAt = (stress: number) => stress / 70e3 + 0.002 * (stress / 300) ** 14;
const travelAt = (stress: number) => 40 * strainAt(stress) + stress / 500;
const points = Array.from({ length: 300 }, (_, i) => {
  let stress = 0;
  for (let step = 256; step > 1e-9; step /= 2) if (travelAt(stress + step) < i / 80) stress += step;
  return { i, stress, gauge: 25 * strainAt(stress), travel: i / 80 };
});
type Column = (point: (typeof points)[0]) => number;
const gauge: Column = (point) => point.gauge;
const travel: Column = (point) => point.travel;

function read(columns: Record<string, Column>, options = {}) {
  const all = { 'Time (s)': ({ i }) => i, 'Force (N)': ({ stress }) => 10 * stress, ...columns };
  const rows = points.map((point) => Object.values(all).map((column) => column(point)));
  const text = ['Area,10,mm2', 'Gauge length,25,mm', Object.keys(all), ...rows].join('\n');
  return readTensileTest(savedAs('test.csv', text), options);
}

test.each<[string, Record<string, Column>]>([
  ['two lengths with no telling names', { 'A (mm)': travel, 'B (mm)': gauge }],
  [
    "the crosshead's strain",
    { 'Strain (%)': (p) => 2.5 * p.travel, 'Weg (mm)': travel, 'MFL (mm)': gauge },
  ],
  [
    'a nominal strain',
    { 'Nominal strain (%)': (p) => 2.5 * p.travel, 'Strain (%)': (p) => 4 * p.gauge },
  ],
  [
    'a displacement that is worked out from it',
    {
      'Displacement (mm)': travel,
      'Strain 1 (%)': (p) => 4 * p.gauge,
      'Tensile displacement (mm)': gauge,
    },
  ],
  ['a width', { 'Strain 1 (mm)': gauge, 'Kanal 5 (mm)': (p) => -0.1 * p.gauge }],
  ['a crosshead that counts down', { 'Position (mm)': (p) => 500 - p.travel, 'B (mm)': gauge }],
  [
    'a copy of itself',
    { 'Strain (mm)': gauge, 'Standard travel (mm)': gauge, 'Grips (mm)': travel },
  ],
])('the extensometer is found beside %s', async (_, columns) => {
  const notices = collectNotices();
  const found = await read(columns);
  expect([found.modulus, found.yieldStrength]).toEqual([
    expect.closeTo(70e3, -3),
    expect.closeTo(300, 0),
  ]);
  expect(notices()).not.toContain('crosshead');
});

test.each<[string, Record<string, Column>]>([
  ['do not settle', { 'Gauge A (mm)': gauge, 'Gauge B (mm)': (p) => p.gauge + p.stress / 8e3 }],
  ['do not settle', { 'Extensometer (mm)': travel, 'B (mm)': gauge }],
  ['may be a width', { 'A (mm)': (p) => -0.3 * p.gauge, 'Crosshead (mm)': travel }],
  ['only in part', { 'A (mm)': (p) => Math.max(0, p.gauge - 0.15), 'Crosshead (mm)': travel }],
  ['which no metal has', { 'A (mm)': (p) => p.gauge / 12, 'Crosshead (mm)': travel }],
])('two readings are a question: %s', async (reason, columns) => {
  collectNotices();
  await expect(read(columns)).rejects.toThrow(new RegExp(`${reason}.*as in extension: 3`));
  expect((await read(columns, { extension: 4 })).source.strain).toContain('column 4');
});

test.each<[string, Record<string, Column>]>([
  ["seems to be the crosshead's", { 'Extension (mm)': travel }],
  [
    "seems to be the crosshead's",
    { 'Standard travel (mm)': travel, 'Crosshead (mm)': (p) => 700 + p.travel },
  ],
  ['does not follow', { 'Extension (mm)': travel, 'Strain 1 (mm)': (p) => p.i * 1e-4 }],
  ['too low for a metal', { 'Strain (%)': (p) => 4 * p.travel }],
  ['does not rise steadily', { 'Strain (%)': (p) => 0.2 * Math.sin(p.i / 9) + p.i / 1e3 }],
  ['only a slip', { 'Strain (%)': (p) => 4 * p.gauge + (p.stress > 100 ? 0.3 : 0) }],
])('a doubtful strain is never silent: %s', async (doubt, columns) => {
  const notices = collectNotices();
  const found = await read(columns);
  expect(notices()).toContain(doubt);
  expect(String(found)).toContain(doubt);
});

test('a sensor that wanders is never taken, and a noisy one that follows always is', async () => {
  collectNotices();
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const { normal } = seededRandom(seed);
    let drift = 0;
    const wandering = await read({
      'Extension (mm)': travel,
      'Strain 1 (mm)': () => (drift += 0.002 * normal()),
    })
      .then(({ source }) => source.strain)
      .catch((error) => (error instanceof InputError ? 'a question' : error));
    expect(wandering).toMatch(/^column 3|^a question/);
    const noisy = await read({
      'Extension (mm)': travel,
      'B (mm)': (p) => p.gauge + 0.003 * normal(),
    });
    expect(noisy.source.strain).toContain('column 4');
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ_ROUNDS ?? 25) });
});

test("Bluehill's specimens, each under its number, are tables to choose from", async () => {
  const specimen = (number: number) =>
    `${number},Time,Strain,Stress\n,(s),(%),(MPa)\n` +
    points.map((p) => `,${p.i},${4 * p.gauge},${number * p.stress}\n`).join('');
  const file = savedAs('test.csv', [1, 2].map(specimen).join('\n'));
  expect((await readTensileTest(file, { table: 1 })).modulus).toBeCloseTo(70e3, -3);
  expect((await readTensileTest(file, { table: 2 })).modulus).toBeCloseTo(140e3, -3);
});

test('a test shows itself with its channel and its fitted line', async () => {
  const found = await read({ 'Extensometer (mm)': gauge });
  const { series } = tensileTestLayout(found).panels[1];
  expect(series[0].name).toBe("column 3 'Extensometer' in mm");
  const { x, y } = series.find(({ name }) => name.startsWith('modulus'));
  expect((100 * (y[1] - y[0])) / (x[1] - x[0])).toBeCloseTo(70e3, -3);
  expect(found[Symbol.for('Jupyter.display')]()['text/html']).toMatch(
    /<\/table><img src="data:image\/png;base64,iVBOR/,
  );
});

test('a record that starts at its top load leaves the choice to the names', async () => {
  collectNotices();
  const falling = ({ i }) => 3000 - 9 * i;
  const found = await read({
    'Force (N)': falling,
    'Crosshead (mm)': (p) => falling(p) / 5e3,
    'Extensometer (mm)': (p) => falling(p) / 28e3,
  });
  expect(found.source.strain).toContain('column 4');
});
