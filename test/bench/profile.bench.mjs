// Where scale-20 spends its time on one thread, and how fast each kind of kernel computes.
import { readExaConstit, simulate } from 'grainbook';
import { compiledModule, instantiate } from '../../dist/kernel/compute/kernels.js';
import { Machine } from '../../dist/kernel/compute/machine.js';
import { caseFile } from './decks/stage.mjs';
import { countingKernels, peakRate } from './loops/arithmetic.mjs';

const KINDS = {
  'material, kinematics and forces': /Forces|sumAtNodes/,
  'stiffness assembly': /assembleStiffness/,
  'Krylov iterations': /smooth|Vector/,
  'multigrid set-up': /product|Prolongation|transpose|invert|Jacobi|orderRows/,
  'means for output': /[mM]eans/,
};

/** Runs the deck on the kernels of `module`, and sums by kind how far they move `gauge`. */
async function measure(deck, module, gauge) {
  const sums = Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, 0]));
  const machine = Machine.acquire(1);
  const usual = machine.kernels;
  const kernels = instantiate(module, machine.memory);
  kernels.join(machine.board.byteOffset, 0);
  const gauged = ([name, kernel]) => {
    const kind = Object.keys(KINDS).find((each) => KINDS[each].test(name));
    const call = (...args) => {
      const before = gauge(kernels);
      const result = kernel(...args);
      sums[kind] += gauge(kernels) - before;
      return result;
    };
    return [name, kind ? call : kernel];
  };
  machine.kernels = Object.fromEntries(Object.entries(kernels).map(gauged));
  // The next simulation on one thread takes this machine.
  machine.release();
  const start = gauge(kernels);
  await simulate({ ...deck, threads: 1, saveEvery: 0 });
  machine.kernels = usual;
  return { sums, total: gauge(kernels) - start };
}

export default async function (report) {
  const deck = await readExaConstit(caseFile('scale-20', 'options.toml'));
  const times = await measure(deck, compiledModule(), () => performance.now());
  const flops = await measure(deck, countingKernels(), (kernels) => Number(kernels.flops.value));
  const share = (time) => `${((100 * time) / times.total).toFixed(0)} % of the time`;
  for (const [kind, time] of Object.entries(times.sums)) {
    report(kind, `${share(time)}, ${(flops.sums[kind] / time / 1e6).toFixed(1)} Gflop/s`);
  }
  report(
    'JavaScript',
    share(Object.values(times.sums).reduce((rest, time) => rest - time, times.total)),
  );
  report('fused multiply-adds alone, in double precision', `${peakRate().toFixed(1)} Gflop/s`);
}
