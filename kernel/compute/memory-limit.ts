import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { GrainbookError } from '../base/errors.ts';
import { MOST_PAGES, PAGE_BYTES } from './kernels.ts';

const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`;

/** Refuses a problem whose `bytes` the solver's memory, or this computer's, cannot hold. */
export function checkFits(bytes: number, what: string): void {
  const addressable = MOST_PAGES * PAGE_BYTES;
  // A container or a batch job may be given less than the computer has.
  const granted = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (bytes <= Math.min(addressable, granted)) return;
  const limit =
    granted < addressable
      ? `${gigabytes(granted)}, the memory that this process may use`
      : `${gigabytes(addressable)}, the size of a WebAssembly memory`;
  throw new GrainbookError(
    `${what} needs about ${gigabytes(bytes)} of memory, and the limit is ${limit}. ` +
      'Use fewer elements or a lower order.',
  );
}

/**
 * Shared memory is freed only when the collector finds it unused, and its size does not count
 * towards starting the collector. Left alone, it would pile up run after run.
 */
export function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
}
