// An element whose vertices run the wrong way round is a fault if it stands alone, and a convention
// if it is one of many: a mirrored model, a surface that faces down, or a program that sorts each
// triangle's vertices by number.
import type { Mesh } from '../../mesh/mesh.ts';
import { REFERENCE_ELEMENTS } from '../../mesh/reference/shapes.ts';
import type { Draft } from './draft.ts';
import { entry } from './lists.ts';

/** Simplices are taken to be wound at random when this many, and this share, are inside out. */
const AT_RANDOM = { count: 8, share: 0.1 };

/** The elements that are inside out by convention. */
export function insideOutElements(mesh: Mesh, { freelyWound }: Draft): number[] {
  const volumes = mesh.elementVolumes();
  const inverted = [...volumes.keys()].filter((element) => volumes[element] < 0);
  const areMany = inverted.length >= Math.max(AT_RANDOM.count, AT_RANDOM.share * mesh.elementCount);
  if (areMany && mesh.shapes.every((code) => REFERENCE_ELEMENTS[code].factors.length === 1))
    return inverted;

  // In 2-D each grain may be a surface with a normal of its own; in 3-D only the whole mesh counts.
  const parts = new Map<number, { size: number; inverted: number }>();
  const partOf = (element: number): { size: number; inverted: number } =>
    entry(
      parts,
      freelyWound?.(element) ?? (mesh.dimension < 3 ? -mesh.attributes[element] : -1),
      () => ({ size: 0, inverted: 0 }),
    );
  volumes.forEach((_, element) => partOf(element).size++);
  for (const element of inverted) partOf(element).inverted++;
  return inverted.filter((element) => {
    const part = partOf(element);
    return part.inverted === part.size && (part.size > 1 || freelyWound?.(element) !== undefined);
  });
}

/** Whether two neighbours lie on the same side of their face: both then run round it one way. */
export function isTangled({ faces, elementOffsets, elementVertices }: Mesh): boolean {
  const cycle = (face: number, side: number): number[] => {
    const start = elementOffsets[faces.elements[2 * face + side]];
    return faces.reference(face, side).vertices.map((local) => elementVertices[start + local]);
  };
  for (let face = 0; face < faces.count; face++) {
    if (faces.isExterior(face)) continue;
    const [own, other] = [cycle(face, 0), cycle(face, 1)];
    const start = other.indexOf(own[0]);
    if (own.length === 1 && faces.localFaces[2 * face] === faces.localFaces[2 * face + 1])
      return true;
    if (
      own.length === 2 ? start === 0 : own.length > 2 && other[(start + 1) % own.length] === own[1]
    )
      return true;
  }
  return false;
}
