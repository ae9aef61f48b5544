// Against stand-ins for the schedulers' commands: Flux as its manual describes it, and what a
// one-node Slurm without accounts cannot be made to do quickly.
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { sweep } from '../../kernel/studies/sweep.ts';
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
      'Job 1_0 reached its time limit',
      'Job 2_0 ran out of memory',
    ]);
    expect(notices()).toMatch(/does not answer.*Unable to contact/);
    expect(calls()[1]).toMatch(/--array=0-1 /);
  });
});
