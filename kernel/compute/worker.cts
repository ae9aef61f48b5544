// A thread of the pool. It never returns to JavaScript until the pool closes. It is CommonJS and
// loads nothing of ours, so that it starts sooner.
import fs = require('node:fs');
import threads = require('node:worker_threads');
import type { Instance } from './kernels.ts' with { 'resolution-mode': 'import' };

declare const WebAssembly: { Instance: Instance };

const { compiled, memory, board, thread } = threads.workerData;
const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
kernels.join(board, thread);
try {
  kernels.serve();
} catch (error) {
  // The caller is inside WebAssembly and will fail before any message could reach it.
  fs.writeSync(2, `A solver thread failed: ${(error as Error).stack}\n`);
  kernels.reportBroken();
}
