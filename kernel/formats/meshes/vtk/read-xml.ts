import { TENSOR_COMPONENTS } from '../../../array/symmetric.ts';
import { componentName } from '../../../post/components.ts';
import { dirname, resolve } from 'node:path';
import { quoted, readBytes } from '../../text.ts';
import { readVtkXml, VtkXml } from '../../vtk/xml-reader.ts';
import { childrenNamed, type XmlElement } from '../../xml.ts';
import type { VtkArray, VtkGrid } from './grid.ts';

export const ANNEX_ARRAY = 'Grainbook';
/** Where our 11 22 33 23 13 12 are among VTK's xx yy zz xy yz xz. */
export const VTK_TENSOR_ORDER = [0, 1, 2, 4, 5, 3];

const arraysIn = (parent: XmlElement | undefined): XmlElement[] =>
  childrenNamed(parent, 'DataArray');

/** Where our six components are, if the array names each, as XY or S12. */
function tensorPlaces({ attributes }: XmlElement): number[] | undefined {
  const names = TENSOR_COMPONENTS.map((_, at) =>
    componentName(attributes[`ComponentName${at}`]?.slice(-2) ?? ''),
  );
  const places = TENSOR_COMPONENTS.map((name) => names.indexOf(name));
  return places.includes(-1) ? undefined : places;
}

function namedArrays(
  xml: VtkXml,
  parent: XmlElement | undefined,
  tuples: number,
): Map<string, VtkArray> {
  const arrays = new Map<string, VtkArray>();
  for (const element of arraysIn(parent)) {
    const { Name, type } = element.attributes;
    if (!Name || type === 'String' || type === 'Bit') continue;
    const components = xml.count(element, 'NumberOfComponents', 1) || 1;
    const read = async (): Promise<Float64Array> => {
      const values = await xml.array(element, tuples * components);
      // MFEM keeps a code's own order, so six components are only reordered if they are named.
      const places = components === 6 ? tensorPlaces(element) : undefined;
      return places ? values.map((_, at) => values[at - (at % 6) + places[at % 6]]) : values;
    };
    arrays.set(Name, { components, read });
  }
  return arrays;
}

async function readPiece(xml: VtkXml, piece: XmlElement, file: string): Promise<VtkGrid> {
  const pointCount = xml.count(piece, 'NumberOfPoints');
  const cellCount = xml.count(piece, 'NumberOfCells');
  const cells = xml.child(piece, 'Cells');
  const cellArray = (name: string, length?: number): Promise<Float64Array> =>
    xml.array(
      arraysIn(cells).find(({ attributes }) => attributes.Name === name) ??
        xml.fail(`<Cells> lacks the array '${name}'.`, cells),
      length,
    );
  const ends = await cellArray('offsets', cellCount);
  return {
    file,
    ends,
    points: await xml.array(xml.child(xml.child(piece, 'Points'), 'DataArray'), 3 * pointCount),
    connectivity: await cellArray('connectivity', ends.at(-1)),
    types: await cellArray('types', cellCount),
    pointArrays: namedArrays(xml, childrenNamed(piece, 'PointData')[0], pointCount),
    cellArrays: namedArrays(xml, childrenNamed(piece, 'CellData')[0], cellCount),
  };
}

async function readSerial(xml: VtkXml, file: string): Promise<VtkGrid[]> {
  const { type = '' } = xml.root.attributes;
  if (type !== 'UnstructuredGrid') {
    xml.fail(
      `VTK's ${quoted(type)} is not supported as a mesh. Save it as an unstructured grid (.vtu).`,
      xml.root,
    );
  }
  const dataset = xml.child(xml.root, type);
  const grids: VtkGrid[] = [];
  for (const piece of childrenNamed(dataset, 'Piece')) {
    if (xml.count(piece, 'NumberOfCells') > 0) grids.push(await readPiece(xml, piece, file));
  }
  const annex = arraysIn(childrenNamed(dataset, 'FieldData')[0]).find(
    ({ attributes }) => attributes.Name === ANNEX_ARRAY,
  );
  if (annex && grids.length > 0)
    grids[0].annex = Buffer.from(new Uint8Array(await xml.array(annex))).toString();
  return grids;
}

/** The pieces of a .vtu file, or of all the files that a .pvtu file lists. */
export async function readVtuGrids(file: string, bytes = readBytes(file)): Promise<VtkGrid[]> {
  const xml = new VtkXml(bytes, file);
  if (xml.root.attributes.type !== 'PUnstructuredGrid') return readSerial(xml, file);
  const grids: VtkGrid[] = [];
  const known = new Set<string>();
  for (const piece of childrenNamed(xml.child(xml.root, 'PUnstructuredGrid'), 'Piece')) {
    const source = piece.attributes.Source ?? xml.fail('<Piece> lacks Source.', piece);
    const path = resolve(dirname(file), source.replaceAll('\\', '/'));
    if (known.has(path)) xml.fail(`the piece ${quoted(source)} is listed twice.`, piece);
    known.add(path);
    grids.push(...(await readSerial(readVtkXml(path), path)));
  }
  return grids;
}
