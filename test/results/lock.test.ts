// What other systems do to locks and to renaming, as far as this one can be made to act like them.
// test/platforms/run.mjs tries the real Node for Windows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { delimiter } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { machineId, startOf } from '../../kernel/base/processes.ts';
import { writeAtomically } from '../../kernel/results/folder/files.ts';
import { FolderLock, hasWriter } from '../../kernel/results/folder/lock.ts';
import { savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return { ...real, renameSync: vi.fn(real.renameSync) };
});

afterEach(() => void vi.unstubAllEnvs());

function actAs(platform: string) {
  // A process finds out only once who it is, and must do so as itself.
  FolderLock.ofWriter(scratchFolder()).release();
  const real = Object.getOwnPropertyDescriptor(process, 'platform')!;
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', real));
}

function isHeldBy(name: string, origin?: object) {
  const folder = scratchFolder();
  savedAs(`writer-${name}.lock`, origin ? JSON.stringify(origin) : '', folder);
  return hasWriter(folder);
}

const host = hostname().replace(/[^\w.-]/g, '_');

describe.skipIf(process.platform === 'win32')('a lock of this machine', () => {
  test.each(['darwin', process.platform])(
    'on %s dies with its process, even if the id lives on',
    async (platform) => {
      actAs(platform);
      const child = spawn('sleep', ['60']);
      const started = Number(startOf(child.pid!));
      expect(started).toBeGreaterThan(0);
      expect(isHeldBy(`${child.pid}-${started}-${host}`)).toBe(true);
      expect(isHeldBy(`${child.pid}-${started - 7}-${host}`)).toBe(false);
      child.kill();
      await once(child, 'exit');
      expect(isHeldBy(`${child.pid}-${started}-${host}`)).toBe(false);
    },
  );

  test('is known under another host name', () => {
    const folder = scratchFolder();
    const isHeld = (started: string, machine: string | undefined) => {
      const file = savedAs(
        `writer-${process.pid}-${started}-cafe.local.lock`,
        JSON.stringify({ machine }),
        folder,
      );
      const answer = hasWriter(folder);
      fs.rmSync(file);
      return answer;
    };
    expect(isHeld(startOf(process.pid)!, machineId())).toBe(true);
    expect(isHeld('7', machineId())).toBe(false);
    expect(isHeld('7', 'another machine')).toBe(true);
  });

  test('knows a Mac by its hardware', () => {
    const folder = scratchFolder();
    const listing = `  "IOPlatformSerialNumber" = "C02"\n  "IOPlatformUUID" = "0A1B-2C3D"`;
    fs.chmodSync(savedAs('ioreg', `#!/bin/sh\necho '${listing}'`, folder), 0o755);
    vi.stubEnv('PATH', folder + delimiter + process.env.PATH);
    actAs('darwin');
    expect(machineId()).toBe('0A1B-2C3D');
  });

  test('that does not say when its process started counts only until it falls silent', () => {
    const folder = scratchFolder();
    const file = savedAs(`writer-${process.pid}-0-${host}.lock`, '', folder);
    expect(hasWriter(folder)).toBe(true);
    fs.utimesSync(file, 1e9, 1e9);
    expect(hasWriter(folder)).toBe(false);
  });
});

test("a Slurm job that was put back in the queue is refused by others' locks, but not by its own", () => {
  vi.stubEnv('SLURM_CLUSTER_NAME', 'alpha');
  vi.stubEnv('SLURM_JOB_ID', '12');
  vi.stubEnv('SLURM_RESTART_COUNT', '1');
  expect(isHeldBy('1-1-node', { slurmJob: '12@alpha', restarts: 0 })).toBe(false);
  expect(isHeldBy('1-1-node', { slurmJob: '12@alpha', restarts: 1 })).toBe(true);
  expect(isHeldBy('1-1-node', { slurmJob: '12@beta', restarts: 0 })).toBe(true);
  expect(isHeldBy('1-1-node')).toBe(true);
});

test('those who wait for a lock take turns, and one with another name does not wait', async () => {
  const folder = scratchFolder();
  const events: string[] = [];
  const turn = (name: string, who: string) =>
    FolderLock.during(folder, name, async () => {
      events.push(who);
      await new Promise((resolve) => setTimeout(resolve, 20));
      events.push(who);
    });
  await Promise.all([turn('one', 'a'), turn('one', 'b'), turn('two', 'c')]);
  expect(events.join('')).toBe('acacbb');
  expect(fs.readdirSync(folder)).toEqual([]);
});

test('on Windows a file is replaced once its reader has let go', () => {
  actAs('win32');
  const file = savedAs('progress.json', 'old');
  const refuse = () => {
    throw Object.assign(new Error('in use'), { code: 'EPERM', syscall: 'rename' });
  };
  vi.mocked(fs.renameSync).mockImplementationOnce(refuse).mockImplementationOnce(refuse);
  writeAtomically(file, 'new');
  expect(fs.readFileSync(file, 'utf8')).toBe('new');
});
