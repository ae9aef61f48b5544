import { inflateSync } from 'node:zlib';

/** Fills `target` from one compressed block, and returns how many bytes that gave. May throw. */
export type Decompress = (block: Buffer, target: Buffer) => number | Promise<number>;

const zlib: Decompress = (block, target) =>
  inflateSync(block, { maxOutputLength: Math.max(1, target.length) }).copy(target);

/** LZ4's block format: runs of literals, each followed by a copy of earlier output. */
const lz4: Decompress = (block, target) => {
  let read = 0;
  let written = 0;
  const extended = (length: number): number => {
    for (let more = length === 15; more; more = block[read++] === 255) length += block[read];
    return length;
  };
  while (read < block.length) {
    const token = block[read++];
    const literals = extended(token >> 4);
    if (!(read + literals <= block.length && written + literals <= target.length)) return -1;
    for (let i = 0; i < literals; i++) target[written++] = block[read++];
    if (read === block.length) break;
    const distance = block.readUInt16LE(read);
    read += 2;
    const length = extended(token & 15) + 4;
    if (!(distance > 0 && distance <= written && written + length <= target.length)) return -1;
    for (let i = 0; i < length; i++, written++) target[written] = target[written - distance];
  }
  return written;
};

const xz: Decompress = async (block, target) => {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  const stream: AsyncIterable<Uint8Array> = new XzReadableStream(new Blob([block]).stream());
  let written = 0;
  for await (const chunk of stream) {
    target.set(chunk, written);
    written += chunk.length;
  }
  return written;
};

/** VTK's compressors, each with the most that it can shrink data, which bounds claimed sizes. */
export const COMPRESSORS = new Map([
  ['vtkZLibDataCompressor', { decompress: zlib, bestRatio: 1032 }],
  ['vtkLZ4DataCompressor', { decompress: lz4, bestRatio: 255 }],
  ['vtkLZMADataCompressor', { decompress: xz, bestRatio: 7100 }],
]);
