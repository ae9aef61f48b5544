import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readExaConstit } from '../../kernel/formats/exaconstit/deck.ts';
import { simulate } from '../../kernel/notebook/simulate.ts';
import { sweep } from '../../kernel/studies/sweep.ts';
import { SMALL_STRESS, expectRowsClose } from '../exaconstit/support.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { obstacle, startSlurm } from './own-slurm.ts';
import { ENDLESS, awkwardFolder, column, small } from './support.ts';

if (obstacle) test.skip(`skipped: ${obstacle}`);

describe.skipIf(obstacle)('a real Slurm', () => {
  let slurm: Awaited<ReturnType<typeof startSlurm>>;
  beforeAll(async () => void (slurm = await startSlurm()));
  afterAll(() => slurm?.stop());

  const idOf = ({ message }) => /^job (\d+_\d+)/.exec(message ?? '')?.[1];
  const simulation = ({ g0, steps }: { g0: number; steps?: number }) => small(g0, steps);
  const endless = [{ g0: 17, steps: ENDLESS }];

  test('listens on loopback only', () => {
    expect(slurm.addresses()).toEqual(['0100007F', '0100007F']);
  });

  test('gives the results of this machine, with one job cancelled on the way', async () => {
    collectNotices();
    const over = { g0: [15, 20, 25, 30, 35] };
    const on = {
      scheduler: 'slurm',
      partition: 'short',
      account: "o'brien lab",
      timeLimit: '10m',
      extra: ['--hold'],
    } as const;
    const out = awkwardFolder();
    let facts;
    const onChange = ({ entries }) => {
      const ids = entries.map(idOf);
      if (facts || !ids.every(Boolean)) return;
      facts = {
        ids,
        asked: slurm.run('squeue', '--noheader', `--jobs=${ids[0]}`, '--format=%P|%a|%l'),
      };
      slurm.run('scancel', ids[1]);
      slurm.run('scontrol', 'release', ids.toSpliced(1, 1).join());
    };
    const first = await sweep({ over, simulation, on, out }, { onChange });
    expect(facts.ids.map((id) => id.split('_')[1]).join('')).toBe('01201');
    expect(facts.asked).toBe("short|o'brien lab|10:00");
    expect(first.failures).toEqual([{ job: 1, message: expect.stringMatching(/was cancelled/) }]);

    const second = await sweep({ over, simulation, on: 'slurm', out });
    expect(second.entries.map(({ job }) => job!.wasKept)).toEqual([true, false, true, true, true]);
    const local = await sweep({ over, simulation, out: scratchFolder() });
    expect(second.runs.map((run) => run!.average('stress'))).toEqual(
      local.runs.map((run) => run!.average('stress')),
    );
    expect(column(second.table, 'yieldStrength')).toEqual(column(local.table, 'yieldStrength'));
  });

  test('is attached to again, and Stop cancels its jobs', async () => {
    const notices = collectNotices();
    const out = scratchFolder();
    const stopOnceSeen = async (on) => {
      const controller = new AbortController();
      let id;
      const onChange = ({ entries }) => (id ??= idOf(entries[0])) && controller.abort();
      await expect(
        sweep({ over: endless, simulation, out, on, signal: controller.signal }, { onChange }),
      ).rejects.toThrow(/was stopped/);
      return id;
    };
    const id = await stopOnceSeen({ scheduler: 'slurm', cancelOnStop: false, extra: ['--hold'] });
    expect(slurm.queued()).toEqual([id]);
    expect(await stopOnceSeen('slurm')).toBe(id);
    expect(notices()).toMatch(/Attached to one job/);
    await expect.poll(slurm.queued).toEqual([]);
  });

  test('goes on with a job that is put back in the queue after its node has failed', async () => {
    collectNotices();
    const controller = new AbortController();
    let [isRequeued, outcome] = [false, undefined];
    const onChange = ({ entries: [entry], runs: [run] }) => {
      if (entry.status === 'failed') outcome = entry.message;
      if (run?.facts.restarts.length > 0) outcome = 'resumed';
      if (outcome) return controller.abort();
      if (isRequeued || !(run?.steps.length > 2)) return;
      isRequeued = true;
      // The lock as a node that has lost its power leaves it.
      const lock = readdirSync(run.folder).find((name) => name.endsWith('.lock'))!;
      const origin = JSON.parse(readFileSync(join(run.folder, lock), 'utf8'));
      const left = JSON.stringify({ ...origin, machine: 'another' });
      writeFileSync(join(run.folder, 'writer-1-1-failed-node.lock'), left);
      const id = idOf(entry)!;
      slurm.run('scontrol', 'requeue', id);
      // Slurm would wait two minutes. A start within a second of the end is refused by the node.
      const release = setInterval(() => {
        if (slurm.run('squeue', '--noheader', `--jobs=${id}`, '--format=%T') !== 'PENDING') return;
        clearInterval(release);
        slurm.run('scontrol', 'update', `JobId=${id}`, 'StartTime=now');
      }, 2000);
    };
    const options = { over: endless, simulation, out: scratchFolder(), signal: controller.signal };
    await sweep({ ...options, on: 'slurm' }, { onChange }).catch(() => {});
    expect(outcome).toBe('resumed');
    await expect.poll(slurm.queued).toEqual([]);
  });

  test.runIf(runsAllTests)(
    'solves a reference case on two ranks, which is followed as it goes',
    async () => {
      collectNotices();
      const out = join(awkwardFolder(), 'run');
      const options = await readExaConstit(fixture('cases', 'visit-output', 'options.toml'));
      const heard: number[] = [];
      const onStep = ({ steps }) => heard.push(steps.at(-1));
      const run = await simulate({ ...options, ranks: 2, on: 'slurm', out, onStep });
      expect([run.status, run.folder, Object(run.inputs).ranks]).toEqual(['finished', out, 2]);
      expect(heard).toEqual(run.steps.slice(1));
      expectRowsClose(
        heard.map((step) => run.averagesAt(step).stress),
        SMALL_STRESS,
        2e-5,
      );
      expect(run.field('stress').values).toHaveLength(6 * 27);
      await expect(simulate({ ...options, ranks: 2, on: 'slurm', out })).rejects.toThrow(
        /already holds a run/,
      );
    },
  );

  test.runIf(runsAllTests)(
    'Stop ends the ranks of a simulation, which then resumes here',
    async () => {
      collectNotices();
      const [controller, out] = [new AbortController(), scratchFolder()];
      const controls = { signal: controller.signal, onStep: () => controller.abort() };
      const options = { ...small(17, ENDLESS), out };
      const stopped = await simulate({ ...options, ...controls, ranks: 2, on: 'slurm' }).catch(
        (error) => error,
      );
      expect(stopped.message).toMatch(/was stopped\. Steps? 1/);
      await expect.poll(slurm.queued).toEqual([]);
      const again = new AbortController();
      const resumed = await simulate({
        ...options,
        resume: true,
        signal: again.signal,
        onStep: () => again.abort(),
      }).catch((error) => error);
      expect(resumed.run.facts.restarts).toHaveLength(1);
    },
  );

  test('tells of a job that dies, and of a partition that does not exist', async () => {
    collectNotices();
    const options = { over: endless, simulation, out: scratchFolder() };
    const { failures } = await sweep({
      ...options,
      on: { scheduler: 'slurm', setup: ['[[ -n $PATH ]] && echo "no such module"', 'exit 3'] },
    });
    expect(failures[0].message).toMatch(/died.*says: no such module/);
    await expect(
      sweep({ ...options, on: { scheduler: 'slurm', partition: 'absent' } }),
    ).rejects.toThrow(/sbatch failed: .*nvalid partition/);
  });
});
