import { multiplyDense } from '../array/dense.ts';
import { ElementMap } from './element-map.ts';
import type { MeshCore } from './mesh-core.ts';
import type { FaceGroup, MeshData } from './mesh-data.ts';
import { nodeCoordinates, nodeHomes, numberNodes, type NodeNumbering } from './node-numbering.ts';
import { lagrangeBasis } from './reference/basis.ts';
import { childrenOf, type Child } from './reference/children.ts';
import { bestDiagonal } from './reference/octahedron.ts';
import { offsetsByShape, referenceElement } from './reference/shapes.ts';

function childNodes(mesh: MeshCore, children: Child[][], shapes: Uint8Array): Float64Array {
  const offsets = offsetsByShape(shapes, (shape) => lagrangeBasis(shape, mesh.order).size);
  const nodes = new Float64Array(3 * offsets[shapes.length]);
  const places = new Map<Child, Float64Array>();
  const map = new ElementMap(mesh);
  for (let element = 0, next = 0; element < mesh.elementCount; element++) {
    const { basis, coordinates } = map.setElement(element);
    const parent = coordinates.subarray(0, 3 * basis.size);
    for (const child of children[element]) {
      if (!places.has(child)) {
        const { values } = lagrangeBasis(basis.shape, 1).tabulate(basis.nodes);
        places.set(child, multiplyDense(values, child.corners, child.vertices.length));
      }
      const { values } = basis.tabulate(places.get(child)!);
      multiplyDense(values, parent, basis.size, nodes.subarray(3 * offsets[next++]));
    }
  }
  return nodes;
}

/** A new vertex joins a set when all the old vertices that it lies between belong to it. */
function refineVertexSet(mesh: MeshCore, quadratic: NodeNumbering, set: Int32Array): number[] {
  const isMember = new Uint8Array(mesh.vertexCount);
  for (const vertex of set) isMember[vertex] = 1;
  const members: number[] = [];
  for (let element = 0; element < mesh.elementCount; element++) {
    const start = mesh.elementOffsets[element];
    nodeHomes(mesh.shape(element), 2).forEach(({ corners }, node) => {
      if (corners.every((corner) => isMember[mesh.elementVertices[start + corner]])) {
        members.push(quadratic.elementNodes[quadratic.elementOffsets[element] + node]);
      }
    });
  }
  return members;
}

function refineFaceGroups(
  mesh: MeshCore,
  quadratic: NodeNumbering,
  children: Child[][],
): FaceGroup[] {
  const { faces } = mesh;
  return faces.taggedLists().map(({ members, ...tag }) => {
    const vertices: number[] = [];
    for (const face of members) {
      const element = faces.elements[2 * face];
      const start = quadratic.elementOffsets[element];
      for (const child of children[element]) {
        const local = child.parentFaces.indexOf(faces.localFaces[2 * face]);
        if (local < 0) continue;
        const corners = referenceElement(mesh.shape(element)).faces[local].vertices;
        for (let i = 0; i < 4; i++) {
          const isCorner = i < corners.length;
          vertices.push(isCorner ? quadratic.elementNodes[start + child.vertices[corners[i]]] : -1);
        }
      }
    }
    return { ...tag, vertices };
  });
}

/**
 * Splits every element into 2, 4 or 8 of its own shape, which follow each other in the numbering.
 * The new vertices are the nodes of the quadratic space.
 */
export function refineOnce(mesh: MeshCore): MeshData {
  const perParent = 2 ** mesh.dimension;
  const quadratic = numberNodes(mesh, 2);
  const shapes = new Uint8Array(perParent * mesh.elementCount);
  const attributes = new Int32Array(shapes.length);
  const elementVertices = new Int32Array(perParent * mesh.elementVertices.length);
  const children: Child[][] = [];
  const map = new ElementMap(mesh);
  for (let element = 0, next = 0, at = 0; element < mesh.elementCount; element++) {
    const shape = mesh.shape(element);
    const diagonal =
      shape === 'tetrahedron' ? bestDiagonal(map.setElement(element).coordinates) : 0;
    const start = quadratic.elementOffsets[element];
    children.push(childrenOf(shape, diagonal));
    for (const child of children[element]) {
      shapes[next] = mesh.shapes[element];
      attributes[next++] = mesh.attributes[element];
      for (const node of child.vertices)
        elementVertices[at++] = quadratic.elementNodes[start + node];
    }
  }
  const geometry = mesh.nodes
    ? { order: mesh.order, nodes: childNodes(mesh, children, shapes) }
    : { vertices: nodeCoordinates(mesh, quadratic, (e) => lagrangeBasis(mesh.shape(e), 2).nodes) };
  return {
    ...geometry,
    shapes,
    elementVertices,
    attributes,
    spaceDimension: mesh.spaceDimension,
    faceGroups: refineFaceGroups(mesh, quadratic, children),
    elementSets: [...mesh.elementSets].map(([name, set]) => [
      name,
      new Int32Array(perParent * set.length).map(
        (_, at) => perParent * set[Math.floor(at / perParent)] + (at % perParent),
      ),
    ]),
    vertexSets: [...mesh.vertexSets].map(([name, set]) => [
      name,
      refineVertexSet(mesh, quadratic, set),
    ]),
  };
}
