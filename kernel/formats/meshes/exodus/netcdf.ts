import { InputError } from '../../../base/errors.ts';
import { byteSize, decodeNumbers, type NumberType } from '../../binary.ts';
import type { Hdf5File } from '../../hdf5/file.ts';

/** The variables of a netCDF file. Asking for one that it lacks is an `InputError`. */
export interface NetCdf {
  has(variable: string): boolean;
  shape(variable: string): number[];
  numbers(variable: string): Float64Array;
  /** The rows of a table of characters. */
  names(variable: string): string[];
  textAttribute(variable: string, name: string): string | undefined;
}

interface Variable {
  shape: number[];
  type: NumberType;
  attributes: Map<string, Buffer>;
  begin: number;
}

/** By netCDF's type code less 1. Characters (2) are bytes. */
// prettier-ignore
const TYPES: NumberType[] = [
  'Int8', 'UInt8', 'Int16', 'Int32', 'Float32', 'Float64', 'UInt8', 'UInt16', 'UInt32', 'Int64', 'UInt64',
];

const untilNull = (bytes: Buffer): string => bytes.toString('utf8').split('\0', 1)[0].trim();

function rowsOf(characters: Buffer, width: number): string[] {
  return Array.from({ length: characters.length / width }, (_, row) =>
    untilNull(characters.subarray(row * width, (row + 1) * width)),
  );
}

/** The classic format in its three versions: 32-bit, 64-bit offsets, and 64-bit data (CDF-5). */
export function classicNetCdf(bytes: Buffer, file: string): NetCdf {
  function fail(cause: string): never {
    throw new InputError(cause, { file });
  }
  const version = bytes[3];
  let at = 4;
  function take(length: number): Buffer {
    if (at + length > bytes.length) fail('the file ends within its header. Is it cut short?');
    const taken = bytes.subarray(at, at + length);
    at += 4 * Math.ceil(length / 4);
    return taken;
  }
  const unsigned = (wide: boolean): number =>
    wide ? Number(take(8).readBigUInt64BE()) : take(4).readUInt32BE();
  const size = (): number => unsigned(version === 5);
  const name = (): string => untilNull(take(size()).subarray(0, 256));
  const type = (): NumberType =>
    TYPES[unsigned(false) - 1] ?? fail(`the netCDF header is damaged near byte ${at}.`);
  function list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let count = size(); count > 0; count--) items.push(item());
    return items;
  }
  function namedList<T>(value: () => T): [string, T][] {
    take(4); // the tag, which the list's place in the header implies
    return list(() => [name(), value()]);
  }
  const attributes = (): Map<string, Buffer> =>
    new Map(namedList(() => take(byteSize(type()) * size())));

  size(); // the number of time steps
  const dimensions = namedList(size);
  attributes();
  const variables = new Map(
    namedList((): Variable => {
      const shape = list(() => dimensions[size()]?.[1] ?? fail('the netCDF header is damaged.'));
      const variable = { shape, attributes: attributes(), type: type() };
      size(); // the variable's size, which its shape implies
      return { ...variable, begin: unsigned(version !== 1) };
    }),
  );

  const find = (key: string): Variable => variables.get(key) ?? fail(`it has no variable ${key}.`);
  function data(key: string): Buffer {
    const { shape, type, begin } = find(key);
    const end = begin + shape.reduce((total, extent) => total * extent, byteSize(type));
    if (!(end <= bytes.length)) fail(`the file ends within the variable ${key}. Is it cut short?`);
    return bytes.subarray(begin, end);
  }
  return {
    has: (key) => variables.has(key),
    shape: (key) => find(key).shape,
    numbers: (key) => decodeNumbers(data(key), find(key).type, false),
    names: (key) => rowsOf(data(key), find(key).shape.at(-1) || 1),
    textAttribute(key, attribute) {
      const value = find(key).attributes.get(attribute);
      return value && untilNull(value);
    },
  };
}

/** netCDF-4, in which each variable is an HDF5 dataset. */
export function hdf5NetCdf(hdf5: Hdf5File): NetCdf {
  const keys = new Set(hdf5.keys('/'));
  return {
    has: (key) => keys.has(key),
    shape: (key) => hdf5.shape(key),
    numbers: (key) => hdf5.numbers(key),
    names(key) {
      const characters = hdf5.strings(key).map((character) => character[0] ?? '\0');
      return rowsOf(Buffer.from(characters.join(''), 'latin1'), hdf5.shape(key).at(-1) || 1);
    },
    textAttribute(key, attribute) {
      const value = hdf5.attribute(key, attribute);
      return typeof value === 'string' ? value.trim() : undefined;
    },
  };
}
