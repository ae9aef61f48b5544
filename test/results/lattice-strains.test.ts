import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { multiply } from '../../kernel/array/matrix3.ts';
import { henckyStrain, rotateTensor } from '../../kernel/array/symmetric.ts';
import { fromAxisAngle, toMatrix } from '../../kernel/crystal/rotation.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { latticeSeries } from '../../kernel/post/lattice-strain-data.ts';
import { openFolder } from '../../kernel/results/folder/open.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column, syntheticRun } from './synthetic.ts';

/** A run of one step, with a grain for each of the elements that names none. */
function runOf(elements, phases = [{ name: 'copper', lattice: 'fcc' }] as object[]) {
  const mesh = Mesh.box({
    cells: [elements.length, 1, 1],
    grains: elements.map(({ grain }, e) => grain ?? e + 1),
  });
  const grainPhases = elements.map(({ phase = 1 }) => phase);
  const recorder = Recorder.start({ mesh, order: 1, phases, grainPhases });
  const fields = {
    orientation: Float64Array.from(elements.flatMap(({ q = [1, 0, 0, 0] }) => q)),
    elasticStrain: Float64Array.from(elements.flatMap(({ strain }) => strain)),
    volume: Float64Array.from(elements, ({ volume = 1 }) => volume),
  };
  recorder.record({ step: 1, time: 1, timeStep: 1, averages: {}, fields });
  recorder.finish('finished');
  return recorder.run;
}

const even = (strain: number) => [strain, strain, strain, 0, 0, 0];
const aboutX = (degrees: number) => fromAxisAngle([1, 0, 0], (degrees * Math.PI) / 180);
const firstRow = (table) => table.get(0).toJSON();

test("ExaConstit's final elements give its final lattice strains", () => {
  const rows = (name) =>
    readFileSync(fixture('cases', 'lattice-strains', 'expected', name), 'utf8')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
  const run = runOf(
    rows('elements_final.csv')
      .map((row) => row.map(Number))
      .map((x) => ({ volume: x[2], q: x.slice(6, 10), strain: x.slice(10, 16) })),
  );
  const expected = rows('lattice_strains.csv').filter(([step]) => step === '24');
  expect(expected).toHaveLength(8);
  const largest = Math.max(...expected.map((row) => Number(row[4])));
  for (const [, direction, hkl, count, strain] of expected) {
    const row = firstRow(run.latticeStrains({ hkl, direction }));
    expect(row[`${hkl}_count`]).toBe(Number(count));
    expect(Math.abs(row[hkl] - Number(strain))).toBeLessThan(1e-3 * largest);
  }
});

test('the mean and the spread are weighted by volume, within the tolerance', () => {
  const run = runOf([
    { strain: even(1e-3), volume: 3 },
    { strain: even(5e-3), q: aboutX(4.9) },
    { strain: even(9e-3), q: aboutX(5.1) },
  ]);
  const row = firstRow(run.latticeStrains({ hkl: '200', direction: 'z' }));
  expect(row['200']).toBeCloseTo(2e-3, 15);
  expect(row['200_spread']).toBeCloseTo(Math.sqrt(3) * 1e-3, 15);
  expect([row['200_count'], row['200_volume']]).toEqual([2, 4]);
  expect([...run.diffracting({ hkl: [2, 0, 0], direction: 'z', tolerance: 6 })]).toEqual([0, 1, 2]);
});

test('the standard error counts grains and not their elements, and few of them get one notice', () => {
  const notices = collectNotices();
  const run = runOf(
    [1, 1, 2, 2, 6, 6].map((strain, e) => ({ strain: even(strain), grain: 1 + (e >> 1) })),
  );
  const [table] = [0, 1].map(() => run.latticeStrains({ hkl: '200', direction: 'z' }));
  const row = firstRow(table);
  expect([row['200_count'], row['200_grains']]).toEqual([6, 3]);
  // The values 1, 2 and 6 have a sample variance of 7.
  expect(row['200_error']).toBeCloseTo(Math.sqrt(7 / 3), 13);
  expect([...latticeSeries(table, 'table')[0].error]).toEqual([row['200_error']]);
  expect(notices.each()).toEqual([
    expect.stringContaining('{200} on 3 grains (a standard error of 51 %)'),
  ]);
  runOf(Array.from({ length: 10 }, () => ({ strain: even(1) }))).latticeStrains({
    hkl: '200',
    direction: 'z',
  });
  expect(notices.each()).toHaveLength(1);
});

