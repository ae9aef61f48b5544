import { InputError } from '../base/errors.ts';
import {
  instance,
  integer,
  isList,
  list,
  object,
  oneOf,
  optional,
  satisfying,
  string,
  unchecked,
} from '../base/options.ts';
import { BoundingBox } from '../geometry/bounding-box.ts';
import { lagrangeBasis, MAX_ORDER } from './reference/basis.ts';
import {
  offsetsByShape,
  referenceElement,
  REFERENCE_ELEMENTS,
  SHAPES,
  type Shape,
} from './reference/shapes.ts';
import { checkSize } from './size-limit.ts';

/** Faces that share an attribute, a set name or both. They may be exterior or interior. */
export interface FaceGroup {
  attribute?: number;
  name?: string;
  /** Four vertex numbers for each face, filled up with −1. */
  vertices: ArrayLike<number>;
}

/** Names an element in a message, such as "element 12 (line 340)". */
export type DescribeElement = (element: number) => string;

export const byNumber: DescribeElement = (element) => `element ${element}`;

/** A mesh as plain arrays. Typed arrays of the right kind are kept, not copied. */
export interface MeshData {
  /** x, y and z of each vertex. Those that no element uses are dropped. Ignored with `nodes`. */
  vertices?: ArrayLike<number>;
  /** One shape for all elements, or one for each: its name, or its number as in `Mesh.shapes`. */
  shapes: Shape | readonly Shape[] | Uint8Array;
  /** The vertex numbers of each element in turn, from 0, in the order of MFEM and gmsh. */
  elementVertices: ArrayLike<number>;
  /** The grain of each element, from 1. Default: all 1. */
  attributes?: ArrayLike<number>;
  /** Default: the fewest leading coordinates that hold the mesh. */
  spaceDimension?: number;
  /** The polynomial order of `nodes`. Default: 1. */
  order?: number;
  /** For a curved or periodic mesh: x, y and z of the Lagrange nodes of each element in turn. */
  nodes?: ArrayLike<number>;
  faceGroups?: readonly FaceGroup[];
  elementSets?: Iterable<readonly [name: string, elements: ArrayLike<number>]>;
  vertexSets?: Iterable<readonly [name: string, vertices: ArrayLike<number>]>;
  /** @internal Lets a reader name elements as its file does. */
  describeElement?: DescribeElement;
  /** @internal Makes the mesh a part of a larger one, whose bounds these are. */
  bounds?: BoundingBox;
}

/** The elements of a mesh and their vertices. */
export interface Connectivity {
  readonly shapes: Uint8Array;
  readonly elementOffsets: Int32Array;
  readonly elementVertices: Int32Array;
  readonly vertexCount: number;
}

const numbers = satisfying<ArrayLike<number>>(
  'a flat list of numbers',
  (value) =>
    ArrayBuffer.isView(value) || (Array.isArray(value) && typeof (value[0] ?? 0) === 'number'),
);
const namedSets = satisfying(
  'a Map, or a list of [name, numbers] pairs',
  (value) => Symbol.iterator in Object(value),
);
const faceGroup = object({
  attribute: optional(integer()),
  name: optional(string),
  vertices: satisfying(
    'a flat list with four vertices for each face, filled up with −1',
    (value) => isList(value) && value.length % 4 === 0,
  ),
});

/** Finds unknown keys and lists of the wrong kind. What the lists hold is checked as it is used. */
export const checkKeys = object({
  vertices: optional(numbers),
  shapes: unchecked,
  elementVertices: numbers,
  attributes: optional(numbers),
  spaceDimension: unchecked,
  order: unchecked,
  nodes: optional(numbers),
  faceGroups: optional(list(faceGroup)),
  elementSets: optional(namedSets),
  vertexSets: optional(namedSets),
  describeElement: unchecked,
  bounds: optional(instance(BoundingBox, 'a BoundingBox')),
});

export function wholeNumbers(values: ArrayLike<number>, name: string): Int32Array {
  if (values instanceof Int32Array) return values;
  const converted = Int32Array.from(numbers(values, name));
  const bad = converted.findIndex((value, index) => value !== values[index]);
  if (bad >= 0) throw new InputError(`${name}[${bad}] is ${values[bad]}, not a whole number.`);
  return converted;
}

function coordinates(values: ArrayLike<number>, noun: string): Float64Array {
  const flat = values instanceof Float64Array ? values : Float64Array.from(values);
  for (let at = 0; at < flat.length; at++) {
    if (!Number.isFinite(flat[at])) {
      throw new InputError(`${noun} ${Math.floor(at / 3)} has the coordinate ${values[at]}.`);
    }
  }
  if (flat.length % 3 !== 0) {
    throw new InputError(`A mesh needs x, y and z for each point, but has ${flat.length} numbers.`);
  }
  return flat;
}

function shapeCodes({ shapes, elementVertices }: MeshData): Uint8Array {
  const check = oneOf(SHAPES.slice(1));
  if (shapes instanceof Uint8Array) return shapes;
  if (Array.isArray(shapes)) {
    return Uint8Array.from(shapes, (shape) => SHAPES.indexOf(check(shape, 'Mesh: a shape')));
  }
  const { code, vertices } = referenceElement(check(shapes, 'Mesh: shapes'));
  return new Uint8Array(Math.ceil(elementVertices.length / vertices.length)).fill(code);
}

