// The sheets that a view draws: the body or a part of it, the cap of a cut, and a ghost of the
// rest.
import { norm } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import type { Domain } from '../../fem/domain.ts';
import type { Field } from '../../fem/field.ts';
import { type Plane, cutSheets } from '../../fem/tessellation/cut.ts';
import { isoSheets } from '../../fem/tessellation/isosurface.ts';
import {
  type Patches,
  type SideMarks,
  facePatches,
  markSides,
  outerPatches,
} from '../../fem/tessellation/patches.ts';
import type { Placement, Sheet } from '../../fem/tessellation/sheet.ts';
import { SurfaceSheet } from '../../fem/tessellation/surface.ts';
import { tubes } from '../../fem/tessellation/tube.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { referenceElement } from '../../mesh/reference/shapes.ts';
import type { Surface, Vector } from '../payload.ts';

/** Beyond this many vertices, a page runs out of memory. */
const MOST_VERTICES = 12_000_000;

export interface Part {
  role: Surface['role'];
  sheet: Pick<Sheet, 'size' | 'triangles' | 'elements' | 'positions'> & Partial<Sheet>;
  marks?: Partial<SideMarks>;
  /** A colour for each patch, whatever the field. */
  colors?: Int32Array;
  /** Where the mesh was put to make the sheet. */
  placement?: Placement;
}

/** The faces to draw. They stay the same as the body deforms. */
export interface Selection {
  groups: Patches[];
  marks: SideMarks[];
  count: number;
}

export interface Box {
  origin: Vector;
  extent: Vector;
}

export function select(mesh: Mesh, shown?: Uint8Array, domain?: Domain): Selection {
  const isOfFaces = domain && domain.kind !== 'elements';
  const groups = isOfFaces ? facePatches(mesh, domain.members, shown) : outerPatches(mesh, shown);
  const count = groups.reduce((sum, { elements }) => sum + elements.length, 0);
  return { groups, count, marks: markSides(mesh, groups, shown) };
}

/** The box around the mesh with each of these displacements; undefined stands for none. */
export function boxAround(mesh: Mesh, displacements: (Field | undefined)[], scale: number): Box {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  const include = (axis: number, x: number): void => {
    if (x < min[axis]) min[axis] = x;
    if (x > max[axis]) max[axis] = x;
  };
  for (const field of displacements) {
    for (let axis = 0; axis < 3; axis++) {
      if (!field || scale === 0 || axis >= Math.min(field.components, mesh.spaceDimension)) {
        for (const corner of [mesh.bounds.min, mesh.bounds.max]) include(axis, corner[axis]);
        continue;
      }
      const { values, components, space } = field;
      const { coordinates } = space;
      for (let node = 0; node < space.nodeCount; node++) {
        include(axis, coordinates[3 * node + axis] + scale * values[components * node + axis]);
      }
    }
  }
  return {
    origin: min.map((low, axis) => (low + max[axis]) / 2) as Vector,
    extent: min.map((low, axis) => (max[axis] - low) / 2) as Vector,
  };
}

export function surfaceParts(
  role: Part['role'],
  placement: Placement,
  selection: Selection,
  factor: number,
  { extent }: Box,
): Part[] {
  const vertices = selection.count * (factor + 1) ** 2;
  if (vertices > MOST_VERTICES && factor > 1) {
    throw new InputError(
      `view: a subdivision of ${factor} makes ${formatCount(vertices)} vertices, ` +
        `and at most ${formatCount(MOST_VERTICES)} can be drawn.`,
    );
  }
  return selection.groups.map((group, i) => {
    const sheet = new SurfaceSheet(placement, group, factor);
    const radius = norm(extent) * (placement.mesh.dimension === 1 ? 0.02 : 0.006);
    return {
      role,
      sheet: group.shape === 'segment' ? tubes(sheet, radius) : sheet,
      marks: selection.marks[i],
      placement,
    };
  });
}

export function capParts(
  placement: Placement,
  plane: Plane,
  detail: Parameters<typeof cutSheets>[2],
): Part[] {
  const { attributes, faces } = placement.mesh;
  return cutSheets(placement, plane, detail).map((sheet) => {
    const { length } = referenceElement(placement.mesh.shape(sheet.elements[0])).faces;
    const sidesWhere = (test: (element: number, neighbor: number) => boolean): Uint8Array =>
      Uint8Array.from(sheet.elements, (element) => {
        let bits = 0;
        for (let face = 0; face < length; face++)
          if (test(element, faces.neighbor(element, face))) bits |= 1 << face;
        return bits;
      });
    const marks = {
      grainBoundaries: sidesWhere(
        (own, other) => other >= 0 && attributes[other] !== attributes[own],
      ),
      outline: sidesWhere((_, other) => other < 0),
    };
    return { role: 'cap', sheet, marks, placement };
  });
}

export function isoParts(...given: Parameters<typeof isoSheets>): Part[] {
  return isoSheets(...given).map((sheet) => ({ role: 'body', sheet, placement: given[0] }));
}
