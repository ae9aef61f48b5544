import type { BoundingBox } from '../../geometry/bounding-box.ts';
import type { MeshData } from '../mesh-data.ts';
import type { MeshCore } from '../mesh-core.ts';

/** The listed rows of a table whose rows start at `offsets`, with `width` numbers to an item. */
function pickRows<T extends Int32Array | Float64Array>(
  values: T,
  offsets: Int32Array,
  rows: Int32Array,
  width: number,
): T {
  const count = rows.reduce((sum, row) => sum + offsets[row + 1] - offsets[row], 0);
  const picked = new (values.constructor as new (length: number) => T)(width * count);
  let to = 0;
  for (const row of rows)
    for (let at = width * offsets[row]; at < width * offsets[row + 1]; at++)
      picked[to++] = values[at];
  return picked;
}

/** Some elements of a mesh, without its sets. Their vertices still have the mesh's numbers. */
export function pieceOf(mesh: MeshCore, elements: Int32Array, bounds: BoundingBox): MeshData {
  const { vertices, nodes, order, spaceDimension } = mesh;
  return {
    ...{ vertices, order, spaceDimension, bounds },
    shapes: new Uint8Array(elements.length).map((_, i) => mesh.shapes[elements[i]]),
    attributes: elements.map((element) => mesh.attributes[element]),
    elementVertices: pickRows(mesh.elementVertices, mesh.elementOffsets, elements, 1),
    nodes: nodes && pickRows(nodes, mesh.nodeOffsets, elements, 3),
  };
}
