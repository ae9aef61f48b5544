// The field output that the switches of an ExaConstit options file ask for.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { GrainbookError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { Field } from '../../fem/field.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import type { Run } from '../../results/run.ts';
import { writeAdios2 } from './adios2/write.ts';
import { carriedOver, deformationOf, movedMesh } from './deformation.ts';
import { filesInTheWay, removeExport } from './earlier-export.ts';
import { exaconstitName } from './exaconstit/field-names.ts';
import { namedFields, type Export } from './exported.ts';
import { isFolder } from './kinds.ts';
import { originOf, withDerivedFields } from './write-results.ts';

export type VisualizationSwitches = Partial<
  Record<'visit' | 'paraview' | 'conduit' | 'adios2', boolean>
>;

function withExaconstitFields(run: Run, step: number): DataCollection {
  const own = withDerivedFields(run, step, ['vonMises', 'hydrostatic']);
  const { centroids } = deformationOf(own.field('displacement'));
  own.register('centroid', Field.ofElements(own.mesh, centroids));
  return own;
}

/** A step as ExaConstit writes it: on the deformed mesh, and under its names. */
function asExaconstit(run: Run, step: number): DataCollection {
  const own = withExaconstitFields(run, step);
  const displacement = own.field('displacement');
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
  if (!root) return base;
  // ADIOS2 keeps its attributes in the file md.0 of its folder.
  const notes = isFolder(root) ? join(root, 'md.0') : root;
  if (existsSync(notes) && readFileSync(notes).includes('grainbook')) return base;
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
  if (run.savedSteps.length === 0) return;
  function* collections(of: typeof asExaconstit): Generator<DataCollection> {
    for (const step of run.savedSteps) yield of(run, step);
  }
  const job = (wanted: string, ending: string, of = asExaconstit): Export => {
    const base = freeBase(wanted, ending);
    removeExport(base, ending);
    return { base, collections: collections(of), origin: originOf(run) };
  };
  if (switches.visit) (await import('./visit/write.ts')).writeVisit(job(basePath, '.mfem_root'));
  let { paraview } = switches;
  if (switches.adios2) {
    try {
      await writeAdios2(job(basePath, '.bp', withExaconstitFields), run.savedSteps.length);
    } catch (error) {
      // The fields of a long run may be held nowhere else.
      if (!(error instanceof GrainbookError)) throw error;
      notice(`${error.message} The fields are written for ParaView instead.`);
      paraview = true;
    }
  }
  if (paraview) {
    (await import('./paraview/write.ts')).writeParaview(
      job(join(basePath, basename(basePath)), '.pvd'),
      false,
    );
  }
  if (switches.conduit)
    await (await import('./blueprint/write.ts')).writeBlueprintHdf5(job(basePath, '.root'), false);
}
