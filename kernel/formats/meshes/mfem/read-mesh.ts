import { InputError } from '../../../base/errors.ts';
import { checkConnectivity } from '../../../mesh/mesh-data.ts';
import { lagrangeBasis } from '../../../mesh/reference/basis.ts';
import { REFERENCE_ELEMENTS, SHAPES } from '../../../mesh/reference/shapes.ts';
import { quoted, TextScanner } from '../../text.ts';
import { buildWithAnnex } from '../annex.ts';
import { inFile } from '../build.ts';
import { eachElement, FaceTags, type Draft } from '../draft.ts';
import { resized, type ElementValues } from '../element-values.ts';
import { intList } from '../lists.ts';
import type { MeshFile } from '../mesh-file.ts';
import { scanInlineMesh } from './inline.ts';
import { scanGridFunction } from './values.ts';

export const MFEM_SYNTAX = { comments: ['#'] };
export const ANNEX_MARK = '# grainbook ';
const PYRAMID = 7;
const NON_CONFORMING = 'non-conforming (AMR) meshes are not supported.';

/** The elements, or the boundary elements, as listed. MFEM numbers the shapes as `Mesh` does. */
interface Listed {
  shapes: Uint8Array;
  attributes: Int32Array;
  vertices: Int32Array;
  describe: (index: number) => string;
  positions: Uint32Array;
}

function scanElements(scanner: TextScanner, dimension: number, noun: string): Listed {
  const count = scanner.count(`${noun}s`, 6);
  const shapes = new Uint8Array(count);
  const attributes = new Int32Array(count);
  const positions = new Uint32Array(count);
  const vertices = intList();
  for (let index = 0; index < count; index++) {
    attributes[index] = scanner.integer('an attribute');
    positions[index] = scanner.position;
    const code = scanner.integer('a geometry type');
    if (code === PYRAMID)
      scanner.fail(`${noun} ${index} is a pyramid. Pyramids are not supported.`);
    if (REFERENCE_ELEMENTS[code]?.dimension !== dimension) {
      scanner.fail(
        `${noun} ${index} has the geometry type ${code}, which is no ${dimension}-D shape.`,
      );
    }
    shapes[index] = code;
    for (let left = REFERENCE_ELEMENTS[code].vertices.length; left > 0; left--) {
      vertices.push(scanner.integer('a vertex number'));
    }
  }
  const describe = (index: number): string =>
    `${noun} ${index} (line ${scanner.lineAt(positions[index])})`;
  return { shapes, attributes, vertices: vertices.values(), positions, describe };
}

function checkVertices(scanner: TextScanner, listed: Listed, count: number, noun: string): void {
  const bad = listed.vertices.findIndex((vertex) => vertex < 0 || vertex >= count);
  if (bad < 0) return;
  let culprit = 0;
  eachElement(listed.shapes, (index, start) => (culprit = start <= bad ? index : culprit));
  scanner.fail(
    `${noun} ${culprit} uses vertex ${listed.vertices[bad]}, which does not exist: the vertices are 0 to ${count - 1}.`,
    listed.positions[culprit],
  );
}

/** Version 1.3 names sets of attributes, as in `"North" 2 10 11`. */
function scanAttributeSets(scanner: TextScanner, section: string): [string, Set<number>][] {
  if (!scanner.accept(section)) return [];
  return Array.from({ length: scanner.count('sets') }, () => {
    if (scanner.atEnd()) scanner.unexpected('a set');
    const start = scanner.position;
    const parts = /^(?:"([^"]*)"|(\S+))\s+\d+((?:\s+\d+)*)$/.exec(scanner.restOfLine());
    if (!parts) scanner.fail('expected a name in quotes, a count and attributes.', start);
    return [parts[1] ?? parts[2], new Set(parts[3].match(/\d+/g)?.map(Number))];
  });
}

function scanVertices(scanner: TextScanner, count: number, spaceDimension: number): Float64Array {
  const vertices = new Float64Array(3 * scanner.checkCount(count, 'vertices', 2 * spaceDimension));
  for (let vertex = 0; vertex < count; vertex++) {
    for (let axis = 0; axis < spaceDimension; axis++)
      vertices[3 * vertex + axis] = scanner.number('a coordinate');
  }
  return vertices;
}

type Geometry = Pick<Draft, 'vertices' | 'nodes' | 'order' | 'spaceDimension'>;

/** The geometry of a mesh of `vertexCount` vertices whose coordinates are a field. */
export function geometryOfNodes(
  { shapes, elementVertices }: Pick<Draft, 'shapes' | 'elementVertices'>,
  vertexCount: number,
  { order, components, continuous, values }: ElementValues,
): Geometry {
  if (order < 1 || components > 3)
    throw new InputError('the nodes must have up to 3 coordinates, and an order of at least 1.');
  const nodes = resized(values, components, 3);
  const vertices = new Float64Array(3 * vertexCount);
  let firstNode = 0;
  eachElement(shapes, (element, first) => {
    for (let i = 0; i < 3 * REFERENCE_ELEMENTS[shapes[element]].vertices.length; i++) {
      vertices[3 * elementVertices[first + Math.floor(i / 3)] + (i % 3)] = nodes[3 * firstNode + i];
    }
    firstNode += lagrangeBasis(SHAPES[shapes[element]], order).size;
  });
  return {
    vertices,
    order,
    nodes: order === 1 && continuous ? undefined : nodes,
    spaceDimension: components,
  };
}

