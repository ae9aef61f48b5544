import { randomUUID } from 'node:crypto';
import * as check from '../../base/options.ts';
import { escapeMarkup } from '../../base/summary.ts';
import type { MimeBundle } from '../protocol.ts';
import { currentTask } from '../task.ts';
import type { Outlet, PendingEvent } from './outlet.ts';
import { plainText, represent, withBundle } from './represent.ts';

/** Options of `display`. */
export interface DisplayOptions {
  /**
   * The value is itself a set of formats by MIME type, such as `{ 'image/png': bytes }`.
   * Default: false.
   */
  raw?: boolean;
  /**
   * Jupyter's metadata for the output, such as `{ 'image/png': { width: 400 } }`. Default: none.
   */
  metadata?: Record<string, unknown>;
}

const record = check.satisfying<Record<string, unknown>>(
  'an object',
  (value) => typeof value === 'object' && value !== null,
);
const displayOptions = check.object({
  raw: check.optional(check.boolean, false),
  metadata: check.optional(record, {}),
});

/** A value with this method is given a way to show itself anew, whenever its look has changed. */
export const KEEPS_UP = Symbol('keeps up');

export const keepsUp = (
  value: unknown,
): value is { [KEEPS_UP](update: () => Promise<void>): void } =>
  typeof value === 'object' && value !== null && KEEPS_UP in value;

/** An output that can be changed after it is shown. */
export interface DisplayHandle {
  /**
   * Replaces what is shown, in place. It works from later cells too. Default options: the first
   * ones.
   */
  update(value: unknown, options?: DisplayOptions): void;
}

/**
 * Shows a value below the running cell, as the last expression of a cell is shown. In a script it
 * prints the value's text.
 *
 * An object chooses its own look with a method `[Symbol.for('Jupyter.display')]()`, which may be
 * async and returns its formats by MIME type, such as `{ 'text/html': '<b>Cu</b>' }`.
 *
 * @example
 * const status = display('starting');
 * status.update(markdown`**done**`);
 */
export function display(value: unknown, options?: DisplayOptions): DisplayHandle {
  const outlet = currentTask()?.outlet;
  const transient = { display_id: randomUUID() };
  const put = (shown: unknown, given: unknown, isUpdate: boolean): void => {
    const { raw, metadata } = displayOptions(given, 'display');
    if (typeof shown === 'string') shown = formats({ 'text/plain': shown });
    else if (raw) shown = formats(record(shown, 'display: a raw value'));
    const type = isUpdate ? 'update_display_data' : 'display_data';
    const event = (): PendingEvent =>
      withBundle(shown, (data) => ({ type, content: { data, metadata, transient } }));
    if (!outlet) console.log(plainText(shown));
    else if (isUpdate) outlet.enqueue(event());
    else outlet.show(event);
  };
  let current: unknown;
  const show = (shown: unknown, given: DisplayOptions | undefined, isUpdate: boolean): void => {
    const isNew = shown !== current;
    current = keepsUp(shown) ? shown : undefined;
    if (outlet && isNew && keepsUp(shown)) {
      shown[KEEPS_UP](async () => {
        const bundle = await represent(shown);
        if (current === shown) put(bundle, { ...given, raw: true }, true);
      });
    }
    put(shown, given, isUpdate);
  };
  show(value, options, false);
  const handle: DisplayHandle = { update: (next, given = options) => show(next, given, true) };
  return alreadyShown(handle);
}

const shownIn = new WeakMap<object, Outlet | undefined>();

/** Marks the result of a call that has shown all there is, in case that call ends the cell. */
export function alreadyShown<T extends object>(value: T): T {
  shownIn.set(value, currentTask()?.outlet);
  return value;
}

/** Whether the last value of a cell is to be shown as its result. */
export function isWorthShowing(value: unknown): boolean {
  const isShown =
    shownIn.has(value as object) && shownIn.get(value as object) === currentTask()?.outlet;
  return value !== undefined && !isShown;
}

/** Options of `clearOutput`. */
export interface ClearOutputOptions {
  /** Keep the old output until new output arrives, which avoids flicker. Default: false. */
  wait?: boolean;
}

/** Clears the output of the running cell. */
export function clearOutput(options?: ClearOutputOptions): void {
  const fields = { wait: check.optional(check.boolean, false) };
  const { wait } = check.object(fields)(options, 'clearOutput');
  currentTask()?.outlet.clear(wait);
}

/**
 * Something that a notebook shows in a rich format. Pass it to `display`, or end a cell with it.
 */
export interface RichText {
  /** The source text. */
  toString(): string;
}

function formats(bundle: MimeBundle): RichText {
  const text = (): string => String(bundle['text/plain'] ?? `[${Object.keys(bundle).join(', ')}]`);
  return {
    toString: text,
    [Symbol.for('nodejs.util.inspect.custom')]: text,
    [Symbol.for('Jupyter.display')]: () => bundle,
  };
}

type Source = string | TemplateStringsArray;

/** The text of a call or of a tagged template, in which backslashes stand for themselves. */
function sourceText(name: string, source: Source, values: unknown[]): string {
  if (Array.isArray(source) && 'raw' in source) return String.raw(source, ...values);
  return check.string(source, `${name}: the text`);
}

/** Markdown, with `$…$` for mathematics: `markdown('# Title')`, or as a template tag. */
export function markdown(source: string | TemplateStringsArray, ...values: unknown[]): RichText {
  const text = sourceText('markdown', source, values);
  return formats({ 'text/markdown': text, 'text/plain': text });
}

const markup = new WeakSet<object>();

/**
 * HTML: `html('<b>bold</b>')`, or as a template tag, which escapes the values put into it unless
 * they come from `html` themselves, and joins lists.
 */
export function html(source: string | TemplateStringsArray, ...values: unknown[]): RichText {
  const escaped = (value: unknown): string => {
    if (Array.isArray(value)) return value.map(escaped).join('');
    return markup.has(value as object) ? String(value) : escapeMarkup(String(value));
  };
  const text = sourceText('html', source, values.map(escaped));
  const result = formats({ 'text/html': text, 'text/plain': text });
  markup.add(result);
  return result;
}

/** A formula, with or without its `$` signs. As a template tag it needs no doubled backslashes. */
export function latex(source: string | TemplateStringsArray, ...values: unknown[]): RichText {
  const text = sourceText('latex', source, values);
  const isDelimited = /(?<!\\)\$|^\s*\\(\[|\(|begin\{(align|eqnarray|equation|gather))/.test(text);
  return formats({ 'text/latex': isDelimited ? text : `$$${text}$$`, 'text/plain': text });
}
