import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';
import { readDeck } from '../../kernel/formats/exaconstit/deck.ts';
import { runDeck } from '../../kernel/formats/exaconstit/run-deck.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SMALL_DECK, smallDeck } from './support.ts';

const PROPERTIES = readFileSync(join(SMALL_DECK, '..', 'props.txt'), 'utf8')
  .trim()
  .split('\n');
const properties = (index: number, value: string) => ({
  'props.txt': PROPERTIES.with(index, value).join('\n'),
});
const STILL = Array(12).fill(0);

/** The message of a run that must be refused with no notice and no output. */
async function refusal(file: string) {
  const notices = collectNotices();
  const folder = scratchFolder();
  const error = await runDeck(file, { out: join(folder, 'out') }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(notices.each()).toEqual([]);
  expect(readdirSync(folder)).toEqual([]);
  return error.message as string;
}

describe('a bad value in an options file', () => {
  it.each([
    ['Model.ExaCMech.slip_type', 'powervoc', /cannot be 'powervoc'. Did you mean 'PowerVoce'/],
    ['Model.ExaCMech.xtal_type', 'bct', /The choices are fcc, bcc, hcp/],
    ['Model.mech_type', '', /The choices are exacmech, umat/],
    ['Properties.Matl_Props.floc', 'lost.txt', /there is no file .*lost\.txt/],
    ['Properties.State_Vars.floc', 'lost.txt', /there is no file .*lost\.txt/],
    ['Properties.Matl_Props.num_props', 18, /is 18, but PowerVoce for fcc takes 17/],
    ['Properties.Grain.ori_type', 'euler', /take only "quat"/],
    ['Properties.temperature', -4, /above 0/],
    ['BCs.essential_ids', [1, 2, 3, 9], /face 9, which the mesh lacks.* 1, 2, 3, 4, 5, 6\./],
    ['BCs.essential_ids', [[1, 2, 3, 4]], /needs changing_ess_bcs = true/],
    ['BCs.essential_comps', [3, 1, 2], /3 codes for the 4 faces/],
    ['BCs.essential_comps', [3, 1, 2, 8], /\[3\] must be a component code/],
    ['BCs.essential_comps', [3, 1, 2, -1], /essential_vel_grad is missing.*that is now 7/],
    ['BCs.essential_comps', [0, 0, 0, 0], /leaves every face free/],
    ['BCs.essential_vals', [0, 0, 0, 0.001], /has 4 numbers, where its 4 faces take 12/],
    ['BCs.essential_vals', STILL.with(11, NaN), /\[11\] must be a number/],
    ['Time.Custom.nsteps', 0, /at least 1/],
    ['Mesh.Auto.length', [1, 0, 1], /\[1\] must be a number above 0/],
    ['Mesh.ref_ser', 12, /is too large: .* GB/],
    ['Mesh.p_refinement', 1.5, /a whole number/],
    ['Solvers.integ_model', 'B-bar', /Did you mean 'BBAR'/],
    ['Solvers.Krylov.solver', 'LU', /The choices are GMRES, PCG/],
    ['Visualizations.avg_stress_fname', '', /must name a file/],
    ['Visualizations.paraview', 'yes', /true or false/],
  ])('%s = %j is named, with its line', async (key, value, cause) => {
    const { file } = smallDeck({ [key]: value });
    const message = await refusal(file);
    expect(message).toMatch(cause);
    const [, named, line, rest] = /^(.*), line (\d+): (.*)$/.exec(message)!;
    expect([named, rest.slice(0, key.length)]).toEqual([file, key]);
    const text = readFileSync(file, 'utf8').split('\n')[Number(line) - 1];
    expect(text.split(' = ')[0]).toBe(key.split('.').at(-1));
  });

  it.each([
    [{ BCs: undefined }, /BCs is missing/],
    [{ Properties: undefined }, /Is this an ExaConstit options file/],
    [{ 'BCs.essential_ids': undefined, 'BCs.esential_ids': [1] }, /Is 'esential_ids' a slip/],
    [{ 'Model.ExaCMech.xtal_type': 'hcp' }, /for hcp, ExaCMech has only MTSDD/],
    [{ Time: { Fixed: { dt: 1e-12 } } }, /Time.Fixed.dt makes 1000000000000 steps/],
    [{ 'BCs.changing_ess_bcs': true, 'BCs.update_steps': [2] }, /must include step 1/],
    [{ 'BCs.changing_ess_bcs': true, 'BCs.update_steps': [1, 5] }, /must be 2 lists/],
    [{ 'Visualizations.avg_pl_work_fname': 'avg_stress.txt' }, /another output/],
    [{ 'BCs.essential_comps': [3, 0, 0, 3] }, /options\.toml: .*free to/],
  ])('%j is refused', async (changes, cause) => {
    expect(await refusal(smallDeck(changes).file)).toMatch(cause);
  });

  it('text that is not TOML is placed', async () => {
    const { file } = smallDeck();
    writeFileSync(file, '[Mesh]\nref_ser = 1\nfloc = "C:\\users\\me.mesh"\n');
    expect(await refusal(file)).toMatch(/line 3: this is not valid TOML.*Write paths with \//);
  });

  it('a missing options file is named', async () => {
    const { file } = smallDeck();
    rmSync(file);
    expect(await refusal(file)).toBe(`${file}: there is no such file.`);
  });

  it('never gives anything but an InputError', async () => {
    const { file } = smallDeck();
    const lines = readFileSync(file, 'utf8').split('\n');
    const values = [
      '-1',
      '0',
      '2.5',
      '1e300',
      'nan',
      '""',
      '"."',
      'true',
      '[]',
      '[[]]',
      '{}',
      '[{}]',
    ];
    const change = fc.tuple(fc.nat(lines.length - 1), fc.constantFrom('', ...values));
    const survives = fc.asyncProperty(change, async ([index, value]) => {
      const line = value && `${lines[index].replace(/ = .*|[[\]]/g, '')} = ${value}`;
      writeFileSync(file, lines.with(index, line).join('\n'));
      await readDeck(file, {}).catch((error) => expect(error).toBeInstanceOf(InputError));
    });
    await fc.assert(survives, { seed: 1, numRuns: 300 });
  });
});

describe('a bad input file', () => {
  it.each([
    [{ 'grains.txt': '1\n'.repeat(20) }, /grains\.txt, line 20: .* after 20 of 27 numbers/],
    [{ 'grains.txt': '1\n0\n' + '1\n'.repeat(25) }, /grains\.txt, line 2: .* count from 1/],
    [{ 'grains.txt': '1\n'.repeat(26) + '9\n' }, /line 27: grain 9 has no orientation/],
    [{ 'grains.txt': '1\n1.5\n' }, /grains\.txt, line 2: .*1\.5/],
    [{ 'quats.ori': '1 0 0 0\n' }, /quats\.ori, line 1: .* after 4 of 32 numbers/],
    [{ 'quats.ori': '1 0 0 0\n'.repeat(7) + '0 0 0 0\n' }, /line 8: .* must have length 1/],
    [{ 'quats.ori': '10 20 30\n'.repeat(12) }, /rows have 3 numbers, but an orientation has 4/],
    [{ 'custom_dt.txt': '0.1\n' }, /custom_dt\.txt, line 1: .*Time.Custom.nsteps is 10/],
    [{ 'custom_dt.txt': '0.1\n-0.1\n'.repeat(5) }, /line 2: time step 2 must be above 0/],
    [{ 'props.txt': '1\n2\n' }, /props\.txt, line 2: .* after 2 of 17 numbers/],
    [properties(7, '-0.02'), /props\.txt, line 8: property 8 of 17: m must be/],
    [properties(4, '200'), /props\.txt, line 4: .*unstable.*c11 > c12/],
    [properties(9, '0.4x'), /props\.txt, line 10: .*0\.4x/],
  ])('%# is named, with its line and the cause', async (files, cause) => {
    expect(await refusal(smallDeck({}, files).file)).toMatch(cause);
  });

  it('a huge box is refused by its grain map, before it is built', async () => {
    const { file } = smallDeck({ 'Mesh.Auto.ncuts': [9000, 9000, 9000] });
    expect(await refusal(file)).toMatch(/after 27 of 729000000000 numbers/);
  });
});
