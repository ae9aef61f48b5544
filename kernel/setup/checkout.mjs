// Brings a checkout from a fresh clone to a built package. Like prerequisites.mjs, it runs first.
import { spawnSync } from 'child_process';
import { existsSync, lstatSync, readFileSync } from 'fs';
import { join } from 'path';
import { fileURLToPath } from 'url';
import { fail } from './prerequisites.mjs';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** @param {string} file @returns {Record<string, { version: string, optional?: boolean }>} */
const packagesIn = (file) => JSON.parse(readFileSync(join(root, file), 'utf8')).packages;

function dependenciesAreCurrent() {
  const record = join('node_modules', '.package-lock.json');
  if (!existsSync(join(root, record))) return false;
  // A linked folder is shared with another checkout, and is not ours to replace.
  if (lstatSync(join(root, 'node_modules')).isSymbolicLink()) return true;
  const installed = packagesIn(record);
  return Object.entries(packagesIn('package-lock.json')).every(([path, wanted]) =>
    path in installed ? installed[path].version === wanted.version : !path || wanted.optional,
  );
}

export function installDependencies() {
  if (dependenciesAreCurrent()) return;
  console.error('Installing the npm packages…');
  // No dependency needs its install script, and the build follows as a step of its own.
  const args = ['ci', '--ignore-scripts', '--include=dev'];
  const options = { cwd: root, stdio: ['ignore', 2, 2] };
  const npm = process.env.npm_execpath || '';
  const { status } = /npm-cli\.js$/.test(npm)
    ? spawnSync(process.execPath, [npm, ...args], options)
    : spawnSync('npm', args, { ...options, shell: process.platform === 'win32' });
  if (status !== 0) fail('"npm ci" failed; its messages are above. Is the network reachable?');
}

/** Builds those of `targets` that are out of date; with none, all. @param {string[]} targets */
export function build(targets) {
  const script = join(root, 'kernel', 'setup', 'build.mjs');
  const { status } = spawnSync(process.execPath, [script, ...targets], { stdio: ['ignore', 2, 2] });
  if (status !== 0) fail('The build failed; its messages are above.');
}
