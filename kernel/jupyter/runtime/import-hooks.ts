// Node's module hooks for a notebook: it imports from its own folder, TypeScript files included,
// and sees a local file's new text after the file has been edited. They await nothing, so that they
// serve both in a thread of their own and, on newer versions of Node, in the main one.
import { readFileSync, statSync } from 'node:fs';
import { createRequire, type LoadHook, type ResolveHook } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { emitOptions } from '../cells/emit-options.ts';
import type { ts as TypeScript } from '../cells/typescript.ts';
import { lentFile } from '../lent-packages.ts';

interface HookData {
  /** The URL from which cells import. */
  notebook: string;
  libraryName: string;
  libraryUrl: string;
}

/** A cell's import, with what only the main thread knows. */
interface CellImport {
  specifier: string;
  /** How often it has failed. Node would give the first error again for the same URL. */
  failures: number;
  /** How often the user's CommonJS files have been dropped, which any module may have imported. */
  reloads: number;
}

type Resolved = Awaited<ReturnType<ResolveHook>>;

const FROM_CELL = 'cell:';

/** The specifier under which a cell's import reaches `resolve`. */
export const fromCell = (request: CellImport): string =>
  FROM_CELL + encodeURIComponent(JSON.stringify(request));

let data: HookData;
/** When each of the user's files had last been changed, as of its loading. */
const loaded = new Map<string, number | undefined>();
/**
 * Part of each such file's URL. A new one reloads them all, since any may import the edited one.
 */
let edition = 0;
let knownReloads = 0;
const knownFailures = new Map<string, number>();

const changedAt = (path: string): number | undefined =>
  statSync(path, { throwIfNoEntry: false })?.mtimeMs;
const isLocal = (specifier: string): boolean =>
  isAbsolute(specifier) || /^(\.\.?\/|file:)/.test(specifier);
const isUsers = (url: string | undefined): boolean => /[?&]edition=\d+$/.test(url ?? '');

export function initialize(given: HookData): void {
  data = given;
}

/**
 * The file that a relative import means, in any of the ways in which TypeScript lets it be named.
 */
function localFile(url: URL): string | undefined {
  const path = fileURLToPath(url);
  const endings = ['.ts', '.js', '.mts', '.mjs', '/index.ts', '/index.js'];
  return [path, path.replace(/\.(m?)js$/, '.$1ts'), ...endings.map((end) => path + end)].find(
    (candidate) => {
      try {
        return statSync(candidate).isFile();
      } catch {
        return false;
      }
    },
  );
}

function renewIfStale({ specifier, failures, reloads }: CellImport): void {
  const isStale =
    reloads !== knownReloads ||
    (isLocal(specifier) && failures > (knownFailures.get(specifier) ?? 0)) ||
    [...loaded].some(([path, time]) => changedAt(path) !== time);
  knownReloads = reloads;
  knownFailures.set(specifier, failures);
  if (!isStale) return;
  loaded.clear();
  edition++;
}

function resolveLocal(specifier: string, parentURL: string): Resolved | undefined {
  const lent = lentFile(specifier, parentURL);
  if (lent) return { url: pathToFileURL(lent).href, shortCircuit: true };
  if (!isLocal(specifier)) return undefined;
  const asked = isAbsolute(specifier) ? pathToFileURL(specifier) : new URL(specifier, parentURL);
  const path = localFile(asked);
  if (!path) return undefined;
  const url = pathToFileURL(path);
  url.search = asked.search;
  url.searchParams.set('edition', String(edition));
  if (!loaded.has(path)) loaded.set(path, changedAt(path));
  return { url: url.href, shortCircuit: true };
}

function resolvePackage(
  { specifier, failures }: CellImport,
  next: () => ReturnType<ResolveHook>,
): ReturnType<ResolveHook> {
  const renew = (found: Resolved): Resolved =>
    failures > 0 && found.url.startsWith('file:')
      ? { ...found, url: `${found.url}?try=${failures}` }
      : found;
  const explain = (error: NodeJS.ErrnoException): never => {
    if (error.code === 'ERR_MODULE_NOT_FOUND') {
      const folder = fileURLToPath(new URL('.', data.notebook));
      error.message = /^Cannot find package/.test(error.message)
        ? `Cannot find the package '${specifier}'. Install it with npm in ${folder} or a folder above it.`
        : error.message.replace(/ imported from .*/s, '');
    }
    throw error;
  };
  try {
    const found = next();
    return 'then' in found ? found.then(renew, explain) : renew(found);
  } catch (error) {
    return explain(error as Error);
  }
}

/** Hooks in the main thread also see `require`, which needs none of this. */
const isRequire = ({ conditions }: { conditions?: Iterable<string> }): boolean =>
  [...(conditions ?? [])].includes('require');

export const resolve: ResolveHook = (specifier, context, next) => {
  if (isRequire(context)) return next(specifier, context);
  if (specifier === data.libraryName || specifier === data.libraryUrl)
    return { url: data.libraryUrl, shortCircuit: true };
  if (specifier.startsWith(FROM_CELL)) {
    const request: CellImport = JSON.parse(decodeURIComponent(specifier.slice(FROM_CELL.length)));
    renewIfStale(request);
    const parentURL = data.notebook;
    return (
      resolveLocal(request.specifier, parentURL) ??
      resolvePackage(request, () => next(request.specifier, { ...context, parentURL }))
    );
  }
  return (
    (isUsers(context.parentURL) && resolveLocal(specifier, context.parentURL!)) ||
    next(specifier, context)
  );
};

function transpile(path: string): string {
  const ts: typeof TypeScript = createRequire(import.meta.url)('typescript');
  const { outputText, diagnostics = [] } = ts.transpileModule(readFileSync(path, 'utf8'), {
    fileName: path,
    reportDiagnostics: true,
    compilerOptions: { ...emitOptions(ts), inlineSourceMap: true },
  });
  const [first] = diagnostics;
  if (!first) return outputText;
  const { line } = first.file!.getLineAndCharacterOfPosition(first.start!);
  const cause = ts.flattenDiagnosticMessageText(first.messageText, '\n');
  throw new SyntaxError(`${path}, line ${line + 1}: ${cause}`);
}

export const load: LoadHook = (url, context, next) => {
  const path = url.startsWith('file:') && !isRequire(context) ? fileURLToPath(url) : '';
  if (/\.m?ts$/.test(path)) {
    return { format: 'module', source: transpile(path), shortCircuit: true };
  }
  // Read here, so that `with { type: 'json' }` may be left out.
  if (path.endsWith('.json')) {
    return { format: 'json', source: readFileSync(path, 'utf8'), shortCircuit: true };
  }
  return next(url, context);
};
