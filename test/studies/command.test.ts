import { execFile } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { openRun } from '../../kernel/index.ts';

import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column } from './support.ts';

/**
 * Unlike the helper in support/, this lets the test runner's own messages through while it waits.
 */
const grainbook = (args: string[], cwd?: string) =>
  new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    const command = [packagePath('kernel', 'setup', 'grainbook.mjs'), ...args];
    execFile(process.execPath, command, { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });

const lastStress = (file: string) =>
  readFileSync(file, 'utf8').trim().split('\n').at(-1)!.trim().split(/\s+/).map(Number)[2];

test('grainbook sweep runs each file into its folder, reports a bad one, and then does only what is missing', async () => {
  const folder = scratchFolder();
  const at = (...parts: string[]) => join(folder, ...parts);
  for (const name of ['fcc', 'bcc'])
    cpSync(fixture('cases', `point-${name}-voce`), at(`${name} deck`), { recursive: true });
  const good = readFileSync(at('fcc deck', 'options.toml'), 'utf8');
  writeFileSync(at('fcc deck', 'other.toml'), good.replace('props.txt', 'absent.txt'));
  const files = [
    join('fcc deck', 'options.toml'),
    join('fcc deck', 'other.toml'),
    join('bcc deck', 'options.toml'),
  ];
  const run = async () => {
    const { status, stdout, stderr } = await grainbook(
      ['sweep', ...files, '--out', 'my results', '--max-jobs', '1'],
      folder,
    );
    return {
      status,
      stderr,
      fates: stdout
        .trim()
        .split('\n')
        .map((line) => line.split('\t')[1]),
    };
  };
  const stresses = (place: number) => at('my results', `${place}`, 'avg_stress.txt');

  const first = await run();
  expect(first).toMatchObject({ status: 1, fates: ['finished', 'failed', 'finished'] });
  expect(first.stderr).toMatch(/1 of 3 jobs failed.\s+1: .*other.toml.*absent.txt/);
  expect(
    lastStress(stresses(2)) / lastStress(at('bcc deck', 'expected', 'avg_stress.txt')),
  ).toBeCloseTo(1, 5);
  expect((await openRun(at('my results', '0'))).status).toBe('finished');
  const table = tableFromIPC(readFileSync(at('my results', 'results.arrow')));
  expect([column(table, 'file'), column(table, 'status')]).toEqual([files, first.fates]);

  const writtenAt = statSync(stresses(0)).mtimeMs;
  writeFileSync(at('fcc deck', 'other.toml'), good);
  appendFileSync(at('bcc deck', 'props.txt'), '\n');
  expect(await run()).toMatchObject({ status: 0, fates: ['kept', 'finished', 'finished'] });
  expect(statSync(stresses(0)).mtimeMs).toBe(writtenAt);

  rmSync(stresses(1));
  expect((await run()).fates).toEqual(['kept', 'finished', 'kept']);
  expect(readFileSync(stresses(1), 'utf8')).toBe(readFileSync(stresses(0), 'utf8'));
});

test('it leaves a run alone that it did not make', async () => {
  const [out, file] = [scratchFolder(), fixture('cases', 'point-fcc-voce', 'options.toml')];
  await grainbook(['run', file, '--out', join(out, '0')]);
  expect((await grainbook(['sweep', file, '--out', out])).stderr).toMatch(/already holds a run/);
});

test.each([
  [['--on', 'slrum'], /--on cannot be 'slrum'. Did you mean 'slurm'/],
  [['--time-limit', 'soon'], /--time-limit must be minutes/],
])('%j is refused before anything is written', async (flags, message) => {
  const out = join(scratchFolder(), 'results');
  const { status, stderr } = await grainbook(['sweep', 'a.toml', '--out', out, ...flags]);
  expect([status, stderr, existsSync(out)]).toEqual([1, expect.stringMatching(message), false]);
});
