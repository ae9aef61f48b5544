import { setTimeout } from 'node:timers';
import { display } from '../output/display.ts';
import { Outlet, type DisplayEvent, type OutputEvent } from '../output/outlet.ts';
import type { Json, MimeBundle } from '../protocol.ts';
import { currentTask, inKernel, withOutlet } from '../task.ts';
import { layoutOf } from './control.ts';
import { Holder } from './holder.ts';
import { ShownWidgets } from './shown.ts';
import { joined } from './still.ts';
import { Widget } from './widget.ts';

/** Changes are gathered for this long, since the browser redraws the whole area for each. */
const BATCH_MS = 25;

interface Entry {
  /** As it would stand in a notebook file. */
  output: Json;
  displayId?: string;
}

function entryOf({ data, metadata, transient }: DisplayEvent['content']): Entry {
  return {
    output: { output_type: 'display_data', data, metadata },
    displayId: transient?.display_id,
  };
}

/**
 * A widget that shows output, as a cell does. The kernel holds it, so it survives a page reload.
 */
export class OutputArea extends Holder {
  private entries: Entry[] = [];
  private readonly shown = new ShownWidgets();
  private readonly outlet = new Outlet((event) => this.take(event));
  private clearsOnNextOutput = false;
  private isDirty = false;
  private isScheduled = false;

  /** @internal */
  constructor() {
    const kind = { module: '@jupyter-widgets/output', version: '1.0.0' };
    super(
      { ...kind, model: 'OutputModel', view: 'OutputView' },
      { outputs: [], layout: layoutOf() },
    );
  }

  /** Runs `action`, and shows here all that it prints or displays, also after an `await`. */
  capture<T>(action: () => T): T {
    return inKernel() ? withOutlet(this.outlet, action) : action();
  }

  /** Displays a value here. */
  append(value: unknown): void {
    this.capture(() => display(value));
  }

  clear(): void {
    this.outlet.clear(false);
  }

  /** @internal */
  take(event: OutputEvent): void {
    if (event.type === 'update_display_data') return this.update(event);
    if (event.type === 'clear_output' && event.content.wait) {
      this.clearsOnNextOutput = true;
      return;
    }
    if (event.type === 'clear_output' || this.clearsOnNextOutput) {
      this.entries = [];
      this.shown.clear();
      this.clearsOnNextOutput = false;
    }
    this.shown.note(event);
    const { type, content } = event;
    const last = this.entries.at(-1)?.output;
    if (type === 'stream' && last?.name === content.name) last.text += content.text;
    else if ('data' in content) this.entries.push(entryOf(content));
    else if (type !== 'clear_output')
      this.entries.push({ output: { output_type: type, ...content } });
    this.looksChanged('data' in content && 'image/png' in content.data);
    this.sendSoon();
  }

  /** @internal Sends the output now and, with `isFinal`, a clear that waited for output. */
  flush(isFinal = false): void {
    if (isFinal && this.clearsOnNextOutput) this.clear();
    if (this.isDirty) this.set({ outputs: this.entries.map(({ output }) => output) });
    this.isDirty = this.isScheduled = false;
  }

  /** @internal */
  protected override fallback(): MimeBundle {
    const bundleOf = ({ output: { data, text, ename, evalue } }: Entry): MimeBundle =>
      (data as MimeBundle) ?? { 'text/plain': text ?? `${ename}: ${evalue}` };
    return joined(this.entries.map(bundleOf), 'column');
  }

  private update(event: DisplayEvent): void {
    const entry = entryOf(event.content);
    const index = this.entries.findIndex(({ displayId }) => displayId === entry.displayId);
    if (index < 0) return;
    const before = Widget.shownIn(this.entries[index].output.data as MimeBundle);
    this.entries[index] = entry;
    this.shown.note(event);
    this.looksChanged('image/png' in event.content.data);
    this.isDirty = true;
    // A live widget draws itself. Sending its new picture would only make the browser rebuild it.
    if (!before || before !== Widget.shownIn(event.content.data)) this.sendSoon();
  }

  private sendSoon(): void {
    this.isDirty = true;
    if (this.isScheduled) return;
    this.isScheduled = true;
    const sent = new Promise((done) => setTimeout(() => done(this.flush()), BATCH_MS));
    // The cell must not end before its output has gone out, or a saved notebook would lack it.
    currentTask()?.keepOpenFor(sent);
  }
}

/**
 * A place for output among other widgets.
 *
 * @example
 * const log = outputArea();
 * vbox(button({ onClick: () => log.capture(() => console.log('clicked')) }), log)
 */
export function outputArea(): OutputArea {
  return new OutputArea();
}
