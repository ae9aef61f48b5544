import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { pull, run } from './doomed-run.mjs';

let unbroken;
beforeAll(async () => {
  unbroken = await run({});
});

async function expectUnbroken(out: string) {
  const stored = await openRun(out);
  expect([stored.status, stored.steps]).toEqual(['finished', unbroken.steps]);
  expect(stored.savedSteps).toEqual(unbroken.savedSteps);
  expectClose(stored.times, unbroken.times, 1e-12);
  expectClose(stored.average('stress'), unbroken.average('stress'), 1e-6);
  expectClose(
    stored.field('accumulatedSlip').values,
    unbroken.field('accumulatedSlip').values,
    1e-5,
  );
}

/** Starts the run in another process, and waits until that has taken the folder. */
async function startWriter(out: string, lastStep: number) {
  const script = fileURLToPath(new URL('doomed-run.mjs', import.meta.url));
  const child = spawn(process.execPath, [script, out, String(lastStep)]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (printed.stdout += text));
  child.stderr.on('data', (text) => (printed.stderr += text));
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  expect(child.exitCode, printed.stderr).toBeNull();
  /** Kills it, and gives the last step that it had reported. */
  return async () => {
    child.kill('SIGKILL');
    await closed;
    return Number(printed.stdout.trim().split('\n').at(-1));
  };
}

test('a run that is killed at 20 random moments always opens, and ends as an unbroken one', async () => {
  const notices = collectNotices();
  const out = scratchFolder();
  const moments = fc.sample(fc.noBias(fc.integer({ min: 0, max: 80 })), { seed: 1, numRuns: 20 });
  for (const [index, moment] of moments.entries()) {
    const kill = await startWriter(out, 3 * index + 8);
    await delay(moment);
    const reported = await kill();
    const stored = await openRun(out);
    expect(stored.status).toBe('stopped');
    expect(stored.steps).toEqual(unbroken.steps.slice(0, stored.steps.length));
    expect(stored.steps.at(-1)).toBeGreaterThanOrEqual(reported);
    for (const step of stored.savedSteps.slice(-2)) {
      expectClose(stored.field('stress', step).values, unbroken.field('stress', step).values, 1e-5);
    }
  }
  expect(notices.each()).toEqual([]);
  await run({ out, resume: true });
  await expectUnbroken(out);
  expect(
    readdirSync(out, { recursive: true }).filter((name) => /\.(lock|partial)$/.test(name)),
  ).toEqual([]);
});

test('a second process is refused while the first lives', async () => {
  const out = scratchFolder();
  await startWriter(out, 1);
  expect((await openRun(out)).status).toBe('running');
  await expect(run({ out, resume: true })).rejects.toThrow('another run is writing');
});

test('a finished run goes on under new loads', async () => {
  const notices = collectNotices();
  const out = scratchFolder();
  await run({ out, loading: pull });
  await run({ out, resume: true });
  await expectUnbroken(out);
  expect(notices()).toContain('other inputs than before: loading');
});

// Every write to this device fails as it does on a full disk.
test.skipIf(!existsSync('/dev/full'))(
  'a full disk is told, and the run goes on once there is room',
  async () => {
    const out = scratchFolder();
    const onStart = () => symlinkSync('/dev/full', join(out, 'elements', '000008.arrow.partial'));
    await expect(run({ out, checkpointEvery: 3, onStart })).rejects.toThrow(
      /000008\.arrow cannot be written: the disk is full\. The steps up to 7 were stored/,
    );
    const stored = await openRun(out);
    expect(stored.field('stress', 6).values).toEqual(unbroken.field('stress', 6).values);
    await run({ out, resume: true });
    await expectUnbroken(out);
  },
);
