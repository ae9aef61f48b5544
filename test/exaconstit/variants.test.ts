import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readDeck, readExaConstit } from '../../kernel/formats/exaconstit/deck.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { grainbook } from '../support/cli.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { changedDeck, expectRowsClose, readRows, runInScratch } from './support.ts';

const variant = (...parts: string[]) => fixture('exaconstit', 'variants', ...parts);
const expected = (name: string) => readRows(variant('expected', `${name}.txt`));

describe('other kinds of options files give what ExaConstit gave', () => {
  const names = readdirSync(variant('expected'))
    .map((file) => file.replace('.txt', ''))
    .filter((name) => !name.startsWith('umat'));

  it.each(names)('%s', async (name) => {
    collectNotices();
    const options = await readExaConstit(variant(`${name}.toml`));
    // The solver's default tolerance is a harder test than the file's.
    const run = await simulate({ ...options, solver: {}, saveEvery: 0, threads: 1 });
    const stress = run.steps.slice(1).map((step) => run.averagesAt(step).stress);
    // ExaConstit 0.7 does not pass the averaged volume change to the material.
    expectRowsClose(stress, expected(name), name.startsWith('bbar') ? 2e-3 : 2e-5);
  });
});

it('a UMAT without a library is told how to name one', async () => {
  await expect(readDeck(variant('umat-tension.toml'), {})).rejects.toThrow(
    /library_path is missing.*--umat/,
  );
});

describe.skipIf(spawnSync('cc', ['--version']).status !== 0)('a UMAT', () => {
  function compile(folder: string) {
    const library = join(folder, 'j2.so');
    const flags = ['-shared', '-fPIC', '-O1', '-o', library];
    const { status, stderr } = spawnSync('cc', [...flags, variant('j2.c'), '-lm']);
    expect(status, String(stderr)).toBe(0);
    return library;
  }

  it('named on the command line gives what ExaConstit gave with it built in', () => {
    const cwd = scratchFolder();
    const args = ['run', variant('umat-tension.toml'), '--umat', compile(cwd)];
    expect(grainbook(args, cwd).status).toBe(0);
    expectRowsClose(readRows(cwd, 'avg_stress.txt'), expected('umat-tension'), 2e-5);
    expect(readdirSync(cwd).sort()).toEqual(['avg_def_grad.txt', 'avg_stress.txt', 'j2.so']);
  });

  it('named in the file does too, under shear', async () => {
    const libraries = scratchFolder();
    compile(libraries);
    const table = { library_path: 'j2.so', search_paths: [libraries], function_name: 'UMAT' };
    const { file } = changedDeck(variant('umat-shear.toml'), { 'Model.UMAT': table });
    const { rows } = await runInScratch(file);
    expectRowsClose(rows('avg_stress.txt'), expected('umat-shear'), 2e-5);
  });

  it("gets each grain's orientation at the place that the file gives", async () => {
    const { file, folder } = changedDeck(
      variant('umat-tension.toml'),
      { 'Properties.State_Vars': { values: [7, 8] }, 'Properties.Grain.ori_state_var_loc': 1 },
      { 'yield-shifts.txt': Array.from({ length: 27 }, (_, at) => at + 101).join('\n') },
    );
    const { run } = await runInScratch(file, { umat: compile(folder) });
    expect([...run.field('state', 0).values.subarray(3, 6)]).toEqual(
      [7, 102, 8].map((value) => expect.closeTo(value, 10)),
    );
  });
});
