import type { IRenderMime } from '@jupyterlab/rendermime';
import { Widget } from '@lumino/widgets';
import type { Config, Data, Frame, Layout } from 'plotly.js';
import { PLOTLY_MIME_TYPE } from '../kernel/display/payload.ts';
import { element } from '../widgets/dom.ts';

type Library = (typeof import('../widgets/chart/all-traces.ts'))['default'];

interface WithSchema {
  PlotSchema: { get(): { traces: object } };
}

interface PlotlyFigure {
  data?: Data[];
  layout?: Partial<Layout>;
  config?: Partial<Config>;
  frames?: Frame[];
}

/** Draws a user's plotly figure, and puts a picture of it into the notebook beside it. */
export class PlotlyRenderer extends Widget implements IRenderMime.IRenderer {
  private readonly plot = element('div');
  private readonly problem = element('div', { role: 'alert' });
  private readonly resizes = new ResizeObserver(() => void this.draw());
  private Plotly?: Library;
  private model?: IRenderMime.IMimeModel;
  private drawn = { figure: '', width: 0 };

  constructor() {
    super();
    this.addClass('gb-plotly');
    this.node.style.maxWidth = '900px';
    this.problem.style.color = 'var(--jp-error-color1)';
    this.node.append(this.problem, this.plot);
    this.resizes.observe(this.node);
  }

  async renderModel(model: IRenderMime.IMimeModel): Promise<void> {
    this.model = model;
    this.Plotly ??= (await import('../widgets/chart/all-traces.ts')).default;
    await this.draw();
  }

  override dispose(): void {
    this.resizes.disconnect();
    this.Plotly?.purge(this.plot);
    super.dispose();
  }

  private async draw(): Promise<void> {
    const { Plotly, model, drawn, plot } = this;
    // An output that is scrolled far away has no width, and draws on its return.
    const width = this.node.clientWidth;
    if (!Plotly || !model || width === 0 || this.isDisposed) return;
    const figure = JSON.stringify(model.data[PLOTLY_MIME_TYPE]);
    this.drawn = { figure, width };
    if (figure === drawn.figure) return void (width !== drawn.width && Plotly.Plots.resize(plot));
    // A copy, since plotly writes into it.
    const { data = [], layout = {}, config, frames }: PlotlyFigure = JSON.parse(figure);
    try {
      const { traces } = (Plotly as Library & WithSchema).PlotSchema.get();
      const unknown = data.find(({ type = 'scatter' }) => !(type in traces));
      if (unknown) {
        throw new Error(
          `there is no trace '${unknown.type}'. Maps are left out, as they need the network.`,
        );
      }
      this.problem.textContent = '';
      plot.style.height = `${layout.height ?? 450}px`;
      await Plotly.newPlot(plot, data, layout, { displaylogo: false, ...config });
      if (frames) await Plotly.addFrames(plot, frames);
      if (model.data['image/png']) return;
      const url = await Plotly.toImage(plot, { format: 'png', width: null, height: null });
      if (this.drawn.figure !== figure) return;
      model.setData({ data: { ...model.data, 'image/png': url.slice(url.indexOf(',') + 1) } });
    } catch (error) {
      this.problem.textContent = `This figure cannot be drawn: ${(error as Error).message}`;
    }
  }
}
