// Finds the nodes that parts of a mesh have in common. Each node of a part's surface reports to a rank
// that its name picks, so no rank sees more than its share of them.
import type { Space } from '../../fem/space.ts';
import { listsByRank, swapLists } from '../../linalg/ownership.ts';
import type { MeshPart } from '../../mesh/parts/part.ts';
import { nodeHomes } from '../../mesh/node-numbering.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import type { Communicator } from '../../parallel/communicator.ts';

/** A name is up to four vertices that the node lies between, each with its weight. */
const NAME_SIZE = 8;

/** Spreads whole numbers over the ranks, in step with no grid. */
export const rankFor = (key: number, { size }: Communicator): number =>
  Math.floor((((key % 1_000_003) * 0.618033988749895) % 1) * size);

function surfaceNames(space: Space, vertexKeys: Float64Array): Map<number, number[]> {
  const { mesh, order } = space;
  const { faces, elementOffsets, elementVertices } = mesh;
  const names = new Map<number, number[]>();
  for (let face = 0; face < faces.count; face++) {
    if (!faces.isExterior(face)) continue;
    const element = faces.elements[2 * face];
    const shape = mesh.shape(element);
    for (const local of lagrangeBasis(shape, order).faceNodes[faces.localFaces[2 * face]]) {
      const node = space.elementNodes[space.elementOffsets[element] + local];
      if (names.has(node)) continue;
      const { corners, weights } = nodeHomes(shape, order)[local];
      const pairs = corners.map((corner) => [
        vertexKeys[elementVertices[elementOffsets[element] + corner]],
        Math.round(order * weights[corner]),
      ]);
      const name = pairs.sort(([a], [b]) => a - b).flat();
      while (name.length < NAME_SIZE) name.push(-1);
      names.set(node, name);
    }
  }
  return names;
}

/**
 * By rank: the nodes of the space that this rank owns and that one has too, and those that it owns.
 * The highest rank that has a node owns it.
 */
export function findSharedNodes(
  space: Space,
  { vertexKeys }: MeshPart,
  communicator: Communicator,
): { own: Int32Array[]; ghosts: number[][] } {
  const [asked, reports] = [listsByRank(communicator), listsByRank(communicator)];
  for (const [node, name] of vertexKeys ? surfaceNames(space, vertexKeys) : []) {
    const rank = rankFor(name[0], communicator);
    asked[rank].push(node);
    reports[rank].push(node, ...name);
  }
  const owners = new Map<string, number[]>();
  const heard = communicator
    .allToAll(reports.map((report) => Float64Array.from(report)))
    .map((report, rank) =>
      Array.from({ length: report.length / (1 + NAME_SIZE) }, (_, i) => {
        const at = i * (1 + NAME_SIZE);
        const name = report.subarray(at + 1, at + 1 + NAME_SIZE).join();
        owners.set(name, [rank, report[at]]);
        return name;
      }),
    );
  const answers = heard.map((names) => names.flatMap((name) => owners.get(name)!));
  const [ghosts, wanted] = [listsByRank(communicator), listsByRank(communicator)];
  swapLists(communicator, answers).forEach((answer, rank) => {
    asked[rank].forEach((node, i) => {
      const owner = answer[2 * i];
      if (owner === communicator.rank) return;
      ghosts[owner].push(node);
      wanted[owner].push(answer[2 * i + 1]);
    });
  });
  return { own: swapLists(communicator, wanted), ghosts };
}
