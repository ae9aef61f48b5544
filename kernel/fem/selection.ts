import { vectorAt, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { isList, reject } from '../base/options.ts';
import { listChoices, suggest } from '../base/suggest.ts';
import type { Point } from '../geometry/point.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { referenceElement } from '../mesh/reference/shapes.ts';
import { QuadratureWalk, type DomainKind } from './quadrature-walk.ts';

/** What a predicate can ask about an element. */
export interface ElementInfo {
  readonly index: number;
  readonly center: Point;
  readonly vertices: Point[];
  /** The same as `grain`. */
  readonly attribute: number;
  readonly grain: number;
}

/** What a predicate can ask about an exterior face. */
export interface BoundaryFaceInfo {
  readonly index: number;
  readonly center: Point;
  readonly vertices: Point[];
  /** The outward unit normal at the centre. */
  readonly normal: Vector3;
  /** The face's attribute, or 0. */
  readonly attribute: number;
  /** The element behind the face. */
  readonly element: number;
  /** The grain behind the face. */
  readonly grain: number;
}

/** What a predicate can ask about an interior face. Pairs are side 0, then side 1. */
export interface InteriorFaceInfo {
  readonly index: number;
  readonly center: Point;
  readonly vertices: Point[];
  /** The unit normal at the centre, from side 0 to side 1. */
  readonly normal: Vector3;
  /** The face's attribute, or 0. */
  readonly attribute: number;
  readonly elements: [number, number];
  /** The grains on the two sides, the lower number first. */
  readonly grains: [number, number];
}

/** A predicate, an attribute, the name of a set, or a list of attributes and names. */
export type Selector<Info> =
  ((candidate: Info) => boolean) | number | string | readonly (number | string)[];

/** Geometry is worked out only when a predicate asks for it. */
class Candidate implements ElementInfo, BoundaryFaceInfo, InteriorFaceInfo {
  constructor(
    private readonly walk: QuadratureWalk,
    readonly index: number,
  ) {}

  get center(): Point {
    return vectorAt(this.atCenter().sites[0].map.position, 0);
  }

  get normal(): Vector3 {
    // Adding 0 turns −0 into 0.
    return this.atCenter().normal.map((x) => x + 0) as Vector3;
  }

  get vertices(): Point[] {
    const { mesh, kind } = this.walk;
    const coordinates = mesh.elementCoordinates(this.element);
    const locals =
      kind === 'elements'
        ? [...referenceElement(mesh.shape(this.index)).vertices.keys()]
        : mesh.faces.reference(this.index).vertices;
    return locals.map((local) => vectorAt(coordinates, local));
  }

  get attribute(): number {
    const { mesh, kind } = this.walk;
    return (kind === 'elements' ? mesh : mesh.faces).attributes[this.index];
  }

  get element(): number {
    const { mesh, kind } = this.walk;
    return kind === 'elements' ? this.index : mesh.faces.elements[2 * this.index];
  }

  get grain(): number {
    return this.walk.mesh.attributes[this.element];
  }

  get elements(): [number, number] {
    return [this.element, this.walk.mesh.faces.elements[2 * this.index + 1]];
  }

  get grains(): [number, number] {
    return [this.grain, this.walk.mesh.attributes[this.elements[1]]];
  }

  private atCenter(): QuadratureWalk {
    const { walk, index } = this;
    return walk.member === index ? walk : walk.enter(index, 1).goTo(0);
  }
}

export const NOUNS = { elements: 'element', boundary: 'exterior face', interior: 'interior face' };
export const FACTORIES = {
  elements: 'Domain.ofElements',
  boundary: 'Domain.ofBoundary',
  interior: 'Domain.ofInteriorFaces',
};

function everyMember(mesh: Mesh, kind: DomainKind): Int32Array {
  if (kind === 'elements') return new Int32Array(mesh.elementCount).map((_, element) => element);
  const { faces } = mesh;
  const members = new Int32Array(kind === 'boundary' ? faces.exteriorCount : faces.interiorCount);
  for (let face = 0, next = 0; face < faces.count; face++) {
    if (faces.isExterior(face) === (kind === 'boundary')) members[next++] = face;
  }
  return members;
}

/** A vertex set stands for the faces that lie wholly in it, since many files name surfaces so. */
function tagged(mesh: Mesh, kind: DomainKind, all: Int32Array, tag: number | string): Int32Array {
  if (typeof tag === 'number') {
    const { attributes } = kind === 'elements' ? mesh : mesh.faces;
    return all.filter((member) => attributes[member] === tag);
  }
  if (kind === 'elements') return mesh.elementSets.get(tag) ?? new Int32Array();
  const faces = mesh.faceSets.get(tag);
  if (faces) return faces.filter((face) => mesh.faces.isExterior(face) === (kind === 'boundary'));
  const vertices = new Set(mesh.vertexSets.get(tag));
  return all.filter(
    (face) => vertices.size > 0 && mesh.faces.vertices(face).every((v) => vertices.has(v)),
  );
}

function missingTag(mesh: Mesh, kind: DomainKind, all: Int32Array, tag: number | string): never {
  const isName = typeof tag === 'string';
  const what = isName ? `is in a set named '${tag}'` : `has the attribute ${tag}`;
  const problem = `${FACTORIES[kind]}: no ${NOUNS[kind]} ${what}.`;
  const other = (['boundary', 'interior', 'elements'] as const).find(
    (each) =>
      (isName || (each !== 'elements' && kind !== 'elements')) &&
      tagged(mesh, each, everyMember(mesh, each), tag).length > 0,
  );
  if (other) throw new InputError(`${problem} It marks ${NOUNS[other]}s: use ${FACTORIES[other]}.`);
  const { attributes } = kind === 'elements' ? mesh : mesh.faces;
  const sets = kind === 'elements' ? [mesh.elementSets] : [mesh.faceSets, mesh.vertexSets];
  const choices = isName
    ? [...new Set(sets.flatMap((each) => [...each.keys()]))].filter((name) => name !== tag)
    : [...new Set(all.map((member) => attributes[member]).sort())].filter(Boolean).map(String);
  if (choices.length === 0) {
    throw new InputError(`${problem} The mesh has no such ${isName ? 'sets' : 'attributes'}.`);
  }
  // No attribute is a misspelling of another, so none is suggested.
  throw new InputError(`${problem} ${isName ? suggest(tag, choices) : listChoices(choices)}`);
}

/** The numbers of the selected elements or faces, ascending. */
export function select(mesh: Mesh, kind: DomainKind, selector: unknown): Int32Array {
  const all = everyMember(mesh, kind);
  if (selector === undefined) return all;
  if (typeof selector === 'function') {
    const walk = new QuadratureWalk(mesh, kind === 'elements' ? kind : 'boundary');
    return all.filter((member) => {
      const verdict: unknown = selector(new Candidate(walk, member));
      if (verdict !== undefined && !(verdict instanceof Promise)) return verdict;
      return reject(String(verdict), `${FACTORIES[kind]}: the predicate's answer`, 'true or false');
    });
  }
  const isChosen = new Uint8Array(kind === 'elements' ? mesh.elementCount : mesh.faces.count);
  for (const tag of isList(selector) ? Array.from<unknown>(selector) : [selector]) {
    if (typeof tag !== 'string' && typeof tag !== 'number') {
      const expected = 'a predicate, an attribute, a set name, or a list of attributes and names';
      reject(selector, `${FACTORIES[kind]}: the selector`, expected);
    }
    const members = tagged(mesh, kind, all, tag);
    if (members.length === 0) missingTag(mesh, kind, all, tag);
    for (const member of members) isChosen[member] = 1;
  }
  return all.filter((member) => isChosen[member]);
}
