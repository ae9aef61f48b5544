// One holder to a lock. Each would-be holder leaves a file whose name says who it is, and then
// looks for others. No file is ever shared, so taking over from a dead holder cannot race.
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
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../base/errors.ts';
import { UNKNOWN_START, machineId, pause, startOf } from '../../base/processes.ts';
import { StorageError, makeFolder, writing } from './files.ts';

/** The name of the lock of a run's folder. */
const WRITER = 'writer';
const FILE_NAME = /^(\w+)-(\d+)-(\d+)-(.*)\.lock$/;
/** A process on another machine cannot be asked, so it counts as dead after this much silence. */
const SILENCE_MS = 10 * 60_000;
const HEARTBEAT_MS = 30_000;
const POLL_MS = 250;
const ATTEMPTS = 3;

interface Holder {
  file: string;
  pid: number;
  started: string;
  host: string;
}

/** What a lock's file holds. Every part may be missing. */
interface Origin {
  machine?: string;
  slurmJob?: string;
  /** How often Slurm had put that job back in the queue. */
  restarts?: number;
}

const thisHost = (): string => hostname().replace(/[^\w.-]/g, '_');

let known: { started: string; machine?: string } | undefined;
const thisProcess = (): NonNullable<typeof known> =>
  (known ??= { started: startOf(process.pid)!, machine: machineId() });

function thisOrigin(): Origin {
  const { SLURM_CLUSTER_NAME: cluster, SLURM_JOB_ID: job, SLURM_RESTART_COUNT } = process.env;
  const { machine } = thisProcess();
  if (!job) return { machine };
  return { machine, slurmJob: `${job}@${cluster}`, restarts: Number(SLURM_RESTART_COUNT ?? 0) };
}

function originOf({ file }: Holder): Origin {
  try {
    return Object(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return {};
  }
}

function isAlive(holder: Holder): boolean {
  const [theirs, ours] = [originOf(holder), thisOrigin()];
  const isSameJob = ours.slurmJob !== undefined && theirs.slurmJob === ours.slurmJob;
  if (isSameJob && theirs.restarts! < ours.restarts!) return false;
  if (holder.host === thisHost() || (ours.machine && theirs.machine === ours.machine)) {
    const started = startOf(holder.pid);
    if (started === undefined) return false;
    if (![started, holder.started].includes(UNKNOWN_START)) return started === holder.started;
  }
  const touched = statSync(holder.file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - touched < SILENCE_MS;
}

function holders(folder: string, name: string): Holder[] {
  return readdirSync(folder).flatMap((entry) => {
    const [, lock, pid, started, host] = FILE_NAME.exec(entry) ?? [];
    return lock === name ? [{ file: join(folder, entry), pid: Number(pid), started, host }] : [];
  });
}

export function hasWriter(folder: string): boolean {
  return holders(folder, WRITER).some(isAlive);
}

/** Removes what a Slurm or Flux job that has ended left on another node, which cannot be asked. */
export function forgetWriters(folder: string): void {
  for (const { file, host } of existsSync(folder) ? holders(folder, WRITER) : []) {
    if (host !== thisHost()) rmSync(file, { force: true });
  }
}

/** A lock among processes, also of different machines, that is kept as a file in a folder. */
export class FolderLock {
  readonly #file: string;
  readonly #heartbeat: NodeJS.Timeout;
  #touchedAt = performance.now();

  private constructor(file: string) {
    this.#file = file;
    this.#heartbeat = setInterval(() => this.#touch(), HEARTBEAT_MS).unref();
  }

  static #take(folder: string, name: string): FolderLock | Holder {
    makeFolder(folder);
    const file = join(folder, `${name}-${process.pid}-${thisProcess().started}-${thisHost()}.lock`);
    for (let attempt = 1; ; attempt++) {
      const holder = holders(folder, name).find(isAlive);
      if (holder) return holder;
      writing(folder, () => writeFileSync(file, JSON.stringify(thisOrigin())));
      const others = holders(folder, name).filter((other) => other.file !== file);
      const rival = others.find(isAlive);
      if (!rival) {
        for (const dead of others) rmSync(dead.file, { force: true });
        return new FolderLock(file);
      }
      // Two came at the same instant and saw each other. Both step back, for different times.
      rmSync(file, { force: true });
      if (attempt === ATTEMPTS) return rival;
      pause(20 * Math.random());
    }
  }

  /** The lock of a run's folder. Throws if another run has it. */
  static ofWriter(folder: string): FolderLock {
    const taken = FolderLock.#take(folder, WRITER);
    if (taken instanceof FolderLock) return taken;
    throw new InputError(
      `another run is writing to this folder (process ${taken.pid} on ${taken.host}). Wait for ` +
        `it, stop it, or choose another folder. If that process is gone, delete ${taken.file}.`,
      { file: folder },
    );
  }

  /** The lock `name`, which is letters and digits, unless it is held. */
  static ifFree(folder: string, name: string): FolderLock | undefined {
    const taken = FolderLock.#take(folder, name);
    return taken instanceof FolderLock ? taken : undefined;
  }

  /** Runs `action` under the lock `name`, once that is free. `onWait` is told who has it. */
  static async during<T>(
    folder: string,
    name: string,
    action: () => Promise<T>,
    { signal, onWait }: { signal?: AbortSignal; onWait?: (holder: string) => void } = {},
  ): Promise<T | undefined> {
    for (let round = 0; !signal?.aborted; round++) {
      const taken = FolderLock.#take(folder, name);
      if (taken instanceof FolderLock) return action().finally(() => taken.release());
      if (round === 1) onWait?.(`process ${taken.pid} on ${taken.host}, which holds ${taken.file}`);
      await sleep(POLL_MS);
    }
    return undefined;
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