function checkShapes(shapes: Uint8Array, describe: DescribeElement): void {
  if (shapes.length === 0) throw new InputError('The mesh has no elements.');
  const first = REFERENCE_ELEMENTS[shapes[0]];
  for (let element = 0; element < shapes.length; element++) {
    const reference = REFERENCE_ELEMENTS[shapes[element]];
    if (!reference?.dimension) {
      throw new InputError(
        `The shape number ${shapes[element]} of ${describe(element)} is unknown.`,
      );
    }
    if (reference.dimension !== first.dimension) {
      throw new InputError(
        `All elements must have one dimension, but ${describe(0)} is a ${first.shape} ` +
          `and ${describe(element)} a ${reference.shape}.`,
      );
    }
  }
}

/** Checks the elements, and numbers the vertices that they use without gaps; others get −1. */
export function checkConnectivity(data: MeshData): Connectivity & { renumbering: Int32Array } {
  const shapes = shapeCodes(data);
  const describe = data.describeElement ?? byNumber;
  checkShapes(shapes, describe);
  const elementOffsets = offsetsByShape(shapes, (shape) => referenceElement(shape).vertices.length);
  const given = wholeNumbers(data.elementVertices, 'Mesh: elementVertices');
  if (given.length !== elementOffsets[shapes.length]) {
    throw new InputError(
      `${shapes.length} elements need ${elementOffsets[shapes.length]} vertex numbers, ` +
        `but there are ${given.length}.`,
    );
  }
  const limit = data.vertices
    ? Math.ceil(data.vertices.length / 3)
    : given.reduce((most, vertex) => Math.max(most, vertex + 1), 0);
  checkSize('Mesh: elementVertices', limit, 'vertices', 32);
  const lastUser = new Int32Array(limit).fill(-1);
  for (let element = 0; element < shapes.length; element++) {
    for (let at = elementOffsets[element]; at < elementOffsets[element + 1]; at++) {
      const vertex = given[at];
      if (vertex < 0 || vertex >= limit) {
        throw new InputError(
          `The vertices are 0 to ${limit - 1}, but ${describe(element)} uses vertex ${vertex}.`,
        );
      }
      if (lastUser[vertex] === element) {
        throw new InputError(
          `One vertex is used twice in ${describe(element)}, so it is collapsed or flat.`,
        );
      }
      lastUser[vertex] = element;
    }
  }
  let vertexCount = 0;
  const renumbering = lastUser.map((element) => (element < 0 ? -1 : vertexCount++));
  const elementVertices = vertexCount === limit ? given : given.map((old) => renumbering[old]);
  return { shapes, elementOffsets, elementVertices, vertexCount, renumbering };
}

interface Geometry {
  order: number;
  vertices: Float64Array;
  nodes?: Float64Array;
  nodeOffsets: Int32Array;
}

/** Checks the coordinates. With `nodes`, a vertex lies where its first element puts it. */
export function checkGeometry(
  data: MeshData,
  connectivity: ReturnType<typeof checkConnectivity>,
): Geometry {
  const { shapes, elementOffsets, elementVertices, vertexCount, renumbering } = connectivity;
  const order = integer({ min: 1, max: MAX_ORDER })(data.order ?? 1, 'Mesh: order');
  if (!data.nodes) {
    if (order > 1) throw new InputError(`A mesh of order ${order} needs nodes.`);
    if (!data.vertices) throw new InputError('A mesh needs vertices or nodes.');
    let vertices = coordinates(data.vertices, 'Vertex');
    if (vertexCount < renumbering.length) {
      vertices = vertices.filter((_, at) => renumbering[Math.floor(at / 3)] >= 0);
    }
    return { order, vertices, nodeOffsets: elementOffsets };
  }
  const nodes = coordinates(data.nodes, 'Node');
  const nodeOffsets = offsetsByShape(shapes, (shape) => lagrangeBasis(shape, order).size);
  if (nodes.length !== 3 * nodeOffsets[shapes.length]) {
    throw new InputError(
      `Elements of order ${order} need ${nodeOffsets[shapes.length]} nodes in all, ` +
        `but there are ${nodes.length / 3}.`,
    );
  }
  const vertices = new Float64Array(3 * vertexCount);
  for (let element = shapes.length - 1; element >= 0; element--) {
    let node = nodeOffsets[element];
    for (let at = elementOffsets[element]; at < elementOffsets[element + 1]; at++, node++) {
      for (let i = 0; i < 3; i++) vertices[3 * elementVertices[at] + i] = nodes[3 * node + i];
    }
  }
  return { order, vertices, nodes, nodeOffsets };
}

/** The distinct values, ascending. */
export function sortedSet(values: ArrayLike<number>): Int32Array {
  return Int32Array.from(values)
    .sort()
    .filter((value, at, sorted) => at === 0 || value !== sorted[at - 1]);
}

/** Named sets of numbers below `count`, each sorted and without repeats. */
export function checkSets(
  sets: MeshData['elementSets'] = [],
  noun: string,
  count: number,
): Map<string, Int32Array> {
  const checked = new Map<string, Int32Array>();
  for (const [name, members] of sets) {
    const sorted = sortedSet(wholeNumbers(members, `Set '${name}'`));
    const missing = sorted.find((member) => member < 0 || member >= count);
    if (missing !== undefined) {
      throw new InputError(`Set '${name}' holds ${noun} ${missing}, which does not exist.`);
    }
    checked.set(name, sorted);
  }
  return checked;
}
