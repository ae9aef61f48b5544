// A thread of the runtime that is never busy. It reads the server's messages for the main thread,
// and terminates that thread's code when a stop finds it in a loop that does not yield.
import { Session } from 'node:inspector';
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { TO_RUNTIME_FD, readFrames, type ToRuntime } from '../link.ts';
import { BEFORE_TERMINATION, StopState } from './stop-state.ts';

/** How long the main thread may go without yielding, once it has been asked to stop. */
const PATIENCE_MS = 400;
const POLL_MS = 10;

const state = workerData as Int32Array;
const read = (slot: number): number => Atomics.load(state, slot);

/**
 * The inspector runs its requests in the midst of any JavaScript. The first one has the main thread
 * agree and hold still until the second is queued, so that the second hits what the first one saw.
 */
async function terminate(): Promise<boolean> {
  const session = new Session();
  session.connectToMainThread();
  let isAnswered = false;
  const expression = `this[Symbol.for('${BEFORE_TERMINATION}')]?.()`;
  session.post('Runtime.evaluate', { expression, silent: true }, () => (isAnswered = true));
  while (!isAnswered && read(StopState.handshake) === 0) await sleep(1);
  const hasAgreed = read(StopState.handshake) === 1;
  if (hasAgreed) {
    isAnswered = false;
    session.post('Runtime.terminateExecution', () => (isAnswered = true));
    Atomics.store(state, StopState.handshake, 2);
    for (let waited = 0; !isAnswered && waited < PATIENCE_MS; waited += POLL_MS)
      await sleep(POLL_MS);
    parentPort!.postMessage({ kind: 'terminated' });
  }
  session.disconnect();
  return hasAgreed;
}

let latestInterrupt = 0;
let isWatching = false;

async function watch(): Promise<void> {
  isWatching = true;
  let [pulse, since] = [read(StopState.pulse), performance.now()];
  while (read(StopState.finished) < latestInterrupt) {
    await sleep(POLL_MS);
    const isStuck = read(StopState.pulse) === pulse;
    if (isStuck && (performance.now() - since < PATIENCE_MS || !(await terminate()))) continue;
    [pulse, since] = [read(StopState.pulse), performance.now()];
  }
  isWatching = false;
}

const server = new Socket({ fd: TO_RUNTIME_FD, readable: true, writable: false });
readFrames<ToRuntime>(server, (message) => {
  parentPort!.postMessage(message);
  if (message.kind !== 'interrupt') return;
  latestInterrupt = message.id;
  if (!isWatching) void watch();
});
// Without a server nobody can reach this process, and a busy main thread would never notice.
server.on('error', () => {});
server.on('close', () => {
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
});
