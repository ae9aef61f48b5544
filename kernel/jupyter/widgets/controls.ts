import { InputError } from '../../base/errors.ts';
import { significant } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import type { MimeBundle } from '../protocol.ts';
import { Control, controlFields, directly, layoutOf, standardKind, styleOf } from './control.ts';
import type { ControlOptions } from './control.ts';
import { Widget } from './widget.ts';

const { optional } = check;

/** Options of `slider`. */
export interface SliderOptions extends ControlOptions {
  /** Default: 0. */
  min?: number;
  /** Default: 100. */
  max?: number;
  /**
   * With `log`, in decades. Default: a power of ten that gives 20 steps or more, and reaches
   * `value`.
   */
  step?: number;
  /** Default: `min`. */
  value?: number;
  /** A logarithmic scale, as for a strain rate. `min` must then be above 0. Default: false. */
  log?: boolean;
  /** Send values during a drag, and not only at its end. Default: true. */
  continuous?: boolean;
}

/** The browser moves a value that lies between two steps, so the steps must reach `offset`. */
function stepOf(range: number, offset: number, given: number | undefined): number {
  const reaches = (step: number): boolean =>
    Math.abs(offset / step - Math.round(offset / step)) < 1e-6;
  if (given !== undefined && !reaches(given)) {
    throw new InputError(`slider: value must be min plus a whole number of steps of ${given}.`);
  }
  const coarsest = Math.floor(Math.log10(range / 20));
  const powers = [0, 1, 2, 3, 4].map((finer) => Number(`1e${coarsest - finer}`));
  return given ?? powers.find(reaches) ?? powers[2];
}

/**
 * A slider for a number.
 *
 * @example
 * slider({ description: 'h0 (MPa)', min: 100, max: 800, step: 50, value: 400 })
 */
export function slider(options?: SliderOptions): Control<number> {
  const { min, max, step, value, log, continuous, ...common } = check.object({
    ...controlFields,
    min: optional(check.number(), 0),
    max: optional(check.number(), 100),
    step: optional(check.positive),
    value: optional(check.number()),
    log: optional(check.boolean, false),
    continuous: optional(check.boolean, true),
  })(options, 'slider');
  check.number({ above: min })(max, 'slider: max');
  if (log) check.positive(min, 'slider: with log, min');
  const [low, high] = log ? [Math.log10(min), Math.log10(max)] : [min, max];
  const stride = stepOf(high - low, log ? 0 : (value ?? min) - min, step);
  const model = log ? 'FloatLogSlider' : 'FloatSlider';
  const state = {
    ...common,
    min: low,
    max: high,
    step: stride,
    continuous_update: continuous,
    readout_format: log ? '.3~g' : '.8~g',
    style: styleOf('Slider'),
  };
  const binding = directly(check.number({ min, max }), 'slider');
  // The browser adds steps up in floating point, and would give 0.30000000000000004.
  const read = (stored: unknown): number => significant(stored as number, 14);
  return new Control(standardKind(model), state, { ...binding, read }, value ?? min);
}

/** Options of `dropdown`. */
export interface DropdownOptions<Value> extends ControlOptions {
  /** The choices: a list, or an object whose keys are the labels of its values. */
  options: readonly Value[] | Readonly<Record<string, Value>>;
  /** Default: the first choice. */
  value?: NoInfer<Value>;
}

/**
 * A menu of choices, which may be any values.
 *
 * @example
 * dropdown({ options: { Copper: preset('copper'), Iron: preset('ferrite') } })
 */
export function dropdown<const Value>(options: DropdownOptions<Value>): Control<Value> {
  const {
    options: choices,
    value,
    ...common
  } = check.object({
    ...controlFields,
    options: check.satisfying<object>(
      'a list or an object with at least one choice',
      (given) => typeof given === 'object' && given !== null && Object.keys(given).length > 0,
    ),
    value: (given) => given,
  })(options, 'dropdown');
  const values: Value[] = Object.values(choices);
  const labels = Array.isArray(choices) ? choices.map(String) : Object.keys(choices);
  const write = (chosen: unknown): number => {
    const index = values.indexOf(chosen as Value);
    if (index >= 0) return index;
    const hint = Array.isArray(choices)
      ? suggest(String(chosen), labels)
      : 'Give a value, not its label.';
    throw new InputError(`dropdown: value is not one of the options. ${hint}`);
  };
  const state = {
    ...common,
    _options_labels: labels,
    style: styleOf('Description'),
  };
  const binding = { key: 'index', read: (index: unknown) => values[index as number], write };
  return new Control(
    standardKind('Dropdown'),
    state,
    binding,
    value === undefined ? values[0] : value,
  );
}

