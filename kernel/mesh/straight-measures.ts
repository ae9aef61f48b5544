// Measures of straight elements and faces from their vertices alone, which is far faster than
// through the element's map. A triangle counts as a quadrilateral whose last two corners are one.
import type { MeshCore } from './mesh-core.ts';
import { gaussRule } from './reference/gauss.ts';
import { REFERENCE_ELEMENTS } from './reference/shapes.ts';

const RULES = [2, 3, 4, 6, 9, 14, 21].map((count) => gaussRule(count));

/** A face as x(u, v) = centre + u · along + v · across + u v · twist, with u and v from −½ to ½. */
const patch = new Float64Array(12);
const [CENTRE, ALONG, ACROSS, TWIST] = [0, 3, 6, 9];

/**
 * The centre is measured from the element's first vertex, which keeps digits far from the origin.
 */
function setPatch(mesh: MeshCore, element: number, corners: readonly number[]): void {
  const { vertices: x, elementVertices } = mesh;
  const start = mesh.elementOffsets[element];
  const origin = 3 * elementVertices[start];
  const a = 3 * elementVertices[start + corners[0]];
  const b = 3 * elementVertices[start + corners[1]];
  const c = 3 * elementVertices[start + corners[2]];
  const d = 3 * elementVertices[start + corners[corners.length - 1]];
  for (let i = 0; i < 3; i++) {
    const ab = x[b + i] - x[a + i];
    const ac = x[c + i] - x[a + i];
    const ad = x[d + i] - x[a + i];
    patch[CENTRE + i] = x[a + i] - x[origin + i] + (ab + ac + ad) / 4;
    patch[ALONG + i] = (ab + ac - ad) / 2;
    patch[ACROSS + i] = (ad + ac - ab) / 2;
    patch[TWIST + i] = ac - ab - ad;
  }
}

const crossX = (p: number, q: number): number =>
  patch[p + 1] * patch[q + 2] - patch[p + 2] * patch[q + 1];
const crossY = (p: number, q: number): number => patch[p + 2] * patch[q] - patch[p] * patch[q + 2];
const crossZ = (p: number, q: number): number => patch[p] * patch[q + 1] - patch[p + 1] * patch[q];

/**
 * The signed volume of a straight solid: ⅓ Σ centre · area vector, which is exact for such faces.
 */
export function straightVolume(mesh: MeshCore, element: number): number {
  let sum = 0;
  for (const { vertices } of REFERENCE_ELEMENTS[mesh.shapes[element]].faces) {
    setPatch(mesh, element, vertices);
    sum +=
      patch[CENTRE] * crossX(ALONG, ACROSS) +
      patch[CENTRE + 1] * crossY(ALONG, ACROSS) +
      patch[CENTRE + 2] * crossZ(ALONG, ACROSS);
  }
  return sum / 3;
}

/** The area of a face of a straight solid. On a warped one the rule is raised until it settles. */
export function straightArea(mesh: MeshCore, face: number): number {
  const { faces } = mesh;
  const { vertices } = faces.reference(face);
  setPatch(mesh, faces.elements[2 * face], vertices);
  // The area vector is n + u · p + v · q.
  const nx = crossX(ALONG, ACROSS);
  const ny = crossY(ALONG, ACROSS);
  const nz = crossZ(ALONG, ACROSS);
  if (vertices.length === 3) return Math.sqrt(nx * nx + ny * ny + nz * nz);
  const px = crossX(ALONG, TWIST);
  const py = crossY(ALONG, TWIST);
  const pz = crossZ(ALONG, TWIST);
  const qx = crossX(TWIST, ACROSS);
  const qy = crossY(TWIST, ACROSS);
  const qz = crossZ(TWIST, ACROSS);
  let area = Math.sqrt(nx * nx + ny * ny + nz * nz);
  for (const { points, weights } of RULES) {
    const previous = area;
    area = 0;
    for (let i = 0; i < points.length; i++) {
      const u = points[i] - 0.5;
      for (let j = 0; j < points.length; j++) {
        const v = points[j] - 0.5;
        const x = nx + u * px + v * qx;
        const y = ny + u * py + v * qy;
        const z = nz + u * pz + v * qz;
        area += weights[i] * weights[j] * Math.sqrt(x * x + y * y + z * z);
      }
    }
    if (Math.abs(area - previous) <= 1e-12 * area) break;
  }
  return area;
}
