import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { byNumber } from '../../mesh/mesh-data.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { findBadElement, type BadElement } from '../../mesh/quality.ts';
import { asMeshData, type Draft } from './draft.ts';
import { findHangingNode } from './hanging.ts';
import { mirror, recordMirrored } from './mirror.ts';
import { insideOutElements, isTangled } from './winding.ts';

/** The squares of volumes must not overflow. */
const LARGEST_EXTENT = 1e30;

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

function withTurned(draft: Draft, turned: number[]): Mesh {
  const { shapes, elementVertices, nodes, order = 1 } = draft;
  const mesh = new Mesh({
    ...asMeshData(draft),
    elementVertices: mirror(elementVertices, { shapes, turned, order: 1, components: 1 }),
    nodes: nodes && mirror(nodes, { shapes, turned, order, components: 3 }),
  });
  recordMirrored(mesh, turned);
  return mesh;
}

/** The mesh of a draft, with no element inverted or flat. */
function uprightMesh(read: Draft, file: string): Mesh {
  const draft = { ...read, attributes: countedFromOne(read.attributes, file) };
  const describe = draft.describeElement ?? byNumber;
  function fail({ element, cause }: BadElement): never {
    throw new InputError(`${describe(element)} ${cause}`, { file });
  }
  const asRead = inFile(file, () => new Mesh(asMeshData(draft)));
  if (!(asRead.bounds.diagonal < LARGEST_EXTENT)) {
    throw new InputError(`a coordinate is too large: the mesh is over ${LARGEST_EXTENT} across.`, {
      file,
    });
  }
  const bad = findBadElement(asRead);
  if (!bad) return asRead;

  const turned = insideOutElements(asRead, draft);
  if (turned.length === 0) fail(bad);
  const mesh = withTurned(draft, turned);
  const stillBad = findBadElement(mesh);
  if (stillBad || isTangled(mesh)) fail(stillBad ?? bad);
  const unexpected = turned.filter((element) => draft.freelyWound?.(element) === undefined);
  if (unexpected.length > 0) {
    notice(
      `${file}: ${unexpected.length} of the ${mesh.elementCount} elements, from ${describe(unexpected[0])} ` +
        'on, are inverted (inside out). Their vertices were put in the opposite order.',
    );
  }
  return mesh;
}

/** The mesh of a draft, which is conforming and has no element inverted or flat. */
export function buildMesh(draft: Draft, file: string): Mesh {
  const mesh = uprightMesh(draft, file);
  const hanging = findHangingNode(mesh);
  if (!hanging) return mesh;
  const [fine, coarse] = hanging.map((element) => (draft.describeElement ?? byNumber)(element));
  throw new InputError(
    `${fine} has a hanging node on an edge of ${coarse}. Non-conforming meshes are not supported.`,
    { file },
  );
}
