import { DOMWidgetView } from '@jupyter-widgets/base';
import { shieldKeys } from './dom.ts';
import type { FigureModel } from './figure-model.ts';
import type { Painter } from './painter.ts';
import { addStyles, onThemeChange } from './theme.ts';

type PainterClass = new (host: HTMLElement, model: FigureModel) => Painter;

/** Ties a painter, whose libraries load on first use, to a model, a width and a theme. */
abstract class FigureView extends DOMWidgetView {
  declare model: FigureModel;
  declare private cleanUps?: (() => void)[];

  protected abstract loadPainter(): Promise<PainterClass>;

  override render(): void {
    addStyles();
    this.el.classList.add('gb-figure');
    shieldKeys(this.el);
    this.model.viewAdded();
    this.cleanUps = [() => this.model.viewRemoved()];
    this.paint().catch((error) => (this.el.textContent = `This figure cannot be drawn: ${error}`));
  }

  override remove(): this {
    const cleanUps = this.cleanUps ?? [];
    this.cleanUps = undefined;
    for (const cleanUp of cleanUps) cleanUp();
    return super.remove();
  }

  private async paint(): Promise<void> {
    const [Painter] = await Promise.all([this.loadPainter(), this.displayed]);
    if (!this.cleanUps) return;
    const painter = new Painter(this.el, this.model);
    const update = (): unknown => this.model.frame && painter.update();
    let width = this.el.clientWidth;
    const resizes = new ResizeObserver(() => {
      // A figure that is scrolled far away or in a hidden tab has no width, and draws on its
      // return.
      if (this.el.clientWidth === width) return;
      width = this.el.clientWidth;
      painter.redraw();
    });
    resizes.observe(this.el);
    this.listenTo(this.model, 'frame', update);
    this.cleanUps.push(
      onThemeChange(() => painter.redraw()),
      () => resizes.disconnect(),
      () => painter.dispose(),
    );
    update();
  }
}

export class ChartView extends FigureView {
  protected async loadPainter(): Promise<PainterClass> {
    return (await import('./chart/chart-painter.ts')).ChartPainter;
  }
}

export class FieldView extends FigureView {
  protected async loadPainter(): Promise<PainterClass> {
    return (await import('./field/field-painter.ts')).FieldPainter;
  }
}
