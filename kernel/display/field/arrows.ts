import { dot, norm, scale, vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Field } from '../../fem/field.ts';
import type { Sheet } from '../../fem/tessellation/sheet.ts';
import { ringAbout, ringTriangles } from '../../fem/tessellation/tube.ts';
import { LOOK, type Scene } from '../payload.ts';

const AROUND = 8;
const RINGS = 4;

/**
 * An arrow of length 1 as rings: how far along each lies, and its radius. It is `margin` fatter.
 */
const profile = (margin: number): number[][] => [
  [-margin, 0.04 + margin],
  [0.64 - margin, 0.04 + margin],
  [0.64 - margin, 0.14 + 1.6 * margin],
  [1 + 2.8 * margin, 0],
];

const SOLID = { profile: profile(0), lift: 0, color: 0xe8402a };
// In a plane, white arrows on dark ones can be seen on any colour.
const OUTLINE = { profile: profile(0.03), lift: 0, color: LOOK.lineColor };
const FILL = { profile: profile(0), lift: 0.5, color: 0xffffff };

export interface Arrows extends Pick<Sheet, 'size' | 'triangles' | 'elements' | 'positions'> {
  colors: Int32Array;
  /** The magnitude of the longest. */
  longest: number;
}

interface Site {
  sheet: Sheet;
  vertex: number;
  offCenter: number;
}

/** In each cell of an even grid, the drawn vertex nearest to its centre. */
function evenSites(sheets: Sheet[], spacing: number, isHidden: (at: Vector3) => boolean): Site[] {
  const sites = new Map<number, Site>();
  for (const sheet of sheets) {
    const count = sheet.positions.length / 3;
    for (let vertex = 0; vertex < count; vertex += Math.ceil(count / 150_000)) {
      const at = vectorAt(sheet.positions, vertex);
      if (isHidden(at)) continue;
      let [cell, offCenter] = [0, 0];
      for (const x of at) {
        cell = 1024 * cell + Math.round(x / spacing);
        offCenter += (x / spacing - Math.round(x / spacing)) ** 2;
      }
      if (offCenter < (sites.get(cell)?.offCenter ?? Infinity))
        sites.set(cell, { sheet, vertex, offCenter });
    }
  }
  return [...sites.values()];
}

/** Arrows of a vector field, spread evenly over what is drawn. The longest spans their spacing. */
export function arrowGlyphs(
  field: Field,
  sheets: Sheet[],
  { extent, flat, plane }: Pick<Scene, 'extent' | 'flat' | 'plane'>,
): Arrows {
  const spacing = norm(extent) / (flat ? 11 : 8);
  const isHidden = (at: Vector3): boolean => !!plane && dot(plane, at) + plane[3] > 1e-4 * spacing;
  const arrows = evenSites(sheets, spacing, isHidden)
    .map(({ sheet, vertex }) => {
      const element = sheet.elements[Math.floor(vertex / sheet.size)];
      const [x, y, z = 0] = field.inElement(element, sheet.referencePoint(vertex)) as number[];
      return { element, at: vectorAt(sheet.positions, vertex), vector: [x, y, z] as Vector3 };
    })
    .filter(({ vector }) => norm(vector) > 0 && norm(vector) < Infinity);
  const longest = arrows.reduce((most, { vector }) => Math.max(most, norm(vector)), 0);
  const layers = flat ? [OUTLINE, FILL] : [SOLID];
  const positions = arrows.flatMap(({ at, vector }) => {
    const shaft = scale(vector, ((flat ? 0.95 : 1.2) * spacing) / longest);
    const ring = ringAbout(shaft, AROUND);
    // In a solid, an arrow that points at the middle ends on the surface, where it would be buried.
    const start = flat ? -0.5 : dot(at, vector) < -0.5 * norm(at) * norm(vector) ? -1 : 0;
    return layers.flatMap(({ profile, lift }) =>
      profile.flatMap(([along, radius]) =>
        ring.flatMap((outward) =>
          at.map((x, k) => {
            const height = k === 2 ? lift * spacing : 0;
            return x + height + (start + along) * shaft[k] + radius * norm(shaft) * outward[k];
          }),
        ),
      ),
    );
  });
  return {
    size: AROUND * RINGS,
    triangles: ringTriangles(RINGS, AROUND),
    elements: Int32Array.from(arrows.flatMap(({ element }) => layers.map(() => element))),
    colors: Int32Array.from(arrows.flatMap(() => layers.map(({ color }) => color))),
    positions: Float32Array.from(positions),
    longest,
  };
}
