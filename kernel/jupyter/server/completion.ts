import { setTimeout as sleep } from 'node:timers/promises';
import type { LanguageClient } from '../language/client.ts';
import type { Completions } from '../language/complete.ts';
import { pathsAfter } from '../language/paths.ts';
import type { Question } from '../link.ts';
import type { Json } from '../protocol.ts';
import type { Session } from './session.ts';

const RUNTIME_PATIENCE_MS = 1000;

/** Jupyter counts code points, and JavaScript counts UTF-16 units. */
export function cursorOf(code: string, codePoints: unknown): number {
  return typeof codePoints === 'number'
    ? [...code].slice(0, codePoints).join('').length
    : code.length;
}

/** The parameters and options that take a path. */
const PATH_ROLE = /path|file|folder|dir|^out$/i;

async function askFor(session: Session | undefined, question: Question): Promise<string[]> {
  const waited = sleep(RUNTIME_PATIENCE_MS, [], { ref: false });
  return session
    ? [...new Set(await Promise.race([session.runtime.ask<string[]>(question), waited]))]
    : [];
}

/** In a text: the fields or columns of what the call is about, or else files. */
async function inText(
  found: Completions,
  before: string,
  session: Session | undefined,
): Promise<Completions> {
  const { start, subjects, callee, role } = found.text!;
  const typed = before.slice(start);
  const names = PATH_ROLE.test(role)
    ? []
    : await askFor(session, { kind: 'names', subjects, callee });
  const fitting = names.filter((name) => name.startsWith(typed));
  if (fitting.length > 0)
    return { start, items: fitting.map((text) => ({ text, type: 'property' })) };
  const { folder, names: files } = pathsAfter(typed);
  return { start: start + folder.length, items: files.map((text) => ({ text, type: 'path' })) };
}

/** The content of a complete reply. An idle `session` is asked about values whose type is `any`. */
export async function complete(
  code: string,
  position: unknown,
  language: LanguageClient,
  session: Session | undefined,
): Promise<Json> {
  const cursor = cursorOf(code, position);
  let found = await language.complete(code, cursor);
  const [, path, typed] =
    /(?<![\w$.)\]])((?:[\w$]+\??\.)+)([\w$]*)$/.exec(code.slice(0, cursor).slice(-500)) ?? [];
  if (found.text) {
    if (found.items.length === 0) found = await inText(found, code.slice(0, cursor), session);
  } else if (found.items.length === 0 && path) {
    const question = { kind: 'properties', path: path.split(/\??\./).slice(0, -1) } as const;
    const fitting = (await askFor(session, question)).filter(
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
