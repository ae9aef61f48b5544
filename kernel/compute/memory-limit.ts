import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { GrainbookError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import { MOST_PAGES, PAGE_BYTES } from './kernels.ts';

const gigabytes = (bytes: number): string => `${rounded(bytes / 1e9, 3)} GB`;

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

let collector: (() => void) | undefined;

/**
 * Shared memory is freed only when the collector finds it unused, and its size does not count
 * towards starting the collector. Left alone, it would pile up run after run.
 */
export function collectGarbage(): void {
  if (!collector) setFlagsFromString('--expose-gc');
  collector ??= runInNewContext('gc') as () => void;
  collector();
}

/**
 * Typed arrays that may be let go of before they are collected, and how much time that may take.
 */
const GARBAGE_BYTES = 12e6;
const SHARE_OF_TIME = 0.005;
const FIRST_WAIT_MS = 1000;

/**
 * A function to call now and then. A step drops a few large arrays and makes few objects, so left
 * to itself the collector would let a hundred megabytes gather.
 */
export function garbageLimiter(): () => void {
  let [allowed, notBefore] = [
    process.memoryUsage().arrayBuffers + GARBAGE_BYTES,
    performance.now() + FIRST_WAIT_MS,
  ];
  return () => {
    const start = performance.now();
    if (start < notBefore || process.memoryUsage().arrayBuffers < allowed) return;
    collectGarbage();
    allowed = process.memoryUsage().arrayBuffers + GARBAGE_BYTES;
    notBefore = start + (performance.now() - start) / SHARE_OF_TIME;
  };
}
