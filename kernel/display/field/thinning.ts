// A picture needs no triangles that are smaller than its pixels, so patches that small lose some.
import { evenGrid } from '../../fem/tessellation/surface.ts';
import type { Scene, Surface } from '../payload.ts';
import { type Content, columnOf } from '../tables.ts';

/** The numbers of a surface. */
export interface Patches {
  surface: Surface;
  /** Vertices in each patch. */
  size: number;
  corners: Int32Array;
  local: Float32Array;
  positions: Float32Array;
  values?: Float32Array;
  color: Int32Array;
  bold: Int32Array;
}

export function patchesOf(content: Content<Scene>, surface: Surface): Patches {
  const positions = columnOf<Float32Array>(content, surface.positions, 'position')!;
  const color = columnOf<Int32Array>(content, surface.patches, 'color')!;
  return {
    surface,
    size: positions.length / 3 / color.length,
    corners: columnOf(content, surface.triangles, 'corner')!,
    local: columnOf(content, surface.local, 'local')!,
    values: columnOf(content, surface.values, 'value'),
    bold: columnOf(content, surface.patches, 'bold')!,
    positions,
    color,
  };
}

/** The even grid of a face, as `evenGrid` lays it out. */
function gridOf({
  size,
  corners,
  surface,
}: Patches): { factor: number; isTriangle: boolean } | undefined {
  const isTriangle = surface.sides.length === 3;
  const factor = Math.sqrt(corners.length / (isTriangle ? 3 : 6));
  const vertices = isTriangle ? ((factor + 1) * (factor + 2)) / 2 : (factor + 1) ** 2;
  return surface.role === 'body' && size === vertices ? { factor, isTriangle } : undefined;
}

/** About the longest side of any patch, in the scene's lengths; infinite for what is no face. */
export function widestPatch(patches: Patches): number {
  const grid = gridOf(patches);
  if (!grid) return Infinity;
  const { positions, size } = patches;
  const { factor, isTriangle } = grid;
  const ends = [factor, isTriangle ? size - 1 : size - 1 - factor];
  let most = 0;
  for (let first = 0; first < positions.length; first += 3 * size) {
    for (const end of ends) {
      let squared = 0;
      for (let k = 0; k < 3; k++)
        squared += (positions[first + 3 * end + k] - positions[first + k]) ** 2;
      if (squared > most) most = squared;
    }
  }
  return Math.sqrt(most);
}

function picked(numbers: Float32Array, width: number, size: number, kept: number[]): Float32Array {
  const out = new Float32Array((numbers.length / size) * kept.length);
  for (let first = 0, to = 0; first < numbers.length; first += width * size) {
    for (let i = 0; i < kept.length; i++)
      for (let k = 0; k < width; k++) out[to++] = numbers[first + width * kept[i] + k];
  }
  return out;
}

/** The same faces with at most `parts` along each side, on some of their own vertices. */
export function thinned(patches: Patches, parts: number): Patches {
  const grid = gridOf(patches);
  if (!grid || parts >= grid.factor) return patches;
  const { factor, isTriangle } = grid;
  const { points, triangles } = evenGrid(isTriangle ? 'triangle' : 'quadrilateral', parts);
  const kept = Array.from({ length: points.length / 3 }, (_, point) => {
    const [i, j] = [0, 1].map((axis) => Math.round(factor * points[3 * point + axis]));
    const rowStart = j * (factor + 1) - (isTriangle ? (j * (j - 1)) / 2 : 0);
    return rowStart + (isTriangle ? Math.min(i, factor - j) : i);
  });
  const { size, local, positions, values } = patches;
  return {
    ...patches,
    size: kept.length,
    corners: triangles,
    local: picked(local, 3, size, kept),
    positions: picked(positions, 3, size, kept),
    values: values && picked(values, 1, size, kept),
  };
}
