import { inspect } from 'node:util';
import type { MimeBundle } from '../protocol.ts';
import type { OutputEvent, PendingEvent } from './outlet.ts';
import { representArrow } from './table.ts';

const DISPLAY = Symbol.for('Jupyter.display');
const MOST_CHARACTERS = 12_000;
const MOST_ITEMS = 1000;

/** The text of a value, short enough for a page however large the value is. */
export function plainText(value: unknown): string {
  let text = '';
  // Nesting multiplies the items shown, so show fewer of them until the whole fits.
  for (const [depth, maxArrayLength] of [
    [4, 100],
    [3, 10],
    [2, 5],
    [1, 5],
  ]) {
    if (depth > 1 && isTooWide(value, depth, maxArrayLength)) continue;
    text = inspect(value, { depth, maxArrayLength, breakLength: 100 });
    if (text.length <= MOST_CHARACTERS) return text;
  }
  const kept = text.slice(0, MOST_CHARACTERS / 4);
  return `${kept}\n... ${text.length - kept.length} more characters`;
}

/**
 * Whether showing `width` items at each of `depth` levels would show too many to format quickly.
 */
function isTooWide(value: unknown, depth: number, width: number): boolean {
  let budget = MOST_ITEMS;
  const spend = (item: unknown, levels: number): void => {
    if (--budget < 0 || levels < 0 || typeof item !== 'object' || item === null) return;
    if (inspect.custom in item) return;
    if (ArrayBuffer.isView(item)) budget -= Math.min(width, item.byteLength);
    else for (const inner of firstItems(item, width)) spend(inner, levels - 1);
  };
  spend(value, depth);
  return budget < 0;
}

/** What `inspect` would show of an object, found without running its getters. */
function firstItems(value: object, width: number): unknown[] {
  if (Array.isArray(value)) return value.slice(0, width);
  const items = value instanceof Map || value instanceof Set ? value.values() : undefined;
  if (items) return Array.from({ length: width }, () => items.next().value).filter(Boolean);
  return Object.keys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)!.value);
}

/** Makes a user's bundle fit to send: bytes as base64, and always some plain text. */
function completed(bundle: unknown, value: unknown): MimeBundle {
  if (bundle === undefined || bundle === null) return { 'text/plain': plainText(value) };
  if (typeof bundle !== 'object' || Object.keys(bundle).some((type) => !type.includes('/'))) {
    throw new TypeError(
      "A Jupyter.display method must return an object keyed by MIME type, such as { 'text/html': '<b>Hi</b>' }.",
    );
  }
  const entries = Object.entries(bundle).map(([type, data]) => [
    type,
    data instanceof Uint8Array ? Buffer.from(data).toString('base64') : data,
  ]);
  const result = Object.fromEntries(entries) as MimeBundle;
  if (entries.length > 0) result['text/plain'] ??= plainText(value);
  // What JSON cannot hold fails here, where the failure can still be shown in its place.
  return JSON.parse(JSON.stringify(result)) as MimeBundle;
}

/** All the formats in which a value can be shown. It neither throws nor rejects. */
export function represent(value: unknown): MimeBundle | Promise<MimeBundle> {
  const failed = (error: unknown): MimeBundle => {
    const cause = error instanceof Error ? `${error.name}: ${error.message}` : inspect(error);
    const text = inspect(value, { customInspect: false, depth: 0, maxArrayLength: 10 });
    return { 'text/plain': `${text}\n(It could not display itself. ${cause})` };
  };
  try {
    const method = (value as Record<symbol, unknown> | null | undefined)?.[DISPLAY];
    if (typeof method !== 'function') {
      return representArrow(value) ?? { 'text/plain': plainText(value) };
    }
    const bundle: unknown = method.call(value);
    if (!(bundle instanceof Promise)) return completed(bundle, value);
    return bundle.then((ready) => completed(ready, value)).catch(failed);
  } catch (error) {
    return failed(error);
  }
}

/**
 * Applies `make` to the formats of a value: at once, unless the value takes time to draw. A value
 * that gives no formats has chosen not to be shown.
 */
export function withBundle(value: unknown, make: (data: MimeBundle) => OutputEvent): PendingEvent {
  const bundle = represent(value);
  const event = (data: MimeBundle): OutputEvent | undefined =>
    Object.keys(data).length > 0 ? make(data) : undefined;
  return bundle instanceof Promise ? bundle.then(event) : event(bundle);
}
