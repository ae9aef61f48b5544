import { represent } from '../output/represent.ts';
import type { MimeBundle } from '../protocol.ts';
import { layoutOf, standardKind } from './control.ts';
import { outputArea } from './output-area.ts';
import { Widget } from './widget.ts';

/** Widgets side by side, or one below the other. */
export class WidgetBox extends Widget<{ children: Widget[] }> {
  /** @internal */
  constructor(model: 'HBox' | 'VBox', items: unknown[]) {
    const state = { children: items.flat().map(asWidget), layout: layoutOf() };
    super(standardKind(model), state);
  }

  /** @internal */
  protected override async fallback(): Promise<MimeBundle> {
    const bundles = await Promise.all(this.get('children').map(represent));
    return { 'text/plain': bundles.map((bundle) => bundle['text/plain'] ?? '').join('\n') };
  }
}

function asWidget(item: unknown): Widget {
  if (item instanceof Widget) return item;
  const area = outputArea();
  area.append(item);
  return area;
}

/** Puts widgets, or anything else that can be displayed, side by side. */
export function hbox(...items: unknown[]): WidgetBox {
  return new WidgetBox('HBox', items);
}

/** Puts widgets, or anything else that can be displayed, one below the other. */
export function vbox(...items: unknown[]): WidgetBox {
  return new WidgetBox('VBox', items);
}
