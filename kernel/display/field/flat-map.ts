import type { Mesh } from '../../mesh/mesh.ts';

/** Whether a mesh is a 2-D map of grains: flat, or a thin slab whose grains go right through it. */
export function isFlatMap(mesh: Mesh): boolean {
  const { grainCount, spaceDimension, dimension, bounds, vertices, attributes } = mesh;
  if (grainCount < 2 || dimension < 2) return false;
  // A part of two or three materials is better served by rulers.
  if (spaceDimension < 3) return grainCount > 3;
  const [width, length, thickness] = bounds.max.map((high, axis) => high - bounds.min[axis]);
  if (dimension < 3 || thickness > Math.min(width, length) / 2) return false;
  const { faces } = mesh;
  for (let face = 0; face < faces.count; face++) {
    const [first, second] = [faces.elements[2 * face], faces.elements[2 * face + 1]];
    if (second < 0 || attributes[first] === attributes[second]) continue;
    const [a, b, c] = faces.vertices(face).map((vertex) => 3 * vertex);
    const side = (to: number, axis: number): number => vertices[to + axis] - vertices[a + axis];
    const shadow = side(b, 0) * side(c, 1) - side(b, 1) * side(c, 0);
    if (Math.abs(shadow) > (1e-9 * width * length) / mesh.elementCount) return false;
  }
  return true;
}
