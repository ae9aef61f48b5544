// What every kind of simulation shares: its threads, its record, and how it ends.
import { InputError } from '../base/errors.ts';
import { formatNumber } from '../base/format.ts';
import {
  abortSignal,
  boolean,
  callback,
  integer,
  optional,
  string,
  unchecked,
} from '../base/options.ts';
import { chooseBackend, type Choice } from '../compute/backend.ts';
import { MOST_THREADS, Machine } from '../compute/machine.ts';
import { paceWith, type Pace } from '../compute/pace.ts';
import type { Program } from '../compute/program.ts';
import { programOf } from '../materials/programs.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { ALONE, Stopped, meet, type Communicator } from '../parallel/communicator.ts';
import type { RunStatus } from '../results/record.ts';
import { Recorder } from '../results/recorder.ts';
import { recordingChecks, type RecordingOptions } from '../results/recording-options.ts';
import type { Run } from '../results/run.ts';
import type { Body } from './body.ts';
import { ErrorWatch } from './control/error-watch.ts';
import { SimulationError, SolveFailure, keptSteps } from './errors.ts';
import type { History } from './loads/history.ts';
import { checkTemperature, planTemperature } from './loads/temperature.ts';
import type { Loading, PlannedStage } from './loads/stage.ts';
import type { Microstructure } from './phases.ts';
import type { Schemes } from './schemes.ts';
import { Stepper } from './stepper.ts';
import { noteTwins } from './twin-notices.ts';

/** What all simulations take. */
export interface RunOptions extends RecordingOptions {
  /** A load path such as `uniaxial({ … })`, a stage of your own, or a list of either. */
  loading: Loading;
  /**
   * In kelvin: the temperature at the start, where the body is free of stress, or a table of it
   * against the run's time. Default: where the loading's temperature starts, or each material's own.
   */
  temperature?: number | History;
  /** The unit of the materials' and loads' stresses, or null if it is unknown. Default: 'MPa'. */
  stressUnit?: string | null;
  /** Default: one for each core, as far as the problem can keep them busy. */
  threads?: number;
  /** Stops the simulation, which then rejects with a `SimulationError`. Default: none. */
  signal?: AbortSignal;
  /** Called before the first step. Default: none. */
  onStart?: (run: Run) => void;
  /** Called after each step, with the share of the loading that is done. Default: none. */
  onStep?: (run: Run, progress: number) => void;
  /** Anything that JSON can hold, to be stored with the run. Default: none. */
  notes?: unknown;
}

export const runChecks = {
  loading: (value: unknown) => value as Loading,
  temperature: checkTemperature,
  stressUnit: (value: unknown, name: string) =>
    value === null ? null : optional(string, 'MPa')(value, name),
  threads: optional(integer({ min: 1, max: MOST_THREADS })),
  signal: optional(abortSignal),
  onStart: optional(callback<(run: Run) => void>()),
  onStep: optional(callback<(run: Run, progress: number) => void>()),
  notes: unchecked,
  // For a notebook to act on. It is listed here so that a misspelling of it is recognised.
  progress: optional(boolean),
  ...recordingChecks,
};

export interface Simulation {
  mesh: Mesh;
  /** Of a simulation on ranks: how they talk. */
  communicator?: Communicator;
  order: number;
  microstructure: Microstructure;
  stages: PlannedStage[];
  threads: number;
  schemes: Schemes;
  /** That of Newton's method. */
  tolerance: number;
  /** Its material points and about the memory that it takes, and what to call it in a message. */
  size: { points: number; bytes: number; what: string };
  /** Those that the body runs beside the core and the laws. */
  programs?: Program[];
  /** How it is solved, for the record. */
  method: Record<string, unknown>;
  makeBody(machine: Machine, pace: Pace): Body;
}

/** After an abort, code that is still running has let go by then; otherwise it was cut off. */
const CUT_OFF_AFTER_MS = 200;

/** What a point and a step cost a thread in WebAssembly, and how many steps automatic ones come to. */
const SECONDS_PER_UPDATE = 3e-6;
const AUTOMATIC_STEPS = 50;

function backendFor(
  { size, stages, threads, microstructure, schemes, programs: own = [] }: Simulation,
  signal?: AbortSignal,
): Promise<Choice> {
  const counts = stages.map(({ steps }) =>
    typeof steps === 'number' ? steps : Array.isArray(steps) ? steps.length : AUTOMATIC_STEPS,
  );
  const updates = size.points * counts.reduce((sum, count) => sum + count, 0);
  const programs = microstructure.materials.map(({ law }) =>
    programOf(law, schemes.laggedHardening),
  );
  return chooseBackend({
    ...size,
    programs: [...programs, ...own],
    seconds: (SECONDS_PER_UPDATE * updates) / threads,
    signal,
  });
}

function inputsOf({ microstructure, stages, method }: Simulation, notes: unknown): object {
  const loading = stages.slice(0, 1000).map(({ loads, steps, duration, endTime, until }) => ({
    loads: loads.map(({ label, action }) => (action.kind === 'mean' ? action : label)),
    steps: Array.isArray(steps) ? steps.length : steps,
    duration,
    endTime,
    until,
  }));
  return {
    materials: microstructure.materials.map((material) => material.parameters),
    loading,
    ...method,
    notes,
  };
}

function watchOver(body: Body, machine: Machine, simulation: Simulation): ErrorWatch | undefined {
  const { mesh, microstructure, schemes, tolerance, communicator } = simulation;
  const sites = body.probeSites();
  const setting = {
    machine,
    grains: body.probedGrains ?? mesh.attributes,
    grainCount: mesh.grainCount,
    orientations: microstructure.orientations,
  };
  return sites.length > 0
    ? new ErrorWatch(body, sites, setting, schemes, tolerance, communicator)
    : undefined;
}

