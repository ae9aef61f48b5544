/** The places in the memory that the runtime's main thread shares with its watchdog. */
export const StopState = {
  /** Counts up while the main thread's event loop turns during a stop. */
  pulse: 0,
  /** The id of the last interrupt that has been carried out. */
  finished: 1,
  /** 1 once the main thread is ready for a termination, 2 once the watchdog has ordered it. */
  handshake: 2,
  size: 3,
} as const;

/** The key of the global function that the watchdog calls in a main thread that does not yield. */
export const BEFORE_TERMINATION = 'kernel.beforeTermination';
