import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { describe, expect, it } from 'vitest';
import { readDeck } from '../../kernel/formats/exaconstit/deck.ts';
import { runDeck } from '../../kernel/formats/exaconstit/run-deck.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { fixture } from '../support/reference.ts';
import {
  SMALL_STRESS,
  changedDeck,
  expectRowsClose,
  readRecords,
  readRows,
  runInScratch,
  smallDeck,
} from './support.ts';

const NEWER = readFileSync(fixture('exaconstit', 'newer-layout.toml'), 'utf8');
const REGIONS = [1, 2, 3, 4, 5, 6, 7, 8].map((grain) => `${grain} ${1 + (grain % 2)}\n`).join('');

function newerDeck(changes = {}, files = {}) {
  const { file } = smallDeck({}, { 'options.toml': NEWER, 'regions.txt': REGIONS });
  return changedDeck(file, changes, files);
}

const withoutTimeAndVolume = (rows: number[][]) => rows.map((row) => row.slice(2));

describe('the newer layout', () => {
  it('writes whole-body and per-material averages that add up', async () => {
    const { rows, out, notices } = await runInScratch(newerDeck().file);
    expect(notices).toEqual([]);
    expectRowsClose(rows('avg_stress.txt'), SMALL_STRESS, 2e-5);
    const folder = join(out, 'results', 'pair');
    const [heading, firstRow] = readFileSync(join(folder, 'avg_stress_global.txt'), 'utf8').split(
      '\n',
    );
    expect(heading).toMatch(/^# +Time +Volume +Sxx +Syy +Szz +Syz +Sxz +Sxy$/);
    expect(firstRow).toMatch(/^ {4}1\.00000000e-01 {4}1\.0000\d{4}e\+00/);

    for (const name of ['stress', 'def_grad', 'pl_work', 'eq_pl_strain', 'elastic_strain']) {
      const [whole, first, second] = ['global', 'region_first_1', 'region_second_2'].map((part) =>
        readRows(folder, `avg_${name}_${part}.txt`),
      );
      const total = ([, volume, ...values]: number[]) =>
        values.map((value) => (name === 'pl_work' ? value : value * volume));
      const sums = first.map((row, step) => total(row).map((x, i) => x + total(second[step])[i]));
      expectRowsClose(sums, whole.map(total), 1e-7);
      expectRowsClose(withoutTimeAndVolume(whole), rows(`avg_${name}.txt`), 1e-8);
      expect(first.at(-1)![2]).not.toBe(second.at(-1)![2]);
    }
    const stretch = 1 + 0.001 * 3.2;
    expect(rows('avg_euler_strain.txt').at(-1)![2]).toBeCloseTo((1 - stretch ** -2) / 2, 6);
    // In a cubic crystal, tr ε = tr σ / (c11 + 2 c12), whatever its orientation.
    const [xx, yy, zz] = rows('avg_elastic_strain.txt').at(-1)!;
    expect(((xx + yy + zz) * (168.4 + 2 * 121.4)) / SMALL_STRESS.at(-1)![2]).toBeCloseTo(1, 3);
    expect(Math.max(xx, yy)).toBeLessThan(0);
  });

  it('writes a tree whose averages open as a run', async () => {
    const { run, out } = await runInScratch(newerDeck().file);
    const imported = await openRun(join(out, 'results', 'pair'));
    for (const name of ['stress', 'deformationGradient']) {
      expectRowsClose([imported.averagesAt()[name]], [run.averagesAt()[name]], 1e-8);
    }
  });

  it('gives each material to its own grains', async () => {
    const values = parse(NEWER).Materials[1].Properties.values.with(15, 0.05);
    const { file } = newerDeck({ 'Materials.1.Properties.values': values });
    const { run } = await runInScratch(file);
    const hardness = run.field('hardness', 0).values;
    run.mesh.attributes.forEach((grain, element) =>
      expect(hardness[element]).toBeCloseTo(grain % 2 === 1 ? 0.05 : 0.017, 12),
    );
  });

  it('loses and doubles no row of any file when it resumes', async () => {
    const every = { 'PostProcessing.volume_averages.output_frequency': 2 };
    const unbroken = await runInScratch(newerDeck(every).file);
    const { out, rows } = await runInScratch(newerDeck({ ...every, 'Time.Custom.nsteps': 7 }).file);
    await runDeck(newerDeck(every).file, { out, resume: true });
    const path = ['results', 'pair', 'avg_eq_pl_strain_region_second_2.txt'];
    expect(rows(...path).map(([time]) => time)).toEqual([0.2, 0.4, 0.8, 1.6, 3.2]);
    expectRowsClose(
      withoutTimeAndVolume(rows(...path)),
      withoutTimeAndVolume(unbroken.rows(...path)),
      1e-6,
    );
  });

  it('takes the n-th entry of each kind of condition from the n-th cycle', async () => {
    const gradient = (rate: number) => [
      [0, 0, 0],
      [0, 0, 0],
      [0, 0, rate],
    ];
    const held = {
      essential_ids: [1, 2, 3],
      essential_comps: [3, 1, 2],
      essential_vals: Array(9).fill(0),
    };
    const moved = (rate: number) => ({
      essential_ids: [4],
      essential_comps: [3],
      velocity_gradient: gradient(rate),
    });
    const newer = newerDeck({
      BCs: {
        time_info: { cycles: [1, 6] },
        velocity_bcs: [held, held],
        velocity_gradient_bcs: [moved(0.001), moved(-0.002)],
      },
    });
    const older = smallDeck({
      BCs: {
        changing_ess_bcs: true,
        update_steps: [1, 6],
        essential_ids: Array(2).fill([1, 2, 3, 4]),
        essential_comps: Array(2).fill([3, 1, 2, -3]),
        essential_vals: Array(2).fill(Array(12).fill(0)),
        essential_vel_grad: [gradient(0.001), gradient(-0.002)],
      },
    });
    const found = (await runInScratch(newer.file)).rows('avg_stress.txt');
    expectRowsClose(found, (await runInScratch(older.file)).rows('avg_stress.txt'), 1e-6);
    expect(found.at(-1)![2]).toBeLessThan(0);
  });

  it('expt_mono_def_flag leaves the sides free', async () => {
    const { run, rows } = await runInScratch(newerDeck({ 'BCs.expt_mono_def_flag': true }).file);
    const displacement = run.field('displacement');
    expect(displacement.at([0, 1, 0])[0]).toBeCloseTo(0, 14);
    expect(displacement.at([1, 1, 1])[2]).toBeCloseTo(0.0032, 12);
    expect(Math.abs(displacement.at([0, 0, 1])[0])).toBeGreaterThan(1e-5);
    expect(rows('avg_stress.txt').at(-1)![2]).toBeLessThan(SMALL_STRESS.at(-1)![2]);
  });

  it('reads materials and post-processing from files of their own', async () => {
    const { Materials, PostProcessing } = parse(NEWER);
    const { file } = newerDeck(
      {
        Materials: undefined,
        PostProcessing: undefined,
        materials: ['a.toml', 'b.toml'],
        post_processing: 'post.toml',
        'Visualizations.paraview': true,
      },
      {
        'a.toml': stringify(Materials[0]),
        'b.toml': stringify(Materials[1]),
        'post.toml': stringify({ PostProcessing }),
      },
    );
    const { out, rows } = await runInScratch(file);
    expect(rows('results', 'pair', 'avg_pl_work_region_second_2.txt')).toHaveLength(10);
    expect(existsSync(join(out, 'results', 'pair', 'visualizations', 'pair', 'pair.pvd'))).toBe(
      true,
    );
  });

  it('light_up gives the reference lattice strains', async () => {
    const light_up = [
      {
        enabled: true,
        hkl_directions: [
          [1, 1, 1],
          [2, 0, 0],
        ],
        distance_tolerance: Math.PI / 36,
      },
    ];
    const source = fixture('cases', 'lattice-strains', 'options.toml');
    const { file } = changedDeck(source, { PostProcessing: { light_up }, 'Time.Custom.nsteps': 2 });
    const { rows } = await runInScratch(file);
    const stored = readRecords(join(source, '..', 'expected', 'lattice_strains.csv')).slice(0, 2);
    const path = (name: string) => ['vis', 'out', 'options', `lattice_avg_region_0_${name}.txt`];
    const [, ...strains] = rows(...path('strains'))[1];
    expectRowsClose([strains], [stored.map(({ strain }) => Number(strain))], 1e-3);
    const volumes = [1000, ...stored.map(({ elements }) => Number(elements))].map((n) => n / 1000);
    expectRowsClose([rows(...path('volumes'))[1]], [volumes], 1e-3);
  });

  it.each([
    [{ region_mapping_file: undefined }, {}, /which of the 2 materials each grain has/],
    [{}, { 'regions.txt': '1 1\n2 0\n' }, /regions\.txt, line 2: there is no material 0/],
    [{}, { 'regions.txt': '1 1\n2 2\n' }, /regions\.txt: grain 3 is given no material/],
    [{ 'Materials.1.Grain.ori_floc': 'other.ori' }, {}, /Materials\[2\].Grain.ori_floc differs/],
    [{ 'Materials.0.Model.ExaCMech.shortcut': 'evptn_BCC_F' }, {}, /The choices are evptn_FCC_A/],
    [{ 'Materials.0.Model.ExaCMech.shortcut': 'evptn_BCC_MD' }, {}, /line \d+: .*pencil glide/],
    [{ 'Materials.1.Properties.values': [1, 2] }, {}, /gives 2 properties, but PowerVoceNL/],
    [{ 'Materials.0.State_Vars.initialize_function': 'f' }, {}, /cannot run/],
    [{ 'BCs.velocity_bcs': [{}, {}] }, {}, /has 2 entries, but time_info.cycles starts only 1/],
    [{ 'BCs.time_info.cycles': [1, 5] }, {}, /leaves every face free from step 5/],
    [
      { 'BCs.velocity_gradient_bcs': [{ essential_ids: [4], essential_comps: [7] }] },
      {},
      /holds z on face 4, which velocity_bcs holds too/,
    ],
  ])('refuses %j %j', async (changes, files, cause) => {
    await expect(readDeck(newerDeck(changes, files).file, {})).rejects.toThrow(cause);
  });

  it('says what it does not write', async () => {
    const { file } = newerDeck({
      'PostProcessing.surface_quantities': { enabled: true, boundary_ids: [4] },
      'PostProcessing.volume_averages.statistics': 'all',
      'Restart.write': true,
    });
    expect((await readDeck(file, {})).notices).toEqual(
      [/statistics is not written/, /surface_quantities is not written/, /--resume/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  });
});
