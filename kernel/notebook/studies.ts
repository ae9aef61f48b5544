// Studies know nothing of notebooks, and charts nothing of studies. This is where they meet.
import * as check from '../base/options.ts';
import { showLive, type Scene } from '../display/studies/live.ts';
import { cellSignal, currentTask, inKernel, type Task } from '../jupyter/task.ts';
import type { Material } from '../materials/material.ts';
import { calibrate as search, type CalibrateOptions } from '../studies/calibration/calibrate.ts';
import type { Calibration } from '../studies/calibration/result.ts';
import type { SweepRange } from '../studies/cases.ts';
import type { Attendant } from '../studies/runners/runner.ts';
import { CANCEL_DELAY_MS } from '../studies/runners/where.ts';
import type { Sweep } from '../studies/sweep-result.ts';
import { sweep as runAll, type SweepOptions } from '../studies/sweep.ts';
import type { YieldSurface } from '../studies/yield/result.ts';
import { yieldSurface as probe, type YieldSurfaceOptions } from '../studies/yield/yield-surface.ts';
import type { ProgressOptions } from './simulate.ts';
import { calibrationScene, sweepScene, yieldScene } from './study-scenes.ts';

/** Tells whether the calling code belongs to this run of a cell. */
const whileIn = (task: WeakRef<Task>) => (): boolean => task.deref() === currentTask();

/** In a notebook, lets Stop reach a study and shows its progress. */
function attended<Options, State>(
  given: Options & ProgressOptions,
  name: string,
  sceneOf: (state: State, isOver: boolean) => Scene | undefined,
): [Options, Attendant<State>] {
  const { progress, ...options } = (given ?? {}) as ProgressOptions;
  const isShown = check.optional(check.boolean, true)(progress, `${name}: progress`);
  if (!inKernel()) return [options as Options, {}];
  const onChange = isShown ? showLive(sceneOf) : undefined;
  return [options as Options, { signal: cellSignal(), cancelDelay: CANCEL_DELAY_MS, onChange }];
}

/**
 * Runs a simulation for each combination of values, side by side on this machine or on a cluster.
 * A job that fails stops no other. Finished jobs are kept, so running it again does only what is
 * missing.
 * @example
 * const study = await sweep({
 *   over: { rate: [1e-3, 1e-1], seed: [1, 2, 3] },
 *   simulation: ({ rate, seed }) => ({ mesh, material,
 *     orientations: Orientations.random(mesh.grainCount, { seed }),
 *     loading: uniaxial({ rate, strain: 0.02 }) }),
 * });
 */
export async function sweep<Over extends SweepRange>(
  options: SweepOptions<Over> & ProgressOptions,
): Promise<Sweep> {
  return runAll(...attended(options, 'sweep', sweepScene));
}

/**
 * Fits parameters, within bounds, to stress-strain curves and lattice strains: first without a mesh,
 * and then on the mesh if there is one. Run again after a stop, it goes on where it was.
 * @example
 * const elastic = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };
 * const fit = await calibrate({
 *   parameters: { g0: [20, 200], h0: [20, 2000], gSat: [50, 400] },
 *   material: (p) => crystal({ lattice: 'fcc', elastic, slip: voce({ m: 0.02, ...p }) }),
 *   experiments: { data: await readTensileTest('copper.csv'), rate: 1e-3 },
 *   mesh, orientations,
 * });
 */
export async function calibrate<Name extends string, Made extends Material | readonly Material[]>(
  options: CalibrateOptions<Name, Made> & ProgressOptions,
): Promise<Calibration<Name, Made>> {
  const fit = await search(...attended(options, 'calibrate', calibrationScene));
  const task = currentTask();
  if (task) fit.followsNotices = whileIn(new WeakRef(task));
  return fit;
}

/**
 * Strains one microstructure or several in 42 directions, takes the stresses at equal plastic work,
 * and fits Hill 1948 and Yld2004-18p to them.
 * @example
 * const surface = await yieldSurface({ microstructure: { mesh, orientations }, material });
 * plotYieldSurface(surface);
 */
export async function yieldSurface(
  options: YieldSurfaceOptions & ProgressOptions,
): Promise<YieldSurface> {
  return probe(...attended(options, 'yieldSurface', yieldScene));
}
