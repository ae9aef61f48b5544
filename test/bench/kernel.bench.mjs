// Times the kernel as Jupyter's own Python client sees it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { privatePython } from '../../dist/kernel/setup/python.js';
import { registerKernel } from '../../dist/kernel/setup/register.js';

export default async function benchmark(report) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
  registerKernel(folder);
  const script = fileURLToPath(new URL('kernel_client.py', import.meta.url));
  const options = { cwd: folder, env: { ...process.env, JUPYTER_PATH: folder }, encoding: 'utf8' };
  const { ready, cells, stops, rerun } = JSON.parse(
    execFileSync(await privatePython(), [script], options),
  );
  rmSync(folder, { recursive: true });

  const time = (name, ms, most) =>
    report(name, `${ms.toFixed(1)} ms`, `under ${most} ms`, ms < most);
  time('launch to the first result, median of 5', ready, 1000);
  for (const [code, ms] of Object.entries(cells)) time(`cell ${code}, median of 100`, ms, 20);
  for (const [what, ms] of Object.entries(stops)) time(`stop ${what}`, ms, 1000);

  // Memory saws up and down between collections, so the peaks of two stretches are compared.
  const [early, late] = [rerun.slice(10, 30), rerun.slice(30)];
  const peak = (runs, key) => Math.max(...runs.map((run) => run[key]));
  for (const [key, name, slack] of [
    ['megabytes', 'peak memory (MB)', 1.1],
    ['threads', 'threads', 1],
  ]) {
    const [before, after] = [peak(early, key), peak(late, key)];
    const target = slack === 1 ? 'no more' : 'within 10 %';
    report(
      `simulation cell, runs 11-30 and 31-50: ${name}`,
      `${before}, ${after}`,
      target,
      after <= before * slack,
    );
  }
}
