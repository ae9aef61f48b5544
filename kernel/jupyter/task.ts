import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners, setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers';
import { GrainbookError } from '../base/errors.ts';
import type { Outlet } from './output/outlet.ts';
import type { Broadcast, Header } from './protocol.ts';

/** What a running kernel does for the library. A script has no host. */
export interface Host {
  /** False for a client that runs a notebook with no one at it, and so can ask for no input. */
  readonly isAttended: boolean;
  broadcast(message: Broadcast, parent: Header | undefined): void;
  ask(prompt: string, password: boolean, task: Task): Promise<string>;
  /** Shows an error, with the user's own part of its stack. */
  showError(error: unknown, outlet: Outlet): void;
  /** The task that is given the output of code that belongs to none. */
  latestTask(): Task | undefined;
}

/** What a stopped task's signal aborts with, and what its waits then throw. */
export class Interrupted extends GrainbookError {
  override name = 'Interrupted';

  constructor() {
    super('Stopped. All variables are kept.');
  }
}

/** How long work that was given the signal has to end by itself. */
const SIGNAL_GRACE_MS = 500;
/** How long `catch` and `finally` blocks have after that. */
const CLEAN_UP_GRACE_MS = 200;

let host: Host | undefined;
const storage = new AsyncLocalStorage<Task>();
const redirection = new AsyncLocalStorage<{ task: Task | undefined; outlet: Outlet }>();
const unfinished = new Set<Task>();

/**
 * One run of a cell or of a widget's callback. It follows its code through awaits and timers, so
 * that output lands where it belongs and a stop reaches what the code started.
 */
export class Task {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  /** Code may be polling the signal, or have combined it with another, with no listener to show. */
  signalWasTaken = false;
  /** What one run of `interact`'s action leaves for the next. */
  memory?: Map<string, unknown>;
  private readonly awaited = new Set<Promise<unknown>>();
  private readonly waits = new Set<() => void>();
  private outcome: Promise<unknown> = Promise.resolve();
  private giveUp: ((error: Error) => void) | undefined;
  private isAbandoned = false;
  private stopping: Promise<void> | undefined;

  constructor(
    readonly request: Header | undefined,
    private readonly ownOutlet: Outlet,
  ) {
    setMaxListeners(0, this.signal);
  }

  /** Where the output of the calling code goes. */
  get outlet(): Outlet {
    const redirected = redirection.getStore();
    return redirected?.task === this ? redirected.outlet : this.ownOutlet;
  }

  /** Makes the task last until `promise`, which must not reject, has settled too. */
  keepOpenFor(promise: Promise<unknown>): void {
    this.awaited.add(promise);
    void promise.then(() => this.awaited.delete(promise));
  }

  /** Makes `action`, and all that it starts, part of this task. */
  enter<T>(action: () => T): T {
    return storage.run(this, action);
  }

  /** Runs the task's work, which `stop` ends even if it would never settle. */
  perform<T>(work: () => T | Promise<T>): Promise<T> {
    unfinished.add(this);
    const outcome = new Promise<T>((resolve, reject) => {
      this.giveUp = reject;
      // From a timer of its own, so that terminating it unwinds none of the caller's code.
      this.enter(() =>
        setTimeout(async () => {
          try {
            this.signal.throwIfAborted();
            const result = await work();
            for (const promise of this.awaited) await promise;
            resolve(result);
          } catch (error) {
            reject(error);
          }
        }),
      );
    }).finally(() => {
      unfinished.delete(this);
      // Timers and promises that the code left behind hold the task, but must not hold its result.
      this.giveUp = undefined;
      this.outcome = Promise.resolve();
    });
    this.outcome = outcome.catch(() => {});
    return outcome;
  }

  /** What every `await` in a cell goes through, so that a stop can end it. */
  async wait(value: unknown): Promise<unknown> {
    let interrupt!: () => void;
    let isInterrupted = false;
    try {
      const result = await new Promise((resolve, reject) => {
        if (this.isAbandoned) return void Promise.resolve(value).catch(() => {});
        interrupt = () => {
          isInterrupted = true;
          resolve(undefined);
        };
        this.waits.add(interrupt);
        Promise.resolve(value).then(resolve, reject);
      });
      // Made here, after the await, so that its stack names the line that was waiting.
      if (isInterrupted) throw new Interrupted();
      return result;
    } finally {
      this.waits.delete(interrupt);
    }
  }

  /**
   * Ends the work by ever firmer means: aborts the signal, then makes the waits throw, and last
   * abandons the code at its next `await`.
   */
  stop(): Promise<void> {
    this.stopping ??= (async () => {
      const isWatched = this.signalWasTaken || getEventListeners(this.signal, 'abort').length > 0;
      this.abort();
      if (isWatched) await this.endOrTimeout(SIGNAL_GRACE_MS);
      for (const interrupt of this.waits) interrupt();
      await this.endOrTimeout(CLEAN_UP_GRACE_MS);
      this.abandon(new Interrupted());
    })();
    return this.stopping;
  }

  /** Gives the work up at once, as when its code has been terminated. */
  abandon(error: Error): void {
    this.abort();
    this.isAbandoned = true;
    if (this.giveUp) this.ownOutlet.skipBacklog();
    this.giveUp?.(error);
  }

  /** Node prints the task with every timer and promise that was made in it. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return '[Task]';
  }

  private abort(): void {
    if (!this.signal.aborted) this.enter(() => this.controller.abort(new Interrupted()));
  }

  private endOrTimeout(milliseconds: number): Promise<unknown> {
    return Promise.race([this.outcome, new Promise((done) => setTimeout(done, milliseconds))]);
  }
}

export const unfinishedTasks = (): Task[] => [...unfinished];

export const currentHost = (): Host | undefined => host;

export function attachHost(kernel: Host): void {
  host = kernel;
}

/** The task that the calling code was started by, if any. */
export const owningTask = (): Task | undefined => storage.getStore();

export const currentTask = (): Task | undefined => owningTask() ?? host?.latestTask();

/** Runs `action` as part of the current task, with its output going elsewhere. */
export function withOutlet<T>(outlet: Outlet, action: () => T): T {
  return redirection.run({ task: currentTask(), outlet }, action);
}

/** Whether the code runs in a notebook or a console, rather than in a script. */
export function inKernel(): boolean {
  return host !== undefined;
}

/**
 * The signal that aborts when the user stops the running cell or, inside `interact`, when a newer
 * value replaces this run. Hand it to anything that takes a `signal`. Undefined in a script.
 */
export function cellSignal(): AbortSignal | undefined {
  const task = owningTask();
  if (task) task.signalWasTaken = true;
  return task?.signal;
}
