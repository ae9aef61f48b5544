// Where scale-20 spends its time on one thread, and how fast each kind of task computes.
import { readExaConstit, simulate } from 'grainbook';
import * as core from '../../dist/kernel/compute/hot/core.js';
import { Machine } from '../../dist/kernel/compute/machine.js';
import { WASM } from '../../dist/kernel/compute/wasm.js';
import { caseFile } from './decks/stage.mjs';
import { countFlops, peakRate } from './loops/arithmetic.mjs';
import { withBackend } from './loops/machines.mjs';

/** The names of each kind's tasks, and how many of its numbers fit in the place of a double. */
const KINDS = {
  'material, kinematics and forces': [/Forces|sumAtNodes|Uniformly/, 1],
  'stiffness assembly': [/assembleStiffness/, 2],
  'Krylov iterations': [/swe(ep|pt)|Vector/, 2],
  'multigrid set-up': [/product|Prolongation|transpose|invert|Jacobi|orderRows/, 2],
  'means for output': [/[mM]eans/, 1],
};

const kindOfTask = new Map(
  Object.entries(core).map(([name, task]) => [
    task,
    Object.keys(KINDS).find((kind) => KINDS[kind][0].test(name)),
  ]),
);

/** Runs the deck, and sums by kind how far its tasks move `gauge`. */
async function measure(deck, gauge) {
  const sums = Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, 0]));
  const { run } = Machine.prototype;
  Machine.prototype.run = function (task, ...rest) {
    const before = gauge();
    const result = run.call(this, task, ...rest);
    if (kindOfTask.get(task)) sums[kindOfTask.get(task)] += gauge() - before;
    return result;
  };
  const start = gauge();
  const { inputs } = await simulate({ ...deck, threads: 1, saveEvery: 0 });
  Machine.prototype.run = run;
  return { sums, total: gauge() - start, backend: inputs.backend };
}

export default async function (report) {
  const deck = await readExaConstit(caseFile('scale-20', 'options.toml'));
  const peak = await peakRate();
  const times = await withBackend(process.env.GRAINBOOK_BACKEND || 'native', () =>
    measure(deck, () => performance.now()),
  );
  // This puts away the idle machine, whose engine does not count.
  Machine.acquire(WASM, 2).release(false);
  const { gauge, undo } = countFlops();
  const flops = await withBackend('wasm', () => measure(deck, gauge)).finally(undo);
  const share = (time) => `${((100 * time) / times.total).toFixed(0)} % of the time`;
  report(times.backend, `${(times.total / 1000).toFixed(2)} s`);
  for (const [kind, time] of Object.entries(times.sums)) {
    const rate = flops.sums[kind] / time / 1e6;
    const ofLimit = (100 * rate) / (KINDS[kind][1] * peak);
    report(
      kind,
      `${share(time)}, ${rate.toFixed(1)} Gflop/s, ${ofLimit.toFixed(0)} % of the limit`,
    );
  }
  report(
    'JavaScript',
    share(Object.values(times.sums).reduce((rest, time) => rest - time, times.total)),
  );
  report('fused multiply-adds alone, in double precision', `${peak.toFixed(1)} Gflop/s`);
}
