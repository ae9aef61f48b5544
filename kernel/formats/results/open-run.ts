import { resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { string } from '../../base/options.ts';
import { openFolder } from '../../results/folder/open.ts';
import type { Run } from '../../results/run.ts';
import { locate } from './locate.ts';
import { checkOpenOptions, withUserFacts, type OpenRunOptions } from './open-options.ts';

/**
 * Opens a run of Grainbook at once, and reads its fields as they are needed. Or imports the output
 * of another code: ExaConstit's folder or average files, a ParaView (.pvd), VisIt (.mfem_root),
 * Sidre, Conduit Blueprint (.root, .json, .yaml) or ADIOS2 (.bp) collection, FEPX's .sim
 * folder, or DAMASK's result file (.hdf5).
 * @example
 * const run = await openRun('exaconstit-output', { lattice: 'fcc', stressUnit: 'GPa' })
 */
export async function openRun(path: string, options?: OpenRunOptions): Promise<Run> {
  const given = checkOpenOptions(options, 'openRun');
  const location = locate(string(path, 'openRun: the path'));
  if (location.kind !== 'grainbook') {
    return (await import('./import-run.ts')).importRun(path, location, given);
  }
  if (given.out !== undefined) {
    throw new InputError('this is already a stored run. Copy it with writeResults.', {
      file: path,
    });
  }
  return openFolder(resolve(location.folder), (facts) => withUserFacts(facts, given));
}
