import { vectorAt } from '../array/vector3.ts';
import { ElementMap } from './element-map.ts';
import { EntityTable } from './entity-table.ts';
import type { MeshCore } from './mesh-core.ts';
import { lagrangeBasis } from './reference/basis.ts';
import { cachedByShape, offsetsByShape, referenceElement, type Shape } from './reference/shapes.ts';

/** The nodes of each element, in the order of its Lagrange basis. */
export interface NodeNumbering {
  nodeCount: number;
  /** Where each element's nodes start in `elementNodes`; one more entry than elements. */
  elementOffsets: Int32Array;
  elementNodes: Int32Array;
}

/** The vertex, edge, face or interior that a node lies in. */
export interface NodeHome {
  /** The element's vertices that span it; those of a face are in order around it. */
  corners: readonly number[];
  /** For each of the element's vertices, its linear shape function at the node, times the order. */
  weights: Float64Array;
  /** The local face, if the node lies inside a face of a solid element; else −1. */
  face: number;
  /** Whether no other element can share the node. */
  isInterior: boolean;
}

export const nodeHomes = cachedByShape((shape, order): NodeHome[] => {
  const { size, lattice } = lagrangeBasis(shape, order);
  const { vertices, faces } = referenceElement(shape);
  return Array.from({ length: size }, (_, node) => {
    const linear = new Float64Array(vertices.length);
    const equispaced = vectorAt(lattice, node).map((index) => index / order);
    lagrangeBasis(shape, 1).evaluate(equispaced, linear);
    const corners = [...vertices.keys()].filter((vertex) => linear[vertex] > 1e-9);
    const face = faces.findIndex(
      (each) =>
        corners.length > 2 &&
        each.vertices.length === corners.length &&
        each.vertices.every((vertex) => corners.includes(vertex)),
    );
    return {
      corners: face < 0 ? corners : faces[face].vertices,
      weights: linear.map((value) => value * order),
      face,
      isInterior: corners.length === vertices.length,
    };
  });
});

/**
 * A node's place among the inner nodes of its face. It is measured from the face's least vertex,
 * first towards the lesser of that vertex's neighbours, so that both sides agree on it.
 */
function placeInFace(home: NodeHome, vertices: Int32Array, start: number, order: number): number {
  const { corners, weights } = home;
  const count = corners.length;
  let least = 0;
  for (let i = 1; i < count; i++) {
    if (vertices[start + corners[i]] < vertices[start + corners[least]]) least = i;
  }
  const next = corners[(least + 1) % count];
  const previous = corners[(least + count - 1) % count];
  const forward = vertices[start + next] < vertices[start + previous];
  const opposite = count === 4 ? weights[corners[(least + 2) % 4]] : 0;
  const column = Math.round(weights[forward ? next : previous] + opposite) - 1;
  const row = Math.round(weights[forward ? previous : next] + opposite) - 1;
  return column + (count === 4 ? row * (order - 1) : row * (order - 2) - (row * (row - 1)) / 2);
}

/**
 * Numbers the nodes of the continuous Lagrange space. Those of order 1 are the vertices. Higher
 * orders are numbered as the elements first reach them, which keeps neighbours close in memory.
 */
export function numberNodes(mesh: MeshCore, order: number): NodeNumbering {
  const { elementVertices, vertexCount, faces } = mesh;
  if (order === 1) {
    const { elementOffsets } = mesh;
    return { nodeCount: vertexCount, elementOffsets, elementNodes: elementVertices };
  }
  const elementOffsets = offsetsByShape(mesh.shapes, (shape) => lagrangeBasis(shape, order).size);
  const elementNodes = new Int32Array(elementOffsets[mesh.elementCount]);
  const edges = new EntityTable(vertexCount, 3 * vertexCount);
  const firstOfVertex = new Int32Array(vertexCount).fill(-1);
  const firstOfEdge: number[] = [];
  const firstOfFace = new Int32Array(faces.count).fill(-1);
  let nodeCount = 0;
  const reserve = (count: number): number => (nodeCount += count) - count;
  for (let element = 0, at = 0; element < mesh.elementCount; element++) {
    const start = mesh.elementOffsets[element];
    for (const home of nodeHomes(mesh.shape(element), order)) {
      const { corners } = home;
      if (home.isInterior) {
        elementNodes[at++] = reserve(1);
      } else if (corners.length === 1) {
        const vertex = elementVertices[start + corners[0]];
        if (firstOfVertex[vertex] < 0) firstOfVertex[vertex] = reserve(1);
        elementNodes[at++] = firstOfVertex[vertex];
      } else if (corners.length === 2) {
        const edge = edges.find(elementVertices, start, corners, true);
        if (edge === firstOfEdge.length) firstOfEdge.push(reserve(order - 1));
        const rises = elementVertices[start + corners[0]] < elementVertices[start + corners[1]];
        elementNodes[at++] = firstOfEdge[edge] + Math.round(home.weights[corners[+rises]]) - 1;
      } else {
        const face = faces.of(element, home.face);
        const inner = (order - 1) * (corners.length === 4 ? order - 1 : (order - 2) / 2);
        if (firstOfFace[face] < 0) firstOfFace[face] = reserve(inner);
        elementNodes[at++] = firstOfFace[face] + placeInFace(home, elementVertices, start, order);
      }
    }
  }
  return { nodeCount, elementOffsets, elementNodes };
}

/** Gives each element nodes of its own. */
export function numberApart(mesh: MeshCore, nodesOf: (shape: Shape) => number): NodeNumbering {
  const elementOffsets = offsetsByShape(mesh.shapes, nodesOf);
  const nodeCount = elementOffsets[mesh.elementCount];
  return { nodeCount, elementOffsets, elementNodes: new Int32Array(nodeCount).map((_, n) => n) };
}

/** The coordinates of numbered nodes. A shared node lies where its first element puts it. */
export function nodeCoordinates(
  mesh: MeshCore,
  numbering: NodeNumbering,
  referenceNodes: (element: number) => Float64Array,
): Float64Array {
  const { nodeCount, elementOffsets, elementNodes } = numbering;
  const coordinates = new Float64Array(3 * nodeCount);
  const isPlaced = new Uint8Array(nodeCount);
  const map = new ElementMap(mesh);
  for (let element = 0; element < mesh.elementCount; element++) {
    const { coordinates: x, basis } = map.setElement(element);
    const { values } = basis.tabulate(referenceNodes(element));
    for (let at = elementOffsets[element], row = 0; at < elementOffsets[element + 1]; at++, row++) {
      const node = elementNodes[at];
      if (isPlaced[node]) continue;
      isPlaced[node] = 1;
      for (let k = 0; k < basis.size; k++) {
        const weight = values[row * basis.size + k];
        if (weight === 0) continue;
        for (let i = 0; i < 3; i++) coordinates[3 * node + i] += weight * x[3 * k + i];
      }
    }
  }
  return coordinates;
}
