import { deflateSync } from 'node:zlib';
import { bytesOf } from '../../base/bytes.ts';
import { escapeMarkup } from '../../base/summary.ts';
import { HOST_IS_LITTLE_ENDIAN } from '../binary.ts';

const BLOCK_SIZE = 2 ** 20;

/** The start of a VTK XML file whose arrays come from `dataArray`. It ends with `</VTKFile>`. */
export function vtkFileStart(type: string): string {
  const byteOrder = HOST_IS_LITTLE_ENDIAN ? 'LittleEndian' : 'BigEndian';
  // Version 2.1 changed the node order of Lagrange hexahedra. meshio refuses versions above 1.0.
  return (
    `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" byte_order="${byteOrder}" ` +
    'header_type="UInt32" compressor="vtkZLibDataCompressor">\n'
  );
}

/** A compressed <DataArray> element with further `attributes`, such as Name. */
export function dataArray(
  values: Float64Array | Int32Array | Uint8Array,
  attributes: Record<string, string | number>,
): string {
  const type =
    values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const bytes = bytesOf(values);
  const blocks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += BLOCK_SIZE) {
    blocks.push(deflateSync(bytes.subarray(at, at + BLOCK_SIZE), { level: 1 }));
  }
  const lastSize = bytes.length - Math.max(0, blocks.length - 1) * BLOCK_SIZE;
  const header = new Uint32Array([
    blocks.length,
    BLOCK_SIZE,
    lastSize,
    ...blocks.map((block) => block.length),
  ]);
  const data =
    Buffer.from(header.buffer).toString('base64') + Buffer.concat(blocks).toString('base64');
  const listed = Object.entries({ type, ...attributes, format: 'binary' }).map(
    // XML has no way to hold most control characters.
    ([name, value]) => `${name}="${escapeMarkup(String(value).replace(/\p{Cc}/gu, ' '))}"`,
  );
  return `<DataArray ${listed.join(' ')}>${data}</DataArray>\n`;
}
