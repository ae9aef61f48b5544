// The field output that the switches of an ExaConstit options file ask for.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { notice } from '../../base/notice.ts';
import { Field } from '../../fem/field.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import type { Run } from '../../results/run.ts';
import { carriedOver, deformationOf, movedMesh } from './deformation.ts';
import { filesInTheWay, removeExport } from './earlier-export.ts';
import { exaconstitName } from './exaconstit/field-names.ts';
import { namedFields, type Export } from './exported.ts';
import { originOf, withDerivedFields } from './write-results.ts';

export type VisualizationSwitches = Partial<
  Record<'visit' | 'paraview' | 'conduit' | 'adios2', boolean>
>;

/** A step as ExaConstit writes it: on the deformed mesh, and under its names. */
function asExaconstit(run: Run, step: number): DataCollection {
  const own = withDerivedFields(run, step, ['vonMises', 'hydrostatic']);
  const displacement = own.field('displacement');
  own.register('centroid', Field.ofElements(own.mesh, deformationOf(displacement).centroids));
  const { cycle, time, timeStep } = own;
  const collection = new DataCollection(movedMesh(displacement, 1), { cycle, time, timeStep });
  for (const [name, field] of namedFields(own)) {
    collection.register(exaconstitName(name), carriedOver(field, collection.mesh));
  }
  return collection;
}

/** ExaConstit's own output may lie there, and that is not ours to replace. */
function freeBase(base: string, ending: string): string {
  const root = filesInTheWay(base, ending).find((file) => file.endsWith(ending));
  if (!root || readFileSync(root).includes('grainbook')) return base;
  notice(`${root} was written by another program, so these fields go to ${base}-grainbook.`);
  return `${base}-grainbook`;
}

/**
 * Writes the saved steps under `basePath`, where ExaConstit would, in place of an earlier run's.
 */
export async function writeVisualizations(
  run: Run,
  basePath: string,
  switches: VisualizationSwitches,
): Promise<void> {
  if (switches.adios2) {
    notice(
      'ADIOS2 files are not written. Set paraview, visit or conduit to true instead, or use ' +
        '--out, whose Arrow tables pandas opens and grainbook convert exports.',
    );
  }
  if (run.savedSteps.length === 0) return;
  function* collections(): Generator<DataCollection> {
    for (const step of run.savedSteps) yield asExaconstit(run, step);
  }
  const job = (wanted: string, ending: string): Export => {
    const base = freeBase(wanted, ending);
    removeExport(base, ending);
    return { base, collections: collections(), origin: originOf(run) };
  };
  if (switches.visit) (await import('./visit/write.ts')).writeVisit(job(basePath, '.mfem_root'));
  if (switches.paraview) {
    (await import('./paraview/write.ts')).writeParaview(
      job(join(basePath, basename(basePath)), '.pvd'),
      false,
    );
  }
  if (switches.conduit)
    await (await import('./blueprint/write.ts')).writeBlueprintHdf5(job(basePath, '.root'), false);
}
