import * as check from '../../base/options.ts';
import type { Json, MimeBundle } from '../protocol.ts';
import { Widget, type WidgetKind } from './widget.ts';

/** One of the widgets that every Jupyter widget manager has. */
export const standardKind = (model: string, view = model): WidgetKind => ({
  module: '@jupyter-widgets/controls',
  version: '2.0.0',
  model: `${model}Model`,
  view: `${view}View`,
});

/** The style or the layout of a standard widget, which the protocol makes a widget of its own. */
export function styleOf(model: string, state: Json = {}): Widget {
  const kind = { ...standardKind(`${model}Style`, 'Style'), viewModule: '@jupyter-widgets/base' };
  return new Widget(kind, state);
}

export function layoutOf(state: Json = {}): Widget {
  return new Widget({ ...standardKind('Layout'), module: '@jupyter-widgets/base' }, state);
}

/** Options that every control takes. */
export interface ControlOptions {
  /** The label beside it. Default: none, or its name in `interact`. */
  description?: string;
  /** Grey it out. Default: false. */
  disabled?: boolean;
}

export const controlFields = {
  description: check.optional(check.string, ''),
  disabled: check.optional(check.boolean, false),
};

/** How a control's value stands in its state. */
interface Binding<Value> {
  key: string;
  read(stored: unknown): Value;
  /** Checks a value that the user's code gave. */
  write(value: unknown): unknown;
}

export const directly = <Value>(write: check.Check<Value>, name: string): Binding<Value> => ({
  key: 'value',
  read: (stored) => stored as Value,
  write: (value) => write(value, `${name}: value`),
});

/** A standard widget that has a value, which is the same here and in the browser. */
export class Control<Value> extends Widget<Record<string, unknown>> {
  /** @internal */
  constructor(
    kind: WidgetKind,
    state: Json,
    private readonly binding: Binding<Value>,
    value: unknown,
  ) {
    super(kind, { layout: layoutOf(), ...state, [binding.key]: binding.write(value) });
    this.fitLabel(this.description.length);
  }

  get value(): Value {
    return this.binding.read(this.get(this.binding.key));
  }

  set value(value: Value) {
    this.set({ [this.binding.key]: this.binding.write(value) });
  }

  /** The label beside it. */
  get description(): string {
    return this.get('description') as string;
  }

  set description(text: string) {
    this.set({ description: check.string(text, 'description') });
    this.fitLabel(text.length);
  }

  get disabled(): boolean {
    return this.get('disabled') === true;
  }

  set disabled(disabled: boolean) {
    this.set({ disabled: check.boolean(disabled, 'disabled') });
  }

  /** Calls `listener` with each new value. Returns a way to stop that. */
  onChange(listener: (value: Value) => unknown): () => void {
    check.callback()(listener, 'onChange: the listener');
    return this.observe(this.binding.key, () => listener(this.value));
  }

  /** @internal Makes room for a label of this length, where the standard 80 px would cut it off. */
  fitLabel(letters: number): void {
    if (letters <= 10) return;
    const width = Math.round(letters * 7.5);
    (this.get('style') as Widget).set({ description_width: `${width}px` });
    (this.get('layout') as Widget).set({ width: `${width + 220}px` });
  }

  /** @internal */
  protected override fallback(): MimeBundle {
    const label = this.description && `${this.description}: `;
    return { 'text/plain': label + String(this.value) };
  }
}
