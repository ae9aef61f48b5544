// All that `npm test` needs before Vitest starts, which then prepares the Python environment.
import { build, installDependencies } from './checkout.mjs';
import { OLDEST_NODE_TO_DEVELOP, fail, findPython, requireNode } from './prerequisites.mjs';

requireNode(OLDEST_NODE_TO_DEVELOP);
const { problem } = findPython();
if (problem) fail(problem);
installDependencies();
build([]);
