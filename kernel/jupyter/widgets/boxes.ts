import type { MimeBundle } from '../protocol.ts';
import { layoutOf, standardKind } from './control.ts';
import { Holder } from './holder.ts';
import { outputArea } from './output-area.ts';
import { joined } from './still.ts';
import { Widget } from './widget.ts';

/** Widgets side by side, or one below the other. */
export class WidgetBox extends Holder<{ children: Widget[] }> {
  /** @internal */
  constructor(
    private readonly model: 'HBox' | 'VBox',
    items: unknown[],
  ) {
    const state = { children: items.flat().map(asWidget), layout: layoutOf() };
    super(standardKind(model), state);
    const adopt = (children: Widget[]): void => children.forEach((child) => child.putInto(this));
    adopt(this.get('children'));
    this.observe('children', adopt);
  }

  /** @internal */
  override withdraw(): void {
    for (const child of this.get('children')) child.withdraw?.();
  }

  /** @internal */
  protected override fallback(): Promise<MimeBundle> {
    return this.fallbackFor(1);
  }

  /** @internal */
  protected override async fallbackFor(share: number): Promise<MimeBundle> {
    const children = this.get('children');
    const isRow = this.model === 'HBox';
    const each = isRow ? share / children.length : share;
    const stills = await Promise.all(children.map((child) => child.still(each)));
    return joined(stills, isRow ? 'row' : 'column');
  }
}

function asWidget(item: unknown): Widget {
  if (item instanceof Widget && item.hasView) return item;
  if (item instanceof Widget) item.withdraw?.();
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
