// The self-consistent method: its time, and how far the usual steps are from very short ones.
import { Orientations, preset, selfConsistent, uniaxial } from '../../dist/kernel/index.js';

const material = preset('copper');
const rate = 1e-3;

async function timeOf(count, strain, threads) {
  const orientations = Orientations.random(count, { seed: 1 });
  const loading = uniaxial({ rate, strain, steps: 50 });
  const times = [];
  for (let round = 0; round < (count > 1000 ? 1 : 4); round++) {
    const [start, used] = [performance.now(), process.cpuUsage()];
    const run = await selfConsistent({ material, orientations, loading, threads });
    const { user, system } = process.cpuUsage(used);
    const [seconds, cpu] = [(performance.now() - start) / 1000, (user + system) / 1e6];
    times.push({ seconds, cpu, backend: run.inputs.backend });
  }
  const [best] = times.toSorted((a, b) => a.seconds - b.seconds);
  const { seconds, cpu, backend } = best;
  const first = times[0].seconds.toFixed(2);
  return [
    seconds,
    `${seconds.toFixed(2)} s (CPU ${cpu.toFixed(2)} s; first call ${first} s; ${backend})`,
  ];
}

export default async function (report) {
  const [seconds, figure] = await timeOf(1000, 0.02);
  report('1,000 grains, 50 steps to 2 %', figure, '1 s', seconds <= 1);
  report('the same on one thread', (await timeOf(1000, 0.02, 1))[1]);
  report('1,000 grains, 50 steps to 20 %', (await timeOf(1000, 0.2))[1]);
  report('10,000 grains, 50 steps to 2 %', (await timeOf(10_000, 0.02))[1]);

  const orientations = Orientations.random(200, { seed: 1 });
  for (const strain of [0.02, 0.5]) {
    const [usual, fine] = await [undefined, 1000].reduce(async (earlier, steps) => {
      const loading = uniaxial({ rate, strain, steps });
      const runs = await earlier;
      return [...runs, await selfConsistent({ material, orientations, loading, saveEvery: 1e6 })];
    }, []);
    const [ours, right] = [usual, fine].map((run) => run.field('stress').values);
    const [mean, rightMean] = [usual, fine].map((run) => run.averagesAt().stress[2]);
    const ofGrains = Math.hypot(...ours.map((x, i) => x - right[i])) / Math.sqrt(200) / rightMean;
    report(
      `the usual steps against 1,000, to ${100 * strain} %`,
      `mean stress ${(100 * (mean / rightMean - 1)).toFixed(2)} %, grains ${(100 * ofGrains).toFixed(2)} % rms`,
    );
  }
}
