import { InputError } from '../../../base/errors.ts';
import type { Field } from '../../../fem/field.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { TextScanner } from '../../text.ts';
import { fieldOn } from '../element-values.ts';
import { mirror, mirroredIn } from '../mirror.ts';
import { inlineMeshes } from './inline.ts';
import { MFEM_SYNTAX } from './read-mesh.ts';
import { scanGridFunction } from './values.ts';

/** A .gf file, on the mesh that was saved with it. */
export function readGridFunction(file: string, mesh: Mesh, name?: string): Field {
  const { shapes, elementOffsets, vertexCount } = mesh;
  const elementVertices = mirror(mesh.elementVertices, {
    shapes,
    turned: mirroredIn(mesh),
    order: 1,
    components: 1,
  });
  const values = scanGridFunction(TextScanner.open(file, MFEM_SYNTAX), {
    shapes,
    elementOffsets,
    elementVertices,
    vertexCount,
  });
  if (inlineMeshes.has(mesh) && !(values.continuous && values.order === 1)) {
    throw new InputError(
      'MFEM reorders the elements of an inline mesh. Read this field with the mesh that MFEM saved beside it.',
      { file },
    );
  }
  return fieldOn(mesh, values, name);
}
