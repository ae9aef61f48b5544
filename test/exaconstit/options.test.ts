import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readDeck } from '../../kernel/formats/exaconstit/deck.ts';
import { keyLines } from '../../kernel/formats/exaconstit/key-lines.ts';
import type { Stage } from '../../kernel/solver/loads/stage.ts';
import { fixture } from '../support/reference.ts';
import { SMALL_STRESS, changedDeck, expectRowsClose, runInScratch, smallDeck } from './support.ts';

const noticesOf = async ({ file }: { file: string }) => (await readDeck(file, {})).notices;
const stagesOf = async (changes) =>
  (await readDeck(smallDeck(changes).file, {})).options.loading as Stage[];

describe('notices', () => {
  it('a clean file has none', async () => {
    expect(await noticesOf(smallDeck())).toEqual([]);
  });

  it.each([
    [
      { 'Mesh.p_refinement': undefined, 'Mesh.prefinement': 2 },
      /ignored. Did you mean 'p_refinement'/,
    ],
    [{ 'BCs.constant_strain_rate': true }, /line \d+: BCs.constant_strain_rate is not an option/],
    [{ Visualisation: { steps: 2 } }, /Visualisation is not an option/],
    [{ 'Solvers.rtmodel': 'GPU' }, /runs on the CPU/],
    [{ 'Properties.temperature': 600 }, /Voce law does not depend on temperature/],
    [
      { 'BCs.essential_vals': Array(12).fill(0).with(9, 1) },
      /along x, which its code 3 leaves free/,
    ],
    [{ 'BCs.essential_ids': [1, 2, 3, 1] }, /names face 1 twice/],
    [{ 'Mesh.Auto.ncuts': [2, 2, 2] }, /grains\.txt: only the first 8 of 27 numbers/],
    [{ 'Time.Custom.nsteps': undefined }, /only the first of 10 steps/],
    [{ 'Visualizations.avg_stress_fname': '../up/s.txt' }, /so 's.txt' inside it is taken/],
    [{ 'Properties.State_Vars.floc': 'props.txt' }, /a crystal ignores them/],
    [
      {
        'BCs.essential_ids': [4, 2, 3, 1],
        'BCs.essential_comps': [-7, 1, 2, 3],
        'BCs.essential_vel_grad': Array(3).fill([0, 0, 1]),
      },
      /ExaConstit 0.7 would apply the velocity gradient to other components/,
    ],
  ])('%j gets one', async (changes, text) => {
    expect(await noticesOf(smallDeck(changes))).toEqual([expect.stringMatching(text)]);
  });

  it('give the temperature at which a Kocks-Mecking crystal really is', async () => {
    const source = fixture('cases', 'point-fcc-mtsdd', 'options.toml');
    expect(await noticesOf(changedDeck(source))).toEqual([]);
    expect(await noticesOf(changedDeck(source, { 'Properties.temperature': 500 }))).toEqual([
      expect.stringMatching(/is 500 K, but has no effect.* starts at 300.0 K/),
    ]);
  });
});

describe('time steps', () => {
  const Fixed = { dt: 0.25, t_final: 1 };
  const Auto = { dt_start: 0.1, dt_min: 0.01, t_final: 3 };

  it('Custom wins over Auto, which wins over Fixed, unless time_type chooses', async () => {
    const [listed] = await stagesOf({ 'Time.Fixed': Fixed, 'Time.Auto': Auto });
    expect(listed.steps).toHaveLength(10);
    const [automatic] = await stagesOf({ Time: { Fixed, Auto } });
    expect(automatic).toMatchObject({ endTime: 3, steps: { first: 0.1, min: 0.01 } });
    const [fixed] = await stagesOf({ Time: { Fixed, Auto, time_type: 'fixed' } });
    expect(fixed.steps).toEqual([0.25, 0.25, 0.25, 0.25]);
  });

  it('the Auto table of 0.3 was a fixed step', async () => {
    const [stage] = await stagesOf({ Time: { Auto: Fixed } });
    expect(stage.steps).toEqual([0.25, 0.25, 0.25, 0.25]);
  });

  it('conditions change at their step under automatic steps too', async () => {
    const pull = (rate: number) => Array(12).fill(0).with(11, rate);
    const { file } = smallDeck({
      Time: { Auto: { ...Auto, dt_max: 0.2 } },
      BCs: {
        changing_ess_bcs: true,
        update_steps: [1, 4],
        essential_ids: Array(2).fill([1, 2, 3, 4]),
        essential_comps: Array(2).fill([3, 1, 2, 3]),
        essential_vals: [pull(0.001), pull(-0.001)],
      },
    });
    const { rows } = await runInScratch(file);
    const steps = rows('auto_dt_out.txt').flat();
    const stretch = rows('avg_def_grad.txt').map((row) => row[8]);
    expect(stretch.indexOf(Math.max(...stretch))).toBe(2);
    expect(Math.max(...steps)).toBeLessThanOrEqual(0.2002);
    expect(steps.reduce((sum, step) => sum + step)).toBeCloseTo(3, 9);
  });
});

