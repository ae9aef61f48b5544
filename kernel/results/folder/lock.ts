// One writer to a folder. Each would-be writer leaves a file whose name says who it is, and then
// looks for others. No file is ever shared, so taking over from a dead writer cannot race.
import {
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { StorageError, writing } from './files.ts';

const NAME = /^writer-(\d+)-(\d+)-(.*)\.lock$/;
/** A process on another machine cannot be asked, so it counts as dead after this much silence. */
const SILENCE_MS = 10 * 60_000;
const HEARTBEAT_MS = 30_000;
const ATTEMPTS = 3;

interface Writer {
  file: string;
  pid: number;
  started: string;
  host: string;
}

const thisHost = (): string => hostname().replace(/[^\w.-]/g, '_');

/** Tells a process from a later one with its number: '0' if the system cannot, nothing if dead. */
function startOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    try {
      process.kill(pid, 0);
      return '0';
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EPERM' ? '0' : undefined;
    }
  }
}

function isAlive({ file, pid, started, host }: Writer): boolean {
  if (host === thisHost()) return [started, '0'].includes(startOf(pid) ?? '');
  const touched = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - touched < SILENCE_MS;
}

function writers(folder: string): Writer[] {
  return readdirSync(folder).flatMap((name) => {
    const [, pid, started, host] = NAME.exec(name) ?? [];
    return pid ? [{ file: join(folder, name), pid: Number(pid), started, host }] : [];
  });
}

export function hasWriter(folder: string): boolean {
  return writers(folder).some(isAlive);
}

function refuse(folder: string, { file, pid, host }: Writer): never {
  throw new InputError(
    `another run is writing to this folder (process ${pid} on ${host}). Wait for it, stop it, ` +
      `or choose another folder. If that process is gone, delete ${file}.`,
    { file: folder },
  );
}

export class FolderLock {
  readonly #file: string;
  readonly #heartbeat: NodeJS.Timeout;
  #touchedAt = performance.now();

  constructor(folder: string) {
    const name = `writer-${process.pid}-${startOf(process.pid)}-${thisHost()}.lock`;
    const file = (this.#file = join(folder, name));
    for (let attempt = 1; ; attempt++) {
      const holder = writers(folder).find(isAlive);
      if (holder) refuse(folder, holder);
      writing(folder, () => writeFileSync(file, '', { flag: 'wx' }));
      const others = writers(folder).filter((writer) => writer.file !== file);
      const rival = others.find(isAlive);
      if (!rival) {
        for (const dead of others) rmSync(dead.file, { force: true });
        break;
      }
      // Two came at the same instant and saw each other. Both step back, for different times.
      rmSync(file);
      if (attempt === ATTEMPTS) refuse(folder, rival);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20 * Math.random());
    }
    this.#heartbeat = setInterval(() => this.#touch(), HEARTBEAT_MS).unref();
  }

  #touch(): boolean {
    this.#touchedAt = performance.now();
    try {
      utimesSync(this.#file, new Date(), new Date());
      return true;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== 'ENOENT';
    }
  }

  /** Throws if the folder has been deleted, or taken over by another writer. */
  confirm(): void {
    // Work that never yields keeps the timer from running.
    const isDue = performance.now() - this.#touchedAt > HEARTBEAT_MS;
    if ((!isDue && existsSync(this.#file)) || this.#touch()) return;
    throw new StorageError(
      `${this.#file} is gone: the folder was deleted, or another run has taken it over.`,
    );
  }

  release(): void {
    clearInterval(this.#heartbeat);
    rmSync(this.#file, { force: true });
  }
}
