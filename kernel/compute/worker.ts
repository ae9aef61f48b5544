// A thread of the pool. It never returns to JavaScript until the pool closes.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { instantiate } from './kernels.ts';

const { module, memory, board, thread } = workerData;
const kernels = instantiate(module, memory);
kernels.join(board, thread);
try {
  kernels.serve();
} catch (error) {
  // The caller is inside WebAssembly and will fail before any message could reach it.
  writeSync(2, `A solver thread failed: ${(error as Error).stack}\n`);
  kernels.reportBroken();
}
