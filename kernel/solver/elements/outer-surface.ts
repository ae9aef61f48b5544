import { accumulate } from '../../array/incidence.ts';
import { vectorAt } from '../../array/vector3.ts';
import { Domain } from '../../fem/domain.ts';
import { boundingPlane } from '../loads/region.ts';
import { leastAmongJoined } from './connected.ts';
import type { Nodes } from './nodes.ts';
import { memberNodes, ownPartOf } from './regions.ts';

/** For each side of the bounding box, whether a node lies on it. */
function sidesOf({ space: { mesh }, reference }: Nodes): ((node: number) => boolean)[] {
  return [0, 1, 2].slice(0, mesh.dimension).flatMap((axis) =>
    (['min', 'max'] as const).map((end) => {
      const isOnSide = boundingPlane(mesh, axis, end);
      return (node: number) => isOnSide(vectorAt(reference, node));
    }),
  );
}

const exteriorFaces = (nodes: Nodes): number[][] =>
  memberNodes(nodes, ownPartOf(nodes, Domain.ofBoundary(nodes.part.around)));

/** The nodes of the surface, without those of closed pores. */
export function outerNodes(nodes: Nodes): Int32Array {
  const [faces, sides] = [exteriorFaces(nodes), sidesOf(nodes)];
  const starts = Int32Array.from([[], ...faces], (face) => face.length);
  accumulate(starts);
  const items = Int32Array.from(faces.flat());
  const isInside = new Int32Array(nodes.count).fill(1);
  for (const node of items) if (sides.some((side) => side(node))) isInside[node] = 0;
  const isEnclosed = leastAmongJoined(nodes, { starts, items }, isInside);
  return isEnclosed.map((_, node) => node).filter((node) => !isEnclosed[node]);
}

/**
 * The nodes of the faces that lie in the sides of the bounding box, if every side has such faces.
 */
export function boxSideNodes(nodes: Nodes): Int32Array | undefined {
  const faces = exteriorFaces(nodes);
  const bySide = sidesOf(nodes).map((side) => faces.filter((face) => face.every(side)).flat());
  const counts = nodes.communicator.max(Int32Array.from(bySide, ({ length }) => length));
  return counts.includes(0) ? undefined : nodes.union(bySide.flat());
}
