// The main thread's half of a stop. The other half is in watchdog.ts.
import process from 'node:process';
import { clearInterval, setInterval } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Interrupted, owningTask, unfinishedTasks, type Task } from '../task.ts';
import { BEFORE_TERMINATION, StopState } from './stop-state.ts';
import { KERNEL_FOLDER } from './traceback.ts';

const PULSE_MS = 20;
const LONGEST_STOP_MS = 2500;

/** The files of the code that is running, innermost first, apart from the caller's own frames. */
function runningFiles(): string[] {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, sites) => sites.map((site) => site.getScriptNameOrSourceURL());
  const files = new Error().stack as unknown as (string | null)[];
  Error.prepareStackTrace = prepareStackTrace;
  return files.filter((file): file is string => Boolean(file) && file !== import.meta.url);
}

export class Stopper {
  readonly state = new Int32Array(new SharedArrayBuffer(4 * StopState.size));
  /** Thrown through Node's handler of uncaught errors, only for the tidying that it does. */
  readonly marker = new Error('termination');
  private victim: { task: Task | undefined; error: Error } | undefined;

  /** `isSafe` tells whether the kernel's own state would survive a termination right now. */
  constructor(private readonly isSafe: () => boolean) {
    const value = (): void => this.beforeTermination();
    Object.defineProperty(globalThis, Symbol.for(BEFORE_TERMINATION), { value });
  }

  /** Stops every task, and resolves when all have ended. */
  async interrupt(id: number): Promise<void> {
    const beat = (): number => Atomics.add(this.state, StopState.pulse, 1);
    const pulse = setInterval(beat, PULSE_MS);
    beat();
    this.afterTermination();
    const stopped = Promise.all(unfinishedTasks().map((task) => task.stop()));
    // A termination drops queued promise callbacks, and the watch must end even if one was ours.
    await Promise.race([stopped, sleep(LONGEST_STOP_MS)]);
    clearInterval(pulse);
    Atomics.store(this.state, StopState.finished, Math.max(id, this.state[StopState.finished]));
  }

  afterTermination(): void {
    const { victim } = this;
    this.victim = undefined;
    victim?.task?.abandon(victim.error);
  }

  /** Runs on top of whatever code the watchdog found running. */
  private beforeTermination(): void {
    // On a loaded machine, the thread may be idle or in the kernel's own code, and merely slow.
    const isKernels = (file: string): boolean =>
      file.startsWith('node:') || file.startsWith(KERNEL_FOLDER);
    const files = runningFiles();
    const task = owningTask();
    const isUsersCode =
      !files.every(isKernels) || (task && files.includes('node:internal/util/inspect'));
    if (!this.isSafe() || !isUsersCode) return;
    this.victim = { task, error: new Interrupted() };
    // Termination skips the code that pops Node's stack of async contexts, and Node aborts when it
    // finds that stack wrong. Its handler of uncaught errors is the one thing that empties it.
    (process as unknown as { _fatalException(error: Error): void })._fatalException(this.marker);
    Atomics.store(this.state, StopState.handshake, 1);
    // A spin, because the interrupted code may itself be inside Atomics.wait.
    while (Atomics.compareExchange(this.state, StopState.handshake, 2, 0) !== 2);
  }
}
