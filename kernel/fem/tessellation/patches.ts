// Which faces of a mesh are drawn, and which of their sides stand out.
import { cross, dot, normalize, subtract, vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { REFERENCE_ELEMENTS, referenceElement, type Shape } from '../../mesh/reference/shapes.ts';

/** Stands for the element itself where a local face is expected. */
export const WHOLE = 6;

/** Faces of one shape, or whole elements of that shape. */
export interface Patches {
  shape: Shape;
  elements: Int32Array;
  localFaces: Uint8Array;
}

/** The vertices of a patch, as vertices of its reference element. */
export function patchCorners(code: number, localFace: number): readonly number[] {
  const { faces, vertices } = REFERENCE_ELEMENTS[code];
  return localFace === WHOLE ? [...vertices.keys()] : faces[localFace].vertices;
}

function grouped(
  mesh: Mesh,
  visit: (add: (element: number, localFace: number) => void) => void,
): Patches[] {
  const lists = new Map<Shape, [number[], number[]]>();
  visit((element, localFace) => {
    const reference = REFERENCE_ELEMENTS[mesh.shapes[element]];
    const { shape } = localFace === WHOLE ? reference : reference.faces[localFace];
    if (!lists.has(shape)) lists.set(shape, [[], []]);
    const [elements, localFaces] = lists.get(shape)!;
    elements.push(element);
    localFaces.push(localFace);
  });
  lists.delete('point');
  return [...lists].map(([shape, [elements, localFaces]]) => ({
    shape,
    elements: Int32Array.from(elements),
    localFaces: Uint8Array.from(localFaces),
  }));
}

function cornerPositions(mesh: Mesh, element: number, localFace: number): Vector3[] {
  const coordinates = mesh.elementCoordinates(element);
  return patchCorners(mesh.shapes[element], localFace).map((corner) =>
    vectorAt(coordinates, corner),
  );
}

/** In a periodic mesh, the two sides of some faces lie apart, and both can be seen. */
function isSeam({ nodes, nodeOffsets, faces, bounds }: Mesh, face: number): boolean {
  if (!nodes) return false;
  let apart = 0;
  for (let axis = 0; axis < 3; axis++) {
    let difference = 0;
    for (let side = 0; side < 2; side++) {
      const first = nodeOffsets[faces.elements[2 * face + side]];
      for (const corner of faces.reference(face, side).vertices) {
        difference += (2 * side - 1) * nodes[3 * (first + corner) + axis];
      }
    }
    apart += Math.abs(difference);
  }
  return apart > 1e-6 * bounds.diagonal;
}

/** The outside of the elements for which `shown` is 1, or of all: below 3-D, those elements. */
export function outerPatches(mesh: Mesh, shown?: Uint8Array): Patches[] {
  const isShown = (element: number): boolean => element >= 0 && (!shown || shown[element] === 1);
  const { elements, localFaces, count } = mesh.faces;
  return grouped(mesh, (add) => {
    if (mesh.dimension < 3) {
      for (let element = 0; element < mesh.elementCount; element++) {
        if (isShown(element)) add(element, WHOLE);
      }
      return;
    }
    for (let face = 0; face < count; face++) {
      const first = isShown(elements[2 * face]);
      const second = isShown(elements[2 * face + 1]);
      if (first && second && !isSeam(mesh, face)) continue;
      if (first) add(elements[2 * face], localFaces[2 * face]);
      if (second) add(elements[2 * face + 1], localFaces[2 * face + 1]);
    }
  });
}

/** These faces, each as part of the first of its elements that is shown. */
export function facePatches(mesh: Mesh, faces: Iterable<number>, shown?: Uint8Array): Patches[] {
  const { elements, localFaces } = mesh.faces;
  return grouped(mesh, (add) => {
    for (const face of faces) {
      const at = [2 * face, 2 * face + 1].find((side) => !shown || shown[elements[side]] === 1);
      if (at !== undefined) add(elements[at], localFaces[at]);
    }
  });
}

/** For each patch, a bit for each side. */
export interface SideMarks {
  grainBoundaries: Uint8Array;
  /** Where the drawn surface ends or has a sharp fold. */
  outline: Uint8Array;
}

/** Faces that meet at more than about 50° make a fold. */
const FOLD_COSINE = 0.65;

function planeMarks(mesh: Mesh, { shape, elements }: Patches, shown?: Uint8Array): SideMarks {
  const [grainBoundaries, outline] = [0, 1].map(() => new Uint8Array(elements.length));
  const sides = referenceElement(shape).faces.length;
  for (let patch = 0; patch < elements.length; patch++) {
    const element = elements[patch];
    for (let side = 0; side < sides; side++) {
      const neighbor = mesh.faces.neighbor(element, side);
      if (neighbor < 0 || shown?.[neighbor] === 0) outline[patch] |= 1 << side;
      else if (mesh.attributes[neighbor] !== mesh.attributes[element]) {
        grainBoundaries[patch] |= 1 << side;
      }
    }
  }
  return { grainBoundaries, outline };
}

export function markSides(mesh: Mesh, groups: Patches[], shown?: Uint8Array): SideMarks[] {
  const marks = groups.map(({ elements }) => ({
    grainBoundaries: new Uint8Array(elements.length),
    outline: new Uint8Array(elements.length),
  }));
  if (mesh.dimension < 3) {
    return groups.map((group, i) =>
      group.shape === 'segment' ? marks[i] : planeMarks(mesh, group, shown),
    );
  }
  type Seen = { marks: SideMarks; patch: number; bit: number; grain: number; normal: Vector3 };
  const seen = new Map<number, Seen>();
  groups.forEach(({ elements, localFaces }, group) => {
    elements.forEach((element, patch) => {
      const at = cornerPositions(mesh, element, localFaces[patch]);
      const normal = normalize(cross(subtract(at[2], at[0]), subtract(at.at(-1)!, at[1])));
      const vertices = patchCorners(mesh.shapes[element], localFaces[patch]).map(
        (corner) => mesh.elementVertices[mesh.elementOffsets[element] + corner],
      );
      vertices.forEach((from, side) => {
        const to = vertices[(side + 1) % vertices.length];
        const edge = Math.min(from, to) * mesh.vertexCount + Math.max(from, to);
        const own = {
          marks: marks[group],
          patch,
          bit: 1 << side,
          grain: mesh.attributes[element],
          normal,
        };
        const other = seen.get(edge);
        own.marks.outline[patch] |= own.bit;
        if (!other) return void seen.set(edge, own);
        for (const each of [own, other]) {
          if (own.grain !== other.grain) each.marks.grainBoundaries[each.patch] |= each.bit;
          if (Math.abs(dot(normal, other.normal)) > FOLD_COSINE)
            each.marks.outline[each.patch] &= ~each.bit;
        }
      });
    });
  });
  return marks;
}
