import type { Vector3 } from '../../../array/vector3.ts';
import { EntityTable } from '../../../mesh/entity-table.ts';
import type { Connectivity } from '../../../mesh/mesh-data.ts';
import { REFERENCE_ELEMENTS, type ReferenceElement } from '../../../mesh/reference/shapes.ts';
import { Cells } from '../cells.ts';
import { innerPoints, lexicographic, pointsOn } from '../lattice.ts';
import { basisLattice, Layout } from '../layout.ts';
import { entry, intList } from '../lists.ts';
import type { Collection } from './collections.ts';

/** The nodes of one shape, found by the edge or face that they lie in. */
class ShapeNodes {
  readonly layout: Layout;
  readonly interior: number[];
  private readonly byEntity = new Map<number, number[]>();

  constructor(
    readonly reference: ReferenceElement,
    { name, continuous, order, spacing }: Collection,
  ) {
    const { shape } = reference;
    this.layout = new Layout(shape, order, basisLattice(shape, order), spacing);
    const inner = continuous ? innerPoints(shape, order) : lexicographic(shape, order);
    // The old cubic hexahedron lists its inner nodes as it does its vertices.
    const isOld = name === 'Cubic' && shape === 'hexahedron';
    const listed = isOld ? [0, 1, 3, 2, 4, 5, 7, 6].map((at): Vector3 => inner[at]) : inner;
    this.interior = this.layout.find(listed);
  }

  on(corners: readonly number[]): number[] {
    const { layout } = this;
    const key = corners.reduce((digits, corner) => 8 * digits + corner, 1);
    return entry(this.byEntity, key, () =>
      layout.find(pointsOn(layout.shape, layout.order, corners)),
    );
  }
}

/**
 * MFEM's numbering of the values of a field: vertices, then edges, faces and interiors, each in
 * the order in which the elements first reach them. An edge's values run from its lower vertex,
 * and a face's follow the face as its first element has it. The nodes of each of the resulting
 * cells are in the order of the mesh's own basis.
 */
export function numberValues(
  mesh: Connectivity,
  collection: Collection,
): { cells: Cells; count: number } {
  const { shapes, elementOffsets, elementVertices, vertexCount } = mesh;
  const { continuous, order } = collection;
  const { dimension } = REFERENCE_ELEMENTS[shapes[0]];
  const known: ShapeNodes[] = [];
  const cells = new Cells();
  for (const code of shapes) {
    const { layout } = (known[code] ??= new ShapeNodes(REFERENCE_ELEMENTS[code], collection));
    cells.begin(layout);
    for (let node = 0; node < layout.size; node++) cells.nodes.push(0);
  }
  const numbers = cells.nodes.data;
  function eachElement(
    visit: (nodes: ShapeNodes, firstVertex: number, firstNode: number) => void,
  ): void {
    for (let element = 0, firstNode = 0; element < shapes.length; element++) {
      const nodes = known[shapes[element]];
      visit(nodes, elementOffsets[element], firstNode);
      firstNode += nodes.layout.size;
    }
  }
  function assign(firstNode: number, locals: number[], firstNumber: number): void {
    for (let i = 0; i < locals.length; i++) numbers[firstNode + locals[i]] = firstNumber + i;
  }

  let count = continuous ? vertexCount : 0;
  if (continuous) {
    eachElement(({ reference }, start, first) => {
      for (let i = 0; i < reference.vertices.length; i++)
        numbers[first + i] = elementVertices[start + i];
    });
  }
  if (continuous && order > 1 && dimension > 1) {
    const edges = new EntityTable(vertexCount, 3 * vertexCount);
    eachElement((nodes, start, first) => {
      for (const [a, b] of nodes.reference.edges) {
        const rising = elementVertices[start + a] < elementVertices[start + b] ? [a, b] : [b, a];
        const edge = edges.find(elementVertices, start, rising, true);
        assign(first, nodes.on(rising), count + edge * (order - 1));
      }
    });
    count += edges.count * (order - 1);
  }
  if (continuous && order > 1 && dimension > 2) {
    const faces = new EntityTable(vertexCount, 3 * shapes.length);
    /** For each face: the number of its first value, and its first two vertices. */
    const met = intList();
    eachElement((nodes, start, first) => {
      for (const { vertices } of nodes.reference.faces) {
        const at = 3 * faces.find(elementVertices, start, vertices, true);
        if (at === met.length) {
          met.push(count);
          met.push(elementVertices[start + vertices[0]]);
          met.push(elementVertices[start + vertices[1]]);
          count += nodes.on(vertices).length;
        }
        const { length } = vertices;
        const origin = Math.max(
          0,
          vertices.findIndex((v) => elementVertices[start + v] === met.data[at + 1]),
        );
        const forward =
          elementVertices[start + vertices[(origin + 1) % length]] === met.data[at + 2];
        const turned = vertices.map(
          (_, i) => vertices[(origin + (forward ? i : length - i)) % length],
        );
        assign(first, nodes.on(turned), met.data[at]);
      }
    });
  }
  eachElement(({ interior }, _, first) => {
    assign(first, interior, count);
    count += interior.length;
  });
  return { cells, count };
}
