// Tells one process from every other: ids are used again, and a laptop changes its host name.
import { execFileSync } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Koffi from 'koffi';

/** The start of a process that exists, on a system that will not tell more. */
export const UNKNOWN_START = '0';

const printedBy = (command: string, args: string[]): string =>
  execFileSync(command, args, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { PATH: `${process.env.PATH}:/bin:/usr/sbin`, LC_ALL: 'C', TZ: 'UTC' },
  });

/** In clock ticks since the boot. */
function startOnLinux(pid: number): string | undefined {
  // QEMU, as in Docker on another processor, makes up a process's own /proc/PID/stat.
  const stat = readFileSync(`/proc/${pid}/task/${pid}/stat`, 'latin1');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? undefined : fields[19];
}

/** In seconds since 1970. */
function startFromPs(pid: number): string | undefined {
  const line = printedBy('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', `${pid}`]);
  const [, state, date] = /^\s*(\S+)\s+(.*\S)/.exec(line)!;
  return state.startsWith('Z') ? undefined : String(Date.parse(`${date} UTC`) / 1000 || 0);
}

const QUERY_LIMITED_INFORMATION = 0x1000;

/** In steps of 100 ns since 1601. */
function startOnWindows(pid: number): string {
  const koffi: typeof Koffi = createRequire(import.meta.url)('koffi');
  const system = koffi.load('kernel32.dll');
  const open = system.func('void *OpenProcess(uint32_t, int, uint32_t)');
  const timesOf = system.func('int GetProcessTimes(void *, void *, void *, void *, void *)');
  const handle = open(QUERY_LIMITED_INFORMATION, 0, pid);
  if (!handle) return UNKNOWN_START;
  const [creation, unused] = [new BigUint64Array(1), new BigUint64Array(1)];
  timesOf(handle, creation, unused, unused, unused);
  system.func('int CloseHandle(void *)')(handle);
  return String(creation[0]);
}

/** When a process of this machine started, as digits to compare. Undefined if it is dead. */
export function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return undefined;
  }
  try {
    if (process.platform === 'linux') return startOnLinux(pid);
    return process.platform === 'win32' ? startOnWindows(pid) : startFromPs(pid);
  } catch {
    return UNKNOWN_START;
  }
}

/** The same for all processes that can see each other's ids, whatever the host is called now. */
export function machineId(): string | undefined {
  try {
    if (process.platform === 'linux') {
      // Not /etc/machine-id, which the nodes of a cluster often have from one image.
      const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
      return `${boot} ${readlinkSync('/proc/self/ns/pid')}`;
    }
    if (process.platform !== 'darwin') return undefined;
    const device = printedBy('ioreg', ['-rd1', '-c', 'IOPlatformExpertDevice']);
    return /"IOPlatformUUID" = "(.+)"/.exec(device)?.[1];
  } catch {
    return undefined;
  }
}

/** Blocks this thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
