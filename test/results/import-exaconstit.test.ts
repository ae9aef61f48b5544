import { cpSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column } from './synthetic.ts';

const expected = (name, ...parts) => fixture('cases', `${name}-output`, 'expected', ...parts);
const rowsOf = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
const transposed = (m) => [0, 3, 6, 1, 4, 7, 2, 5, 8].map((at) => m[at]);

describe.each([
  ['visit', 'visit/exaconstit_000005.mfem_root'],
  ['paraview', 'paraview/exaconstit/exaconstit.pvd'],
])('%s output from two ranks', (name, root) => {
  test('is one undeformed mesh, whose seam is interior', async () => {
    collectNotices();
    for (const steps of [undefined, [10]]) {
      const { mesh } = await openRun(expected(name, root), { steps });
      expect([mesh.elementCount, mesh.vertexCount, mesh.grainCount]).toEqual([27, 64, 8]);
      expect([mesh.faces.interiorCount, mesh.faces.exteriorCount]).toEqual([54, 54]);
      expect(mesh.faces.attributes.filter(Boolean)).toHaveLength(54);
      expect(mesh.faceSets.get('xmax')).toHaveLength(9);
      expectClose(mesh.bounds.max, [1, 1, 1], 1e-10);
    }
  });

  test("has fields whose means are ExaConstit's own averages", async () => {
    collectNotices();
    const run = await openRun(expected(name, root));
    expect(run.savedSteps).toEqual([0, 5, 10]);
    expectClose(run.times, [0, 0.6, 3.2], 1e-12);
    expectClose(run.averagesAt(10).stress, rowsOf(expected(name, 'avg_stress.txt'))[9], 1e-9);
    expectClose(
      run.averagesAt(10).deformationGradient,
      transposed(rowsOf(expected(name, 'avg_def_grad.txt'))[9]),
      1e-9,
    );
    expect(run.field('displacement').space.nodeCount).toBe(64);
    expect(run.field('slipRates').values).toHaveLength(27 * 12);
  });

  test('has its elastic strain corrected, with one notice', async () => {
    const notices = collectNotices();
    const run = await openRun(expected(name, root));
    const traces = run.field('elasticStrain').map((e) => e[0] + e[1] + e[2]).values;
    // Slip keeps the volume, so the trace of the elastic strain is ln V, up to the error of the
    // time steps. Uncorrected, it is three times that.
    expectClose(
      traces,
      run.field('volume').values.map((volume) => Math.log(27 * volume)),
      2e-2,
    );
    expect(notices.each()).toEqual([expect.stringContaining('adds ln V')]);
  });

  test('joins the files of averages when its folder is opened', async () => {
    collectNotices();
    const timeSteps = rowsOf(fixture('cases', `${name}-output`, 'custom_dt.txt')).flat();
    const run = await openRun(expected(name), { timeSteps, lattice: 'fcc', stressUnit: 'GPa' });
    expect([run.steps.length, run.savedSteps]).toEqual([11, [0, 5, 10]]);
    expect(run.averagesAt(3).stress).toEqual(rowsOf(expected(name, 'avg_stress.txt'))[2]);
    expect(run.times[10]).toBeCloseTo(3.2, 12);
    expect(run.field('stress').unit).toBe('GPa');
    expect(
      column(run.latticeStrains({ hkl: '311', direction: 'z', tolerance: 20 }), '311')[2],
    ).toBeGreaterThan(1e-4);
  });
});

test('a missing or cut file of a rank is named, and the other cycles still open', async () => {
  collectNotices();
  const folder = scratchFolder();
  cpSync(expected('visit', 'visit'), folder, { recursive: true });
  truncateSync(join(folder, 'exaconstit_000010', 'Stress.000001'), 300);
  await expect(openRun(folder)).rejects.toThrow(/Stress\.000001, line \d+: /);
  rmSync(join(folder, 'exaconstit_000010', 'mesh.000001'));
  await expect(openRun(folder)).rejects.toThrow(
    'its piece exaconstit_000010/mesh.000001 is missing',
  );
  expect((await openRun(join(folder, 'exaconstit'), { steps: [0, 5] })).savedSteps).toEqual([0, 5]);
  await expect(openRun(folder, { steps: [4] })).rejects.toThrow('only at 0, 5, 10');
});

describe('files of averages', () => {
  const folderWith = (files) => {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return folder;
  };

  test('without a header have no times unless they are given', async () => {
    const notices = collectNotices();
    const folder = folderWith({
      'a_stress.txt': '1 2 3 4 5 6\n2 4 6 8 10 12\n',
      'a_def_grad.txt': '1 0 0 0.1 1 0 0 0 1\n1 0 0 0.2 1 0 0 0 1\n',
      'b_stress.txt': '0 0 0 0 0 0\n',
    });
    const run = await openRun(join(folder, 'a_def_grad.txt'));
    expect(column(run.averages, 'time')).toEqual([0, null, null]);
    expect(notices()).toContain('timeSteps');
    expect(column(run.averages, 'stress_23')).toEqual([0, 4, 8]);
    expect(column(run.averages, 'deformationGradient_12')).toEqual([0, 0.1, 0.2]);
    expect(() => run.field('stress')).toThrow('only averages');
    expect((await openRun(join(folder, 'a_stress.txt'), { timeSteps: 0.5 })).times).toEqual([
      0, 0.5, 1,
    ]);
    await expect(openRun(folder)).rejects.toThrow('Open one of a_stress.txt, b_stress.txt');
  });

  test('with a header have their times, and only the last of two runs counts', async () => {
    const notices = collectNotices();
    const header = '# Time Volume Sxx Syy Szz Sxy Sxz Syz\r\n';
    const run = await openRun(
      folderWith({
        'avg_stress_global.txt': `${header}9 1 0 0 0 0 0 0\r\n0.1 1.001 1 2 3 4 5 6\r\n0.3 1.002 2 4 6 8 10 12\r\n`,
        'avg_stress_region_iron_1.txt': `${header}0.1 0.5 9 9 9 9 9 9\r\n`,
      }),
    );
    expect(run.times).toEqual([0, 0.1, 0.3]);
    expect(run.averagesAt()).toEqual({ stress: [2, 4, 6, 8, 10, 12], volume: [1.002] });
    expect(notices()).toContain('Only the last run');
  });

  test.each([
    ['1 2 3 4 5 6\n1 2 3\n', /avg_stress\.txt, line 2/],
    ['1 2 3 4 5\n', /a row has 5 numbers/],
    ['', /avg_stress\.txt/],
  ])('are refused if they hold %j', async (text, message) => {
    await expect(openRun(folderWith({ 'avg_stress.txt': text }))).rejects.toThrow(message);
  });
});

test('a path without results says what was looked for', async () => {
  await expect(openRun(scratchFolder())).rejects.toThrow('holds no results');
  await expect(openRun(join(scratchFolder(), 'nothing'))).rejects.toThrow('no such file or folder');
});

test('a stored import takes the lattice and the unit when it is opened', async () => {
  collectNotices();
  const out = join(scratchFolder(), 'stored');
  await openRun(expected('visit'), { out, steps: [10] });
  const { phases, stressUnit } = await openRun(out, { lattice: 'fcc', stressUnit: 'GPa' });
  expect([phases[0].lattice, stressUnit]).toEqual(['fcc', 'GPa']);
});
