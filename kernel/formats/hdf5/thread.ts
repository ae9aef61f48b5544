// A damaged file can send the HDF5 library into an endless loop, or leave it unable to read sound
// files. So it runs on a thread that has limits, and is replaced after any fault.
import { once } from 'node:events';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { packagePath } from '../../base/paths.ts';
import type { Operations } from './worker.ts';

/** The library's own failure, as opposed to one of ours. */
export class Hdf5Fault extends Error {}

const POLL_MS = 50;
/** Waiting for a slow disk or a busy machine may take this many times the work itself. */
const PATIENCE = 100;

/** Many times the processor time, and several times the memory, that a sound file takes. */
const allowanceFor = (bytes: number): { seconds: number; memory: number } => ({
  seconds: 3 + bytes / 1e7,
  memory: 2 ** 28 + 8 * bytes,
});

const processorSeconds = (): number => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
};

/** HDF5 lists its whole call stack, and the last entry is the cause. A trap tells users nothing. */
const causeIn = (message: string): string =>
  [...message.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? 'its structure is damaged';

export class Hdf5Thread {
  private static idle?: Hdf5Thread;
  private readonly channel = new MessageChannel();
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker = new Worker(
    packagePath('dist', 'kernel', 'formats', 'hdf5', 'worker.js'),
    {
      workerData: { port: this.channel.port2, answered: this.answered },
      transferList: [this.channel.port2],
      execArgv: [],
    },
  );

  /** A thread with no file open. Call `release` or `discard` when done with it. */
  static async acquire(): Promise<Hdf5Thread> {
    const { idle } = Hdf5Thread;
    Hdf5Thread.idle = undefined;
    if (idle) return idle;
    const thread = new Hdf5Thread();
    await once(thread.worker, 'message');
    // A thread that dies later gives no answer, which `call` reports.
    thread.worker.on('error', () => {}).unref();
    return thread;
  }

  /** Waits for the result of an operation that handles up to about `bytes`. */
  call<Name extends keyof Operations>(
    bytes: number,
    name: Name,
    ...args: Parameters<Operations[Name]>
  ): ReturnType<Operations[Name]> {
    const { answered, channel } = this;
    Atomics.store(answered, 0, 0);
    channel.port1.postMessage([name, ...args]);
    const { seconds, memory } = allowanceFor(bytes);
    const [start, held] = [processorSeconds(), process.memoryUsage.rss()];
    for (let waited = 0; !this.isAnswered();) {
      const isSlow =
        processorSeconds() - start > seconds || (waited += POLL_MS) > 1000 * PATIENCE * seconds;
      if (isSlow || process.memoryUsage.rss() - held > memory) {
        throw new Hdf5Fault('reading it does not come to an end, so it must be damaged');
      }
    }
    const { result, fault } = receiveMessageOnPort(channel.port1)!.message;
    if (fault !== undefined) throw new Hdf5Fault(causeIn(fault));
    return result;
  }

  private isAnswered(): boolean {
    Atomics.wait(this.answered, 0, 0, POLL_MS);
    return Atomics.load(this.answered, 0) === 1;
  }

  release(): void {
    Hdf5Thread.idle?.discard();
    Hdf5Thread.idle = this;
  }

  discard(): void {
    void this.worker.terminate();
  }
}
