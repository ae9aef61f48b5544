// The CPU time of a small Taylor run, of which a calibration makes hundreds.
import { Orientations, preset, taylor, uniaxial } from 'grainbook';

const RUNS = 30;

export default async function (report) {
  const options = {
    material: preset('copper'),
    orientations: Orientations.random(50, { seed: 1 }),
    loading: uniaxial({ rate: 1e-3, strain: 0.05 }),
    threads: 1,
  };
  for (const name of ['the first runs', 'later runs']) {
    const start = process.cpuUsage();
    for (let run = 0; run < RUNS; run++) await taylor(options);
    const { user, system } = process.cpuUsage(start);
    report(`50 grains to 5 %: ${name}`, `${((user + system) / 1e3 / RUNS).toFixed(1)} ms`);
  }
}
