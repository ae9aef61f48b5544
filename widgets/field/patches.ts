import { BufferAttribute, BufferGeometry } from 'three';
import type { Surface } from '../../kernel/display/payload.ts';
import { column } from '../tables.ts';

/** The numbers of a surface. */
export interface Patches {
  surface: Surface;
  /** Vertices in each patch. */
  size: number;
  corners: Int32Array;
  local: Float32Array;
  positions: Float32Array;
  undeformed?: Float32Array;
  values?: Float32Array;
  element: Int32Array;
  grain: Int32Array;
  color: Int32Array;
  bold: Int32Array;
}

/** In the last byte of a vertex's paint, above the six bits for bold sides. */
export const HAS_OWN_COLOR = 64;

export function readPatches(surface: Surface, tables: Map<string, Uint8Array>): Patches {
  const [element, grain, color, bold] = ['element', 'grain', 'color', 'bold'].map((name) =>
    column<Int32Array>(tables.get(surface.patches), name)!,
  );
  const positions = column<Float32Array>(tables.get(surface.positions), 'position')!;
  return {
    surface,
    size: positions.length / 3 / element.length,
    corners: column(tables.get(surface.triangles), 'corner')!,
    local: column(tables.get(surface.local), 'local')!,
    positions,
    undeformed: column(tables.get(surface.undeformed ?? ''), 'position'),
    values: column(tables.get(surface.values ?? ''), 'value'),
    element,
    grain,
    color,
    bold,
  };
}

/** Spells out for each vertex and triangle what the payload gives once for each patch. */
export function patchGeometry(patches: Patches): BufferGeometry {
  const { size, corners, positions, values, color, bold } = patches;
  const count = color.length;
  const index = new Uint32Array(count * corners.length);
  const paint = new Uint32Array(count * size);
  const repeats = patches.local.length < positions.length;
  const local = repeats ? new Float32Array(positions.length) : patches.local;
  for (let patch = 0, at = 0; patch < count; patch++) {
    const first = patch * size;
    for (let i = 0; i < corners.length; i++) index[at++] = first + corners[i];
    const flags = bold[patch] | (color[patch] < 0 ? 0 : HAS_OWN_COLOR);
    paint.fill((flags << 24) | (color[patch] & 0xffffff), first, first + size);
    if (repeats) local.set(patches.local, 3 * first);
  }
  const geometry = new BufferGeometry()
    .setIndex(new BufferAttribute(index, 1))
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setAttribute('local', new BufferAttribute(local, 3))
    .setAttribute('paint', new BufferAttribute(new Uint8Array(paint.buffer), 4))
    .setAttribute('value', new BufferAttribute(values ?? new Float32Array(count * size), 1));
  if (patches.surface.isLit) geometry.computeVertexNormals();
  return geometry;
}
