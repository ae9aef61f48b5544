import type { DOMWidgetModel, DOMWidgetView } from '@jupyter-widgets/base';
import type { IRenderMime } from '@jupyterlab/rendermime';
import { Panel, Widget } from '@lumino/widgets';
import type { FigureOutput } from '../kernel/display/payload.ts';
import { element } from '../widgets/dom.ts';
import { watchModel } from '../widgets/live-models.ts';

/** What an output holds besides its widget. HTML counts only in a notebook that is trusted. */
function stillOf({ data, trusted }: IRenderMime.IMimeModel, width?: number): HTMLElement[] {
  const text = String(data['text/plain'] ?? '');
  if (trusted && data['text/html']) {
    const className = 'jp-RenderedHTMLCommon';
    return [element('div', { className, innerHTML: String(data['text/html']) })];
  }
  const words = element('div', { className: 'jp-RenderedText' }, element('pre', {}, text));
  if (!data['image/png']) return [words];
  const image = element('img', { src: `data:image/png;base64,${data['image/png']}`, alt: text });
  Object.assign(image.style, { maxWidth: width ? '100%' : 'min(100%, 760px)', height: 'auto' });
  if (width) image.width = width;
  // A figure has a width. The text of other widgets has the values of their controls.
  return width ? [image] : [words, image];
}

/** Shows a figure or another widget live while the kernel has it, and as it was saved otherwise. */
export class OutputRenderer extends Panel implements IRenderMime.IRenderer {
  private readonly still = new Widget();
  private modelId?: string;
  private stopWatching?: () => void;
  private view?: Promise<DOMWidgetView>;

  constructor(private readonly mimeType: string) {
    super();
    this.addClass('gb-output');
    this.still.node.title = 'As it was saved. Run its cell to use it.';
    this.addWidget(this.still);
  }

  async renderModel(output: IRenderMime.IMimeModel): Promise<void> {
    const { model_id: modelId, width } = output.data[this.mimeType] as unknown as FigureOutput;
    this.still.node.replaceChildren(...stillOf(output, width));
    if (modelId === this.modelId) return;
    this.modelId = modelId;
    this.stopWatching?.();
    this.showLive(undefined);
    this.stopWatching = watchModel(modelId, (model) => this.showLive(model));
  }

  override dispose(): void {
    this.stopWatching?.();
    this.showLive(undefined);
    super.dispose();
  }

  private showLive(model: DOMWidgetModel | undefined): void {
    void this.view?.then((view) => view.remove());
    this.still.setHidden(model !== undefined);
    const view = model?.widget_manager.create_view<DOMWidgetView>(model);
    this.view = view;
    void view?.then(({ luminoWidget }) => {
      if (this.view === view) this.addWidget(luminoWidget);
    });
  }
}
