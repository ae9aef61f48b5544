// Builds the targets named on the command line, or all of them. A target whose sources have not
// changed since its last build is skipped.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

const PREPARE = 'dist/kernel/setup/prepare-programs.js';
/** What compiled code depends on besides a program's recipe; and what the usual recipes do. */
const COMPILER_SOURCES = ['kernel/compute/compiler', 'kernel/compute/hot', 'kernel/materials/slip'];
const SOLVER_SOURCES = ['kernel/compute', 'kernel/materials', 'kernel/crystal/slip-systems.ts'];

/** @type {Record<string, { sources: string[], command: string[] }>} */
const targets = {
  kernel: {
    sources: ['kernel'],
    command: ['node_modules/typescript/bin/tsc', '-p', 'kernel', '--noCheck'],
  },
  wasm: { sources: SOLVER_SOURCES, command: [PREPARE, 'wasm'] },
  extension: {
    sources: [
      'labextension',
      'widgets',
      'kernel/display/payload.ts',
      'kernel/display/shared',
      'kernel/jupyter/extension.ts',
    ],
    command: ['labextension/build.mjs'],
  },
};

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** @param {string[]} sources @returns {string} */
function fingerprint(sources) {
  const hash = createHash('sha1');
  for (const file of sources.flatMap((source) => filesUnder(join(root, source)))) {
    hash.update(relative(root, file)).update(readFileSync(file));
  }
  return hash.digest('hex');
}

/** tsc keeps the outputs of a source that is gone, which would then be run and shipped. */
function removeStaleOutputs() {
  for (const output of filesUnder(join(root, 'dist', 'kernel'))) {
    const source = join(root, relative(join(root, 'dist'), output)).replace(/\.(d\.ts|js)$/, '.ts');
    if (source.endsWith('.ts') && !existsSync(source)) rmSync(output);
  }
}

/** Empties the folder of compiled programs, and notes there the sources from which they now come. */
function startPrograms() {
  const folder = join(root, 'dist', 'kernel', 'compute', 'built');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'fingerprint'), fingerprint(COMPILER_SOURCES));
}

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : [...Object.keys(targets), 'native']) {
  // Native code lies in the user's cache, which knows best what it lacks. Nothing needs it to succeed.
  if (name === 'native') {
    spawnSync(process.execPath, [PREPARE, name], { cwd: root, stdio: ['ignore', 2, 2] });
    continue;
  }
  const { sources, command } = targets[name];
  const stamp = join(root, 'dist', '.cache', `${name}.sha1`);
  const current = fingerprint([...sources, 'package-lock.json']);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) continue;
  console.error(`Building the ${name}…`);
  if (name === 'wasm') startPrograms();
  const { status } = spawnSync(process.execPath, command, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  if (name === 'kernel') {
    removeStaleOutputs();
    const { bundleCommand } = await import('./bundle.mjs');
    await bundleCommand(root, 'run');
  }
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, current);
}
