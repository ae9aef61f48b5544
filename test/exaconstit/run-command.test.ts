import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { grainbook } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { SMALL_STRESS, expectRowsClose, readRows, runInScratch, smallDeck } from './support.ts';

const AVERAGES = ['avg_def_grad.txt', 'avg_dp_tensor.txt', 'avg_pl_work.txt', 'avg_stress.txt'];

describe('grainbook run', () => {
  it('finds inputs beside the file, and writes the averages into the working folder', () => {
    const { file, folder } = smallDeck({ 'Mesh.prefinement': 1 });
    const inputs = readdirSync(folder);
    const cwd = scratchFolder();
    const { status, stdout, stderr } = grainbook(['run', '-opt', file], cwd);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/Finished at step 10, time 3.2/);
    expect(stderr).toMatch(/^Notice: .*Mesh.prefinement is not an option/);
    expect(readdirSync(cwd).sort()).toEqual(AVERAGES);
    expect(readdirSync(folder)).toEqual(inputs);
    expectRowsClose(readRows(cwd, 'avg_stress.txt'), SMALL_STRESS, 2e-5);
  });

  it('keeps the averages of an earlier run under another name', () => {
    const { folder } = smallDeck({}, { 'avg_stress.txt': 'precious\n' });
    expect(grainbook(['run'], folder).stderr).toMatch(/kept with the ending \.1/);
    expect(readFileSync(join(folder, 'avg_stress.txt.1'), 'utf8')).toBe('precious\n');
    expect(readRows(folder, 'avg_stress.txt')).toHaveLength(10);
  });

  it('refuses to write over one of its inputs', () => {
    const { folder } = smallDeck({ 'Visualizations.avg_stress_fname': './custom_dt.txt' });
    const { status, stderr } = grainbook(['run', 'options.toml', '--overwrite'], folder);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/is an input of the run/)]);
    expect(readRows(folder, 'custom_dt.txt').flat()).toHaveLength(10);
  });

  it.each([
    [['--threads', 'many'], /--threads must be a whole number/],
    [['--resume'], /--resume needs --out/],
    [['--out', 'props.txt'], /props\.txt/],
  ])('%j gets one line and no stack', (args, cause) => {
    const { status, stdout, stderr } = grainbook(
      ['run', 'options.toml', ...args],
      smallDeck().folder,
    );
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(cause)]);
  });

  it('with --out, stores a run that opens, is not overwritten unasked, and resumes', async () => {
    const out = join(scratchFolder(), 'run');
    const shorter = smallDeck({ 'Time.Custom.nsteps': 6 }).file;
    expect(grainbook(['run', shorter, '--out', out, '--threads', '2']).status).toBe(0);
    expect((await openRun(out)).savedSteps).toEqual([0, 5, 6]);

    const { file } = smallDeck();
    expect(grainbook(['run', file, '--out', out]).stderr).toMatch(/already holds a run/);
    expect(readRows(out, 'avg_stress.txt')).toHaveLength(6);

    expect(grainbook(['run', file, '--out', out, '--resume']).status).toBe(0);
    expectRowsClose(readRows(out, 'avg_stress.txt'), SMALL_STRESS, 1e-6);
    expect((await openRun(out)).steps).toHaveLength(11);

    expect(grainbook(['run', shorter, '--out', out, '--overwrite']).status).toBe(0);
    expect(readRows(out, 'avg_stress.txt')).toHaveLength(6);
    expect(
      readdirSync(out)
        .filter((name) => name.startsWith('avg_'))
        .sort(),
    ).toEqual(AVERAGES);
  });

  it('keeps the rows before a step that fails, and says what to try', () => {
    const pull = (rate: number) => Array(12).fill(0).with(11, rate);
    const { folder } = smallDeck({
      BCs: {
        changing_ess_bcs: true,
        update_steps: [1, 4],
        essential_ids: Array(2).fill([1, 2, 3, 4]),
        essential_comps: Array(2).fill([3, 1, 2, 3]),
        essential_vals: [pull(0.001), pull(-1e6)],
      },
    });
    const { status, stderr } = grainbook(['run', 'options.toml'], folder);
    expect(status).toBe(1);
    expect(stderr).toMatch(/options\.toml: Step 4.*Steps 1 to 3 are kept.*shorter steps/);
    expect(stderr).not.toMatch(/^\s+at /m);
    expectRowsClose(readRows(folder, 'avg_stress.txt'), SMALL_STRESS.slice(0, 3), 2e-5);
  });

  it.skipIf(process.platform === 'win32')('stops in good order at Ctrl-C', async () => {
    const { folder } = smallDeck({ Time: { Fixed: { dt: 1e-4, t_final: 100 } } });
    const command = packagePath('kernel', 'setup', 'grainbook.mjs');
    const child = spawn(process.execPath, [command, 'run', '--out', 'run'], { cwd: folder });
    onTestFinished(() => void child.kill('SIGKILL'));
    const exited = once(child, 'exit');
    const out = join(folder, 'run');
    await expect
      .poll(() => existsSync(join(out, 'avg_stress.txt')), { timeout: 120_000 })
      .toBe(true);
    child.kill('SIGINT');
    expect((await exited)[0]).toBe(130);
    const run = await openRun(out);
    expect(run.status).toBe('stopped');
    expect(readRows(out, 'avg_stress.txt')).toHaveLength(run.steps.at(-1)!);
  });
});

describe('the switches of [Visualizations]', () => {
  it.each([
    ['visit', 'exaconstit_000010.mfem_root'],
    ['paraview', 'exaconstit/exaconstit.pvd'],
    ['conduit', 'exaconstit_000010.root'],
  ])('%s writes %s', async (format, name) => {
    const { file } = smallDeck({ [`Visualizations.${format}`]: true });
    const { run, out } = await runInScratch(file);
    const written = await openRun(join(out, 'visit', name));
    const stress = (of: typeof run) => [[...of.field('stress', 10).values]];
    expectRowsClose(stress(written), stress(run), 1e-9);
  });

  it.runIf(process.platform === 'linux')('adios2 writes a .bp file', async () => {
    const { run, out } = await runInScratch(smallDeck({ 'Visualizations.adios2': true }).file);
    const written = await openRun(join(out, 'visit', 'exaconstit.bp'));
    expect(written.field('stress', 10).values).toEqual(run.field('stress', 10).values);
  });
});