function explain(
  error: unknown,
  body: Body,
  { now }: Stepper,
  run: Run,
  signal?: AbortSignal,
): unknown {
  const kept = keptSteps(now.step);
  if (error instanceof Stopped || (signal?.aborted && error === signal.reason))
    return new SimulationError(`The simulation was stopped. ${kept}`, run);
  if (!(error instanceof SolveFailure)) return error;
  const fault = error.findFault?.();
  if (fault) {
    const failure = new SimulationError(
      `${fault.message}\nSo step ${now.step + 1} failed. ${kept}`,
      run,
    );
    failure.stack = fault.stack!.replace(String(fault), () => String(failure));
    return failure;
  }
  const collapse = body.diagnose?.(error);
  const advice = collapse
    ? 'The mesh is too distorted to go on. Try more elements to a grain, elements of order 2, or a mesh whose elements the loading makes more regular.'
    : 'Check that the loads and the material use the same units, and that a force is not more than the body can carry. ' +
      'Otherwise try more Newton iterations, a looser tolerance or, with finite elements, B-bar integration or a finer mesh where it distorts.';
  return new SimulationError(
    `Step ${now.step + 1}, from time ${formatNumber(now.time)}, failed even when cut to a thousandth, because ${collapse ?? error.message}. ${kept} ${advice}`,
    run,
  );
}

function checkUnit(stages: PlannedStage[], unit?: string | null): void {
  const other = stages.find(({ stressUnit }) => unit && stressUnit && stressUnit !== unit);
  if (!other) return;
  throw new InputError(
    `The loading follows stresses in ${other.stressUnit}, but the run's are in ${unit}. Give tabulated test.inUnit('${unit}').`,
  );
}

export async function conduct(simulation: Simulation, options: RunOptions): Promise<Run> {
  const { mesh, order, microstructure, stages, communicator: ranks = ALONE } = simulation;
  // Ranks do not heed the signal one by one, but agree on where to stop.
  const signal = ranks.size === 1 ? options.signal : undefined;
  const { onStart, onStep } = ranks.rank === 0 ? options : {};
  checkUnit(stages, options.stressUnit);
  const temperatures = planTemperature(options.temperature, stages, microstructure.materials);
  // What rank 0 compiles, the others then find in the cache.
  if (ranks.rank > 0) meet(ranks);
  const { backend, description, prepareForNextTime } = await backendFor(simulation, signal);
  if (ranks.rank === 0) meet(ranks);
  const machine = Machine.acquire(backend, simulation.threads);
  let recorder: Recorder | undefined;
  let hasEnded = false;
  const cleanUpIfCutOff = (): void => {
    const cleanUp = (): void => {
      if (hasEnded) return;
      machine.release(false);
      recorder?.finish('stopped');
    };
    // Work that is only pausing for the event loop waits on an earlier immediate, and ends first.
    setTimeout(() => setImmediate(cleanUp), CUT_OFF_AFTER_MS).unref();
  };
  signal?.addEventListener('abort', cleanUpIfCutOff);
  try {
    const body = simulation.makeBody(machine, paceWith(signal));
    const solve = body.solve.bind(body);
    body.solve = (attempt) => ranks.stoppable(options.signal, () => solve(attempt));
    for (const { loads, downward } of stages) {
      body.prepare(loads);
      if (downward) body.prepare(downward);
    }
    const { grainPhases, materials } = microstructure;
    const phases = materials.map(({ phase, law }) => ({
      ...phase,
      stiffness: temperatures ? law.thermal.stiffness?.(temperatures.initial) : phase.stiffness,
    }));
    const stressUnit = options.stressUnit ?? undefined;
    recorder = Recorder.start(
      {
        mesh,
        order,
        phases,
        grainPhases,
        stressUnit,
        inputs: {
          ...inputsOf(simulation, options.notes),
          backend: description,
          ...(ranks.size > 1 && { ranks: ranks.size }),
        },
        ...body.storage?.(),
      },
      options,
    );
    const { run } = recorder;
    const stepper = new Stepper(
      body,
      stages,
      temperatures,
      recorder,
      watchOver(body, machine, simulation),
      (progress) => onStep?.(run, progress),
    );
    let status: Exclude<RunStatus, 'running'> = 'finished';
    let [hasStarted, isInStep] = [false, true];
    try {
      stepper.start();
      hasStarted = true;
      onStart?.(run);
      await stepper.run();
      noteTwins(materials, body.pointSets, run, ranks);
      return run;
    } catch (error) {
      status = signal?.aborted || error instanceof Stopped ? 'stopped' : 'failed';
      // Any other error may have come to this rank alone.
      isInStep = ranks.size === 1 || error instanceof Stopped || error instanceof SolveFailure;
      throw explain(error, body, stepper, run, signal);
    } finally {
      const checkpoint = stepper.checkpoint();
      const { step } = stepper.now;
      // If `measure` threw, the body has gone one step beyond the last that was recorded.
      const hasNews =
        hasStarted && step !== recorder.resumed?.step && step === run.records.at(-1)?.step;
      recorder.finish(
        status,
        hasNews && isInStep
          ? {
              fields: body.hasLostFields?.() ? undefined : () => body.fields(),
              // Without a checkpoint, the points stand within a step that failed.
              resolved: checkpoint && (() => body.resolved?.()),
              checkpoint: checkpoint && (() => checkpoint),
            }
          : {},
      );
    }
  } finally {
    hasEnded = true;
    signal?.removeEventListener('abort', cleanUpIfCutOff);
    machine.release();
    if (ranks.rank === 0) prepareForNextTime();
  }
}