/** Options of `checkbox`. */
export interface CheckboxOptions extends ControlOptions {
  /** Default: false. */
  value?: boolean;
}

/** A box to tick. */
export function checkbox(options?: CheckboxOptions): Control<boolean> {
  const fields = { ...controlFields, value: optional(check.boolean, false) };
  const { value, ...common } = check.object(fields)(options, 'checkbox');
  const state = { ...common, style: styleOf('Checkbox') };
  return new Control(standardKind('Checkbox'), state, directly(check.boolean, 'checkbox'), value);
}

/** Options of `textBox`. */
export interface TextBoxOptions extends ControlOptions {
  /** Default: empty. */
  value?: string;
  /** Shown while the box is empty. Default: nothing. */
  placeholder?: string;
  /** Send the text after every key, and not only on Enter or on leaving the box. Default: true. */
  continuous?: boolean;
}

/** A box for a line of text. */
export function textBox(options?: TextBoxOptions): Control<string> {
  const { value, continuous, ...common } = check.object({
    ...controlFields,
    value: optional(check.string, ''),
    placeholder: optional(check.string, ''),
    continuous: optional(check.boolean, true),
  })(options, 'textBox');
  const state = {
    ...common,
    continuous_update: continuous,
    style: styleOf('Text'),
  };
  return new Control(standardKind('Text'), state, directly(check.string, 'textBox'), value);
}

/** Options of `progressBar`. */
export interface ProgressBarOptions {
  /** The label beside it. Default: none. */
  description?: string;
  /** The value at which the bar is full. Default: 1. */
  max?: number;
  /** Default: 0. */
  value?: number;
}

/** A bar that fills as its `value` is set. */
export function progressBar(options?: ProgressBarOptions): Control<number> {
  const { value, ...common } = check.object({
    description: controlFields.description,
    max: optional(check.positive, 1),
    value: optional(check.number(), 0),
  })(options, 'progressBar');
  const state = { ...common, min: 0, style: styleOf('Progress') };
  const kind = standardKind('FloatProgress', 'Progress');
  return new Control(kind, state, directly(check.number(), 'progressBar'), value);
}

/** Options of `button`. */
export interface ButtonOptions {
  /** The text on it. Default: none. */
  description?: string;
  /** Grey it out. Default: false. */
  disabled?: boolean;
  /** Called on each click. It may be async. Default: none. */
  onClick?: () => unknown;
}

/** A button. What its listeners print appears below the cell that first showed it. */
export interface Button extends Widget<{ description: string; disabled: boolean }> {
  /** Calls `listener` on each click. Returns a way to stop that. */
  onClick(listener: () => unknown): () => void;
}

class ButtonWidget extends Widget<{ description: string; disabled: boolean }> implements Button {
  private readonly clickListeners = new Set<() => unknown>();

  onClick(listener: () => unknown): () => void {
    this.clickListeners.add(check.callback<() => unknown>()(listener, 'onClick: the listener'));
    return () => void this.clickListeners.delete(listener);
  }

  protected override onMessage(content: { event?: string }): unknown {
    if (content.event !== 'click') return undefined;
    return Promise.all([...this.clickListeners].map((listener) => listener()));
  }

  protected override fallback(): MimeBundle {
    return { 'text/plain': `[${this.get('description')}]` };
  }
}

/** A button to click. */
export function button(options?: ButtonOptions): Button {
  const fields = { ...controlFields, onClick: optional(check.callback<() => unknown>()) };
  const { onClick, ...common } = check.object(fields)(options, 'button');
  const state = { ...common, layout: layoutOf(), style: styleOf('Button') };
  const widget = new ButtonWidget(standardKind('Button'), state);
  if (onClick) widget.onClick(onClick);
  return widget;
}
