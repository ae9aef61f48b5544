// Bundles a command into the one script that kernel/cli/bundle.ts loads.
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** @param {string} root @returns {import('esbuild').Plugin} */
const whatTheLoaderGives = (root) => ({
  name: 'what the loader gives',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\/errors\.ts$/ }, ({ path, resolveDir }) =>
      join(resolveDir, path) === join(root, 'kernel', 'base', 'errors.ts')
        ? { path: 'errors', external: true }
        : undefined,
    );
    // A script cannot import. A module with a `then` stands for what that resolves to.
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === 'dynamic-import' ? { path, namespace: 'package' } : undefined,
    );
    onLoad({ filter: /^/, namespace: 'package' }, ({ path }) => ({
      contents: `export const then = (...next) => importPackage(${JSON.stringify(path)}).then(...next);`,
    }));
  },
});

/** @param {string} root @param {string} name @returns {Promise<void>} */
export async function bundleCommand(root, name) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [`kernel/cli/commands/${name}.ts`],
    write: false,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    packages: 'external',
    define: { 'import.meta.url': 'bundleUrl' },
    plugins: [whatTheLoaderGives(root)],
  });
  const [{ text }] = outputFiles;
  const hash = createHash('sha1').update(text).digest('hex');
  writeFileSync(
    join(root, 'dist', 'kernel', 'cli', `${name}.bundle.cjs`),
    `// ${hash}\n(function (module, require, importPackage, bundleUrl) {\n${text}})\n`,
  );
}
