import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { byNumber } from '../../mesh/mesh-data.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { findBadElement } from '../../mesh/quality.ts';
import { asMeshData, type Draft } from './draft.ts';
import { mirror, recordMirrored } from './mirror.ts';

/** Calls `work`, and puts the file's name into any message that has no place. */
export function inFile<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError) || error.place.file !== undefined) throw error;
    throw new InputError(error.message, { file });
  }
}

/** Grains count from 1, so numbers that start lower are moved up together. */
function countedFromOne(attributes: Int32Array, file: string): Int32Array {
  const least = attributes.reduce((a, b) => Math.min(a, b), 1);
  if (least === 1) return attributes;
  if (attributes.some((attribute) => attribute - least >= 2 ** 31 - 1)) {
    throw new InputError(`the grain numbers cannot start at ${least}.`, { file });
  }
  notice(
    `${file}: its grain numbers start at ${least}. Grains count from 1, so ${1 - least} is added to each.`,
  );
  return attributes.map((attribute) => attribute + 1 - least);
}

/**
 * The elements of parts that are inside out as a whole. That comes of a mirrored model or another
 * convention, whereas a single inverted element is a fault. In 2-D each grain may be a surface with
 * a normal of its own; in 3-D only the whole mesh counts.
 */
function insideOutParts(mesh: Mesh, draft: Draft): number[] {
  const partOf = (element: number): string =>
    draft.freelyWound?.(element)?.toString() ??
    `grain ${mesh.dimension < 3 && mesh.attributes[element]}`;
  const parts = new Map<string, { size: number; inverted: number }>();
  mesh.elementVolumes().forEach((volume, element) => {
    const { size, inverted } = parts.get(partOf(element)) ?? { size: 0, inverted: 0 };
    parts.set(partOf(element), { size: size + 1, inverted: inverted + Number(volume < 0) });
  });
  const isFree = (element: number): boolean => draft.freelyWound?.(element) !== undefined;
  return [...mesh.shapes.keys()].filter((element) => {
    const { size, inverted } = parts.get(partOf(element))!;
    return inverted === size && (size > 1 || isFree(element));
  });
}

/** The mesh of a draft, with no element inverted or flat. */
export function buildMesh(read: Draft, file: string): Mesh {
  const draft = { ...read, attributes: countedFromOne(read.attributes, file) };
  const describe = draft.describeElement ?? byNumber;
  let mesh = inFile(file, () => new Mesh(asMeshData(draft)));
  let bad = findBadElement(mesh);
  const turned = bad ? insideOutParts(mesh, draft) : [];
  if (turned.length > 0) {
    const { shapes, elementVertices, nodes, order = 1 } = draft;
    mesh = new Mesh({
      ...asMeshData(draft),
      elementVertices: mirror(elementVertices, { shapes, turned, order: 1, components: 1 }),
      nodes: nodes && mirror(nodes, { shapes, turned, order, components: 3 }),
    });
    recordMirrored(mesh, turned);
    bad = findBadElement(mesh);
  }
  if (bad) throw new InputError(`${describe(bad.element)} ${bad.cause}`, { file });
  const unexpected = turned.filter((element) => draft.freelyWound?.(element) === undefined);
  if (unexpected.length > 0) {
    notice(
      `${file}: ${unexpected.length} of the ${mesh.elementCount} elements, from ${describe(unexpected[0])} ` +
        'on, are inverted (inside out) together. Their vertices were put in the opposite order.',
    );
  }
  return mesh;
}
