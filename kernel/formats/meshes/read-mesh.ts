import { notice } from '../../base/notice.ts';
import { boolean, object, optional, string } from '../../base/options.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { grainMapFields } from '../grains/options.ts';
import type { MeshFile } from './mesh-file.ts';
import { Microstructure } from './microstructure.ts';
import { readMeshFile, type ReadMeshOptions } from './registry.ts';

const checkOptions = object({
  grains: optional(string),
  periodic: optional(boolean),
  ...grainMapFields,
});

function read(caller: string, path: string, options?: ReadMeshOptions): Promise<MeshFile> {
  checkOptions(options, caller);
  return readMeshFile(string(path, `${caller}: the path`), options);
}

/**
 * Reads a mesh from MFEM, GLVis, gmsh, Neper, VTK, Abaqus or Exodus, or a map of grains from ExaCA,
 * DAMASK, DREAM.3D or EBSD. An inverted or flat element is an error that names it.
 * @example const star = await readMesh('star.mesh')
 */
export async function readMesh(path: string, options?: ReadMeshOptions): Promise<Mesh> {
  return (await read('readMesh', path, options)).mesh;
}

/** Orientations belong to grains, so elements that have their own each become a grain. */
export function byGrain(found: MeshFile, file: string): MeshFile {
  const { mesh, elementOrientations, phases } = found;
  if (!elementOrientations) return found;
  notice(`${file} gives each element its own orientation, so each element is made a grain.`);
  return {
    mesh: mesh.withGrains(mesh.attributes.map((_, element) => element + 1)),
    orientations: elementOrientations,
    phases: phases && Array.from(mesh.attributes, (grain) => phases[grain - 1]),
  };
}

/**
 * Reads a mesh, as `readMesh` does, with the orientations and phases that its file gives.
 * @example await simulate({ ...(await readMicrostructure('neper.msh')), material, loading })
 */
export async function readMicrostructure(
  path: string,
  options?: ReadMeshOptions,
): Promise<Microstructure> {
  return new Microstructure(byGrain(await read('readMicrostructure', path, options), path));
}
