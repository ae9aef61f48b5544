import { mkdirSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runDeck } from '../../kernel/formats/exaconstit/run-deck.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { localLauncher } from '../../kernel/parallel/launcher.ts';
import { SMALL_DECK, changedDeck, expectRowsClose, readRows } from '../exaconstit/support.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { hasOpenMpi } from '../support/ranks.ts';
import { scratchFolder } from '../support/scratch.ts';
import {
  GRAINBOOK,
  deckOf,
  expectReference,
  start,
  untilCheckpoint,
  untilStep,
} from './support.ts';

const run = (args: string[], { mpi = 'mpich', cwd = undefined as string | undefined } = {}) =>
  start([...GRAINBOOK, 'run', ...args], { cwd, env: { GRAINBOOK_MPI: mpi } });

/** As a user's own mpiexec does, but on loopback. */
async function underLauncher(count: number, args: string[], mpi = 'mpich') {
  const { command, env } = await localLauncher(count, mpi);
  return start([...command, ...GRAINBOOK, 'run', ...args], { env: { ...env, GRAINBOOK_MPI: '' } });
}

const filesIn = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[]).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );

describe.runIf(process.platform === 'linux')('grainbook run on ranks', () => {
  test.runIf(runsAllTests)(
    "writes a deck's averages, lattice strains and fields as one process does",
    async () => {
      const changes = {
        'Visualizations.avg_elastic_strain_fname': 'elastic.txt',
        'Visualizations.light_up': true,
        'Visualizations.light_up_hkl': [[1, 1, 1]],
        'Visualizations.light_dist_tol': 0.5,
      };
      const [{ file }, cwd, alone] = [
        changedDeck(SMALL_DECK, changes),
        scratchFolder(),
        scratchFolder(),
      ];
      const { status, messages, stdout } = await run([file, '--ranks', '2'], { cwd }).ended;
      expect([status, messages]).toEqual([0, [expect.stringMatching(/^Solved on 2 ranks with/)]]);
      expect(stdout.match(/Finished at step 10/g)).toHaveLength(1);
      collectNotices();
      await runDeck(file, { out: alone, threads: 1 });
      const names = filesIn(cwd);
      expect(names).toEqual(filesIn(alone).filter((name) => /\.txt$|^visit/.test(name)));
      expect(names).toEqual(expect.arrayContaining(['elastic.txt', 'lattice_avg_strains.txt']));
      for (const name of names.filter((name) => name.endsWith('.txt')))
        expectRowsClose(readRows(cwd, name), readRows(alone, name), 1e-4);
      const [ours, theirs] = [cwd, alone].map((folder) =>
        readFileSync(join(folder, 'visit/exaconstit_000010/Stress.000000'), 'utf8')
          .split('\n\n')[1]
          .trim()
          .split(/\s+/)
          .map(Number),
      );
      expectRowsClose([ours], [theirs], 1e-4);
    },
  );

  test.for(['mpich', 'openmpi'])(
    'ends with one message when one of 3 ranks of %s is killed, and resumes on 2',
    async (mpi, { skip }) => {
      if (mpi === 'openmpi' && !(hasOpenMpi && runsAllTests))
        skip('It needs Open MPI and GRAINBOOK_TESTS=all.');
      const [deck, out] = [deckOf('scale-10'), scratchFolder()];
      const job = run([deck, '--ranks', '3', '--out', out], { mpi });
      process.kill(await untilCheckpoint(out, job), 'SIGKILL');
      const killedAt = performance.now();
      const { status, messages } = await job.ended;
      expect(performance.now() - killedAt).toBeLessThan(30_000);
      expect([status, messages]).toEqual([
        1,
        [expect.stringMatching(/^grainbook: .*memory runs out/)],
      ]);
      expect(job.living()).toEqual([]);
      const left = await openRun(out);
      expect(left.status).not.toBe('finished');
      for (const step of left.savedSteps)
        expect(left.field('stress', step).values).not.toContain(NaN);

      const resumed = await run([deck, '--ranks', '2', '--out', out, '--resume'], { mpi }).ended;
      expect(resumed.status).toBe(0);
      expect((await openRun(out)).facts.restarts).toMatchObject([{ inputs: { ranks: 2 } }]);
      expectReference('scale-10', out);
    },
  );

  test.runIf(runsAllTests).for(['mpich', 'openmpi'])(
    'matches a reference case on 5 ranks that the launcher of %s has started',
    async (mpi, { skip }) => {
      if (mpi === 'openmpi' && !hasOpenMpi) skip('Open MPI is not installed.');
      const [name, out] = [mpi === 'mpich' ? 'visit-output' : 'tet-linear', scratchFolder()];
      const { status, messages } = await (
        await underLauncher(5, [deckOf(name), '--out', out], mpi)
      ).ended;
      expect([status, messages]).toEqual([0, [expect.stringMatching(/^Solved on 5 ranks/)]]);
      expectReference(name, out);
    },
  );

  test('tasks with files of their own run by themselves, connected or not', async () => {
    const decks = [0, 1].map(() => changedDeck(SMALL_DECK, {}).file);
    const { command, env } = await localLauncher(2, 'mpich');
    const byRank = 'if [ "$PMI_RANK" = 0 ]; then exec "$@" "$FIRST"; else exec "$@" "$SECOND"; fi';
    const farm = await start([...command, 'sh', '-c', byRank, 'sh', ...GRAINBOOK, 'run'], {
      env: { ...env, GRAINBOOK_MPI: '', FIRST: decks[0], SECOND: decks[1] },
      cwd: scratchFolder(),
    }).ended;
    expect([farm.status, farm.stdout.match(/Finished at/g)?.length], farm.stderr).toEqual([0, 2]);
    expect(farm.stderr).not.toMatch(/on 2 ranks/);

    const unconnected = await start([...GRAINBOOK, 'run', decks[0], '--out', scratchFolder()], {
      env: { GRAINBOOK_MPI: 'mpich', SLURM_STEP_NUM_TASKS: '2', SLURM_STEP_NUM_NODES: '1' },
    }).ended;
    expect(unconnected.status, unconnected.stderr).toBe(0);
    expect(unconnected.stderr).toMatch(/Each process runs by itself\. 2 processes were started/);
  });

  test('tells of bad input once, under a launcher too', async () => {
    const { file } = changedDeck(SMALL_DECK, { 'Mesh.type': 'other', 'Mesh.floc': 'absent.mesh' });
    for (const [job, cause] of [
      [run([file, '--ranks', '2']), /line \d+: .*absent\.mesh/],
      [await underLauncher(2, [file]), /line \d+: .*absent\.mesh/],
      [
        await underLauncher(2, [file, '--ranks', '3']),
        /--ranks is 3, but the launcher has started 2/,
      ],
      [await underLauncher(2, [file, '--threads', '0']), /--threads must be/],
    ] as const) {
      const { status, messages } = await job.ended;
      expect([status, messages, job.living()]).toEqual([1, [expect.stringMatching(cause)], []]);
    }
  });

  test.runIf(runsAllTests)('ends with one message when only one rank cannot write', async () => {
    const out = scratchFolder();
    const job = run([deckOf('scale-10'), '--ranks', '2', '--out', out]);
    await untilStep(out, job);
    mkdirSync(join(out, 'elements/000040/0001.arrow.partial'), { recursive: true });
    const { status, messages } = await job.ended;
    expect([status, messages]).toEqual([
      1,
      [expect.stringMatching(/0001\.arrow cannot be written/)],
    ]);
    expect(job.living()).toEqual([]);
    expect((await openRun(out)).steps.at(-1)).toBeGreaterThanOrEqual(39);
  });

  test.runIf(runsAllTests)('leaves no rank behind when the command itself is killed', async () => {
    const out = scratchFolder();
    const job = run([deckOf('scale-20'), '--ranks', '2', '--out', out]);
    await untilStep(out, job);
    job.child.kill('SIGKILL');
    await expect.poll(job.living, { timeout: 30_000 }).toEqual([]);
    expect((await openRun(out)).status).toBe('stopped');
  });
});
