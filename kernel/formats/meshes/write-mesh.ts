import { extensionOf } from '../text.ts';
import { InputError } from '../../base/errors.ts';
import { instance, integer, list, object, optional, string } from '../../base/options.ts';
import { orientationList, type Orientations } from '../../crystal/orientations.ts';
import { Field } from '../../fem/field.ts';
import { checkMesh } from '../../fem/space.ts';
import { Mesh } from '../../mesh/mesh.ts';
import type { MeshFile } from './mesh-file.ts';
import { writeText } from './output.ts';

/** Options of `writeMesh`. */
export interface WriteMeshOptions {
  /** For .vtu and .vti: fields of this mesh, stored under their names. Default: none. */
  fields?: readonly Field[];
}

const checkField = instance<Field>(Field, 'a Field');
const checkOptions = object({ fields: optional(list(checkField), []) });
const checkContent = object({
  mesh: checkMesh,
  orientations: optional(orientationList),
  phases: optional(list(integer({ min: 1 }))),
});

/** The orientation and the phase of each element, for ParaView to colour by. */
export function crystalFields({ mesh, orientations, phases }: MeshFile): Field[] {
  const ofGrains = (name: string, values: ArrayLike<number>, width: number): Field =>
    Field.ofElements(
      mesh,
      new Float64Array(width * mesh.elementCount).map(
        (_, at) => values[width * (mesh.attributes[Math.floor(at / width)] - 1) + (at % width)],
      ),
      { name },
    );
  return [
    ...(orientations ? [ofGrains('orientation', orientations.quaternions, 4)] : []),
    ...(phases ? [ofGrains('phase', phases, 1)] : []),
  ];
}

const withCrystals = (content: MeshFile, fields: Field[]): Field[] => [
  ...fields,
  ...crystalFields(content).filter(({ name }) => !fields.some((field) => field.name === name)),
];

type Writer = (content: MeshFile, fields: Field[], annex?: string) => Promise<Iterable<string>>;

const WRITERS = new Map<string, Writer>([
  [
    '.mesh',
    async ({ mesh }, _, annex) => (await import('./mfem/write.ts')).mfemMeshText(mesh, annex),
  ],
  ['.msh', async ({ mesh }, _, annex) => (await import('./gmsh/write.ts')).gmshText(mesh, annex)],
  [
    '.vtu',
    async (content, fields, annex) =>
      (await import('./vtk/write.ts')).vtuText(content.mesh, withCrystals(content, fields), annex),
  ],
  [
    '.vti',
    async (content, fields) =>
      (await import('./vtk/write-image.ts')).vtiText(content.mesh, withCrystals(content, fields)),
  ],
]);

export const holdsFields = (file: string): boolean => /^\.vt[ui]$/.test(extensionOf(file));

export const isMeshOutput = (file: string): boolean => WRITERS.has(extensionOf(file));

/**
 * Writes a mesh, or one with orientations and phases, in the format that the path's ending names:
 * .mesh (MFEM), .msh (gmsh) or .vtu (VTK), and with a further .gz compressed. Curvature, grains,
 * attributes and sets are kept. A grid of voxels can also be a .vti file, as DAMASK reads it.
 * @example await writeMesh(mesh, 'box.vtu', { fields: [temperature] })
 */
export async function writeMesh(
  mesh: Mesh | { mesh: Mesh; orientations?: Orientations; phases?: ArrayLike<number> },
  path: string,
  options?: WriteMeshOptions,
): Promise<void> {
  const content = checkContent(
    mesh instanceof Mesh || typeof mesh !== 'object' ? { mesh } : mesh,
    'writeMesh',
  );
  const file = string(path, 'writeMesh: the path');
  const { fields } = checkOptions(options, 'writeMesh');
  if (!isMeshOutput(file)) {
    throw new InputError(
      'a mesh is written as .mesh (MFEM), .msh (gmsh), .vtu (VTK) or .vti (DAMASK).',
      { file },
    );
  }
  const isVtu = extensionOf(file) === '.vtu';
  if (fields.length > 0 && !holdsFields(file))
    throw new InputError('only a .vtu or .vti file holds fields. writeField writes one for MFEM.', {
      file,
    });
  fields.forEach(({ name, mesh: home }, at) => {
    if (home !== content.mesh)
      throw new InputError(`writeMesh: the field '${name}' belongs to another mesh.`);
    if (fields.findIndex((field) => field.name === name) < at)
      throw new InputError(`writeMesh: two fields have the name '${name}'.`);
  });
  const { annexOf } = await import('./annex.ts');
  writeText(file, await WRITERS.get(extensionOf(file))!(content, fields, annexOf(content, !isVtu)));
}

/**
 * Writes a field: to a .vtu file with its mesh, or to a .gf file that MFEM and GLVis read beside
 * the .mesh file from `writeMesh`.
 */
export async function writeField(field: Field, path: string): Promise<void> {
  checkField(field, 'writeField: field');
  const extension = extensionOf(string(path, 'writeField: the path'));
  if (extension === '.vtu') return writeMesh(field.mesh, path, { fields: [field] });
  if (extension !== '.gf')
    throw new InputError('a field is written as .gf (MFEM) or .vtu (VTK).', { file: path });
  const { gridFunctionText, mfemField } = await import('./mfem/write.ts');
  writeText(path, gridFunctionText(mfemField(field)));
}
