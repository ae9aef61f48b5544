import type { Run } from '../../results/run.ts';
import { followRun } from '../follow.ts';
import { type ChartLayout, showChart } from './chart.ts';
import { stressStrainLayout } from './stress-strain.ts';

const HEIGHT = 230;

function duration(seconds: number): string {
  if (seconds < 90) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/**
 * Shows a progress bar and the growing stress-strain curve of a run until it ends. It began at
 * `start`, by `performance.now`, and `share` tells how much of the loading is done.
 */
export function showProgress(run: Run, start: number, share: () => number): void {
  /** Where a resumed run set out from, to tell the pace by. */
  let first: { share: number; seconds: number } | undefined;
  const layout = (): ChartLayout => {
    const seconds = (performance.now() - start) / 1000;
    const fraction = run.status === 'finished' ? 1 : share();
    if (fraction > 0) first ??= { share: fraction, seconds };
    const pace = first ? (seconds - first.seconds) / (fraction - first.share) : NaN;
    const left =
      seconds > 2 && Number.isFinite(pace) ? `, about ${duration(pace * (1 - fraction))} left` : '';
    const steps = run.steps.at(-1) ?? 0;
    const kept = `after step ${steps}, in ${duration(seconds)}. lastRun() holds the finished steps.`;
    const text = {
      running: `Step ${steps}, ${Math.floor(100 * fraction)} %${left}`,
      finished: `Finished ${steps} steps in ${duration(seconds)}`,
      stopped: `Stopped ${kept}`,
      failed: `Failed ${kept}`,
    }[run.status];
    return { ...stressStrainLayout([run]), height: HEIGHT, progress: { fraction, text } };
  };
  const chart = showChart(layout());
  followRun(run, (isOver) => {
    chart.update(layout());
    if (isOver) chart.keepPicture();
  });
}
