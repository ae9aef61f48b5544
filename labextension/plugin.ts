import { IJupyterWidgetRegistry } from '@jupyter-widgets/base';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { FIGURE_MIME_TYPE, PLOTLY_MIME_TYPE } from '../kernel/display/payload.ts';
import { WIDGET_MIME_TYPE, WIDGET_MODULE } from '../kernel/jupyter/extension.ts';
import { FigureModel } from '../widgets/figure-model.ts';
import { ChartView, FieldView } from '../widgets/figure-view.ts';
import { HeraldModel } from '../widgets/live-models.ts';
import course from './course.ts';
import { OutputRenderer } from './output-renderer.ts';
import { PlotlyRenderer } from './plotly-renderer.ts';

/** The lower rank wins. That of the standard widgets lies between these. */
const RANKS = { first: -20, beforeImages: 45 };

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'grainbook:figures',
  description: 'Shows the charts and field views of the Grainbook kernel.',
  autoStart: true,
  requires: [IRenderMimeRegistry],
  optional: [IJupyterWidgetRegistry],
  activate: (_app, rendermime: IRenderMimeRegistry, widgets: IJupyterWidgetRegistry | null) => {
    const exports = { FigureModel, ChartView, FieldView, HeraldModel };
    widgets?.registerWidget({ ...WIDGET_MODULE, exports });
    rendermime.addFactory(
      {
        // From an untrusted notebook it takes only a PNG, a text and a model's id.
        safe: true,
        mimeTypes: [FIGURE_MIME_TYPE, WIDGET_MIME_TYPE],
        createRenderer: ({ mimeType }) => new OutputRenderer(mimeType),
      },
      RANKS.first,
    );
    if (rendermime.getFactory(PLOTLY_MIME_TYPE)) return;
    rendermime.addFactory(
      // A plotly figure can have links and images, so an untrusted notebook shows its picture.
      { safe: false, mimeTypes: [PLOTLY_MIME_TYPE], createRenderer: () => new PlotlyRenderer() },
      RANKS.beforeImages,
    );
  },
};

export default [plugin, course];
