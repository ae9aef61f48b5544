import { IJupyterWidgetRegistry } from '@jupyter-widgets/base';
import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { FIGURE_MIME_TYPE, WIDGET_MODULE } from '../kernel/display/payload.ts';
import { FigureModel } from '../widgets/figure-model.ts';
import { ChartView, FieldView } from '../widgets/figure-view.ts';
import course from './course.ts';
import { FigureRenderer } from './figure-renderer.ts';

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'grainbook:figures',
  description: 'Shows the charts and field views of the Grainbook kernel.',
  autoStart: true,
  requires: [IRenderMimeRegistry],
  optional: [IJupyterWidgetRegistry],
  activate: (_app, rendermime: IRenderMimeRegistry, widgets: IJupyterWidgetRegistry | null) => {
    widgets?.registerWidget({ ...WIDGET_MODULE, exports: { FigureModel, ChartView, FieldView } });
    rendermime.addFactory(
      // Safe in untrusted notebooks: from the file it takes only a PNG and a model's id.
      { safe: true, mimeTypes: [FIGURE_MIME_TYPE], createRenderer: () => new FigureRenderer() },
      0,
    );
  },
};

export default [plugin, course];
