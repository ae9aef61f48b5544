import { type Table, tableFromIPC } from 'apache-arrow';

const parsed = new WeakMap<Uint8Array, Table>();

/** The numbers of one column of an Arrow table, not copied. */
export function column<Numbers>(bytes: Uint8Array | undefined, name: string): Numbers | undefined {
  if (!bytes) return undefined;
  if (!parsed.has(bytes)) parsed.set(bytes, tableFromIPC(bytes));
  const data = parsed.get(bytes)!.getChild(name)?.data[0];
  if (!data) return undefined;
  // Arrow pads its buffers.
  return data.values.subarray(0, data.length);
}