function scanNodes(scanner: TextScanner, elements: Listed, count: number): Geometry {
  const data = {
    shapes: elements.shapes,
    elementVertices: elements.vertices,
    describeElement: elements.describe,
  };
  return inFile(scanner.file, () =>
    geometryOfNodes(data, count, scanGridFunction(scanner, checkConnectivity(data))),
  );
}

/** Reads the first line, and returns the minor version. */
function scanHeader(scanner: TextScanner): number {
  if (scanner.atEnd()) scanner.unexpected('an MFEM mesh');
  const start = scanner.position;
  const header = scanner.restOfLine();
  const version = /^MFEM mesh v1\.([0-3])\b/.exec(header);
  if (version) return Number(version[1]);
  if (header.startsWith('MFEM NURBS')) scanner.fail('NURBS meshes are not supported.', start);
  if (header.startsWith('MFEM NC')) scanner.fail(NON_CONFORMING, start);
  return scanner.fail(`expected 'MFEM mesh v1.0' to v1.3, but found ${quoted(header)}.`, start);
}

/** Reads a mesh in MFEM's own format, and leaves the scanner just after it. */
export function scanMfemMesh(scanner: TextScanner, numbersFollow = false): Draft {
  const version = scanHeader(scanner);
  scanner.expect('dimension');
  const dimension = scanner.integer('the dimension');
  if (dimension < 1 || dimension > 3) scanner.fail(`the dimension cannot be ${dimension}.`);
  scanner.expect('elements');
  const elements = scanElements(scanner, dimension, 'element');
  const elementSets = scanAttributeSets(scanner, 'attribute_sets');
  scanner.expect('boundary');
  const boundary = scanElements(scanner, dimension - 1, 'boundary element');
  const boundarySets = scanAttributeSets(scanner, 'bdr_attribute_sets');
  if (scanner.peek() === 'vertex_parents') scanner.fail(NON_CONFORMING);
  scanner.expect('vertices');
  const count = scanner.count('vertices', 1);
  checkVertices(scanner, elements, count, 'element');
  checkVertices(scanner, boundary, count, 'boundary element');

  let geometry: Geometry;
  if (scanner.accept('nodes')) geometry = scanNodes(scanner, elements, count);
  else {
    const spaceDimension = scanner.integer("the number of coordinates, or 'nodes'");
    if (spaceDimension < dimension || spaceDimension > 3) {
      scanner.fail(
        `the vertices of a ${dimension}-D mesh cannot have ${spaceDimension} coordinates.`,
      );
    }
    geometry = { spaceDimension, vertices: scanVertices(scanner, count, spaceDimension) };
    if (!numbersFollow && !Number.isNaN(scanner.tryNumber()))
      scanner.fail(`there are more numbers than ${count} vertices need.`);
  }
  while (version >= 2 && !scanner.accept('mfem_mesh_end')) scanner.word("'mfem_mesh_end'");

  const tags = new FaceTags();
  eachElement(boundary.shapes, (face, start) => {
    const { length } = REFERENCE_ELEMENTS[boundary.shapes[face]].vertices;
    const corners = [...boundary.vertices.subarray(start, start + length)];
    tags.add(boundary.attributes[face], corners);
    for (const [name, set] of boundarySets)
      if (set.has(boundary.attributes[face])) tags.add(name, corners);
  });
  const { shapes, attributes } = elements;
  return {
    ...{ ...geometry, shapes, attributes },
    elementVertices: elements.vertices,
    describeElement: elements.describe,
    faceGroups: tags.groups(),
    elementSets: elementSets.map(([name, set]) => [
      name,
      [...attributes.keys()].filter((e) => set.has(attributes[e])),
    ]),
  };
}

export function readMfemMesh(bytes: Buffer, file: string): MeshFile {
  const scanner = new TextScanner(bytes, file, MFEM_SYNTAX);
  if (/^\s*MFEM INLINE/.test(scanner.bytes.toString('latin1', 0, 256)))
    return { mesh: scanInlineMesh(scanner) };
  const draft = scanMfemMesh(scanner);
  const at = scanner.bytes.subarray(0, 256).indexOf(`${ANNEX_MARK}{`);
  const annex =
    at < 0
      ? undefined
      : scanner.bytes.toString('latin1', at + ANNEX_MARK.length, scanner.bytes.indexOf('\n', at));
  return buildWithAnnex(draft, annex, file);
}
