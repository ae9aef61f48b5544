#!/usr/bin/env node
import { existsSync } from 'fs';
import { OLDEST_NODE_TO_RUN, fail, requireNode } from './prerequisites.mjs';

/** @param {string} path @returns {boolean} */
const has = (path) => existsSync(new URL(`../../${path}`, import.meta.url));

/** A checkout that was installed with scripts off has not been built yet. */
async function buildIfNeeded() {
  if (!has('kernel/index.ts')) return;
  const needsExtension = ['install', 'lab'].includes(process.argv[2]);
  const isBuilt = has('dist/.cache/kernel.sha1') && has('dist/.cache/wasm.sha1');
  if (isBuilt && (!needsExtension || has('dist/labextension/package.json'))) return;
  const { build, installDependencies } = await import('./checkout.mjs');
  installDependencies();
  build(needsExtension ? [] : ['kernel', 'wasm']);
}

requireNode(OLDEST_NODE_TO_RUN);
buildIfNeeded()
  .then(() => import('../../dist/kernel/cli/main.js'))
  .catch((error) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    const remedy = has('kernel/index.ts')
      ? 'Run "npm ci" and "npm run build" in the checkout.'
      : 'Install it again, with install scripts allowed if it comes from git.';
    fail(`this copy is incomplete (${error.message}). ${remedy}`);
  });
