import type { DOMWidgetView } from '@jupyter-widgets/base';
import type { IRenderMime } from '@jupyterlab/rendermime';
import { Panel, Widget } from '@lumino/widgets';
import { FIGURE_MIME_TYPE, type FigureOutput } from '../kernel/display/payload.ts';
import { type FigureModel, watchModel } from '../widgets/figure-model.ts';

/** Shows a figure's live widget while the kernel has it, and its saved picture otherwise. */
export class FigureRenderer extends Panel implements IRenderMime.IRenderer {
  private readonly image = document.createElement('img');
  private readonly picture = new Widget({ node: this.image });
  private modelId?: string;
  private stopWatching?: () => void;
  private view?: Promise<DOMWidgetView>;

  constructor() {
    super();
    this.addClass('gb-output');
    Object.assign(this.image.style, { maxWidth: '100%', height: 'auto' });
    this.image.title = 'A saved picture. Run its cell to turn, zoom or probe the figure.';
    this.addWidget(this.picture);
  }

  async renderModel({ data }: IRenderMime.IMimeModel): Promise<void> {
    const { model_id: modelId, width } = data[FIGURE_MIME_TYPE] as unknown as FigureOutput;
    if (data['image/png']) {
      this.image.src = `data:image/png;base64,${data['image/png']}`;
      this.image.alt = String(data['text/plain'] ?? '');
      this.image.width = width;
    }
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

  private showLive(model: FigureModel | undefined): void {
    void this.view?.then((view) => view.remove());
    this.picture.setHidden(model !== undefined);
    const view = model?.widget_manager.create_view<DOMWidgetView>(model);
    this.view = view;
    void view?.then(({ luminoWidget }) => {
      if (this.view === view) this.addWidget(luminoWidget);
    });
  }
}
