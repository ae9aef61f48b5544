// A thread of the pool. It never returns to JavaScript until the pool closes.
import { workerData } from 'node:worker_threads';
import { instantiate } from './kernels.ts';

const { module, memory, board, thread } = workerData;
const kernels = instantiate(module, memory);
kernels.join(board, thread);
try {
  kernels.serve();
} catch (error) {
  kernels.reportBroken();
  throw error;
}
