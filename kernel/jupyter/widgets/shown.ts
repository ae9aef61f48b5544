import type { OutputEvent } from '../output/outlet.ts';
import { Widget } from './widget.ts';

/** Keeps alive the widgets that an output area shows, which the user may hold in no variable. */
export class ShownWidgets {
  private readonly byDisplay = new Map<unknown, Widget>();

  note(event: OutputEvent): void {
    if (event.type === 'clear_output') this.clear();
    if (!('data' in event.content)) return;
    const widget = Widget.shownIn(event.content.data);
    const display = event.content.transient?.display_id ?? widget;
    if (widget) this.byDisplay.set(display, widget);
    else this.byDisplay.delete(display);
  }

  clear(): void {
    this.byDisplay.clear();
  }
}
