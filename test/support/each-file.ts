import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Vitest fails the run if its worker's event loop does not turn for a minute, as can happen in a
// row of synchronous tests on a loaded machine.
afterEach(() => setImmediate());
