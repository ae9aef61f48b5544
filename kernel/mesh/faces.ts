import { InputError } from '../base/errors.ts';
import { EntityTable } from './entity-table.ts';
import {
  sortedSet,
  wholeNumbers,
  type Connectivity,
  type DescribeElement,
  type FaceGroup,
} from './mesh-data.ts';
import { REFERENCE_ELEMENTS, type ReferenceFace } from './reference/shapes.ts';

const FIRST_LOCALS = [[], [0], [0, 1], [0, 1, 2], [0, 1, 2, 3]];

/**
 * The faces of a mesh (in 2-D, its edges), each once, with the elements on its two sides. The
 * normal points out of side 0. Between grains, side 0 is the grain of lower number. Within a
 * grain, a tagged face keeps the direction in which it was given, and any other has the element of
 * lower number on side 0.
 */
export class Faces {
  readonly count: number;
  readonly exteriorCount: number;
  /** The elements on side 0 and side 1 of each face. An exterior face has −1 on side 1. */
  readonly elements: Int32Array;
  /** Which face of its element the face is, on side 0 and side 1. */
  readonly localFaces: Uint8Array;
  /** The attribute of each face, or 0 if it has none. */
  readonly attributes: Int32Array;
  /** @internal */
  readonly sets = new Map<string, Int32Array>();
  private readonly byElement: Int32Array;
  private readonly stride: number;

  /** @internal `renumbering` takes the vertex numbers of `groups` to those of `cells`. */
  constructor(
    private readonly cells: Connectivity,
    private readonly grains: Int32Array,
    groups: readonly FaceGroup[],
    renumbering: Int32Array,
    describe: DescribeElement,
  ) {
    const { shapes, elementOffsets, elementVertices } = cells;
    let stride = 0;
    for (const code of new Set(shapes)) {
      stride = Math.max(stride, REFERENCE_ELEMENTS[code].faces.length);
    }
    this.stride = stride;
    const byElement = (this.byElement = new Int32Array(stride * shapes.length).fill(-1));
    const table = new EntityTable(cells.vertexCount, 0.55 * byElement.length);
    let sides = 0;
    for (let element = 0; element < shapes.length; element++) {
      const { faces } = REFERENCE_ELEMENTS[shapes[element]];
      const start = elementOffsets[element];
      for (let local = 0; local < faces.length; local++, sides++) {
        const face = table.find(elementVertices, start, faces[local].vertices, true);
        byElement[element * stride + local] = face;
      }
    }
    this.count = table.count;
    this.exteriorCount = 2 * table.count - sides;
    this.elements = new Int32Array(2 * this.count).fill(-1);
    this.localFaces = new Uint8Array(2 * this.count);
    this.attributes = new Int32Array(this.count);
    this.connectSides(describe);
    for (const group of groups) this.tag(group, table, renumbering);
  }

  get interiorCount(): number {
    return this.count - this.exteriorCount;
  }

  isExterior(face: number): boolean {
    return this.elements[2 * face + 1] < 0;
  }

  /** The number of one of an element's faces. */
  of(element: number, localFace: number): number {
    return this.byElement[element * this.stride + localFace];
  }

  /** The element across one of an element's faces, or −1 at the boundary. */
  neighbor(element: number, localFace: number): number {
    const at = 2 * this.of(element, localFace);
    return this.elements[this.elements[at] === element ? at + 1 : at];
  }

  /** @internal The face as part of the reference element of one side. */
  reference(face: number, side = 0): ReferenceFace {
    const code = this.cells.shapes[this.elements[2 * face + side]];
    return REFERENCE_ELEMENTS[code].faces[this.localFaces[2 * face + side]];
  }

  /** The vertices of a face, anticlockwise about its normal. */
  vertices(face: number): number[] {
    const start = this.cells.elementOffsets[this.elements[2 * face]];
    return this.reference(face).vertices.map((local) => this.cells.elementVertices[start + local]);
  }

