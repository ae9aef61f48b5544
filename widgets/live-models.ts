import { type DOMWidgetModel, WidgetModel, unpack_models } from '@jupyter-widgets/base';

type Watcher = (model: DOMWidgetModel | undefined) => void;
const liveModels = new Map<string, DOMWidgetModel>();
const watchers = new Set<{ id: string; notify: Watcher }>();

/** Calls `notify` with a model when it can be drawn, and without one when it no longer can. */
export function watchModel(id: string, notify: Watcher): () => void {
  const watcher = { id, notify };
  watchers.add(watcher);
  if (liveModels.has(id)) notify(liveModels.get(id));
  return () => watchers.delete(watcher);
}

/** Tells the outputs that name `id` whether this model can be drawn for them. */
export function announce(id: string, model: DOMWidgetModel, isLive: boolean): void {
  if ((liveModels.get(id) === model) === isLive) return;
  if (isLive) liveModels.set(id, model);
  else liveModels.delete(id);
  for (const watcher of [...watchers]) if (watcher.id === id) watcher.notify(liveModels.get(id));
}

/** Vouches for a widget of another module, whose models we would otherwise not hear of. */
export class HeraldModel extends WidgetModel {
  static override serializers = { widget: { deserialize: unpack_models } };

  override initialize(...args: Parameters<WidgetModel['initialize']>): void {
    super.initialize(...args);
    const widget = this.get('widget');
    const tell = (isLive: boolean): void => announce(this.model_id, widget, isLive);
    this.on('comm:close destroy', () => tell(false));
    this.on('comm_live_update', () => tell(this.comm_live));
    tell(this.comm_live);
  }
}
