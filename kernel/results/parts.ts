// The table of a rank's part says where its rows belong, so that a reader can join all parts in the
// order of the whole mesh.
import { owners } from '../array/incidence.ts';
import { Space } from '../fem/space.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { quadrature } from '../mesh/reference/quadrature.ts';
import { offsetsByShape } from '../mesh/reference/shapes.ts';
import type { RankPart } from './record.ts';
import type { Column, PlainTable } from './table.ts';

const fieldNamesOf = ({ metadata }: PlainTable): string[] =>
  JSON.parse(metadata.fields!).map(({ name }: { name: string }) => name);

/** An element of the part that has each node, and which of its nodes that is. */
function placesOfNodes({ nodeCount, elementOffsets, elementNodes }: Space): Int32Array[] {
  const [elements, places] = [new Int32Array(nodeCount), new Int32Array(nodeCount)];
  owners({ starts: elementOffsets }).forEach((element, at) => {
    elements[elementNodes[at]] = element;
    places[elementNodes[at]] = at - elementOffsets[element];
  });
  return [elements, places];
}

function startsOfRows(mesh: Mesh, { space, degree }: PlainTable['metadata']): Int32Array {
  return offsetsByShape(mesh.shapes, (shape) =>
    space === 'quadrature' ? quadrature(shape, Number(degree)).size : 1,
  );
}

/** The table of a part, whose first columns now say where in the whole mesh each row belongs. */
export function placedTable(
  table: PlainTable,
  { mesh, elements }: Pick<RankPart, 'mesh' | 'elements'>,
): PlainTable {
  const { metadata } = table;
  const [own, places] =
    metadata.space === 'continuous'
      ? placesOfNodes(Space.continuous(mesh, Number(metadata.degree)))
      : [owners({ starts: startsOfRows(mesh, metadata) })];
  const keys: Column[] = [{ name: 'element', values: own.map((element) => elements[element]) }];
  if (places) keys.push({ name: 'place', values: places });
  const fields = fieldNamesOf(table);
  const isLocal = ({ name }: Column): boolean =>
    ['element', 'node'].includes(name) && !fields.includes(name);
  return { metadata, columns: [...keys, ...table.columns.filter((column) => !isLocal(column))] };
}

/** The row in the whole of each row of a placed table, and how many rows the whole has. */
function rowsInWhole({ columns, metadata }: PlainTable, mesh: Mesh): [Int32Array, number] {
  const elements = columns[0].values as Int32Array;
  if (metadata.space === 'continuous') {
    const { elementNodes, elementOffsets, nodeCount } = Space.continuous(
      mesh,
      Number(metadata.degree),
    );
    const places = columns[1].values;
    return [
      elements.map((element, row) => elementNodes[elementOffsets[element] + places[row]]),
      nodeCount,
    ];
  }
  if (metadata.space !== 'quadrature') return [elements, mesh.elementCount];
  const { elementOffsets, nodeCount } = Space.quadrature(mesh, Number(metadata.degree));
  let point = 0;
  const rows = elements.map((element, row) => {
    point = element === elements[row - 1] ? point + 1 : 0;
    return elementOffsets[element] + point;
  });
  return [rows, nodeCount];
}

/** The fields of the whole mesh, from placed tables that are read one at a time. */
export function joinedTable(parts: Iterable<PlainTable>, mesh: Mesh): PlainTable {
  let whole: PlainTable | undefined;
  for (const part of parts) {
    const [rows, count] = rowsInWhole(part, mesh);
    const names = fieldNamesOf(part);
    const fields = part.columns
      .slice(part.metadata.space === 'continuous' ? 2 : 1)
      .filter(({ name, quantity = name }) => names.includes(quantity));
    const columns =
      whole?.columns ?? fields.map((field) => ({ ...field, values: new Float64Array(count) }));
    fields.forEach(({ values }, index) => {
      const target = columns[index].values;
      for (let row = 0; row < rows.length; row++) target[rows[row]] = values[row];
    });
    whole = { columns, metadata: part.metadata };
  }
  return whole!;
}
