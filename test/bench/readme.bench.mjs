// The README's example, on one thread. To set it against another build, such as an earlier release,
// name that build's folder in GRAINBOOK_BASELINE.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROUNDS = 3;

const script = (entry) => `
  const { Mesh, Orientations, preset, simulate, uniaxial } = await import(${JSON.stringify(entry)});
  await simulate({
    mesh: Mesh.voronoi({ cells: [16, 16, 16], grains: 200, seed: 1 }),
    material: preset('copper'),
    orientations: Orientations.random(200, { seed: 1 }),
    loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.02 }),
    threads: 1,
  });
  const { user, system } = process.cpuUsage();
  console.log((user + system) / 1e6);`;

const secondsOf = (entry) =>
  Number(execFileSync(process.execPath, ['--input-type=module', '-e', script(entry)]));

export default function (report) {
  const baseline = process.env.GRAINBOOK_BASELINE;
  const entries = [
    new URL('../../dist/kernel/index.js', import.meta.url).href,
    ...(baseline ? [pathToFileURL(resolve(baseline, 'dist/kernel/index.js')).href] : []),
  ];
  const rounds = Array.from({ length: ROUNDS }, () => entries.map(secondsOf));
  const [ours, theirs] = entries.map((_, k) => Math.min(...rounds.map((round) => round[k])));
  report("the README's example: CPU time", `${ours.toFixed(2)} s`);
  if (baseline)
    report(
      `over the baseline's ${theirs.toFixed(2)} s`,
      `${(ours / theirs).toFixed(2)}×`,
      '1.3×',
      ours <= 1.3 * theirs,
    );
}
