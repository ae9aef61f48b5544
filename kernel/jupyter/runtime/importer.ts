import { isBuiltin, register } from 'node:module';
import { join } from 'node:path';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import type { Library } from '../link.ts';
import type { HookData } from './import-hooks.ts';

type Namespace = Record<string, unknown>;

/** Imports modules as if from a file in the notebook's folder. */
export class Importer {
  readonly meta = {
    dirname: process.cwd(),
    url: pathToFileURL(join(process.cwd(), 'notebook.ts')).href,
  };
  private readonly libraryUrl: string;
  private hasHooks = false;

  constructor(private readonly library: Library) {
    this.libraryUrl = pathToFileURL(library.module).href;
  }

  import(specifier: string, options?: ImportCallOptions): Promise<Namespace> {
    if (specifier === this.library.name) return import(this.libraryUrl);
    // The hooks run in a thread, which is started only for a notebook that needs it.
    if (!isBuiltin(specifier) && !this.hasHooks) {
      this.hasHooks = true;
      const data: HookData = {
        importer: import.meta.url,
        notebook: this.meta.url,
        libraryName: this.library.name,
        libraryUrl: this.libraryUrl,
      };
      register('./import-hooks.js', import.meta.url, { data });
      process.setSourceMapsEnabled(true);
    }
    // Not as a string, which tsc would have rewritten from `.ts` to `.js` as it does our own
    // imports.
    return import({ toString: () => specifier } as string, options);
  }

  /** The exports of a module, with `*` for the whole. Those in `required` must exist. */
  async importNames(specifier: string, required: string[]): Promise<Namespace> {
    const namespace = await this.import(specifier);
    // Node does not find every export of a CommonJS module by reading it.
    const fallback = Object(namespace.default) as Namespace;
    const has = (name: string): boolean => name === '*' || name in namespace || name in fallback;
    const missing = required.find((name) => !has(name));
    if (missing !== undefined) {
      throw new SyntaxError(`The module '${specifier}' has no export named '${missing}'.`);
    }
    const get = (_: object, name: string): unknown =>
      name === '*' ? namespace : (name in namespace ? namespace : fallback)[name];
    return new Proxy({}, { get });
  }
}
