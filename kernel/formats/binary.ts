import { endianness } from 'node:os';

const ARRAYS = {
  Int8: Int8Array,
  UInt8: Uint8Array,
  Int16: Int16Array,
  UInt16: Uint16Array,
  Int32: Int32Array,
  UInt32: Uint32Array,
  Int64: BigInt64Array,
  UInt64: BigUint64Array,
  Float32: Float32Array,
  Float64: Float64Array,
};

/** A type of number in a binary file, named as VTK names it. */
export type NumberType = keyof typeof ARRAYS;

export const HOST_IS_LITTLE_ENDIAN = endianness() === 'LE';

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(ARRAYS, name);

export const byteSize = (type: NumberType): number => ARRAYS[type].BYTES_PER_ELEMENT;

/** The numbers in `bytes`, whose length is a multiple of the type's size. */
export function decodeNumbers(
  bytes: Uint8Array,
  type: NumberType,
  littleEndian: boolean,
): Float64Array {
  const { buffer } = new Uint8Array(bytes); // a copy, because typed arrays must be aligned
  const size = byteSize(type);
  if (littleEndian !== HOST_IS_LITTLE_ENDIAN && size > 1) {
    Buffer.from(buffer)[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
  }
  if (type === 'Float64') return new Float64Array(buffer);
  if (type !== 'Int64' && type !== 'UInt64') return new Float64Array(new ARRAYS[type](buffer));

  // Joining the halves is ten times faster than converting a BigInt for each number.
  const lows = new Uint32Array(buffer);
  const highs = type === 'Int64' ? new Int32Array(buffer) : lows;
  const low = HOST_IS_LITTLE_ENDIAN ? 0 : 1;
  const values = new Float64Array(buffer);
  for (let i = 0; i < values.length; i++) {
    values[i] = highs[2 * i + 1 - low] * 2 ** 32 + lows[2 * i + low];
  }
  return values;
}
