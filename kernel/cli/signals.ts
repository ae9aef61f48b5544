import { constants } from 'node:os';

/**
 * The first Ctrl-C, or a scheduler's warning, stops the work in good order. A second one kills it.
 */
export function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.once(name, () => {
      process.on('exit', () => (process.exitCode = 128 + constants.signals[name]));
      controller.abort();
    });
  }
  return controller.signal;
}
