import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import type { Run } from '../../results/run.ts';
import { blueprintSeries } from './blueprint/read.ts';
import { readAverageFiles } from './exaconstit/average-files.ts';
import { importFepx } from './fepx/read.ts';
import { importSeries } from './import-series.ts';
import { chosenSteps, recordImport, type Import } from './imported.ts';
import { endingOf } from './kinds.ts';
import type { Location } from './locate.ts';
import type { OpenRunOptions } from './open-options.ts';
import { paraviewSeries } from './paraview/read.ts';
import type { Series } from './series.ts';
import { visitSeries } from './visit/read.ts';

function seriesAt(file: string): Series {
  if (endingOf(file) === '.pvd') return paraviewSeries(file);
  return endingOf(file) === '.mfem_root' ? visitSeries(file) : blueprintSeries(file);
}

async function importAt(location: Location, { steps, timeSteps }: OpenRunOptions): Promise<Import> {
  if (steps?.length === 0) throw new InputError('openRun: steps must list at least one step.');
  if (location.kind !== 'files') return importFepx(location.folder, steps);
  const { averages, collection } = location;
  const rows = averages === undefined ? [] : readAverageFiles(averages, timeSteps);
  if (collection === undefined)
    return { header: { order: 1, phases: [{ name: 'phase 1' }] }, steps: rows };
  return importSeries(
    chosenSteps(seriesAt(collection), ({ cycle }) => cycle, steps),
    rows,
  );
}

/** The run that another code's output describes. */
export async function importRun(
  path: string,
  location: Location,
  options: OpenRunOptions,
): Promise<Run> {
  const { header, steps } = await importAt(location, options);
  return recordImport(
    { header: { ...header, inputs: { importedFrom: resolve(path) } }, steps },
    options,
  );
}
