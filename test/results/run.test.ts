import { describe, expect, test } from 'vitest';
import { toCsv } from '../../kernel/formats/results/csv.ts';
import { openFolder } from '../../kernel/results/folder/open.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { makeTable } from '../../kernel/results/table.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column, recordStep, syntheticFields, syntheticHeader, syntheticRun } from './synthetic.ts';

describe.each([
  ['in memory', (options) => syntheticRun(options, 5)],
  ['as it is written', (options) => syntheticRun({ ...options, out: scratchFolder() }, 5)],
  [
    'opened again',
    (options) => openFolder(syntheticRun({ ...options, out: scratchFolder() }, 5).folder),
  ],
])('a run %s', (_, make) => {
  test('has averages at every step, and fields at the saved steps and the last', () => {
    const run = make({ saveEvery: 2 });
    expect(run.status).toBe('finished');
    expect(run.steps).toEqual([0, 1, 2, 3, 4, 5]);
    expect(run.savedSteps).toEqual([0, 2, 4, 5]);
    expect(column(run.averages, 'stress_33')).toEqual([0, 10, 20, 30, 40, 50]);
    expect([...run.average('plasticWork')]).toEqual([0, 1, 4, 9, 16, 25]);
    expect(run.inputs).toEqual({ note: 'synthetic' });
    for (const step of run.savedSteps) {
      for (const [name, values] of Object.entries(syntheticFields(syntheticHeader(), step))) {
        expect(run.field(name, step).values).toEqual(values);
      }
    }
    expect(run.field('stress').unit).toBe('MPa');
    expect(run.field('displacement').at([0.3, 0.3, 0.8])[2]).toBeCloseTo(0.004, 14);
    expect(run.collection(2).verify()).toEqual([]);
  });

  test('derives invariants, and means over grains by volume', () => {
    const run = make({});
    // In element 0 at step 1 the stress is (7, 8, 9, 10, 11, 12) / 7.
    expect(run.field('hydrostatic', 1).values[0]).toBeCloseTo(8 / 7, 14);
    expect(run.field('vonMises', 1).values[0]).toBeCloseTo(Math.sqrt(3 + 3 * 365) / 7, 13);
    expect(column(run.elements(), 'grain')).toEqual([1, 1, 2, 2, 3, 3, 3, 4]);
    const grains = run.grains(0);
    expect(column(grains, 'hardness')[0]).toBeCloseTo((17 + 2 * 18) / 3, 13);
    expect(column(grains, 'volume')[2]).toBeCloseTo(18 / 36, 14);
    expect(column(grains, 'orientation_0')[2]).toBeCloseTo(run.field('orientation').values[16], 14);
  });

  test('names what is wrong with a request', () => {
    const run = make({ saveEvery: 2 });
    expect(() => run.field('vonmises')).toThrow("Did you mean 'vonMises'?");
    expect(() => run.field('stress', 3)).toThrow('no saved step 3. It has 0, 2, 4, 5.');
    expect(() => run.average('stres')).toThrow("Did you mean 'stress'?");
    expect(() => make({ saveEvery: 0 }).field('stress')).toThrow('no saved steps');
  });
});

test('subscribers hear of each step and of the end, until they cancel', () => {
  const header = syntheticHeader();
  const recorder = Recorder.start(header);
  const heard = [];
  recorder.run.subscribe((run) => heard.push(`${run.steps.at(-1)} ${run.status}`));
  recorder.run.subscribe(() => heard.push('cancelled'))();
  recordStep(recorder, header, 0);
  recordStep(recorder, header, 1);
  recorder.finish('stopped');
  expect(heard).toEqual(['0 running', '1 running', '1 stopped']);
});

test('an average that is missing at some steps has gaps there', () => {
  const recorder = Recorder.start(syntheticHeader(), { out: scratchFolder() });
  recorder.record({ step: 0, time: 0, timeStep: 0, averages: { volume: NaN } });
  recorder.record({ step: 1, time: 1, timeStep: 1, averages: { volume: 2, force: [1, 2, 3] } });
  recorder.finish('finished');
  expect(toCsv(openFolder(recorder.run.folder).averages)).toBe(
    'step,time,timeStep,volume,force_x,force_y,force_z\n0,0,0,,,,\n1,1,1,2,1,2,3\n',
  );
});

test('CSV keeps every digit, and keeps text from running as a formula', () => {
  const values = Float64Array.of(-0.1 - 0.2);
  const table = makeTable(['=cmd()', '-110', '-1+cmd', 'a,b'].map((name) => ({ name, values })));
  const [names, row] = toCsv(table).split('\n');
  expect(names).toBe(`"'=cmd()",-110,"'-1+cmd","a,b"`);
  expect(row.split(',')[0]).toBe('-0.30000000000000004');
});

test('measures of every step join the averages, whether or not fields are kept', () => {
  const measure = (fields) => ({ hardest: fields.field('hardness').range()[1] });
  const { folder } = syntheticRun({ out: scratchFolder(), saveEvery: 0, measure }, 2);
  expect([...openFolder(folder).average('hardest')]).toEqual([24, 25, 26]);
  expect(() => syntheticRun({ measure: () => 3 })).toThrow('The result of measure must be');
});

test('the summary shows the mean stress without its round-off', () => {
  const recorder = Recorder.start(syntheticHeader());
  const stress = [6.9e-14, -8.5e-14, 0.0664997, 1.23456e-4, 0, 0];
  recorder.record({ step: 1, time: 1, timeStep: 1, averages: { stress } });
  expect(String(recorder.run)).toContain('0, 0, 0.0665, 0.000123, 0, 0 MPa');
});
