// Node's module hooks for a notebook: it imports from its own folder, TypeScript files included,
// and sees a local file's new text after the file has been edited.
import { readFileSync, statSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export interface HookData {
  /** The module through which cells import, and the URL that it stands for. */
  importer: string;
  notebook: string;
  libraryName: string;
  libraryUrl: string;
}

let data: HookData;
/** When each of the user's files had last been changed, as of its loading. */
const loaded = new Map<string, number | undefined>();
/**
 * Part of each such file's URL. A new one reloads them all, since any may import the edited one.
 */
let edition = 0;

const changedAt = (path: string): number | undefined =>
  statSync(path, { throwIfNoEntry: false })?.mtimeMs;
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

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier === data.libraryName || specifier === data.libraryUrl)
    return { url: data.libraryUrl, shortCircuit: true };
  const isFromCell = context.parentURL === data.importer;
  if (!isFromCell && !isUsers(context.parentURL)) return next(specifier, context);
  const parentURL = isFromCell ? data.notebook : context.parentURL;

  if (isFromCell && [...loaded].some(([path, time]) => changedAt(path) !== time)) {
    loaded.clear();
    edition++;
  }
  if (isAbsolute(specifier)) specifier = pathToFileURL(specifier).href;
  const path = /^(\.\.?\/|file:)/.test(specifier) && localFile(new URL(specifier, parentURL));
  if (!path) {
    return Promise.resolve(next(specifier, { ...context, parentURL })).catch((error) => {
      if (isFromCell && error.code === 'ERR_MODULE_NOT_FOUND') {
        const folder = fileURLToPath(new URL('.', data.notebook));
        error.message = /^Cannot find package/.test(error.message)
          ? `Cannot find the package '${specifier}'. Install it with npm in ${folder} or a folder above it.`
          : error.message.replace(/ imported from .*/s, '');
      }
      throw error;
    });
  }
  const url = pathToFileURL(path);
  url.search = new URL(specifier, parentURL).search;
  url.searchParams.set('edition', String(edition));
  if (!loaded.has(path)) loaded.set(path, changedAt(path));
  return { url: url.href, shortCircuit: true };
};

async function transpile(path: string): Promise<string> {
  const { ts } = await import('../cells/typescript.ts');
  const { EMIT_OPTIONS } = await import('../cells/compile.ts');
  const { outputText, diagnostics = [] } = ts.transpileModule(readFileSync(path, 'utf8'), {
    fileName: path,
    reportDiagnostics: true,
    compilerOptions: { ...EMIT_OPTIONS, inlineSourceMap: true },
  });
  const [first] = diagnostics;
  if (!first) return outputText;
  const { line } = first.file!.getLineAndCharacterOfPosition(first.start!);
  const cause = ts.flattenDiagnosticMessageText(first.messageText, '\n');
  throw new SyntaxError(`${path}, line ${line + 1}: ${cause}`);
}

export const load: LoadHook = async (url, context, next) => {
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (/\.m?ts$/.test(path)) {
    return { format: 'module', source: await transpile(path), shortCircuit: true };
  }
  // Read here, so that `with { type: 'json' }` may be left out.
  if (path.endsWith('.json')) {
    return { format: 'json', source: readFileSync(path, 'utf8'), shortCircuit: true };
  }
  return next(url, context);
};
