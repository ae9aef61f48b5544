// One rank of `measureOnRanks`: solves an options file, and rank 0 prints what each has counted.
import { readExaConstit, simulate } from 'grainbook';
import { gatherValues } from '../../../dist/kernel/parallel/communicator.js';
import { joinWorld, leaveWorld } from '../../../dist/kernel/parallel/world.js';

const communicator = await joinWorld();
const options = await readExaConstit(process.argv[2]);
const counts = () => ({ ...communicator.traffic, cpuSeconds: process.cpuUsage().user / 1e6 });
let setUp;
const onStart = () => (setUp = counts());
const run = await simulate({ ...options, threads: 1, saveEvery: 0, onStart });
const total = (name) => run.steps.reduce((sum, step) => sum + run.averagesAt(step)[name][0], 0);
const inSteps = Object.entries(counts()).map(([key, all]) => [key, all - setUp[key]]);
const ranks = gatherValues(communicator, {
  ...Object.fromEntries(inSteps),
  peakBytes: 1024 * process.resourceUsage().maxRSS,
  hasWholeMesh: options.mesh.isBuilt,
});
if (communicator.rank === 0) {
  const stress = run.steps.slice(1).flatMap((step) => [...run.averagesAt(step).stress]);
  const [krylov, newton] = ['krylovIterations', 'newtonIterations'].map(total);
  console.log(JSON.stringify({ krylov, newton, stress, ranks }));
}
leaveWorld();
