import { writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { GrainbookError, InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { type DisplayHandle, display } from '../jupyter/output/display.ts';
import type { MimeBundle } from '../jupyter/protocol.ts';
import { type Task, currentHost, currentTask, inKernel } from '../jupyter/task.ts';
import { Widget, ownKind } from '../jupyter/widgets/widget.ts';
import {
  type ChartFocus,
  type ColorScale,
  FIGURE_MIME_TYPE,
  type FigureOutput,
  type FileFormat,
  type Frame,
  type Request,
  type SavedFile,
  type TableKey,
  type ViewSettings,
} from './payload.ts';
import { DEFAULT_FONT, type FontName } from './picture/fonts.ts';
import { PIXELS_PER_INCH, Page, checkPixelCount, pageFields, scaleOfType } from './picture/page.ts';
import type { Drawing, Length, PageSettings, Room } from './picture/page.ts';
import { notebookPng } from './picture/png.ts';
import type { Content } from './tables.ts';

/** Width in CSS pixels of the picture that a notebook keeps. */
const PICTURE_WIDTH = 760;
/** The kept picture has this many pixels across, unless that is more than two for each one shown. */
const PICTURE_PIXELS = 950;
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

/** The lettering of a figure. Lines and markers grow with it. */
export interface FontOptions {
  /** 'Arial', 'Helvetica', 'Times', or the path of a .ttf or .otf file. Default: 'Arial'. */
  font?: FontName;
  /** In points. Default: 8 if the width is a length on paper, and otherwise 9. */
  fontSize?: number;
}

/** Options of a figure's `save`. Each replaces what the figure itself was given. */
export interface SaveFigureOptions extends FontOptions {
  /** A length on paper, such as `'85mm'`, or a number of CSS pixels. Default: 760. */
  width?: Length;
  /** Default: the figure's own, which is less if it is narrow on paper. */
  height?: Length;
  /** Of a PNG, and of the images in other files. Default: 600 on paper. */
  dpi?: number;
  /** Pixels in the file for each CSS pixel, in place of `dpi`. Default: 3. */
  scale?: number;
}

const saveOptions = check.object({
  ...pageFields,
  dpi: check.optional(check.number({ min: 48, max: 2400 })),
  scale: check.optional(check.number({ min: 0.5, max: 4 })),
});
const FORMATS: FileFormat[] = ['png', 'svg', 'pdf'];

/** @internal A narrow figure is also lower, but not in proportion, since its text stays as large. */
export const heightOnPaper = (own: number, width: number): number =>
  Math.min(own, own * Math.sqrt(width / PICTURE_WIDTH), 0.9 * width);

/** A chart or a view: live in JupyterLab, and a picture everywhere else. */
export abstract class Figure<Spec = unknown> extends Widget {
  /** @internal What holds for its picture, and for its files unless `save` is told otherwise. */
  protected pageSettings: PageSettings = {};
  private sent = new Set<TableKey>();
  private isWatched = false;
  private output?: DisplayHandle;
  private shownBy?: WeakRef<Task>;
  private keptPicture?: { share: number; bundle: MimeBundle };
  private pictureTimer?: NodeJS.Timeout;

  /** @internal */
  constructor(view: 'ChartView' | 'FieldView' | null) {
    super(ownKind('FigureModel', view), {});
  }

  /** @internal */
  abstract content(): Content<Spec>;

  /** @internal The figure as it is now, drawn without a browser. */
  abstract draw(room: Room, focus?: ChartFocus): Drawing;

  /** @internal What its colours mean, if they stand for numbers. */
  abstract colorBar(): (ColorScale & { label: string }) | undefined;

  /** @internal The height that suits a width on paper. */
  heightFor({ width }: Room): number {
    const { height } = this.content().spec as { height: number };
    return heightOnPaper(height, width);
  }

  /** @internal Applies what the user changed in the browser. */
  protected applyChange?(settings: Partial<ViewSettings>): void;

  /** @internal Whether its cell should end without waiting for the picture. */
  protected isSlowToDraw?(): boolean;

  /** @internal Frees whatever `content` can make again. */
  protected dropContent?(): void;

  /**
   * Writes the figure to a .pdf, .svg or .png file. This needs no browser, so scripts can do it too.
   * @example plotStressStrain(run).save('curve.pdf', { width: '85mm', fontSize: 8 })
   */
  save(path: string, options?: SaveFigureOptions): void {
    const { dpi, scale: given, ...settings } = saveOptions(options, 'save');
    const extension = extname(check.string(path, 'save: the path')).toLowerCase();
    const format = FORMATS.find((name) => extension === `.${name}`);
    if (!format) throw new InputError('a figure is saved as .pdf, .png or .svg.', { file: path });
    if (dpi && given) throw new InputError('save takes either dpi or scale, but was given both.');
    const { isOnPaper } = settings.width ?? this.pageSettings.width ?? {};
    const scale = given ?? (dpi ?? (isOnPaper ? 600 : 288)) / PIXELS_PER_INCH;
    const bytes = this.page(settings, scale).file(format, scale);
    try {
      writeFileSync(path, bytes);
    } catch (error) {
      throw new InputError(`cannot be written (${(error as Error).message}).`, { file: path });
    }
  }

  /** @internal The figure on white. Images in it have `scale` pixels for each CSS pixel. */
  page(given: PageSettings, scale: number, focus?: ChartFocus): Page {
    const own = this.pageSettings;
    const width = given.width ?? own.width ?? { pixels: PICTURE_WIDTH, isOnPaper: false };
    // A height that was chosen for another width keeps its proportion.
    const ownHeight =
      own.height && own.height.pixels * (width.pixels / (own.width ?? width).pixels);
    const height = given.height?.pixels ?? ownHeight;
    const zoom = scaleOfType(given.fontSize ?? own.fontSize ?? (width.isOnPaper ? 8 : 9));
    const font = given.font ?? own.font ?? DEFAULT_FONT;
    const room: Room = { width: width.pixels / zoom, pixelRatio: scale * zoom, font };
    room.height = height ? height / zoom : width.isOnPaper ? this.heightFor(room) : undefined;
    checkPixelCount(room.width * room.pixelRatio, (room.height ?? 0) * room.pixelRatio);
    return new Page(this.draw(room, focus), room, width);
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
    // A tool that runs a notebook by itself would not wait for a picture that follows the last cell.
    if (this.isSlowToDraw?.() && currentHost()?.isAttended) this.keepPictureLater();
    else this.keepPicture();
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
    this.keptPicture = undefined;
    this.looksChanged(true);
    const metadata = { 'image/png': { width: this.pictureWidth } };
    this.output?.update({ ...this.bundle(), ...this.picture() }, { raw: true, metadata });
  }

  /** @internal */
  override withdraw(): void {
    if (this.shownBy?.deref() !== currentTask()) return;
    this.output?.update('');
    this.output = this.shownBy = undefined;
  }

  /** @internal */
  protected override fallbackFor(share: number): MimeBundle {
    const picture = this.closed ? this.keptPicture?.bundle : this.picture(share);
    return { 'text/plain': this.toString(), ...picture };
  }

  /** @internal Sends the browser what has changed. */
  protected refresh(answer?: Frame<Spec>['answer']): void {
    this.keptPicture = undefined;
    if (!this.isWatched) return;
    const [frame, buffers] = this.frame(this.sent);
    this.sent = new Set(frame.tables);
    this.send({ ...frame, answer }, buffers);
  }

  /** @internal */
  protected override onMessage(request: Request): void {
    if (request.type === 'resend') return this.sendEverything();
    if (request.type === 'release') return this.release();
    if (request.type === 'save') return this.sendFile(request);
    this.isWatched = true;
    try {
      this.applyChange?.(request.settings);
    } catch (error) {
      this.refresh({ error: (error as Error).message });
      if (error instanceof GrainbookError) return;
      throw error;
    }
    this.refresh({});
    this.keepPictureLater();
  }

  private keepPictureLater(): void {
    clearTimeout(this.pictureTimer);
    this.pictureTimer = setTimeout(() => this.keepPicture(), PICTURE_DELAY_MS).unref();
  }

  private sendFile({ format, width, focus }: Request & { type: 'save' }): void {
    const page = this.page({ width: { pixels: width, isOnPaper: false } }, 3, focus);
    this.send({ file: format } satisfies SavedFile, [page.file(format, 3)]);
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
    if (!inKernel() || this.closed || !this.hasView) return text;
    const id = this.toJSON().replace('IPY_MODEL_', '');
    const output: FigureOutput = { model_id: id, width: PICTURE_WIDTH };
    return { ...text, [FIGURE_MIME_TYPE]: output };
  }

  private get pictureWidth(): number {
    return Math.round(this.pageSettings.width?.pixels ?? PICTURE_WIDTH);
  }

  /** For a place that has this share of the usual width. Panels keep their size on paper. */
  private picture(share = 1): MimeBundle {
    // Panels do not hear when their parts change.
    if (this.keptPicture?.share === share && this.hasView) return this.keptPicture.bundle;
    const { font = DEFAULT_FONT, width: own } = this.pageSettings;
    const width = own ?? { pixels: Math.max(share * PICTURE_WIDTH, 240), isOnPaper: false };
    const scale = Math.min(PICTURE_PIXELS / this.pictureWidth, 2);
    const png = notebookPng((ratio) => this.page({ width }, ratio).svg(), scale, font);
    this.keptPicture = { share, bundle: { 'image/png': png } };
    return this.keptPicture.bundle;
  }
}
