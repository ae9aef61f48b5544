import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readExaConstit } from '../../kernel/formats/exaconstit/deck.ts';
import type { Run } from '../../kernel/results/run.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { fixture } from '../support/reference.ts';
import { changedDeck, expectRowsClose, readRecords, readRows, runInScratch } from './support.ts';

const expected = (name: string, file: string) => fixture('cases', name, 'expected', file);
const INDICES = ['11', '22', '33', '23', '13', '12'];
const FIELD_COLUMNS = {
  stress: INDICES.map((indices) => `s${indices}`),
  elasticStrain: INDICES.map((indices) => `xtal_e${indices}`),
  orientation: ['q0', 'q1', 'q2', 'q3'],
  hardness: ['hardness'],
  accumulatedSlip: ['EffPlasticStrain'],
  volume: ['volume'],
};

const withoutIdentity = (rows: number[][]) =>
  rows.map((row) => row.map((value, at) => value - (at % 4 === 0 ? 1 : 0)));

async function runCase(name: string, tolerance: number) {
  const { run, rows } = await runInScratch(fixture('cases', name, 'options.toml'));
  const both = (file: string) => [rows(file), readRows(expected(name, file))] as const;
  expectRowsClose(...both('avg_stress.txt'), tolerance);
  if (existsSync(expected(name, 'avg_pl_work.txt'))) {
    expectRowsClose(...both('avg_pl_work.txt'), tolerance);
    const [found, wanted] = both('avg_def_grad.txt').map(withoutIdentity);
    expectRowsClose(found, wanted, tolerance);
  }
  return run;
}

/** Compares fields with a CSV file, whose rows are elements of the last step or steps of one. */
function expectFields(run: Run, file: string, tolerance: number) {
  const records = readRecords(file);
  for (const [name, columns] of Object.entries(FIELD_COLUMNS)) {
    const wanted = records.map((record) => columns.map((column) => Number(record[column])));
    const found = records.map(({ step, element = '0' }, row) => {
      const { values } = run.field(name, step === undefined ? undefined : Number(step));
      const first = Number(element) * columns.length;
      const entries = [...values.subarray(first, first + columns.length)];
      // q and −q are one rotation.
      const agreement = entries.reduce((sum, value, at) => sum + value * wanted[row][at], 0);
      return name === 'orientation' && agreement < 0 ? entries.map((value) => -value) : entries;
    });
    // ExaConstit takes the logarithm of an element's mean volume, not the mean of the logarithm.
    const isElementStrain = name === 'elasticStrain' && 'element' in records[0];
    expectRowsClose(found, wanted, isElementStrain ? 1e-3 : tolerance);
  }
}

describe('the reference cases', () => {
  it.each([
    'point-fcc-voce',
    'point-bcc-voce',
    'point-bcc-vocenl',
    'point-simple-shear',
    'point-fcc-mtsdd',
    'point-bcc-mtsdd',
    'point-hcp-mtsdd',
  ])('%s matches to 1e-6, and so does its state at each step', async (name) => {
    expectFields(await runCase(name, 1e-6), expected(name, 'history.csv'), 1e-6);
  });

  it.each([
    ['fcc-refined-box', 2e-5],
    ['full-15-percent', 2e-5],
    ['hex-order-2', 2e-5],
    ['tet-linear', 2e-5],
    ['visit-output', 2e-5],
    ['paraview-output', 2e-5],
    ['bbar-15-percent', 2e-3],
  ])('%s matches to %d', async (name, tolerance) => {
    await runCase(name, tolerance);
  });

  it('hcp-tension matches, element by element', async () => {
    const run = await runCase('hcp-tension', 2e-5);
    expectFields(run, expected('hcp-tension', 'elements_final.csv'), 2e-5);
  });

  it('lattice-strains matches, element by element and fibre by fibre', async () => {
    const run = await runCase('lattice-strains', 2e-5);
    expectFields(run, expected('lattice-strains', 'elements_final.csv'), 2e-5);
    const records = readRecords(expected('lattice-strains', 'lattice_strains.csv'));
    const found = records.map(({ step, direction, hkl }) => {
      const table = run.latticeStrains({ hkl, direction: direction as 'z' }).toArray();
      const row = table.find((each) => each.step === Number(step));
      return { strain: [row[hkl]], elements: String(row[`${hkl}_count`]) };
    });
    expect(found.map(({ elements }) => elements)).toEqual(records.map(({ elements }) => elements));
    expectRowsClose(
      found.map(({ strain }) => strain),
      records.map(({ strain }) => [Number(strain)]),
      1e-3,
    );
  });

  // The benchmark checks the larger two to their ends.
  it.each([
    ['scale-10', 40],
    ['scale-20', 8],
    ['scale-30', 4],
  ])('%s matches through the API, for %d steps', async (name, count) => {
    const { file } = changedDeck(fixture('cases', name, 'options.toml'), {
      'Time.Custom.nsteps': count,
    });
    const options = await readExaConstit(file);
    const run = await simulate({ ...options, saveEvery: 0 });
    const stress = run.steps.slice(1).map((step) => run.averagesAt(step).stress);
    expectRowsClose(stress, readRows(expected(name, 'avg_stress.txt')).slice(0, count), 2e-5);
  });
});
