// A small cyclic simulation. As a program, it resumes the run in a folder, prints the number of
// each step that it finishes, and then waits to be killed once it has reached a given step.
import { writeSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Orientations } from '../../dist/kernel/crystal/public.js';
import { crystal, voce } from '../../dist/kernel/materials/public.js';
import { Mesh } from '../../dist/kernel/mesh/public.js';
import { uniaxial } from '../../dist/kernel/solver/public.js';
import { simulate } from '../../dist/kernel/solver/simulate.js';

export const pull = uniaxial({ axis: 'z', rate: 1e-3, strain: 0.006, steps: 30 });
export const push = uniaxial({ axis: 'z', rate: 1e-3, strain: -0.008, steps: 40 });

export const run = (options) =>
  simulate({
    mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 8, seed: 1 }),
    material: crystal({
      lattice: 'fcc',
      elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
      slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }),
    }),
    orientations: Orientations.random(8, { seed: 1 }),
    loading: [pull, push],
    threads: 1,
    saveEvery: 2,
    ...options,
  });

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [out, lastStep] = process.argv.slice(2);
  const onStep = ({ steps }) => {
    writeSync(1, `${steps.at(-1)}\n`);
    if (steps.at(-1) >= Number(lastStep))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600_000);
  };
  await run({ out, resume: true, checkpointEvery: 3, onStart: onStep, onStep });
}
