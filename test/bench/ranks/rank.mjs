// One rank of `measureOnRanks`: solves an options file, and rank 0 prints what each has counted.
import { readExaConstit, simulate } from 'grainbook';
import { gatherValues } from '../../../dist/kernel/parallel/communicator.js';
import { joinWorld, leaveWorld } from '../../../dist/kernel/parallel/world.js';

const communicator = await joinWorld();
const options = await readExaConstit(process.argv[2]);
let setUp;
const onStart = () => (setUp = process.cpuUsage());
const run = await simulate({ ...options, threads: 1, saveEvery: 0, onStart });
const ranks = gatherValues(communicator, {
  ...communicator.traffic,
  peakBytes: 1024 * process.resourceUsage().maxRSS,
  hasWholeMesh: options.mesh.isBuilt,
});
if (communicator.rank === 0) {
  const stress = run.steps.slice(1).flatMap((step) => [...run.averagesAt(step).stress]);
  const krylov = run.steps.reduce((sum, step) => sum + run.averagesAt(step).krylovIterations[0], 0);
  const cpuSeconds = process.cpuUsage(setUp).user / 1e6;
  console.log(JSON.stringify({ krylov, stress, cpuSeconds, ranks }));
}
leaveWorld();
