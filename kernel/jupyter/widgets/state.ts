// Widget state on the wire: JSON, with binary values taken out and sent as buffers.
import { bytesOf } from '../../base/bytes.ts';
import type { Json } from '../protocol.ts';

type Path = (string | number)[];

/** Splits state into JSON and buffers. A value with `toJSON`, such as a widget, gives that. */
export function packState(whole: object): { state: Json; paths: Path[]; buffers: Uint8Array[] } {
  const paths: Path[] = [];
  const buffers: Uint8Array[] = [];
  const pack = (value: unknown, path: Path): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
      paths.push(path);
      buffers.push(bytesOf(value));
      // JSON leaves an undefined key out and makes an undefined item null, as the protocol asks.
      return undefined;
    }
    if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
    if (Array.isArray(value)) return value.map((item, index) => pack(item, [...path, index]));
    const entries = Object.entries(value).map(([key, item]) => [key, pack(item, [...path, key])]);
    return Object.fromEntries(entries);
  };
  return { state: pack(whole, []) as Json, paths, buffers };
}

/** Puts buffers back where `paths` says they belong. */
export function unpackState(state: Json, paths: Path[], buffers: Uint8Array[]): Json {
  paths.forEach((path, index) => {
    const holder = path.slice(0, -1).reduce((outer, key) => outer[key] as Json, state);
    holder[path.at(-1)!] = buffers[index];
  });
  return state;
}
