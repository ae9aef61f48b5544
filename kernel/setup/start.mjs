// `npm start`: from a fresh clone to the first notebook. Its arguments go to `grainbook lab`.
import { spawnSync } from 'child_process';
import { join } from 'path';
import { build, installDependencies, root } from './checkout.mjs';
import { OLDEST_NODE_TO_RUN, fail, findPython, requireNode } from './prerequisites.mjs';

requireNode(OLDEST_NODE_TO_RUN);
// Asked now, so that nobody waits through the installation only to be told that Python is missing.
const { problem } = findPython();
if (problem && spawnSync('jupyter-lab', ['--version']).status !== 0) fail(problem);
installDependencies();
build([]);

process.argv.splice(2, 0, 'lab', join(root, 'notebooks', '01-first-polycrystal.ipynb'));
import('../../dist/kernel/cli/main.js');
