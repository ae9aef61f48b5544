import { setTimeout as sleep } from 'node:timers/promises';
import type { LanguageClient } from '../language/client.ts';
import type { Json } from '../protocol.ts';
import type { Session } from './session.ts';

const RUNTIME_PATIENCE_MS = 1000;

/** Jupyter counts code points, and JavaScript counts UTF-16 units. */
export function cursorOf(code: string, codePoints: unknown): number {
  return typeof codePoints === 'number'
    ? [...code].slice(0, codePoints).join('').length
    : code.length;
}

/** The content of a complete reply. An idle `session` is asked about values whose type is `any`. */
export async function complete(
  code: string,
  position: unknown,
  language: LanguageClient,
  session: Session | undefined,
): Promise<Json> {
  const cursor = cursorOf(code, position);
  const found = await language.complete(code, cursor);
  const [, path, typed] =
    /(?<![\w$.)\]])((?:[\w$]+\??\.)+)([\w$]*)$/.exec(code.slice(0, cursor).slice(-500)) ?? [];
  if (found.items.length === 0 && path && session) {
    const question = { kind: 'properties', path: path.split(/\??\./).slice(0, -1) } as const;
    const names = await Promise.race([
      session.runtime.ask<string[]>(question),
      sleep(RUNTIME_PATIENCE_MS, [], { ref: false }),
    ]);
    const fitting = [...new Set(names)].filter(
      (name) => name.startsWith(typed) && /^[a-z_$][\w$]*$/i.test(name),
    );
    found.items = fitting.sort().map((text) => ({ text, type: 'property' }));
    found.start = cursor - typed.length;
  }
  const [start, end] = [found.start, cursor].map((at) => [...code.slice(0, at)].length);
  return {
    matches: found.items.map(({ text }) => text),
    cursor_start: start,
    cursor_end: end,
    metadata: { _jupyter_types_experimental: found.items.map((item) => ({ start, end, ...item })) },
  };
}
