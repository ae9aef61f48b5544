import { InputError } from '../../../base/errors.ts';
import type { Field } from '../../../fem/field.ts';
import { checkConnectivity, type Connectivity } from '../../../mesh/mesh-data.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { TextScanner } from '../../text.ts';
import { buildMesh, inFile } from '../build.ts';
import { fieldOn, joinedValues, type ElementValues } from '../element-values.ts';
import { mirror, mirroredIn } from '../mirror.ts';
import { joined } from '../weld.ts';
import { inlineMeshes } from './inline.ts';
import { MFEM_SYNTAX, scanMfemMesh } from './read-mesh.ts';
import { scanGridFunction } from './values.ts';

const readValues = (file: string, mesh: Connectivity): ElementValues =>
  scanGridFunction(TextScanner.open(file, MFEM_SYNTAX), mesh);

/** A .gf file, on the mesh that was saved with it. */
export function readGridFunction(file: string, mesh: Mesh, name?: string): Field {
  const { shapes, elementOffsets, vertexCount } = mesh;
  const elementVertices = mirror(mesh.elementVertices, {
    shapes,
    turned: mirroredIn(mesh),
    order: 1,
    components: 1,
  });
  const values = readValues(file, { shapes, elementOffsets, elementVertices, vertexCount });
  if (inlineMeshes.has(mesh) && !(values.continuous && values.order === 1)) {
    throw new InputError(
      'MFEM reorders the elements of an inline mesh. Read this field with the mesh that MFEM saved beside it.',
      { file },
    );
  }
  return fieldOn(mesh, values, name);
}

/** The mesh of a parallel run, and a reader of fields that have one file for each of its pieces. */
export function readMfemPieces(files: readonly string[]): {
  mesh: Mesh;
  readField: (files: readonly string[], name?: string) => Field;
} {
  const drafts = files.map((file) => scanMfemMesh(TextScanner.open(file, MFEM_SYNTAX)));
  const pieces = drafts.map((draft, at) => inFile(files[at], () => checkConnectivity(draft)));
  const mesh = buildMesh(joined(drafts, files), files[0]);
  return {
    mesh,
    readField: (fieldFiles, name) =>
      fieldOn(
        mesh,
        joinedValues(pieces.map((piece, at) => readValues(fieldFiles[at], piece))),
        name,
      ),
  };
}
