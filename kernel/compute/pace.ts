import { setImmediate } from 'node:timers/promises';
import { garbageLimiter } from './memory-limit.ts';

/** Long work awaits this often. It rejects with the signal's reason once the work is aborted. */
export type Pace = () => Promise<void>;

const MILLISECONDS_BETWEEN_YIELDS = 40;

/**
 * Lets the event loop turn now and then, so that messages flow, Stop is heard and memory is freed.
 */
export function paceWith(signal?: AbortSignal): Pace {
  let lastYield = performance.now();
  const limitGarbage = garbageLimiter();
  return async () => {
    if (performance.now() - lastYield > MILLISECONDS_BETWEEN_YIELDS) {
      limitGarbage();
      await setImmediate();
      lastYield = performance.now();
    }
    signal?.throwIfAborted();
  };
}
