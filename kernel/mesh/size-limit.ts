import { totalmem } from 'node:os';
import { InputError } from '../base/errors.ts';
import { formatCount, significant } from '../base/format.ts';

/** Connectivity, faces and coordinates of a hexahedron, while its mesh is being built. */
export const BYTES_PER_ELEMENT = 250;

/** Refuses, before anything is allocated, what this computer's memory cannot hold. */
export function checkSize(name: string, count: number, noun: string, bytesEach: number): void {
  const bytes = count * bytesEach;
  // Flat lists are indexed by 32-bit integers.
  const limit = Math.min(0.75 * totalmem(), 2 ** 34);
  if (bytes <= limit) return;
  const gigabytes = (value: number): string => `${significant(value / 1e9, 2)} GB`;
  throw new InputError(
    `${name} would make ${formatCount(count)} ${noun}, which need about ` +
      `${gigabytes(bytes)}. The limit on this computer is ${gigabytes(limit)}.`,
  );
}

/** Ranks number elements and nodes in 32 bits, and a mesh may have more nodes than elements. */
const MOST_SHARED_ELEMENTS = 5e8;

/** Refuses a mesh that is too large even for many ranks. */
export function checkSharedSize(name: string, elementCount: number): void {
  if (elementCount > MOST_SHARED_ELEMENTS)
    checkSize(name, elementCount, 'elements', BYTES_PER_ELEMENT);
}
