// The solver knows nothing of notebooks. This is where the two meet.
import { GrainbookError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { showProgress } from '../display/chart/progress.ts';
import { cellSignal, inKernel } from '../jupyter/task.ts';
import type { Run } from '../results/run.ts';
import { type RunOptions, runChecks } from '../solver/conduct.ts';
import * as inclusions from '../solver/self-consistent/self-consistent.ts';
import { type SimulateOptions, simulate as solveMesh } from '../solver/simulate.ts';
import { type SpectralOptions, spectral as solveGrid } from '../solver/spectral/spectral.ts';
import * as uniform from '../solver/taylor.ts';
import {
  CANCEL_DELAY_MS,
  type SchedulerName,
  type SchedulerOptions,
} from '../studies/runners/where.ts';

/** What a simulation shows of itself. */
export interface ProgressOptions {
  /** In a notebook, show a progress bar and the growing curve. Default: true. */
  progress?: boolean;
}

/** Where a simulation runs. */
export interface PlacementOptions {
  /** A scheduler to which the simulation goes as one job. Default: 'local', this machine. */
  on?: SchedulerName | SchedulerOptions;
}

/** A simulation without a mesh is mostly over before a progress bar would be of use. */
const BRIEF_MS = 1000;

let latest: Run | undefined;
/** Ranks may take longer to stop than their cell waits, and hold their folder until then. */
let stopping: Promise<void> | undefined;

/** In a notebook, lets Stop reach a simulation, shows its progress, and remembers its run. */
function attended<Options extends RunOptions>(
  given: Options & ProgressOptions,
  name: string,
  delay = 0,
): Options {
  if (typeof given !== 'object' || given === null) return given;
  const { progress, ...options } = given;
  const isShown = check.optional(check.boolean, true)(progress, `${name}: progress`);
  if (!inKernel()) return options as Options;
  const [signal, onStart, onStep] = [
    runChecks.signal(given.signal, `${name}: signal`),
    runChecks.onStart(given.onStart, `${name}: onStart`),
    runChecks.onStep(given.onStep, `${name}: onStep`),
  ];
  const start = performance.now();
  let [share, isPending] = [0, isShown];
  const showIfDue = (run: Run): void => {
    if (!isPending || performance.now() - start < delay) return;
    isPending = false;
    showProgress(run, start, () => share);
  };
  return {
    ...(options as Options),
    signal: AbortSignal.any([signal, cellSignal()].filter((each) => each !== undefined)),
    onStart(run: Run) {
      latest = run;
      showIfDue(run);
      onStart?.(run);
    },
    onStep(run: Run, done: number) {
      share = done;
      showIfDue(run);
      onStep?.(run, done);
    },
  };
}

/**
 * Deforms a mesh by implicit, quasi-static finite elements at finite strain. In a notebook it shows
 * its progress and its curve as it goes. If it is stopped or a step fails, it rejects with a
 * `SimulationError`; that error's `run`, and `lastRun()`, hold the finished steps.
 *
 * @example
 * const run = await simulate({ mesh, material, orientations,
 *   loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.02 }) });
 */
export async function simulate(
  options: SimulateOptions & ProgressOptions & PlacementOptions,
): Promise<Run> {
  const given = attended(options, 'simulate');
  if (typeof given !== 'object' || given === null) return solveMesh(given);
  if (stopping) await stopping;
  const { on, ...rest } = given;
  const { ranks = 1 } = rest;
  if (ranks === 1 && (on === undefined || on === 'local')) return solveMesh(rest);
  const { simulateOnRanks } = await import('../studies/on-ranks.ts');
  const run = simulateOnRanks(given, inKernel() ? CANCEL_DELAY_MS : 0);
  const signal = cellSignal();
  const noteStop = (): void =>
    void (stopping = run.then(
      () => {},
      () => {},
    ));
  signal?.addEventListener('abort', noteStop);
  return run.finally(() => signal?.removeEventListener('abort', noteStop));
}

/**
 * Deforms a periodic grid of voxels by a spectral (FFT) method at finite strain. It takes the problem
 * that `simulate` takes, in far less time and memory, and gives the same kind of run.
 * @example
 * const run = await spectral({ mesh: Mesh.voronoi({ cells: [8, 8, 8], grains: 12, seed: 1 }),
 *   material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.02 }) });
 */
export async function spectral(options: SpectralOptions & ProgressOptions): Promise<Run> {
  return solveGrid(attended(options, 'spectral'));
}

/**
 * Deforms a Taylor aggregate, whose grains all have the same strain. It needs no mesh and takes a
 * fraction of a second. In the run, each grain is one element.
 * @example await taylor({ material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.1 }) })
 */
export async function taylor(options: uniform.TaylorOptions & ProgressOptions): Promise<Run> {
  return uniform.taylor(attended(options, 'taylor', BRIEF_MS));
}

/**
 * Deforms grains that are each an ellipsoid in a medium that behaves as the mean of all: the
 * elastic-viscoplastic self-consistent model, with the affine linearisation. It needs no mesh, and
 * gives lattice strains and textures of thousands of grains in seconds. In the run, each grain is one
 * element.
 * @example await selfConsistent({ material, orientations, loading: uniaxial({ rate: 1e-3, strain: 0.1 }) })
 */
export async function selfConsistent(
  options: inclusions.SelfConsistentOptions & ProgressOptions,
): Promise<Run> {
  return inclusions.selfConsistent(attended(options, 'selfConsistent', BRIEF_MS));
}

/**
 * Deforms a single material point, such as one crystal.
 * @example await materialPoint({ material, loading: shear({ rate: 1e-3, strain: 0.5 }) })
 */
export async function materialPoint(
  options: uniform.MaterialPointOptions & ProgressOptions,
): Promise<Run> {
  return uniform.materialPoint(attended(options, 'materialPoint', BRIEF_MS));
}

/** The simulation that was started last in this notebook, also if it was stopped or has failed. */
export function lastRun(): Run {
  if (latest) return latest;
  throw new GrainbookError('No simulation has been started in this notebook yet.');
}
