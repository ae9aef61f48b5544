// Stack traces in the user's terms: their cell, their line, and none of the kernel's own frames.
import { SourceMap, findSourceMap, type SourceMapping } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect, types } from 'node:util';
import { Script } from 'node:vm';
import { GrainbookError } from '../../base/errors.ts';
import { nearestName } from '../../base/suggest.ts';
import { excerpt, green, red } from '../excerpt.ts';
import { CELL_CONTEXT, type CompiledCell, type Library } from '../link.ts';
import { plainText } from '../output/represent.ts';
import type { ErrorReport } from '../protocol.ts';

export const KERNEL_FOLDER = new URL('..', import.meta.url).href;
const MOST_EXCERPTS = 3;
const MOST_MESSAGE_CHARACTERS = 10_000;

const cells = new Map<string, Pick<CompiledCell, 'source' | 'map' | 'shifts'>>();
let libraryFolder: string;

/** Keeps what is needed to place a cell's frames, for as long as its functions may be called. */
export function rememberCell({ name, source, map, shifts }: CompiledCell): void {
  cells.set(name, { source, map, shifts });
}

/** `line` and `column` count from 1, as in a stack trace. */
function placeInCell(name: string, line: number, column: number): string | undefined {
  const { map, shifts } = cells.get(name)!;
  const row = line - 2;
  const shift = shifts.findLast((entry) => entry.line === row && entry.column < column);
  const at = Math.max(0, column - 1 - (shift?.by ?? 0));
  const entry = new SourceMap(map).findEntry(row, at) as Partial<SourceMapping>;
  if (row < 0 || entry.originalLine === undefined) return undefined;
  return `${name}:${entry.originalLine + 1}:${entry.originalColumn! + 1}`;
}

function frameText(site: NodeJS.CallSite): string | undefined {
  const file = site.getScriptNameOrSourceURL() ?? '';
  const [line, column] = [site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1];
  let place: string | undefined;
  if (cells.has(file)) {
    place = placeInCell(file, line, column);
  } else if (/\.m?ts\?/.test(file)) {
    const entry = findSourceMap(file)?.findEntry(line - 1, column - 1) as SourceMapping | undefined;
    place = `${file}:${(entry?.originalLine ?? line - 1) + 1}:${(entry?.originalColumn ?? 0) + 1}`;
  } else {
    return String(site).replace(/[?&]edition=\d+/, '');
  }
  place = place?.replace(/[?&]edition=\d+/, '');
  const name = site.getFunctionName();
  if (!place || !name || name === 'eval' || name.startsWith(CELL_CONTEXT)) return place;
  const owner = site.isConstructor() ? 'new ' : site.isToplevel() ? '' : `${site.getTypeName()}.`;
  return `${owner}${name} (${place})`;
}

/** Makes every `error.stack` name cells and their lines, also where the user prints it. */
export function installStackTraces(library: Library): void {
  libraryFolder = pathToFileURL(dirname(library.module)).href;
  Error.stackTraceLimit = 50;
  Error.prepareStackTrace = (error, sites) => {
    const frames = sites.map(frameText).filter((text) => text !== undefined);
    const isKernels = (text: string): boolean =>
      text.includes(KERNEL_FOLDER) ||
      /node:(internal|async_hooks)|^new Promise \(|^<anonymous>:/.test(text);
    const lines = frames.filter((text) => !isKernels(text)).map((text) => `\n    at ${text}`);
    return Error.prototype.toString.call(error) + lines.join('');
  };
}

/** V8 does not say where a syntax error in evaluated code lies, but does for a script. */
export function locateSyntaxError(error: SyntaxError, cell: CompiledCell): void {
  try {
    new Script(cell.code, { filename: 'cell' });
  } catch (located) {
    const [, line, lead] = /^cell:(\d+)\n.*\n(\s*)/.exec(String((located as Error).stack)) ?? [];
    const place = line && placeInCell(cell.name, Number(line), lead.length + 1);
    error.stack = `${String(error)}${place ? `\n    at ${place}` : ''}`;
  }
}

function frameLines(error: Error): string[] {
  const frames = [...String(error.stack).matchAll(/^ {4}at (.*)$/gm)].map((match) => match[1]);
  // The message of such an error is complete; only where the user's code met it is of interest.
  const isShown = (frame: string): boolean =>
    !(error instanceof GrainbookError && /<anonymous>\)$/.test(frame)) &&
    !(error instanceof GrainbookError && frame.includes(libraryFolder));
  const lines: string[] = [];
  let excerpts = 0;
  frames.filter(isShown).forEach((frame, index, all) => {
    if (frame === all[index - 1]) {
      if (frame !== all[index - 2]) lines.push('  … called again and again');
      return;
    }
    const [, name, line, column] = /([^\s(]+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
    const cell = cells.get(name);
    lines.push(`  at ${cell ? green(frame) : frame}`);
    if (cell && excerpts++ < MOST_EXCERPTS) {
      lines.push(excerpt(cell.source, Number(line) - 1, Number(column) - 1));
    }
  });
  return lines;
}

/** V8's message about a variable of the notebook, with what to do about it. */
function withRemedy(message: string): string {
  const [, constant] =
    /^Cannot assign to read only property '(.*)' of object '#<Object>'$/.exec(message) ?? [];
  if (constant && Object.getOwnPropertyDescriptor(globalThis, constant)?.writable === false) {
    return `Cannot assign to '${constant}', which is a constant. Declare it again, or with let.`;
  }
  const [, unknown] = /^([\p{ID_Continue}$]+) is not defined$/u.exec(message) ?? [];
  if (!unknown) return message;
  // A short name is near to many, and was more likely declared by a cell that has not run.
  const nearest = unknown.length > 4 && nearestName(unknown, Object.keys(globalThis));
  const guess = nearest ? ` Or did you mean ${nearest}?` : '';
  return `${message}. Has the cell that declares it been run?${guess}`;
}

function describe(thrown: unknown, depth: number): ErrorReport {
  if (!(types.isNativeError(thrown) || thrown instanceof Error)) {
    const evalue = typeof thrown === 'string' ? thrown : plainText(thrown);
    return { ename: 'Uncaught', evalue, traceback: [`${red('Uncaught')} ${plainText(thrown)}`] };
  }
  const ename = String(thrown.name === 'Error' ? thrown.constructor.name || 'Error' : thrown.name);
  const evalue = withRemedy(String(thrown.message).slice(0, MOST_MESSAGE_CHARACTERS));
  const traceback = [`${red(ename)}: ${evalue}`, ...frameLines(thrown)];
  const causes = thrown instanceof AggregateError ? thrown.errors.slice(0, 5) : [thrown.cause];
  for (const cause of depth < 3 ? causes.filter((cause) => cause !== undefined) : []) {
    const [first, ...rest] = describe(cause, depth + 1).traceback;
    traceback.push(`Caused by ${first}`, ...rest);
  }
  return { ename, evalue, traceback };
}

/** Anything that was thrown, as Jupyter shows errors. */
export function reportOf(thrown: unknown): ErrorReport {
  try {
    return describe(thrown, 0);
  } catch {
    const evalue = inspect(Object.prototype.toString.call(thrown));
    return { ename: 'Uncaught', evalue, traceback: [`${red('Uncaught')} ${evalue}`] };
  }
}