describe('files as users save them', () => {
  it('read the same with other letter case, encodings, line ends and separators', async () => {
    const { file, folder } = smallDeck({
      'Model.mech_type': 'ExaCMech',
      'Model.ExaCMech': { xtal_type: 'FCC', slip_type: 'POWERVOCE' },
      'Properties.Grain.ori_type': 'Quaternion',
      'Properties.Grain.ori_floc': '.\\quats.ori',
      'Mesh.type': 'Auto',
    });
    const resave = (name: string, change: (text: string) => string | Buffer) =>
      writeFileSync(join(folder, name), change(readFileSync(join(folder, name), 'utf8')));
    resave('options.toml', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`);
    resave('quats.ori', (text) => `w;x;y;z\n${text.replaceAll(' ', ';').replaceAll('.', ',')}`);
    resave('props.txt', (text) => Buffer.from(`\ufeff${text.replaceAll('e-', 'D-')}`, 'utf16le'));
    resave('grains.txt', (text) => text.replaceAll('\n', ' '));
    const { rows, notices } = await runInScratch(file);
    expect(notices).toEqual([]);
    expectRowsClose(rows('avg_stress.txt'), SMALL_STRESS, 2e-5);
  });

  it('before 0.6, the code -1 held all three components', async () => {
    const clamp = (code: number) => ({ 'BCs.essential_comps': [code, 0, 0, code] });
    const old = await runInScratch(smallDeck({ ...clamp(-1), Version: undefined }).file);
    expect(old.notices).toEqual([expect.stringMatching(/read as xyz/)]);
    const modern = await runInScratch(smallDeck(clamp(7)).file);
    expect(old.rows('avg_stress.txt')).toEqual(modern.rows('avg_stress.txt'));
  });
});

describe('a mesh file', () => {
  const source = fixture('exaconstit', 'variants', 'curved.toml');
  const mesh = readFileSync(join(source, '..', 'curved.mesh'), 'utf8');

  it('may have a boundary attribute inside the body', async () => {
    const { file } = changedDeck(
      source,
      { 'BCs.essential_ids': [1, 9], 'Mesh.p_refinement': 1, 'Time.Custom.nsteps': 1 },
      { 'curved.mesh': mesh.replace('boundary\n8\n', 'boundary\n9\n9 3 9 10 13 12\n') },
    );
    const { run } = await runInScratch(file);
    const lifts = run.field('displacement').component(2).values;
    expect(lifts.filter((lift) => Math.abs(lift - 0.05 * 0.001) < 1e-15)).toHaveLength(4);
  });

  it('is named if one of its grains has no orientation', async () => {
    const { file } = changedDeck(source, { 'Properties.Grain.num_grains': 7 });
    await expect(readDeck(file, {})).rejects.toThrow(/curved\.mesh: element 7 .* grain 8 has no/);
  });
});

it('finds the line of each key, also in repeated tables', () => {
  const lines = keyLines(
    [
      'a = [',
      '  [1]',
      ']',
      'b.c = 2',
      '[[M]]',
      '[M."G"]',
      'k = 1',
      '[[M]] # second',
      ' [M.G]',
      'k=2',
    ].join('\n'),
  );
  const places = ['a', 'b.c', 'M', 'M[1].G.k', 'M[2]', 'M[2].G.k'];
  expect(places.map((place) => lines.get(place))).toEqual([1, 4, 5, 7, 8, 10]);
});
