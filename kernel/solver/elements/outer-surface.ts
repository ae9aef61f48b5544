import { vectorAt } from '../../array/vector3.ts';
import { Domain } from '../../fem/domain.ts';
import type { Space } from '../../fem/space.ts';
import { accumulate } from '../../array/incidence.ts';
import { boundingPlane } from '../loads/region.ts';
import { separateParts } from './rigid-motion.ts';

/** For each side of the bounding box, whether a node lies on it. */
function sidesOf({ mesh, coordinates }: Space): ((node: number) => boolean)[] {
  return [0, 1, 2].slice(0, mesh.dimension).flatMap((axis) =>
    (['min', 'max'] as const).map((end) => {
      const isOnSide = boundingPlane(mesh, axis, end);
      return (node: number) => isOnSide(vectorAt(coordinates, node));
    }),
  );
}

const exteriorFaces = (space: Space): number[][] =>
  Array.from(Domain.ofBoundary(space.mesh).members, (face) => [...space.faceNodes(face)]);

/** The nodes of the surface, without those of closed pores. */
export function outerNodes(space: Space): Int32Array {
  const [faces, sides] = [exteriorFaces(space), sidesOf(space)];
  const starts = Int32Array.from([[], ...faces], (face) => face.length);
  accumulate(starts);
  const surfaces = separateParts({ starts, items: Int32Array.from(faces.flat()) }, space.nodeCount);
  return Int32Array.from(
    surfaces.flatMap((nodes) => (sides.some((side) => nodes.some(side)) ? [...nodes] : [])),
  );
}

/**
 * The nodes of the faces that lie in the sides of the bounding box, if every side has such faces.
 */
export function boxSideNodes(space: Space): Int32Array | undefined {
  const faces = exteriorFaces(space);
  const bySide = sidesOf(space).map((side) => faces.filter((face) => face.every(side)).flat());
  return bySide.every((nodes) => nodes.length > 0)
    ? Int32Array.from(new Set(bySide.flat()))
    : undefined;
}
