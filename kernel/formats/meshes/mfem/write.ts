import type { Field } from '../../../fem/field.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { asLagrange, geometryValues, resized, valuesOf } from '../element-values.ts';
import { spaced } from '../output.ts';
import { ANNEX_MARK } from './read-mesh.ts';
import { toMfemOrder, type MfemValues } from './values.ts';

/** A field as MFEM holds it. */
export const mfemField = (field: Field): MfemValues =>
  toMfemOrder(field.mesh, valuesOf(asLagrange(field)));

/** The coordinates of a curved or periodic mesh, as MFEM holds them. */
export function mfemNodes(mesh: Mesh): MfemValues {
  const geometry = geometryValues(mesh);
  const components = mesh.spaceDimension;
  return toMfemOrder(mesh, {
    ...geometry,
    components,
    values: resized(geometry.values, 3, components),
  });
}

/** The text of a .gf file. */
export function* gridFunctionText({
  collection,
  components,
  values,
}: MfemValues): Generator<string> {
  yield `FiniteElementSpace\nFiniteElementCollection: ${collection}\nVDim: ${components}\nOrdering: 1\n\n`;
  for (let at = 0; at < values.length; at += components)
    yield `${spaced(values, at, components)}\n`;
}

/** The text of a mesh file, in version 1.0, which every release of MFEM reads. */
export function* mfemMeshText(mesh: Mesh, annex?: string): Generator<string> {
  const { faces, elementOffsets: offsets, elementVertices, attributes, shapes } = mesh;
  yield `MFEM mesh v1.0\n${annex ? `${ANNEX_MARK}${annex}\n` : ''}\ndimension\n${mesh.dimension}\n`;
  yield `\nelements\n${mesh.elementCount}\n`;
  for (let e = 0; e < mesh.elementCount; e++) {
    yield `${attributes[e]} ${shapes[e]} ${spaced(elementVertices, offsets[e], offsets[e + 1] - offsets[e])}\n`;
  }
  const tagged: number[] = [];
  faces.attributes.forEach((attribute, face) => attribute !== 0 && tagged.push(face));
  yield `\nboundary\n${tagged.length}\n`;
  for (const face of tagged) {
    // A point, a segment, a triangle and a quadrilateral are the geometry types 0 to 3.
    const corners = faces.vertices(face);
    yield `${faces.attributes[face]} ${corners.length - 1} ${corners.join(' ')}\n`;
  }
  yield `\nvertices\n${mesh.vertexCount}\n`;
  if (mesh.nodes) {
    yield '\nnodes\n';
    yield* gridFunctionText(mfemNodes(mesh));
    return;
  }
  yield `${mesh.spaceDimension}\n`;
  for (let vertex = 0; vertex < mesh.vertexCount; vertex++)
    yield `${spaced(mesh.vertices, 3 * vertex, mesh.spaceDimension)}\n`;
}
