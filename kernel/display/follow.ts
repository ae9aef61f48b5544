import { notice } from '../base/notice.ts';
import type { Run } from '../results/run.ts';

const LEAST_PAUSE_MS = 150;
/** Drawing gets about one part in this many of the time, and the work that it shows the rest. */
const PATIENCE = 10;

/** Redraws a figure of ongoing work. News that comes too fast is drawn together. */
export class Throttle {
  private dueAt = 0;
  private timer?: NodeJS.Timeout;

  /** Calls `redraw` when that is due, unless it is asked again before. The end is drawn at once. */
  ask(redraw: () => void, isOver: boolean): void {
    this.cancel();
    const start = performance.now();
    if (!isOver && start < this.dueAt) {
      this.timer = setTimeout(() => this.ask(redraw, false), this.dueAt - start).unref();
      return;
    }
    redraw();
    this.dueAt = start + Math.max(LEAST_PAUSE_MS, PATIENCE * (performance.now() - start));
  }

  cancel(): void {
    clearTimeout(this.timer);
  }
}

/**
 * Calls `redraw` as a running simulation goes on, and once more when it is over. Returns a way to
 * stop.
 */
export function followRun(run: Run, redraw: (isOver: boolean) => void): () => void {
  if (run.status !== 'running') return () => {};
  const throttle = new Throttle();
  const isOver = (): boolean => run.status !== 'running';
  const stop = (): void => {
    throttle.cancel();
    unsubscribe();
  };
  const draw = (): void => {
    if (isOver()) stop();
    try {
      redraw(isOver());
    } catch (error) {
      // Thrown from here, it would end the simulation.
      stop();
      notice(`A figure no longer follows the simulation. ${(error as Error).message}`);
    }
  };
  const unsubscribe = run.subscribe(() => throttle.ask(draw, isOver()));
  return stop;
}
