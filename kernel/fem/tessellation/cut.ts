// A plane section through solid elements.
import { dot, type Vector3 } from '../../array/vector3.ts';
import type { Shape } from '../../mesh/reference/shapes.ts';
import { type Heights, LevelSheet, innerGrid, samplerOf } from './level-sheet.ts';
import { type NodalValues, type Placement, type Sheet, positionTerms } from './sheet.ts';

/** The points p, relative to the placement's origin, with normal · p = offset. */
export interface Plane {
  normal: Vector3;
  offset: number;
}

const MOST_VERTICES = 500_000;
const VERTICES_PER_CELL = 24;

/** Writes the component of each nodal vector along `normal` to `out`. */
function alongNormal(
  field: NodalValues,
  nodal: Float64Array,
  nodes: number,
  normal: Vector3,
  out: Float64Array,
): void {
  const { components } = field;
  for (let node = 0; node < nodes; node++) {
    out[node] = 0;
    for (let k = 0; k < components; k++) out[node] += normal[k] * nodal[node * components + k];
  }
}

/** The shown elements that may reach the plane, by shape. */
function nearPlane(
  placement: Placement,
  { normal, offset }: Plane,
  shown?: Uint8Array,
): Map<Shape, number[]> {
  const { mesh, origin } = placement;
  const terms = positionTerms(placement);
  const nodal: Float64Array[] = [];
  const heights = new Float64Array(Math.max(...terms.map(([{ order }]) => (order + 1) ** 3)));
  const start = -offset - dot(normal, origin);
  const found = new Map<Shape, number[]>();
  for (let element = 0; element < mesh.elementCount; element++) {
    if (shown?.[element] === 0) continue;
    const shape = mesh.shape(element);
    let [middle, reach] = [start, 0];
    terms.forEach(([field, scale], i) => {
      const { size } = field.basis(shape);
      alongNormal(field, (nodal[i] = field.ofElement(element, nodal[i])), size, normal, heights);
      let [low, high] = [Infinity, -Infinity];
      for (let node = 0; node < size; node++) {
        low = Math.min(low, heights[node]);
        high = Math.max(high, heights[node]);
      }
      middle += (scale * (low + high)) / 2;
      // A curved element bulges beyond its nodes.
      reach += Math.abs(scale) * (high - low) * (field.order > 1 ? 0.75 : 0.5);
    });
    if (Math.abs(middle) > reach) continue;
    if (!found.has(shape)) found.set(shape, []);
    found.get(shape)!.push(element);
  }
  return found;
}

/** How far each point of an element's inner grid lies beyond the plane. */
function heightsOver(placement: Placement, plane: Plane, shape: Shape, factor: number): Heights {
  const terms = positionTerms(placement).map(([field, scale]) => ({
    field,
    scale,
    sampler: samplerOf(field.basis(shape), innerGrid(shape, factor).points),
    atNodes: new Float64Array(field.basis(shape).size),
  }));
  return (element, out) => {
    out.fill(-plane.offset - dot(plane.normal, placement.origin));
    for (const { field, scale, sampler, atNodes } of terms) {
      alongNormal(field, field.ofElement(element), atNodes.length, plane.normal, atNodes);
      for (let i = 0; i < out.length; i++) out[i] += scale * sampler.at(i, atNodes, 1, 0);
    }
  };
}

/**
 * The section of the shown elements with a plane. It is divided as the surface is, by `factor`,
 * unless that is more than data of this `order` needs or than memory should be spent on.
 */
export function cutSheets(
  placement: Placement,
  plane: Plane,
  { factor, order, shown }: { factor: number; order: number; shown?: Uint8Array },
): Sheet[] {
  const candidates = [...nearPlane(placement, plane, shown)];
  const count = candidates.reduce((sum, [, elements]) => sum + elements.length, 0);
  const affordable = Math.floor(Math.sqrt(MOST_VERTICES / VERTICES_PER_CELL / count));
  const parts = Math.min(factor, order > 1 ? 16 : 3, Math.max(affordable, order));
  return candidates
    .map(
      ([shape, elements]) =>
        new LevelSheet(
          placement,
          shape,
          elements,
          parts,
          heightsOver(placement, plane, shape, parts),
        ),
    )
    .filter((sheet) => sheet.elements.length > 0);
}
