import { spawn, type ChildProcess } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { FROM_RUNTIME_FD, TO_RUNTIME_FD, frame, readFrames } from '../link.ts';
import type { FromRuntime, Library, Question, ToRuntime } from '../link.ts';
import type { StreamName } from '../protocol.ts';

/** What `ask` rejects with when the process has died. Its message says why. */
export class RuntimeDied extends Error {
  override name = 'KernelDied';
}

export interface RuntimeListener {
  onMessage(message: Extract<FromRuntime, { kind: 'broadcast' | 'ask' }>): void;
  /** Text that went straight to a file descriptor, as that of a subprocess or native code does. */
  onRawOutput(name: StreamName, text: string): void;
  onDeath(error: RuntimeDied): void;
}

const HAS_PROCESS_GROUPS = process.platform !== 'win32';
const LAST_WORDS_MS = 200;
const SHUTDOWN_MS = 1000;

function causeOfDeath(code: number | null, signal: string | null, lastWords: string): string {
  if (/heap out of memory|Fatal (javascript|process) (OOM|out of memory)/i.test(lastWords)) {
    return (
      'it ran out of memory for JavaScript objects. Keep large data in typed arrays, or start ' +
      'Jupyter with NODE_OPTIONS=--max-old-space-size=8192 (in MB)'
    );
  }
  if (signal === 'SIGKILL') {
    return 'it was killed (SIGKILL). The system does that when the machine runs out of memory';
  }
  if (signal === null) return `it exited with code ${code}, as after a call of process.exit`;
  const isCrash = ['SIGSEGV', 'SIGBUS', 'SIGILL', 'SIGABRT', 'SIGTRAP'].includes(signal);
  return isCrash ? `it crashed in native code (${signal})` : `it was ended by the signal ${signal}`;
}

/** The process that runs the user's code, as the server sees it. */
export class RuntimeProcess {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly waiting = new Map<number, (answer: unknown) => void>();
  private hasStarted = false;
  private lastId = 0;
  private lastWords = '';

  constructor(library: Library, listener: RuntimeListener) {
    const entry = fileURLToPath(new URL('../runtime/main.js', import.meta.url));
    this.child = spawn(process.execPath, [entry, JSON.stringify(library)], {
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe'],
      detached: HAS_PROCESS_GROUPS,
      windowsHide: true,
    });
    for (const name of ['stdout', 'stderr'] as const) {
      this.child[name]!.setEncoding('utf8').on('data', (text: string) => {
        if (name === 'stderr') this.lastWords = (this.lastWords + text).slice(-20_000);
        listener.onRawOutput(name, text);
      });
    }
    // A broken pipe means that the process has died, which its exit will tell.
    for (const fd of [TO_RUNTIME_FD, FROM_RUNTIME_FD]) this.child.stdio[fd]!.on('error', () => {});
    readFrames<FromRuntime>(this.child.stdio[FROM_RUNTIME_FD] as Readable, (message) => {
      if (message.kind === 'started') return void (this.hasStarted = true);
      if (message.kind !== 'answer') return listener.onMessage(message);
      this.waiting.get(message.id)?.(message.answer);
      this.waiting.delete(message.id);
    });
    this.ended = this.exit().then((cause) => {
      const wasExpected = !this.isAlive;
      this.isAlive = false;
      const error = new RuntimeDied(
        `The process that runs your code died: ${cause}. All variables are lost. The kernel is ready again; run the cells from the top.`,
      );
      if (!wasExpected) listener.onDeath(error);
      for (const settle of this.waiting.values()) settle(error);
    });
  }

  tell(message: ToRuntime): void {
    (this.child.stdio[TO_RUNTIME_FD] as Writable).write(frame(message));
  }

  async ask<Answer>(question: Question): Promise<Answer> {
    const id = ++this.lastId;
    this.tell({ ...question, id });
    const answer = await new Promise((resolve) => this.waiting.set(id, resolve));
    if (answer instanceof RuntimeDied) throw answer;
    return answer as Answer;
  }

  /** Resolves when all of the user's code has stopped. */
  interrupt(): Promise<void> {
    const stopped = this.ask<void>({ kind: 'interrupt' });
    // A cell that is inside execSync cannot be reached until its subprocess ends. The runtime
    // itself ignores this signal, once it has started.
    if (HAS_PROCESS_GROUPS && this.hasStarted) this.signalGroup('SIGINT');
    return stopped;
  }

  /** Lets the user's exit handlers run, unless the process is too busy. */
  async shutDown(): Promise<void> {
    this.isAlive = false;
    this.tell({ kind: 'shutdown' });
    await Promise.race([this.ended, sleep(SHUTDOWN_MS, undefined, { ref: false })]);
    this.signalGroup('SIGKILL');
    await this.ended;
  }

  private async exit(): Promise<string> {
    const closed = new Promise((resolve) => this.child.on('close', resolve));
    const ending = await new Promise<[number | null, string | null] | Error>((resolve) => {
      this.child.on('exit', (code, signal) => resolve([code, signal])).on('error', resolve);
    });
    if (ending instanceof Error) return `it could not start (${ending.message})`;
    // A subprocess that outlives it can hold the pipes open.
    await Promise.race([closed, sleep(LAST_WORDS_MS, undefined, { ref: false })]);
    this.signalGroup('SIGKILL');
    return causeOfDeath(...ending, this.lastWords);
  }

  private signalGroup(signal: NodeJS.Signals): void {
    try {
      if (HAS_PROCESS_GROUPS) process.kill(-this.child.pid!, signal);
      else this.child.kill(signal);
    } catch {
      // The group is empty already.
    }
  }
}
