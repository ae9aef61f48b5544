// Faces that meet at a hanging node match no other, and would pass for the exterior boundary.
import { cross, dot, norm, subtract, vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Mesh } from '../../mesh/mesh.ts';

/** The sine of the angle below which two edges run together; files round their coordinates. */
const PARALLEL = 1e-4;
/** The two lips of a crack run together too, but they are equally long. */
const SHORTER = 0.99;

/** An edge of the boundary, as it leaves one of its vertices. */
interface Spoke {
  end: number;
  element: number;
}

function spokesByVertex({ faces }: Mesh): Map<number, Spoke[]> {
  const spokes = new Map<number, Spoke[]>();
  const add = (start: number, end: number, element: number): void => {
    const known = spokes.get(start);
    if (!known) spokes.set(start, [{ end, element }]);
    else if (!known.some((spoke) => spoke.end === end)) known.push({ end, element });
  };
  for (let face = 0; face < faces.count; face++) {
    if (!faces.isExterior(face)) continue;
    faces.vertices(face).forEach((vertex, k, all) => {
      add(vertex, all[(k + 1) % all.length], faces.elements[2 * face]);
      add(all[(k + 1) % all.length], vertex, faces.elements[2 * face]);
    });
  }
  return spokes;
}

/** Whether an element has these vertices where the mesh has them; a periodic one may not. */
function liesAt(mesh: Mesh, element: number, vertices: number[], tolerance: number): boolean {
  const nodes = mesh.elementCoordinates(element);
  const points = Array.from({ length: nodes.length / 3 }, (_, node) => vectorAt(nodes, node));
  return vertices.every((vertex) =>
    points.some((point) => norm(subtract(point, vectorAt(mesh.vertices, vertex))) < tolerance),
  );
}

/** An element with a vertex part of the way along another's straight edge, and that other. */
export function findHangingNode(mesh: Mesh): [fine: number, coarse: number] | undefined {
  if (mesh.dimension < 2) return undefined;
  for (const [vertex, spokes] of spokesByVertex(mesh)) {
    const origin = vectorAt(mesh.vertices, vertex);
    const edges = spokes.map(({ end }): Vector3 => subtract(vectorAt(mesh.vertices, end), origin));
    for (let i = 0; i < edges.length; i++) {
      for (let j = 0; j < edges.length; j++) {
        const along = dot(edges[i], edges[j]);
        if (along <= 0 || along > SHORTER * dot(edges[j], edges[j])) continue;
        if (norm(cross(edges[i], edges[j])) > PARALLEL * along) continue;
        const isReal = [spokes[i], spokes[j]].every(({ end, element }) =>
          liesAt(mesh, element, [vertex, end], PARALLEL * norm(edges[i])),
        );
        if (isReal) return [spokes[i].element, spokes[j].element];
      }
    }
  }
  return undefined;
}
