// `grainbook run` on DAMASK's files, by the spectral method and by finite elements, beside DAMASK's grid
// solver. DAMASK_GRID names that program, and MPIRUN (default: mpirun) starts it.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { openRun } from 'grainbook';
import { CORES, stressError } from '../decks/processes.mjs';
import { root } from '../decks/stage.mjs';

const FILES = ['-g', 'grid.vti', '-l', 'load.yaml', '-m', 'material.yaml'];
const TIMES_FASTER = { damask: 30, simulate: 3 };
const MOST_ERROR = 0.02;
const REPEATS = 3;

function seconds(cwd, command, args) {
  const start = performance.now();
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const result = spawnSync(command, args, {
    cwd,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: Infinity,
  });
  if (result.status !== 0)
    throw new Error(`${command} failed: ${result.error?.message ?? result.stderr}`);
  return (performance.now() - start) / 1000;
}

function timeGrainbook(folder, method) {
  rmSync(join(folder, method), { recursive: true, force: true });
  const command = [join(root, 'kernel', 'setup', 'grainbook.mjs'), 'run', ...FILES];
  return seconds(folder, process.execPath, [
    ...command,
    '--method',
    method,
    '--out',
    method,
    '--threads',
    `${CORES}`,
  ]);
}

function reportError(report, name, found, expected) {
  const error = stressError(found, expected);
  report(name, `${(100 * error).toFixed(2)} % of the peak`, '2 %', error <= MOST_ERROR);
}

export async function race(report, name) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-race-'));
  try {
    cpSync(join(root, 'test', 'bench', 'grids', name), folder, { recursive: true });
    const ours = Math.min(
      ...Array.from({ length: REPEATS }, () => timeGrainbook(folder, 'spectral')),
    );
    const run = await openRun(join(folder, 'spectral'));
    report(`spectral, best of ${REPEATS}`, `${ours.toFixed(2)} s (${run.inputs.backend})`);
    const stored = join(folder, 'expected', 'mean.csv');
    if (existsSync(stored)) {
      const rows = readFileSync(stored, 'utf8')
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').map(Number));
      const found = rows.flatMap(([step]) => [...run.averagesAt(step).stress]);
      reportError(
        report,
        "stress against DAMASK's stored history",
        found,
        rows.flatMap((row) => row.slice(1, 7)),
      );
    }
    const compare = (peer, theirs, least) =>
      report(
        peer,
        `${theirs.toFixed(1)} s: ${(theirs / ours).toFixed(1)} times as long`,
        name === 'race-16' ? undefined : `${least}×`,
        theirs >= least * ours,
      );
    compare('simulate', timeGrainbook(folder, 'simulate'), TIMES_FASTER.simulate);

    const { DAMASK_GRID, MPIRUN = 'mpirun' } = process.env;
    if (!DAMASK_GRID) return report('DAMASK', 'skipped: DAMASK_GRID is not set');
    const args = ['-np', `${CORES}`, resolve(DAMASK_GRID), ...FILES, '-n', 'numerics.yaml'];
    compare('DAMASK', seconds(folder, MPIRUN, args), TIMES_FASTER.damask);
    const theirs = await openRun(join(folder, 'grid_load_material_numerics.hdf5'));
    reportError(
      report,
      "final stress against that run's",
      [...run.averagesAt().stress],
      [...theirs.averagesAt().stress],
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
