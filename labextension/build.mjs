// Builds the prebuilt extension into dist/labextension, without Python. esbuild compiles and
// minifies our code and its libraries, which takes webpack ten times as long; webpack then only
// wraps the result as a federated module.
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));
const staging = join(root, 'dist', '.cache', 'labextension');
const core = join(staging, 'core');
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

rmSync(staging, { recursive: true, force: true });
mkdirSync(core, { recursive: true });
copyFileSync(join(root, 'labextension', 'package.json'), join(staging, 'package.json'));

// Any JupyterLab 4 will do, not only those as new as the one that describes the core packages.
const corePackage = readJson(require.resolve('@jupyterlab/core-meta/core.package.json'));
corePackage.resolutions['@lumino/widgets'] = '^2.0.0';
writeFileSync(join(core, 'package.json'), JSON.stringify(corePackage));

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['labextension/plugin.ts'],
  outdir: join(staging, 'lib'),
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  format: 'esm',
  target: 'es2022',
  external: ['@jupyter-widgets/*', '@jupyterlab/*', '@lumino/*'],
  define: { global: 'globalThis' },
  loader: { '.css': 'text' },
  logLevel: 'error',
});

const { default: webpackConfig } = require('@jupyterlab/builder/lib/extensionConfig.js');
const webpack = require('webpack');
const [config] = webpackConfig({ packagePath: staging, corePath: core });
config.optimization = { minimize: false, concatenateModules: false, usedExports: false };
config.performance = false;
const stats = await promisify(webpack)(config);
if (stats.hasErrors()) {
  console.error(stats.toString('errors-only'));
  process.exit(1);
}

// JupyterLab lists these under Help > Licenses. webpack cannot see what esbuild bundled.
const folders = Object.keys(metafile.inputs)
  .map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0])
  .filter((folder) => folder !== undefined && !folder.startsWith('('));
const packages = [...new Set(folders)].map((folder) => {
  const { name, version, license } = readJson(join(root, folder, 'package.json'));
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  const extractedText = file ? readFileSync(join(root, folder, file), 'utf8') : '';
  return { name, versionInfo: version, licenseId: license, extractedText };
});
writeFileSync(join(config.output.path, 'third-party-licenses.json'), JSON.stringify({ packages }));
