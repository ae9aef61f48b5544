import { AsyncLocalStorage } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import { GrainbookError } from '../base/errors.ts';
import type { Outlet } from './output/outlet.ts';
import type { Broadcast, Header } from './protocol.ts';

/** What a running kernel does for the library. A script has no host. */
export interface Host {
  broadcast(message: Broadcast, parent: Header | undefined): void;
  ask(prompt: string, password: boolean, task: Task): Promise<string>;
  /** The task that is given the work of code that belongs to none. */
  latestTask(): Task | undefined;
}

/** The reason with which a task's signal aborts. */
export class Interrupted extends GrainbookError {
  override name = 'Interrupted';
}

let host: Host | undefined;
const storage = new AsyncLocalStorage<Task>();
const unfinished = new Set<Task>();

/**
 * One run of a cell or of a widget's callback. It follows its code through awaits and timers, so
 * that output lands where it belongs and a stop reaches what the code started.
 */
export class Task {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  /** Whether the task's code has been told of the stop by an exception. */
  sawStop = false;
  /** Stopped and no longer waited for: its code goes no further than its next `await`. */
  abandoned = false;

  constructor(
    readonly request: Header | undefined,
    readonly outlet: Outlet,
  ) {
    setMaxListeners(0, this.signal);
  }

  /** Makes `action`, and all that it starts, part of this task. */
  enter<T>(action: () => T): T {
    return storage.run(this, action);
  }

  /** Runs `action` as the task's work, which Stop reaches until it settles. */
  async perform<T>(action: () => T | Promise<T>): Promise<T> {
    unfinished.add(this);
    try {
      return await this.enter(action);
    } finally {
      unfinished.delete(this);
    }
  }

  stop(reason: Interrupted): void {
    this.enter(() => this.controller.abort(reason));
  }

  abandon(): void {
    this.abandoned = true;
    unfinished.delete(this);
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

/** Whether the code runs in a notebook or a console, rather than in a script. */
export function inKernel(): boolean {
  return host !== undefined;
}

/**
 * The signal that aborts when the user stops the running cell or, inside `interact`, when a newer
 * value replaces this run. Hand it to anything that takes a `signal`. Undefined in a script.
 */
export function cellSignal(): AbortSignal | undefined {
  return owningTask()?.signal;
}
