import { DOMWidgetModel } from '@jupyter-widgets/base';
import type {
  Frame,
  Request,
  SavedFile,
  TableKey,
  ViewSettings,
} from '../kernel/display/payload.ts';
import { download } from './dom.ts';
import { announce } from './live-models.ts';

/**
 * Moving a cell replaces its views, so a figure is given up only when none came back in this time.
 */
const RELEASE_DELAY_MS = 3000;

/** The latest frame of a chart or view, and the way back to the kernel. Triggers `frame`. */
export class FigureModel extends DOMWidgetModel {
  // Backbone calls initialize() before field initialisers would run.
  declare frame?: Frame<unknown>;
  declare tables: Map<TableKey, Uint8Array>;
  /** Changes that the kernel has not answered yet. One is under way at a time; the rest merge. */
  declare private sent?: Partial<ViewSettings>;
  declare private waiting?: Partial<ViewSettings>;
  declare private viewCount: number;
  declare private releaseTimer?: number;
  declare private isReleased?: boolean;

  override initialize(...args: Parameters<DOMWidgetModel['initialize']>): void {
    super.initialize(...args);
    this.tables = new Map();
    this.viewCount = 0;
    this.on('msg:custom', (message: Frame<unknown> | SavedFile, buffers) =>
      'file' in message
        ? download(`chart.${message.file}`, new Blob(buffers))
        : this.receive(message, buffers),
    );
    this.on('comm:close destroy', () => this.retire());
    this.on('comm_live_update', () => this.comm_live || this.retire());
    // A new figure's first frame follows at once. One restored after a reload has to ask for it.
    setTimeout(() => this.frame ?? this.request({ type: 'resend' }), 400);
  }

  get unansweredChanges(): Partial<ViewSettings> {
    return { ...this.sent, ...this.waiting };
  }

  change(settings: Partial<ViewSettings>): void {
    this.waiting = { ...this.waiting, ...settings };
    if (this.sent) return;
    [this.sent, this.waiting] = [this.waiting, undefined];
    this.request({ type: 'change', settings: this.sent });
  }

  viewAdded(): void {
    this.viewCount++;
    clearTimeout(this.releaseTimer);
    if (this.isReleased) this.request({ type: 'resend' });
    this.isReleased = false;
  }

  viewRemoved(): void {
    if (--this.viewCount > 0) return;
    this.releaseTimer = window.setTimeout(() => {
      this.request({ type: 'release' });
      this.isReleased = true;
      this.retire();
    }, RELEASE_DELAY_MS);
  }

  request(request: Request): void {
    try {
      if (this.comm_live) this.send(request as never);
    } catch {
      // The kernel was shut down, or the notebook closed; a kernel that lives on keeps the figure.
      this.retire();
    }
  }

  private receive(frame: Frame<unknown>, buffers: DataView[]): void {
    frame.attached.forEach((key, i) => {
      const { buffer, byteOffset, byteLength } = buffers[i];
      this.tables.set(key, new Uint8Array(buffer, byteOffset, byteLength));
    });
    if (!frame.tables.every((key) => this.tables.has(key))) return this.request({ type: 'resend' });
    for (const key of this.tables.keys()) if (!frame.tables.includes(key)) this.tables.delete(key);
    this.frame = frame;
    if (frame.answer) {
      this.sent = undefined;
      if (this.waiting) this.change({});
    }
    this.trigger('frame');
    announce(this.model_id, this, true);
  }

  private retire(): void {
    this.tables.clear();
    this.frame = this.sent = this.waiting = undefined;
    announce(this.model_id, this, false);
  }
}
