// A thread of WebAssembly's pool. Until the pool closes, it returns to JavaScript only to link programs.
import fs = require('node:fs');
import threads = require('node:worker_threads');
import linker = require('./wasm-linker.cjs');

const { memory, port, routine, job, thread, broken } = threads.workerData;

function catchUp(): void {
  for (let got; (got = threads.receiveMessageOnPort(port));) link(got.message);
}

const { link, call } = linker(memory, catchUp);
catchUp();
try {
  call(routine, job, thread);
} catch (error) {
  // The caller is inside WebAssembly and will fail before any message could reach it.
  fs.writeSync(2, `A solver thread failed: ${(error as Error).stack}\n`);
  Atomics.store(new Int32Array(memory.buffer, broken, 1), 0, 1);
}
