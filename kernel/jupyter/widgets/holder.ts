import { clearTimeout, setTimeout } from 'node:timers';
import { KEEPS_UP } from '../output/display.ts';
import { currentHost, owningTask } from '../task.ts';
import { Widget } from './widget.ts';

/** The saved notebook follows the widgets once they have rested this long. */
const REST_MS = 500;
const GATHER_MS = 40;

/** A widget that holds other output. A saved notebook keeps a still of it as it was left. */
export abstract class Holder<State extends object = object> extends Widget<State> {
  /** Each shows this widget anew, in one of the outputs that have it. */
  private readonly updates: (() => Promise<void>)[] = [];
  private timer?: NodeJS.Timeout;
  private isDueAtEnd = false;

  /** @internal */
  [KEEPS_UP](update: () => Promise<void>): void {
    this.withdraw?.();
    this.updates.push(update);
  }

  /** @internal */
  override looksChanged(hasPicture = false): void {
    super.looksChanged(hasPicture);
    if (this.updates.length === 0 || this.isDueAtEnd) return;
    clearTimeout(this.timer);
    const task = owningTask();
    const isInCell = task?.request?.msg_type === 'execute_request';
    if (isInCell && (hasPicture || !currentHost()?.isAttended)) {
      // A notebook may be saved as soon as the cell has ended, and nbclient listens no longer.
      this.isDueAtEnd = true;
      task.keepOpenFor(new Promise((done) => setTimeout(() => done(this.showAnew()), GATHER_MS)));
    } else {
      this.timer = setTimeout(() => void this.showAnew(), REST_MS).unref();
    }
  }

  private async showAnew(): Promise<void> {
    this.isDueAtEnd = false;
    if (!this.closed) await Promise.all(this.updates.map((update) => update()));
  }
}
