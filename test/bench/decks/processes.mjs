import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse } from 'smol-toml';
import { root } from './stage.mjs';

/** ExaConstit runs on this many ranks, and Grainbook on as many threads. */
export const CORES = 2;

/** All the numbers of a file of averages. */
export const readAverages = (file) => readFileSync(file, 'utf8').trim().split(/\s+/).map(Number);

function timeProcess(deck, command, args) {
  const name = parse(readFileSync(deck, 'utf8')).Visualizations.avg_stress_fname;
  const stressFile = join(dirname(deck), name);
  rmSync(stressFile, { force: true });
  const start = performance.now();
  const result = spawnSync(command, args, {
    cwd: dirname(deck),
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  if (result.status !== 0) {
    throw new Error(`${command} failed on ${deck}: ${result.error?.message ?? result.stderr}`);
  }
  return { seconds, stress: readAverages(stressFile), stderr: result.stderr };
}

/** Times `grainbook run` as a whole process. */
export function timeGrainbook(deck, threads = CORES, nodeOptions = [], build = root) {
  const command = resolve(build, 'kernel', 'setup', 'grainbook.mjs');
  const args = [...nodeOptions, command, 'run', deck, '--threads', String(threads)];
  return timeProcess(deck, process.execPath, args);
}

/** The same on ranks of one thread. */
export function timeOnRanks(deck, ranks) {
  const command = resolve(root, 'kernel', 'setup', 'grainbook.mjs');
  const args = [command, 'run', deck, '--threads', '1', '--ranks', String(ranks)];
  return timeProcess(deck, process.execPath, args);
}

/** Times the binary in EXACONSTIT as a whole process, started by MPIRUN (default: mpirun). */
export function timeExaConstit(deck) {
  const { EXACONSTIT, MPIRUN = 'mpirun' } = process.env;
  return timeProcess(deck, MPIRUN, ['-np', String(CORES), resolve(EXACONSTIT), '-opt', deck]);
}

/** The largest difference between two stress histories, as a share of the peak. */
export function stressError(found, expected) {
  if (found.length !== expected.length) return Infinity;
  const peak = Math.max(...expected.map(Math.abs));
  return Math.max(...found.map((value, index) => Math.abs(value - expected[index]))) / peak;
}
