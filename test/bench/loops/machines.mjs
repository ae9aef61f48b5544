import { chooseBackend } from '../../../dist/kernel/compute/backend.js';
import { Machine } from '../../../dist/kernel/compute/machine.js';

/** Runs `work` with GRAINBOOK_BACKEND set, in this process and in those that it starts. */
export async function withBackend(name, work) {
  const { GRAINBOOK_BACKEND = '' } = process.env;
  process.env.GRAINBOOK_BACKEND = name;
  try {
    return await work();
  } finally {
    process.env.GRAINBOOK_BACKEND = GRAINBOOK_BACKEND;
  }
}

/** A machine of one thread that can load the programs: a native one, unless WebAssembly is asked for. */
export async function fastestMachine(programs = []) {
  const { backend } = await chooseBackend({ programs, seconds: Infinity, bytes: 0, what: '' });
  return Machine.acquire(backend, 1);
}

export function bestSeconds(work) {
  let best = Infinity;
  for (const end = performance.now() + 400; performance.now() < end;) {
    const start = performance.now();
    work();
    best = Math.min(best, performance.now() - start);
  }
  return best / 1000;
}
