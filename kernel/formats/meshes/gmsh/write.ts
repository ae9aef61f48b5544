import { InputError } from '../../../base/errors.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { referenceElement, type Shape } from '../../../mesh/reference/shapes.ts';
import { latticeOn } from '../lattice.ts';
import { entry } from '../lists.ts';
import { spaced } from '../output.ts';
import { Sampling } from '../sampling.ts';
import { gmshLayout, gmshType } from './element-types.ts';
import { ANNEX_SECTION } from './read-mesh.ts';

/** The first name of each attribute whose elements or faces are exactly those of a set. */
function namesOf(
  attributes: Int32Array,
  sets: ReadonlyMap<string, Int32Array>,
): Map<number, string> {
  const sizes = new Map<number, number>();
  for (const attribute of attributes) sizes.set(attribute, (sizes.get(attribute) ?? 0) + 1);
  const names = new Map<number, string>();
  for (const [name, members] of sets) {
    const attribute = attributes[members[0]];
    const isWhole =
      sizes.get(attribute) === members.length &&
      members.every((member) => attributes[member] === attribute);
    if (attribute > 0 && isWhole && !/["\r\n]/.test(name)) entry(names, attribute, () => name);
  }
  return names;
}

/** The text of a mesh in version 2.2, which gmsh, MFEM and meshio all read. */
export function* gmshText(mesh: Mesh, annex?: string): Generator<string> {
  const { faces, order, dimension } = mesh;
  const typeOf = (shape: Shape): number => {
    const type = gmshType(shape, order);
    if (type === undefined) throw new InputError(`gmsh has no ${shape} of order ${order}.`);
    return type;
  };
  const sampling = new Sampling(mesh, order);
  const { offsets, elementPoints, coordinates, pointCount } = sampling;
  const known = new Map<string, { type: number; places: number[] }>();
  /** A line of $Elements after its number: an element itself, or one of its faces. */
  function cell(element: number, attribute: number, localFace?: number): string {
    const shape = mesh.shape(element);
    const { type, places } = entry(known, `${shape} ${localFace}`, () => {
      const face = localFace === undefined ? undefined : referenceElement(shape).faces[localFace];
      const type = typeOf(face?.shape ?? shape);
      const { lattice } = gmshLayout(type)!;
      const inElement = face ? latticeOn(shape, order, face.vertices, lattice) : lattice;
      return { type, places: sampling.placesOf(shape, inElement) };
    });
    const nodes = places.map((place) => elementPoints[offsets[element] + place] + 1);
    return `${type} 2 ${attribute} ${attribute} ${nodes.join(' ')}\n`;
  }

  yield '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n';
  const names = [
    ...[...namesOf(faces.attributes, mesh.faceSets)].map(
      ([tag, name]) => `${dimension - 1} ${tag} "${name}"\n`,
    ),
    ...[...namesOf(mesh.attributes, mesh.elementSets)].map(
      ([tag, name]) => `${dimension} ${tag} "${name}"\n`,
    ),
  ];
  if (names.length > 0)
    yield `$PhysicalNames\n${names.length}\n${names.join('')}$EndPhysicalNames\n`;
  yield `$Nodes\n${pointCount}\n`;
  for (let point = 0; point < pointCount; point++)
    yield `${point + 1} ${spaced(coordinates, 3 * point, 3)}\n`;
  const tagged: number[] = [];
  faces.attributes.forEach((attribute, face) => attribute > 0 && tagged.push(face));
  yield `$EndNodes\n$Elements\n${tagged.length + mesh.elementCount}\n`;
  let number = 0;
  for (const face of tagged) {
    yield `${++number} ${cell(faces.elements[2 * face], faces.attributes[face], faces.localFaces[2 * face])}`;
  }
  for (let element = 0; element < mesh.elementCount; element++)
    yield `${++number} ${cell(element, mesh.attributes[element])}`;
  yield '$EndElements\n';
  if (annex) yield `$${ANNEX_SECTION}\n${annex}\n$End${ANNEX_SECTION}\n`;
}
