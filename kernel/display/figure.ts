import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { GrainbookError, InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { type DisplayHandle, display } from '../jupyter/output/display.ts';
import type { MimeBundle } from '../jupyter/protocol.ts';
import { type Task, currentTask, inKernel } from '../jupyter/task.ts';
import { Widget } from '../jupyter/widgets/widget.ts';
import {
  FIGURE_MIME_TYPE,
  type FigureOutput,
  type Frame,
  type Request,
  type TableKey,
  type ViewSettings,
  WIDGET_MODULE,
} from './payload.ts';
import { notebookPng, svgToPng } from './picture/png.ts';
import type { Content } from './tables.ts';

/** Width in CSS pixels of the picture that a notebook keeps. */
const PICTURE_WIDTH = 760;
/** The kept picture follows the controls once they have rested this long. */
const PICTURE_DELAY_MS = 1000;

/** What all charts and views take. */
export interface FigureOptions {
  /** Height in pixels. Default: 400 for a chart and 460 for a view. */
  height?: number;
  /** Show the figure at once, below the running cell. Default: true. */
  show?: boolean;
}

/** @internal */
export const figureOptions = {
  height: check.optional(check.integer({ min: 120, max: 2000 })),
  show: check.optional(check.boolean, true),
};

/** Options of a figure's `save`. */
export interface SaveFigureOptions {
  /** Width in CSS pixels, which sets the size of the text relative to the picture. Default: 760. */
  width?: number;
  /** Pixels in the file for each CSS pixel. Default: 3. */
  scale?: number;
}

const saveOptions = check.object({
  width: check.optional(check.integer({ min: 200, max: 2000 }), PICTURE_WIDTH),
  scale: check.optional(check.number({ min: 0.5, max: 4 }), 3),
});

/** A chart or a view: live in JupyterLab, and a picture everywhere else. */
export abstract class Figure<Spec = unknown> extends Widget {
  private sent = new Set<TableKey>();
  private isWatched = false;
  private output?: DisplayHandle;
  private shownBy?: WeakRef<Task>;
  private pictureTimer?: NodeJS.Timeout;

  /** @internal */
  constructor(view: 'ChartView' | 'FieldView') {
    const { name, version } = WIDGET_MODULE;
    super({ module: name, version: `^${version}`, model: 'FigureModel', view }, {});
  }

  /** @internal */
  abstract content(): Content<Spec>;

  /** @internal The figure on white, as an SVG document. `scale` is for the pixels inside it. */
  protected abstract drawSvg(width: number, scale: number): string;

  /** @internal Applies what the user changed in the browser. */
  protected applyChange?(settings: Partial<ViewSettings>): void;

  /** @internal Frees whatever `content` can make again. */
  protected dropContent?(): void;

  /** Writes the figure to a .png or .svg file. This needs no browser, so scripts can do it too. */
  save(path: string, options?: SaveFigureOptions): void {
    const { width, scale } = saveOptions(options, 'save');
    const format = extname(check.string(path, 'save: the path')).toLowerCase();
    if (format !== '.png' && format !== '.svg') {
      throw new InputError('a figure is saved as .png or .svg.', { file: path });
    }
    const svg = this.drawSvg(width, scale);
    const bytes = format === '.svg' ? svg : svgToPng(svg, scale);
    try {
      writeFileSync(path, bytes);
    } catch (error) {
      throw new InputError(`cannot be written (${(error as Error).message}).`, { file: path });
    }
  }

  /** Frees the figure's memory in the kernel and in the browser. Its picture stays on the page. */
  override close(): void {
    if (this.pictureTimer) this.keepPicture();
    this.release();
    super.close();
  }

  /** @internal The frame for a browser that has the tables in `known`, and its buffers. */
  frame(known: ReadonlySet<TableKey> = new Set()): [Frame<Spec>, Uint8Array[]] {
    const { spec, tables } = this.content();
    const fresh = [...new Set(tables)].filter(({ key }) => !known.has(key));
    const keys = (list: typeof tables): TableKey[] => list.map(({ key }) => key);
    return [
      { spec, tables: keys(tables), attached: keys(fresh) },
      fresh.map((table) => table.toArrow()),
    ];
  }

  /** @internal Shows the figure below the running cell. The picture follows the live figure. */
  show(): this {
    const task = currentTask();
    if (!task) return this;
    this.output = display(this.bundle(), { raw: true });
    this.shownBy = new WeakRef(task);
    this.keepPicture();
    return this;
  }

  /** @internal A figure that ends the cell which showed it is not shown twice. */
  [Symbol.for('Jupyter.display')](): MimeBundle {
    const isShown = this.shownBy !== undefined && this.shownBy.deref() === currentTask();
    return isShown ? {} : { ...this.bundle(), ...this.picture() };
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  /** @internal */
  override toJSON(): string {
    const reference = super.toJSON();
    if (!this.isWatched) this.sendEverything();
    return reference;
  }

  /** @internal Replaces the picture in the notebook with one of the figure as it is now. */
  keepPicture(): void {
    clearTimeout(this.pictureTimer);
    this.pictureTimer = undefined;
    if (this.closed) return;
    const metadata = { 'image/png': { width: PICTURE_WIDTH } };
    this.output?.update({ ...this.bundle(), ...this.picture() }, { raw: true, metadata });
  }

  /** @internal Sends the browser what has changed. */
  protected refresh(answer?: Frame<Spec>['answer']): void {
    if (!this.isWatched) return;
    const [frame, buffers] = this.frame(this.sent);
    this.sent = new Set(frame.tables);
    this.send({ ...frame, answer }, buffers);
  }

  /** @internal */
  protected override onMessage(request: Request): void {
    if (request.type === 'resend') return this.sendEverything();
    if (request.type === 'release') return this.release();
    this.isWatched = true;
    try {
      this.applyChange?.(request.settings);
    } catch (error) {
      this.refresh({ error: (error as Error).message });
      if (error instanceof GrainbookError) return;
      throw error;
    }
    this.refresh({});
    clearTimeout(this.pictureTimer);
    this.pictureTimer = setTimeout(() => this.keepPicture(), PICTURE_DELAY_MS).unref();
  }

  private sendEverything(): void {
    this.isWatched = true;
    this.sent.clear();
    this.refresh();
  }

  private release(): void {
    clearTimeout(this.pictureTimer);
    this.pictureTimer = this.output = undefined;
    this.isWatched = false;
    this.sent.clear();
    this.dropContent?.();
  }

  private bundle(): MimeBundle {
    const text = { 'text/plain': this.toString() };
    if (!inKernel() || this.closed) return text;
    const id = this.toJSON().replace('IPY_MODEL_', '');
    const output: FigureOutput = { model_id: id, width: PICTURE_WIDTH };
    return { ...text, [FIGURE_MIME_TYPE]: output };
  }

  private picture(): MimeBundle {
    return { 'image/png': notebookPng((scale) => this.drawSvg(PICTURE_WIDTH, scale)) };
  }
}
