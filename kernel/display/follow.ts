import { notice } from '../base/notice.ts';
import type { Run } from '../results/run.ts';

const LEAST_PAUSE_MS = 150;
/** Drawing gets about one part in this many of the time, and the solver the rest. */
const PATIENCE = 10;

/**
 * Calls `redraw` as a running simulation goes on, and once more when it is over. Steps that come
 * too fast are drawn together. Returns a way to stop.
 */
export function followRun(run: Run, redraw: (isOver: boolean) => void): () => void {
  if (run.status !== 'running') return () => {};
  let dueAt = 0;
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    clearTimeout(timer);
    unsubscribe();
  };
  const onNews = (): void => {
    clearTimeout(timer);
    const [start, isOver] = [performance.now(), run.status !== 'running'];
    if (!isOver && start < dueAt) return void (timer = setTimeout(onNews, dueAt - start).unref());
    if (isOver) stop();
    try {
      redraw(isOver);
    } catch (error) {
      // Thrown from here, it would end the simulation.
      stop();
      notice(`A figure no longer follows the simulation. ${(error as Error).message}`);
    }
    dueAt = start + Math.max(LEAST_PAUSE_MS, PATIENCE * (performance.now() - start));
  };
  const unsubscribe = run.subscribe(onNews);
  return stop;
}
