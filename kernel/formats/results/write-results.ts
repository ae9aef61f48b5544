import { dirname, resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';
import { Recorder } from '../../results/recorder.ts';
import { Run } from '../../results/run.ts';
import { addResolvedFields } from './resolved.ts';
import { writeCsv } from './csv.ts';
import { filesInTheWay, removeExport } from './earlier-export.ts';
import { namedFields, type Export } from './exported.ts';
import {
  ENDINGS,
  RESULT_FORMATS,
  WRITTEN_ENDINGS,
  endingOf,
  formatOf,
  type ResultFormat,
} from './kinds.ts';

/** Options of `writeResults`. */
export interface WriteResultsOptions {
  /**
   * Default: by the path's ending. `.pvd` is 'paraview', `.mfem_root` 'visit' (GLVis reads it too),
   * `.root` 'conduit' (or ask for 'sidre'), `.json` Blueprint as 'json', `.bp` 'adios2', `.csv`
   * the averages as 'csv', and no ending a run's folder, 'grainbook'.
   */
  format?: ResultFormat;
  /** The steps whose fields are written. Default: all saved steps. */
  steps?: readonly number[];
  /** Whether results of that name may be replaced. Default: false. */
  overwrite?: boolean;
  /**
   * Also writes the fields as they vary inside the elements, as `stress_resolved` and so on, at the
   * steps that have them. Default: true for a run that keeps them at every saved step.
   */
  resolved?: boolean;
  /** Writes them smoothed within grains, as `stress_smoothed` and so on. Default: false. */
  smooth?: boolean;
}

const checkOptions = check.object({
  format: check.optional(check.oneOf(RESULT_FORMATS)),
  steps: check.optional(check.list(check.integer({ min: 0 }))),
  overwrite: check.optional(check.boolean, false),
  resolved: check.optional(check.boolean),
  smooth: check.optional(check.boolean, false),
});

/** Collections of one mesh, as a run with a step for each. */
function runOf(source: unknown): Run {
  if (source instanceof Run) return source;
  const expected = 'a Run, a DataCollection or a list of them';
  const name = 'writeResults: the results';
  const all = [source].flat().map((each) => check.instance(DataCollection, expected)(each, name));
  const { mesh } = all[0] ?? check.reject(source, name, expected);
  if (all.some((each, at) => each.mesh !== mesh || each.cycle <= all[at - 1]?.cycle)) {
    throw new InputError(
      'writeResults: the collections must share one mesh, and have rising cycles.',
    );
  }
  const spaces = namedFields(all[0]).map(([, { space }]) => space);
  const order = spaces.find(({ kind }) => kind === 'continuous')?.order ?? mesh.order;
  const recorder = Recorder.start({ mesh, order, phases: [{ name: 'phase 1' }] });
  for (const each of all) {
    const { cycle: step, time, timeStep } = each;
    recorder.record({
      step,
      time,
      timeStep,
      averages: {},
      fields: Object.fromEntries(namedFields(each)),
    });
  }
  recorder.finish('finished');
  return recorder.run;
}

/** Checkpoints are not copied, so the copy can be read but not resumed. */
function writeFolder(
  run: Run,
  out: string,
  steps: number[],
  { overwrite, resolved = true }: WriteResultsOptions,
): void {
  if (run.folder === resolve(out))
    throw new InputError('the run is already stored there.', { file: out });
  const body = run.hasMesh ? { mesh: run.mesh, grainPhases: run.grainPhases } : {};
  const { order, phases, stressUnit, inputs } = run;
  const recorder = Recorder.start(
    { ...body, order, phases: [...phases], stressUnit, inputs },
    { out, overwrite, resolved },
  );
  let status: 'finished' | 'stopped' | 'failed' = 'failed';
  try {
    for (const { step, time, timeStep, averages, fibres, loadResolved } of run.records) {
      const fields = steps.includes(step)
        ? Object.fromEntries(namedFields(run.collection(step)))
        : undefined;
      recorder.record({ step, time, timeStep, averages, fibres, fields, resolved: loadResolved });
    }
    status = run.status === 'running' ? 'stopped' : run.status;
  } finally {
    recorder.finish(status);
  }
}

export const originOf = ({ phases, stressUnit }: Run): string =>
  JSON.stringify({ phases, stressUnit });

/** A saved step with the fields that a viewer cannot work out by itself. */
export function withDerivedFields(run: Run, step: number, derived: string[]): DataCollection {
  const { mesh, cycle, time, timeStep, fieldNames } = run.collection(step);
  const collection = new DataCollection(mesh, { cycle, time, timeStep });
  const wanted = [...fieldNames, ...derived, ...(run.phases.length > 1 ? ['phase'] : [])];
  for (const name of run.fieldNames(step).filter((each) => wanted.includes(each))) {
    collection.register(name, run.field(name, step));
  }
  return collection;
}

async function writeCollections(format: ResultFormat, job: Export, count: number): Promise<void> {
  // The file that the user named points to the last cycle.
  const named = job.base + ENDINGS[format];
  if (format === 'paraview') return (await import('./paraview/write.ts')).writeParaview(job, true);
  if (format === 'adios2') return (await import('./adios2/write.ts')).writeAdios2(job, count);
  if (format === 'visit')
    return writeAtomically(named, (await import('./visit/write.ts')).writeVisit(job));
  const { writeBlueprintHdf5, writeBlueprintJson } = await import('./blueprint/write.ts');
  if (format === 'json') return writeBlueprintJson(job, count);
  writeAtomically(named, [await writeBlueprintHdf5(job, format === 'sidre')]);
}

/** The format to write `path` in. It is checked before any slow reading. */
export function chooseFormat(path: string, given?: ResultFormat): ResultFormat {
  const format = check.optional(check.oneOf(RESULT_FORMATS))(given, 'The format') ?? formatOf(path);
  if (format) return format;
  throw new InputError(
    `results are written to a file that ends in ${WRITTEN_ENDINGS}, or to a folder with no ending. ` +
      "For a folder of this name, ask for the format 'grainbook'.",
    { file: path },
  );
}

/**
 * Writes a run, or data collections, for ParaView, VisIt, GLVis, Conduit, Sidre or ADIOS2, or as a
 * folder that `openRun` opens. The files of each step go beside `path`. The mesh is undeformed.
 * @example await writeResults(run, 'out/copper.pvd')
 */
export async function writeResults(
  results: Run | DataCollection | readonly DataCollection[],
  path: string,
  options?: WriteResultsOptions,
): Promise<void> {
  const given = checkOptions(options, 'writeResults');
  const run = runOf(results);
  const format = chooseFormat(check.string(path, 'writeResults: the path'), given.format);
  const { savedSteps } = run;
  const steps = given.steps ? savedSteps.filter((step) => given.steps!.includes(step)) : savedSteps;
  // Asking for a step that has no fields raises the run's own error.
  for (const step of given.steps ?? []) if (!steps.includes(step)) run.collection(step);
  if (format === 'grainbook') return writeFolder(run, path, steps, given);
  if (format !== 'csv' && steps.length === 0) {
    throw new InputError('there are no fields to write. Averages alone go to a .csv file.', {
      file: path,
    });
  }
  // This raises the run's own error if none of the steps is resolved.
  if (format !== 'csv' && given.resolved && !steps.some((step) => run.saved(step).isResolved))
    run.field('stress', steps.at(-1), { resolved: true });
  const ending = ENDINGS[format];
  const base = endingOf(path) === ending ? path.slice(0, -ending.length) : path;
  const [obstacle] = filesInTheWay(base, ending);
  if (obstacle && !given.overwrite) {
    throw new InputError('it exists already. Choose another name, or overwrite it.', {
      file: obstacle,
    });
  }
  if (format === 'csv') return writeCsv(run.averages, base + ending);
  makeFolder(dirname(base));
  removeExport(base, ending);
  const derived = ['vonMises', 'strain', ...(format === 'adios2' ? ['hydrostatic'] : [])];
  function* collections(): Generator<DataCollection> {
    for (const step of steps)
      yield addResolvedFields(withDerivedFields(run, step, derived), run, given);
  }
  await writeCollections(
    format,
    { base, collections: collections(), origin: originOf(run) },
    steps.length,
  );
}
