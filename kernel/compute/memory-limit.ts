import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { GrainbookError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';

export const PAGE_BYTES = 65536;
/** A WebAssembly memory has 32-bit addresses, and so holds 4 GiB. */
export const MOST_PAGES = 65536;

const gigabytes = (bytes: number): string => `${rounded(bytes / 1e9, 3)} GB`;

/** A container or a batch job may be given less than the computer has. */
const grantedBytes = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity);

export const fitsWebAssembly = (bytes: number): boolean => bytes <= MOST_PAGES * PAGE_BYTES;

/** Refuses a problem whose `bytes` this computer cannot hold. */
export function checkFits(bytes: number, what: string): void {
  if (bytes <= grantedBytes()) return;
  throw new GrainbookError(
    `${what} needs about ${gigabytes(bytes)} of memory, and the limit is ${gigabytes(grantedBytes())}, ` +
      'the memory that this process may use. Use fewer elements or a lower order.',
  );
}

/** Refuses one that WebAssembly cannot hold. `why` says why it is not solved natively. */
export function checkFitsWebAssembly(bytes: number, what: string, why: string): void {
  if (fitsWebAssembly(bytes)) return checkFits(bytes, what);
  throw new GrainbookError(
    `${what} needs about ${gigabytes(bytes)} of memory, and the limit is ${gigabytes(MOST_PAGES * PAGE_BYTES)}, ` +
      `the size of a WebAssembly memory. Native code has no such limit, but ${why}. ` +
      'Otherwise use fewer elements or a lower order.',
  );
}

let collector: (() => void) | undefined;

/**
 * Shared memory is freed only when the collector finds it unused, and its size does not count
 * towards starting the collector. Left alone, it would pile up run after run.
 */
function collectGarbage(): void {
  if (!collector) setFlagsFromString('--expose-gc');
  collector ??= runInNewContext('gc') as () => void;
  collector();
}

/** Waits until the caller has let go of the machine. */
export function collectLater(): void {
  setTimeout(collectGarbage, 20).unref();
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
