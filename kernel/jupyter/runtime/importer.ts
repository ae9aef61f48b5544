import nodeModule, { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import process from 'node:process';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Library } from '../link.ts';
import * as hooks from './import-hooks.ts';
import { RequiredFiles } from './required-files.ts';

type Namespace = Record<string, unknown>;

/** From this version on, Node warns of hooks in a thread of their own. */
const NODE_WITH_HOOKS_IN_THREAD = 26;

/** Imports modules as if from a file in the notebook's folder. */
export class Importer {
  readonly meta = {
    dirname: process.cwd(),
    url: pathToFileURL(join(process.cwd(), 'notebook.ts')).href,
  };
  readonly require: NodeJS.Require;
  private readonly libraryUrl: string;
  private readonly required: RequiredFiles;
  private readonly failures = new Map<string, number>();
  private hasHooks = false;

  constructor(private readonly library: Library) {
    this.libraryUrl = pathToFileURL(library.module).href;
    const require = createRequire(this.meta.url);
    this.required = new RequiredFiles(require.cache, dirname(library.module));
    const requireAnew = (specifier: string): unknown => {
      this.required.dropIfEdited();
      try {
        return require(specifier);
      } finally {
        this.required.note();
      }
    };
    this.require = Object.assign(requireAnew, require);
  }

  async import(specifier: string, options?: ImportCallOptions): Promise<Namespace> {
    if (specifier === this.library.name) return import(this.libraryUrl);
    if (isBuiltin(specifier)) return import(specifier);
    this.installHooks();
    this.required.dropIfEdited();
    const failures = this.failures.get(specifier) ?? 0;
    try {
      return await import(
        hooks.fromCell({ specifier, failures, reloads: this.required.reloads }),
        options
      );
    } catch (error) {
      this.failures.set(specifier, failures + 1);
      throw error;
    } finally {
      this.required.note();
    }
  }

  /**
   * The exports of a module, with `*` for the whole. Those in `used` must exist, and those in
   * `unused` may also be types.
   */
  async importNames(specifier: string, used: string[], unused: string[]): Promise<Namespace> {
    const namespace = await this.import(specifier);
    // Node does not find every export of a CommonJS module by reading it.
    const fallback = Object(namespace.default) as Namespace;
    const lacks = (name: string): boolean =>
      !(name === '*' || name in namespace || name in fallback);
    // To ask the compiler takes a second, so a name that looks like a type's is let pass.
    const doubtful = unused.filter((name) => lacks(name) && !/^[A-Z]/.test(name));
    const types = doubtful.length > 0 ? await this.typesOf(specifier) : [];
    const missing = used.find(lacks) ?? doubtful.find((name) => !types.includes(name));
    if (missing !== undefined) {
      throw new SyntaxError(`The module '${specifier}' has no export named '${missing}'.`);
    }
    const get = (_: object, name: string): unknown =>
      name === '*' ? namespace : (name in namespace ? namespace : fallback)[name];
    return new Proxy({}, { get });
  }

  private async typesOf(specifier: string): Promise<string[]> {
    if (isBuiltin(specifier)) return [];
    const { exportedTypes } = await import('./exported-types.ts');
    return exportedTypes(specifier, fileURLToPath(this.meta.url), this.library);
  }

  /** Only for a notebook that needs them, since they cost a thread or slow every later import. */
  private installHooks(): void {
    if (this.hasHooks) return;
    this.hasHooks = true;
    const { meta, library, libraryUrl } = this;
    const data = { notebook: meta.url, libraryName: library.name, libraryUrl };
    if (parseInt(process.versions.node) >= NODE_WITH_HOOKS_IN_THREAD) {
      hooks.initialize(data);
      const { resolve, load } = hooks;
      (nodeModule as unknown as { registerHooks(hooks: object): void }).registerHooks({
        resolve,
        load,
      });
    } else nodeModule.register('./import-hooks.js', import.meta.url, { data });
    process.setSourceMapsEnabled(true);
  }
}
