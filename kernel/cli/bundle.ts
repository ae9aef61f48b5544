// Loads a command that the build has bundled into one script. Node takes a quarter of a short run to
// load and compile its modules one by one, so the script's bytecode is kept in the cache.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import * as errors from '../base/errors.ts';
import { compiledFolder, draftPath, isCached, publish } from '../compute/cache.ts';

/** V8 itself compares only the length of a source, so the build writes a hash on the first line. */
function cachePathOf(source: string): string | undefined {
  const hash = /^\/\/ (\w+)/.exec(source)![1];
  try {
    return join(compiledFolder(), `command-${hash}-${process.version}-${process.arch}.bytecode`);
  } catch {
    return undefined;
  }
}

async function compileAndKeep(source: string, filename: string, path: string): Promise<Script> {
  // Otherwise only the outermost function would be compiled and kept.
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  try {
    const draft = draftPath(path);
    writeFileSync(draft, script.createCachedData());
    publish(draft, path);
  } catch {
    // The cache only saves time.
  }
  return script;
}

export async function loadBundle<T>(name: string): Promise<T> {
  const url = new URL(`${name}.bundle.cjs`, import.meta.url);
  const [filename, source] = [fileURLToPath(url), readFileSync(url, 'utf8')];
  const path = cachePathOf(source);
  const script =
    path && !isCached(path)
      ? await compileAndKeep(source, filename, path)
      : new Script(source, { filename, cachedData: path ? readFileSync(path) : undefined });
  const require = createRequire(url);
  const module = { exports: {} };
  script.runInThisContext()(
    module,
    // The command line knows a fault of the user's by its class, so both must use the same one.
    (specifier: string) => (specifier === 'errors' ? errors : require(specifier)),
    (specifier: string) => import(specifier),
    url.href,
  );
  return module.exports as T;
}
