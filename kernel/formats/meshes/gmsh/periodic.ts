import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { Mesh } from '../../../mesh/mesh.ts';
import { asMeshData, renumbered, type Draft } from '../draft.ts';

/** For each point, the one that stands for all its periodic images. */
function representatives(count: number, pairs: Int32Array): Int32Array {
  const parents = new Int32Array(count).map((_, point) => point);
  function root(point: number): number {
    while (parents[point] !== point) point = parents[point] = parents[parents[point]];
    return point;
  }
  for (let at = 0; at < pairs.length; at += 2) parents[root(pairs[at])] = root(pairs[at + 1]);
  return parents.map((_, point) => root(point));
}

/** Whether faces and edges are still told apart by their vertices once the images are joined. */
function canBeBuilt(draft: Draft): boolean {
  try {
    new Mesh(asMeshData(draft));
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Joins the vertices that `pairs` lists. Each element keeps its own coordinates, in `nodes`. */
export function joinPeriodic(draft: Draft, pairs: Int32Array, file: string): Draft {
  const { vertices, elementVertices } = draft;
  const nodes =
    draft.nodes ??
    new Float64Array(3 * elementVertices.length).map(
      (_, at) => vertices[3 * elementVertices[Math.floor(at / 3)] + (at % 3)],
    );
  const joined = { ...renumbered(draft, representatives(vertices.length / 3, pairs)), nodes };
  if (!canBeBuilt(joined)) {
    notice(`${file}: its periodic faces are left apart. Joining them needs three elements across.`);
    return draft;
  }
  notice(
    `${file}: its periodic faces are joined, and so are interior. To keep them apart, read it with { periodic: false }.`,
  );
  return joined;
}