  /** @internal The faces of each attribute, and of each named set. */
  taggedLists(): { attribute?: number; name?: string; members: number[] | Int32Array }[] {
    const byAttribute = new Map<number, number[]>();
    this.attributes.forEach((attribute, face) => {
      if (attribute === 0) return;
      if (!byAttribute.has(attribute)) byAttribute.set(attribute, []);
      byAttribute.get(attribute)!.push(face);
    });
    return [
      ...[...byAttribute].map(([attribute, members]) => ({ attribute, members })),
      ...[...this.sets].map(([name, members]) => ({ name, members })),
    ];
  }

  /** @internal The attributes and sets, in the form that a mesh is made from. */
  groups(): FaceGroup[] {
    return this.taggedLists().map(({ members, ...tag }) => {
      const vertices = new Int32Array(4 * members.length).fill(-1);
      members.forEach((face, index) => vertices.set(this.vertices(face), 4 * index));
      return { ...tag, vertices };
    });
  }

  private connectSides(describe: DescribeElement): void {
    const { byElement, stride, elements, localFaces, grains } = this;
    for (let slot = 0; slot < byElement.length; slot++) {
      const face = byElement[slot];
      if (face < 0) continue;
      const element = Math.floor(slot / stride);
      const first = elements[2 * face];
      if (elements[2 * face + 1] >= 0) {
        throw new InputError(
          `A face has two sides, but ${describe(first)}, ${describe(elements[2 * face + 1])} and ` +
            `${describe(element)} share one. Is an element listed twice?`,
        );
      }
      const at = first < 0 ? 2 * face : 2 * face + 1;
      elements[at] = element;
      localFaces[at] = slot - element * stride;
      if (first < 0) continue;
      if (this.reference(face, 0).shape !== this.reference(face, 1).shape) {
        throw new InputError(
          `A triangle lies against a quadrilateral between ${describe(first)} and ` +
            `${describe(element)}. Non-conforming meshes are not supported.`,
        );
      }
      if (grains[element] < grains[first]) this.swapSides(face);
    }
  }

  private swapSides(face: number): void {
    for (const pairs of [this.elements, this.localFaces]) {
      const first = pairs[2 * face];
      pairs[2 * face] = pairs[2 * face + 1];
      pairs[2 * face + 1] = first;
    }
  }

  private tag(group: FaceGroup, table: EntityTable, renumbering: Int32Array): void {
    const label = group.name === undefined ? `attribute ${group.attribute}` : `'${group.name}'`;
    const flat = wholeNumbers(group.vertices, `Faces of ${label}: vertices`);
    const found: number[] = [];
    for (let at = 0; at < flat.length; at += 4) {
      const given = [flat[at], flat[at + 1], flat[at + 2], flat[at + 3]].filter((v) => v >= 0);
      const corners = given.map((vertex) => renumbering[vertex] ?? -1);
      const face = table.find(corners, 0, FIRST_LOCALS[corners.length], false);
      const own = face < 0 ? [] : this.vertices(face);
      if (face < 0 || own.length !== corners.length || !own.every((v) => corners.includes(v))) {
        throw new InputError(
          `The face of ${label} with the vertices ${given.join(', ')} is not a face of any element.`,
        );
      }
      const start = own.indexOf(corners[0]);
      const reversed = own.length <= 2 ? start > 0 : own[(start + 1) % own.length] !== corners[1];
      const sameGrain =
        !this.isExterior(face) &&
        this.grains[this.elements[2 * face]] === this.grains[this.elements[2 * face + 1]];
      if (reversed && sameGrain) this.swapSides(face);
      if (group.attribute) this.attributes[face] = group.attribute;
      found.push(face);
    }
    if (group.name === undefined) return;
    this.sets.set(group.name, sortedSet([...(this.sets.get(group.name) ?? []), ...found]));
  }
}
