// None of the formats that are written has a place for every kind of set, or for crystals. They go
// into one line of JSON, where other programs skip it. Faces and vertices are given by an element
// and a place in it, so that they do not depend on how a format numbers its points.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { integer, list, number, object, optional, string } from '../../base/options.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { BOX_FACES } from '../../mesh/box-faces.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import {
  offsetsByShape,
  referenceElement,
  REFERENCE_ELEMENTS,
} from '../../mesh/reference/shapes.ts';
import { buildMesh, inFile } from './build.ts';
import { FaceTags, type Draft } from './draft.ts';
import type { MeshFile } from './mesh-file.ts';

const VERSION = 1;
/** A face or vertex is stored as this many times its element, plus its place in the element. */
const PLACES = 8;

const indices = list(integer({ min: 0 }));
const sets = list(
  object({
    name: optional(string),
    attribute: optional(integer({ min: 1, below: 2 ** 31 })),
    members: indices,
  }),
);
const checkAnnex = object({
  version: integer(),
  elements: integer(),
  elementSets: sets,
  faces: sets,
  vertexSets: sets,
  quaternions: optional(list(number())),
  phases: optional(list(integer({ min: 1 }))),
});

/** Whether a set is one that any mesh is given again when it is read. */
function isSideOfBox(
  { faces, vertices, bounds }: Mesh,
  name: string,
  members: ArrayLike<number>,
): boolean {
  if (!BOX_FACES.some((side) => side === name)) return false;
  const axis = 'xyz'.indexOf(name[0]);
  const level = (name.endsWith('min') ? bounds.min : bounds.max)[axis];
  const isThere = (vertex: number): boolean =>
    Math.abs(vertices[3 * vertex + axis] - level) < 1e-6 * bounds.size[axis];
  return Array.from(members).every((face) => faces.vertices(face).every(isThere));
}

/** The annex of a mesh; undefined if the file says everything without one. */
export function annexOf(
  { mesh, orientations, phases }: MeshFile,
  formatHasFaces: boolean,
): string | undefined {
  const { faces, elementOffsets, elementVertices } = mesh;
  const homes = new Float64Array(mesh.vertexSets.size > 0 ? mesh.vertexCount : 0);
  for (let element = 0; homes.length > 0 && element < mesh.elementCount; element++) {
    for (let at = elementOffsets[element]; at < elementOffsets[element + 1]; at++) {
      homes[elementVertices[at]] = PLACES * element + at - elementOffsets[element];
    }
  }
  const annex = {
    version: VERSION,
    elements: mesh.elementCount,
    elementSets: [...mesh.elementSets].map(([name, set]) => ({ name, members: [...set] })),
    vertexSets: [...mesh.vertexSets].map(([name, set]) => ({
      name,
      members: Array.from(set, (vertex) => homes[vertex]),
    })),
    faces: faces
      .taggedLists()
      .filter(({ name, members }) =>
        name === undefined ? !formatHasFaces : !isSideOfBox(mesh, name, members),
      )
      .map(({ members, ...tag }) => ({
        ...tag,
        members: Array.from(
          members,
          (face) => PLACES * faces.elements[2 * face] + faces.localFaces[2 * face],
        ),
      })),
    quaternions: orientations && [...orientations.quaternions],
    phases: phases && Array.from(phases),
  };
  const isPlain = annex.faces.length + annex.elementSets.length + annex.vertexSets.length === 0;
  if (isPlain && !orientations && !phases) return undefined;
  // A dollar sign would begin a section of a gmsh file.
  return JSON.stringify(annex).replace(
    /[$\u007f-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function parseAnnex(
  text: string,
  elementCount: number,
  file: string,
): ReturnType<typeof checkAnnex> | undefined {
  let parsed: { version?: unknown; elements?: unknown } | null;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw new InputError('the line that holds its sets and orientations is damaged.');
  }
  if (parsed?.version === VERSION && parsed.elements === elementCount)
    return checkAnnex(parsed, 'Its list of sets');
  const reason =
    parsed?.version === VERSION
      ? 'the elements have changed since'
      : 'another version of Grainbook wrote them';
  notice(`${file}: its stored sets and orientations are left out, because ${reason}.`);
  return undefined;
}

/** The mesh of a draft, with what the file's annex adds if it has one. */
export function buildWithAnnex(draft: Draft, text: string | undefined, file: string): MeshFile {
  const { shapes, elementVertices } = draft;
  const annex =
    text === undefined ? undefined : inFile(file, () => parseAnnex(text, shapes.length, file));
  if (!annex) return { mesh: buildMesh(draft, file) };

  const offsets = offsetsByShape(shapes, (shape) => referenceElement(shape).vertices.length);
  function verticesOf(member: number, kind: 'face' | 'vertex'): number[] {
    const [element, place] = [Math.floor(member / PLACES), member % PLACES];
    const { faces = [], vertices = [] } = REFERENCE_ELEMENTS[shapes[element]] ?? {};
    if (place >= (kind === 'face' ? faces : vertices).length) {
      throw new InputError(
        `a set holds ${kind} ${place} of element ${element}, which does not exist.`,
        { file },
      );
    }
    return (kind === 'face' ? faces[place].vertices : [place]).map(
      (local) => elementVertices[offsets[element] + local],
    );
  }
  const tags = new FaceTags();
  for (const { attribute, name = '', members } of annex.faces) {
    for (const member of members) tags.add(attribute ?? name, verticesOf(member, 'face'));
  }
  const mesh = buildMesh(
    {
      ...draft,
      faceGroups: [...(draft.faceGroups ?? []), ...tags.groups()],
      elementSets: annex.elementSets.map(({ name = '', members }) => [name, members]),
      vertexSets: annex.vertexSets.map(({ name = '', members }) => [
        name,
        members.flatMap((member) => verticesOf(member, 'vertex')),
      ]),
    },
    file,
  );
  const { quaternions, phases } = annex;
  return {
    mesh,
    phases,
    orientations: quaternions && inFile(file, () => Orientations.fromQuaternions(quaternions)),
  };
}
