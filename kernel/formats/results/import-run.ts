import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import type { Run } from '../../results/run.ts';
import { withAdios2Series } from './adios2/read.ts';
import { blueprintSeries } from './blueprint/read.ts';
import { importDamask, isDamaskResult } from './damask/read.ts';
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

function withSeries(file: string, use: (series: Series) => Promise<Run>): Promise<Run> {
  const ending = endingOf(file);
  if (ending === '.bp') return withAdios2Series(file, use);
  if (ending === '.pvd') return use(paraviewSeries(file));
  return use(ending === '.mfem_root' ? visitSeries(file) : blueprintSeries(file));
}

/** The run that another code's output describes. */
export async function importRun(
  path: string,
  location: Location,
  options: OpenRunOptions,
): Promise<Run> {
  const record = ({ header, steps }: Import): Promise<Run> =>
    recordImport(
      { header: { ...header, inputs: { importedFrom: resolve(path) } }, steps },
      options,
    );
  const { steps, timeSteps } = options;
  if (steps?.length === 0) throw new InputError('openRun: steps must list at least one step.');
  if (location.kind !== 'files') return record(await importFepx(location.folder, steps));
  const { averages, collection } = location;
  const rows = averages === undefined ? [] : readAverageFiles(averages, timeSteps);
  if (collection === undefined)
    return record({ header: { order: 1, phases: [{ name: 'phase 1' }] }, steps: rows });
  if (/^\.h(df)?5$/.test(endingOf(collection)) && (await isDamaskResult(collection)))
    return record(await importDamask(collection, steps));
  return withSeries(collection, async (series) => {
    const chosen = chosenSteps(series, ({ cycle }) => cycle, steps);
    return record(await importSeries(chosen, rows));
  });
}
