// Against stand-ins for the schedulers' commands: Flux as its manual describes it, and what a
// one-node Slurm without accounts cannot be made to do quickly.
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { simulate } from '../../kernel/notebook/simulate.ts';
import { localLauncher } from '../../kernel/parallel/launcher.ts';
import { sweep } from '../../kernel/studies/sweep.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { awkwardFolder, column, small } from './support.ts';

/** Puts shell scripts first on the PATH. They run with $HERE as a folder to keep their state in. */
function standIns(scripts: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, body] of Object.entries(scripts)) {
    const script = `#!/bin/sh\nHERE=$(dirname "$0")\necho "${name} $*" >> "$HERE/calls"\n${body}\n`;
    chmodSync(savedAs(name, script, folder), 0o755);
  }
  vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n');
}

const simulation = ({ g0 }) => small(g0);

test('a scheduler that is not there is named', async () => {
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(
    sweep({ over: { g0: [17] }, simulation, on: 'flux', out: scratchFolder() }),
  ).rejects.toThrow(/flux was not found/);
});

describe.skipIf(process.platform === 'win32')('stand-ins', () => {
  test('Flux gets one job after another, and its endings and Stop are understood', async () => {
    const calls = standIns({
      flux: `case $1 in
        submit) n=$(grep -c submit "$HERE/calls"); [ $n = 1 ] && sh job.sh 0; echo "ƒ2x$n";;
        jobs) printf 'f2x1 COMPLETED\\nf2x2 TIMEOUT\\nf2x3 SCHED\\n';;
      esac`,
    });
    const controller = new AbortController();
    let study;
    const onChange = (state) => (study = state).failures.length > 0 && controller.abort();
    const on = {
      scheduler: 'flux',
      partition: 'debug',
      account: 'lab',
      timeLimit: '1:00:00',
      threads: 2,
      maxJobs: 2,
    } as const;
    const options = {
      over: { g0: [17, 20, 25] },
      simulation,
      on,
      out: awkwardFolder(),
      signal: controller.signal,
    };
    await expect(sweep(options, { onChange })).rejects.toThrow(/was stopped/);
    expect(column(study.table, 'status')).toEqual(['finished', 'failed', 'stopped']);
    expect(study.failures[0].message).toMatch(/f2x2 reached its time limit/);
    expect(calls()[2]).toBe(
      'flux submit --job-name=grainbook --ntasks=1 --cores-per-task=2 --queue=debug --setattr=bank=lab --time-limit=3600s --dependency=afterany:f2x1 sh job.sh 0',
    );
    expect(calls().at(-1)).toBe('flux cancel f2x3');
  });

  test.runIf(runsAllTests)('Flux starts the ranks of one simulation itself', async () => {
    collectNotices();
    const { command } = await localLauncher(2, 'mpich');
    const calls = standIns({
      flux: `case $1 in
        submit) GRAINBOOK_MPI=mpich ${command.map((word) => `'${word}'`).join(' ')} sh job.sh 0; echo f2x1;;
        jobs) echo 'f2x1 COMPLETED';;
      esac`,
    });
    const options = small(17);
    const run = await simulate({ ...options, ranks: 2, on: 'flux', out: awkwardFolder() });
    expect([run.status, Object(run.inputs).ranks]).toEqual(['finished', 2]);
    expect(calls()[0]).toBe(
      'flux submit --job-name=grainbook --ntasks=2 --cores-per-task=1 --setopt=exit-on-error sh job.sh 0',
    );
  });

  test('Slurm may limit the jobs in the queue, fall silent, and forget a job', async () => {
    const notices = collectNotices();
    const calls = standIns({
      scontrol: 'echo "MaxArraySize            = 1001"',
      sbatch: `case "$*" in *--array=0-0*) [ ! -e "$HERE/full" ];; *) false;; esac ||
          { echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1; }
        touch "$HERE/full"; echo >> "$HERE/jobs"; echo "$(grep -c '' "$HERE/jobs");cluster"`,
      squeue: `[ $(grep -c squeue "$HERE/calls") = 1 ] && { echo 'Unable to contact slurm controller' >&2; exit 1; }
        rm -f "$HERE/full"; echo '2_0|OUT_OF_MEMORY|OutOfMemory'`,
      sacct: "echo '1_0|TIMEOUT'",
    });
    const { failures } = await sweep({
      over: { g0: [17, 20] },
      simulation,
      on: 'slurm',
      out: scratchFolder(),
    });
    expect(failures.map(({ message }) => message.split('.')[0])).toEqual([
      'Job 1_0@cluster reached its time limit',
      'Job 2_0@cluster ran out of memory',
    ]);
    expect(notices()).toMatch(/does not answer.*Unable to contact/);
    expect(calls()[1]).toMatch(/--array=0-1 /);
  });

  test('a job on another Slurm cluster is followed and cancelled there', async () => {
    const calls = standIns({
      scontrol: 'echo "MaxArraySize = 1"',
      sbatch: `echo "$(grep -c sbatch "$HERE/calls");beta"`,
      squeue: `[ "$1" != --clusters=beta ] || printf 'CLUSTER: beta\\n1_0|PENDING|Priority\\n2_0|PENDING|Dependency\\n'`,
      scancel: '',
    });
    const controller = new AbortController();
    let message;
    const onChange = ({ entries }) => (message ??= entries[0].message) && controller.abort();
    const on = { scheduler: 'slurm', maxJobs: 1, extra: ['-M', 'alpha,beta'] } as const;
    const options = { over: { g0: [17, 20] }, simulation, on, out: scratchFolder() };
    await expect(sweep({ ...options, signal: controller.signal }, { onChange })).rejects.toThrow(
      /was stopped/,
    );
    expect(message).toBe('job 1_0@beta: Priority');
    expect(calls()).toContain('scontrol --clusters=alpha show config');
    expect(calls()[3]).toContain('--dependency=afterany:1 --clusters=beta');
    expect(calls().at(-1)).toBe('scancel --quiet --clusters=beta 1_0 2_0');
  });

  test("Flux's own reason for refusing a job is passed on", async () => {
    collectNotices();
    standIns({
      flux: `case "$*" in submit*) echo f2x1;; *exception.note*) echo 'f2x1 FAILED unsatisfiable request';; esac`,
    });
    const { failures } = await sweep({
      over: { g0: [17] },
      simulation,
      on: 'flux',
      out: scratchFolder(),
    });
    expect(failures[0].message).toMatch(/says: unsatisfiable request \(no node .* check threads/);
  });

  test('two studies in one folder submit each job once, and take over what the other cancels', async () => {
    collectNotices();
    const calls = standIns({
      flux: `case $1 in
        submit) n=$(grep -c submit "$HERE/calls"); [ $n = 2 ] && sh job.sh 0; echo "f2x$n";;
        jobs) grep -q cancel "$HERE/calls" && echo 'f2x1 CANCELED' || echo 'f2x1 SCHED';;
      esac`,
    });
    const controller = new AbortController();
    const options = { over: { g0: [17] }, simulation, on: 'flux', out: scratchFolder() } as const;
    const first = sweep({ ...options, signal: controller.signal }).catch((error) => error.message);
    await expect.poll(() => existsSync(join(options.out, 'batches'))).toBe(true);
    const onChange = ({ entries }) => entries[0].message && controller.abort();
    const second = await sweep(options, { onChange });
    expect(await first).toMatch(/was stopped/);
    expect(column(second.table, 'status')).toEqual(['finished']);
    const verbs = calls()
      .map((call) => call.split(' ')[1])
      .filter((verb) => verb !== 'jobs');
    expect(verbs).toEqual(['submit', 'cancel', 'submit']);
  });
});
