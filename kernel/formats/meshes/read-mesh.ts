import { notice } from '../../base/notice.ts';
import { boolean, list, object, optional, reject, string } from '../../base/options.ts';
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

export function readChecked(
  caller: string,
  path: string | readonly string[],
  options?: ReadMeshOptions,
): Promise<MeshFile> {
  checkOptions(options, caller);
  const name = `${caller}: the path`;
  if (!Array.isArray(path)) return readMeshFile(string(path, name), options);
  return path.length > 0
    ? readMeshFile(list(string)(path, name), options)
    : reject(path, name, 'a file, or a list of slices');
}

/**
 * Reads a mesh from MFEM, GLVis, gmsh, Neper, VTK, Abaqus or Exodus, or a map of grains from ExaCA,
 * DAMASK, DREAM.3D or EBSD. A stack of EBSD slices is a list of files, a folder, or a name with `*`
 * in it. An inverted or flat element is an error that names it.
 * @example const star = await readMesh('star.mesh')
 */
export async function readMesh(
  path: string | readonly string[],
  options?: ReadMeshOptions,
): Promise<Mesh> {
  return (await readChecked('readMesh', path, options)).mesh;
}

/** Orientations belong to grains, so elements that have their own each become a grain. */
export function byGrain(found: MeshFile, file: string): MeshFile {
  const { mesh, elementOrientations, phases } = found;
  for (const remark of found.unread ?? []) notice(`${file}: ${remark}`);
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
  path: string | readonly string[],
  options?: ReadMeshOptions,
): Promise<Microstructure> {
  return new Microstructure(
    byGrain(await readChecked('readMicrostructure', path, options), String(path)),
  );
}
