// `interact` makes its views anew for every value. What the user set by hand passes on to them.
import { type Task, owningTask } from '../../jupyter/task.ts';
import type { CheckedOptions } from './options.ts';

/** These suit any field of any body in the same space. */
const KEPT = [
  'camera',
  'cut',
  'edges',
  'grainBoundaries',
  'axes',
  'scaleBar',
  'lit',
  'colorMap',
] as const;

const viewCounts = new WeakMap<Task, number>();

export class KeptSettings {
  private byHand: CheckedOptions = {};
  private given: CheckedOptions = {};
  private spaceDimension = 0;

  /** Those of the views that had this place in the earlier runs of the action, if one is running. */
  static ofNextView(): KeptSettings | undefined {
    const task = owningTask();
    if (!task?.memory) return undefined;
    viewCounts.set(task, (viewCounts.get(task) ?? 0) + 1);
    const key = `view ${viewCounts.get(task)}`;
    if (!task.memory.has(key)) task.memory.set(key, new KeptSettings());
    return task.memory.get(key) as KeptSettings;
  }

  /** What a new view takes over. An option that the action itself has changed goes first. */
  recall(options: CheckedOptions, spaceDimension: number): CheckedOptions {
    for (const key of KEPT) {
      const isSame = JSON.stringify(options[key]) === JSON.stringify(this.given[key]);
      if (!isSame || spaceDimension !== this.spaceDimension) delete this.byHand[key];
    }
    this.given = Object.fromEntries(KEPT.map((key) => [key, options[key]]));
    this.spaceDimension = spaceDimension;
    return { ...this.byHand };
  }

  /** Notes what the user changed, as the view's options now have it. */
  note(changes: CheckedOptions, options: CheckedOptions): void {
    for (const key of KEPT) if (key in changes) Object.assign(this.byHand, { [key]: options[key] });
  }
}
