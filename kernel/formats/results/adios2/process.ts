// The ADIOS2 library, in a process of its own. `session.ts` says why.
import { writeSync } from 'node:fs';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { Adios2File } from './library.ts';

const POLL_MS = 50;
/** Waiting for a slow disk or a busy machine may take this many times the work itself. */
const PATIENCE = 30;

/** The processor time and the memory that one call may take. */
export interface Allowance {
  seconds: number;
  bytes: number;
}

const processorSeconds = (): number => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
};

if (isMainThread) {
  const limits = new Float64Array(new SharedArrayBuffer(24)).fill(Infinity);
  new Worker(new URL(import.meta.url), { workerData: limits }).unref();
  let file: Adios2File;
  process.on('message', ([{ seconds, bytes }, name, args]: [Allowance, keyof Adios2File, []]) => {
    const end = Date.now() + 1000 * PATIENCE * seconds;
    limits.set([processorSeconds() + seconds, process.memoryUsage.rss() + bytes, end]);
    try {
      file ??= new Adios2File(process.argv[2]);
      const result = (file[name] as () => unknown)(...args);
      limits.fill(Infinity);
      process.send!({ result });
    } catch (error) {
      writeSync(2, `\n${(error as Error).message}\n`);
      process.exit(1);
    }
  });
} else {
  // A native call cannot be interrupted, so a second thread watches it.
  const limits = workerData as Float64Array;
  const parent = process.ppid;
  setInterval(() => {
    const used = [processorSeconds(), process.memoryUsage.rss(), Date.now()];
    if (process.ppid === parent && used.every((amount, at) => amount <= limits[at])) return;
    try {
      writeSync(2, '\nreading it does not come to an end, so it must be damaged\n');
    } finally {
      process.kill(process.pid, 'SIGKILL');
    }
  }, POLL_MS);
}
