// Finds out whether Node and Python will do. It runs before anything is installed or built, and
// perhaps on an old Node, so it has no dependencies and avoids recent syntax.
import { spawnSync } from 'child_process';

const OLDEST_PYTHON = [3, 9];
/** The same as `engines` in package.json. */
export const OLDEST_NODE_TO_RUN = [20, 15];
/** The build and test tools ask for this one. */
export const OLDEST_NODE_TO_DEVELOP = [20, 19];

/** @param {string} version @param {number[]} oldest @returns {boolean} */
function isAtLeast(version, oldest) {
  const [major, minor] = version.split('.').map(Number);
  return major > oldest[0] || (major === oldest[0] && minor >= oldest[1]);
}

/** @param {string} message @returns {never} */
export function fail(message) {
  console.error(`grainbook: ${message}`);
  process.exit(1);
}

/** @param {number[]} oldest */
export function requireNode(oldest) {
  if (isAtLeast(process.versions.node, oldest)) return;
  fail(
    `Node.js ${oldest.join('.')} or newer is needed, but this is ${process.versions.node}. ` +
      'Install the current LTS release from https://nodejs.org and try again.',
  );
}

const PROBE = `
import json, sys
def has(name):
    try:
        __import__(name)
        return True
    except ImportError:
        return False
print(json.dumps({"path": sys.executable, "version": "%d.%d" % sys.version_info[:2],
                  "venv": has("venv"), "ensurepip": has("ensurepip"), "pip": has("pip")}))`;

/**
 * @typedef {{ path: string, version: string, venv: boolean, ensurepip: boolean, pip: boolean }} Python
 * @param {string[]} command @returns {Python | undefined}
 */
function probe(command) {
  const result = spawnSync(command[0], [...command.slice(1), '-c', PROBE], { encoding: 'utf8' });
  try {
    return JSON.parse(result.stdout.trim().split('\n').pop());
  } catch {
    return undefined;
  }
}

function pythonCommands() {
  if (process.env.GRAINBOOK_PYTHON) return [[process.env.GRAINBOOK_PYTHON]];
  if (process.platform === 'win32') return [['py', '-3'], ['python'], ['python3']];
  // Clusters often keep an old python3, with newer ones beside it under their full names.
  const versioned = [14, 13, 12, 11, 10, 9].map((minor) => [`python3.${minor}`]);
  return [['python3'], ['python'], ...versioned];
}

/**
 * A Python that can make a virtual environment, or else what the user should install.
 * @returns {{ python: Python } | { problem: string }}
 */
export function findPython() {
  const found = [];
  for (const command of pythonCommands()) {
    const python = probe(command);
    if (!python) continue;
    const canMakeEnvironment = python.venv && (python.ensurepip || python.pip);
    if (isAtLeast(python.version, OLDEST_PYTHON) && canMakeEnvironment) return { python };
    found.push(python);
  }
  const recent = found.find((python) => isAtLeast(python.version, OLDEST_PYTHON));
  if (recent) return { problem: lacksVenv(recent) };
  const chosen = process.env.GRAINBOOK_PYTHON;
  const absent = chosen ? `GRAINBOOK_PYTHON (${chosen}) does not run` : 'none was found';
  const cause = found.length > 0 ? `${found[0].path} is ${found[0].version}` : absent;
  return {
    problem:
      `JupyterLab needs Python ${OLDEST_PYTHON.join('.')} or newer, but ${cause}. Install it from ` +
      'https://www.python.org/downloads or with your package manager (Debian, Ubuntu: ' +
      '"sudo apt install python3 python3-venv"), or set GRAINBOOK_PYTHON to the path of one.',
  };
}

/** @param {Python} python @returns {string} */
export function lacksVenv(python) {
  return (
    `${python.path} cannot make a virtual environment for JupyterLab: its venv module is missing ` +
    `or incomplete. On Debian and Ubuntu, run "sudo apt install python${python.version}-venv". ` +
    'Without root, set GRAINBOOK_PYTHON to the path of another Python, such as one from conda.'
  );
}