test('any direction sees its own normal strain', () => {
  const run = runOf([{ strain: [1, 2, 3, 4, 5, 6] }]);
  expect(firstRow(run.latticeStrains({ hkl: '220', direction: [2, -2, 0] }))['220']).toBeCloseTo(
    -4.5,
    13,
  );
});

test('phases are kept apart, and hcp takes four indices', () => {
  // The normal of (01-11) lies in the y-z plane, at this angle from c.
  const tilt = (Math.atan((2 * 1.587) / Math.sqrt(3)) * 180) / Math.PI;
  const run = runOf(
    [
      { strain: even(1) },
      { strain: even(2), phase: 2 },
      { strain: even(3), phase: 2, q: aboutX(tilt) },
    ],
    [
      { name: 'beta', lattice: 'bcc' },
      { name: 'alpha', lattice: 'hcp', cOverA: 1.587 },
    ],
  );
  const alpha = firstRow(
    run.latticeStrains({ hkl: ['0002', '10-11'], direction: 'z', phase: 'alpha', tolerance: 0.1 }),
  );
  expect(alpha['0002']).toBeCloseTo(2, 13);
  expect(alpha['10-11']).toBeCloseTo(3, 13);
  expect(firstRow(run.latticeStrains({ hkl: '200', direction: 'z', phase: 1 }))['200']).toBe(1);
  expect(() => run.latticeStrains({ hkl: '200', direction: 'z' })).toThrow('1 (beta), 2 (alpha)');
});

test('an empty fibre is a gap with a notice', () => {
  const notices = collectNotices();
  const row = firstRow(runOf([{ strain: even(1) }]).latticeStrains({ hkl: '111', direction: 'z' }));
  expect([row['111'], row['111_spread'], row['111_count']]).toEqual([null, null, 0]);
  expect(notices()).toMatch(/\{111\} normal within 5° of \[0, 0, 1\]/);
});

test('an unknown lattice is asked for', () => {
  const run = runOf([{ strain: even(1) }], [{ name: 'phase 1' }]);
  expect(() => run.latticeStrains({ hkl: '200', direction: 'z' })).toThrow('lattice is needed');
  expect(firstRow(run.latticeStrains({ hkl: '200', direction: 'z', lattice: 'bcc' }))['200']).toBe(
    1,
  );
});

test('strains gathered while solving need no fields, and equal those from fields', () => {
  const options = { hkl: ['111', '311'], direction: 'z', tolerance: 30 };
  const out = scratchFolder();
  syntheticRun({ out, saveEvery: 0, latticeStrains: options });
  const run = openFolder(out);
  expect(run.savedSteps).toEqual([]);
  const gathered = run.latticeStrains(options);
  expect(gathered.toString()).toBe(syntheticRun().latticeStrains(options).toString());
  expect(column(gathered, 'stress')).toEqual([0, 10, 20, 30, 40]);
  expect(column(gathered, 'strain')[4]).toBeCloseTo(Math.log(1.004), 14);
  const respelt = run.latticeStrains({ ...options, hkl: '222', direction: [0, 0, -3] });
  expect(column(respelt, '222')).toEqual(column(gathered, '111'));
  expect(() => run.latticeStrains({ ...options, direction: 'x' })).toThrow('no saved step');
});

test('the logarithmic strain of a turned stretch is the turned logarithm', () => {
  const triple = (min, max) =>
    fc.array(fc.double({ min, max, noNaN: true }), { minLength: 3, maxLength: 3 });
  const turn = ([a, b, c]) => toMatrix(fromAxisAngle([Math.cos(a), Math.sin(a), b], c));
  fc.assert(
    fc.property(triple(0.3, 3), triple(-3, 3), triple(-3, 3), ([a, b, c], left, right) => {
      const gradient = multiply(turn(left), multiply([a, 0, 0, 0, b, 0, 0, 0, c], turn(right)));
      const expected = rotateTensor(turn(left), [a, b, c, 1, 1, 1].map(Math.log));
      henckyStrain(gradient).forEach((x, i) => expect(x).toBeCloseTo(expected[i], 12));
    }),
    { seed: 1 },
  );
});
