import { lagrangeBasis } from './reference/basis.ts';
import type { MeshCore } from './mesh-core.ts';

/** The sides of a box, in the order of their attributes 1 to 6, which is ExaConstit's. */
export const BOX_FACES = ['zmin', 'xmin', 'ymin', 'zmax', 'xmax', 'ymax'] as const;

/**
 * Gives the exterior faces that lie in the sides of the bounding box their set names, unless the
 * mesh uses those names already. If no exterior face has an attribute, they get attributes too.
 */
export function nameBoxFaces(mesh: MeshCore): void {
  const { faces, bounds } = mesh;
  const sides = BOX_FACES.map((name) => {
    const axis = 'xyz'.indexOf(name[0]);
    const level = (name.endsWith('min') ? bounds.min : bounds.max)[axis];
    // Files often hold coordinates to six or seven digits.
    return { name, axis, level, tolerance: 1e-6 * bounds.size[axis], members: [] as number[] };
  });
  let hasAttributes = false;
  let coordinates: Float64Array | undefined;
  for (let face = 0; face < faces.count; face++) {
    if (!faces.isExterior(face)) continue;
    hasAttributes ||= faces.attributes[face] !== 0;
    const element = faces.elements[2 * face];
    const basis = lagrangeBasis(mesh.shape(element), mesh.order);
    const nodes = basis.faceNodes[faces.localFaces[2 * face]];
    const x = (coordinates = mesh.elementCoordinates(element, coordinates));
    const side = sides.find(
      ({ axis, level, tolerance }) =>
        axis < mesh.spaceDimension &&
        nodes.every((node) => Math.abs(x[3 * node + axis] - level) < tolerance),
    );
    side?.members.push(face);
  }
  sides.forEach(({ name, members }, index) => {
    if (members.length > 0 && !faces.sets.has(name)) faces.sets.set(name, Int32Array.from(members));
    if (!hasAttributes) for (const face of members) faces.attributes[face] = index + 1;
  });
}
