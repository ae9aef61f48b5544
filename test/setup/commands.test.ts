import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { grainbook } from '../support/cli.ts';
import { runPython, testPython } from '../support/python.ts';
import { scratchFolder } from '../support/scratch.ts';

const setupScript = (name: string) => packagePath('kernel', 'setup', name);

describe('install', () => {
  test('puts a kernel that Jupyter finds, and the extension, under a prefix', async () => {
    const prefix = scratchFolder();
    const stale = join(prefix, 'share/jupyter/labextensions/grainbook/stale.js');
    mkdirSync(join(stale, '..'), { recursive: true });
    writeFileSync(stale, '');
    expect(grainbook(['install', '--prefix', prefix]).status).toBe(0);
    expect(existsSync(stale)).toBe(false);
    const script = `from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab_server.config import get_federated_extensions
print(KernelSpecManager(kernel_dirs=['share/jupyter/kernels']).get_kernel_spec('grainbook').language)
print(*get_federated_extensions(['share/jupyter/labextensions']))`;
    const { stdout, stderr } = await runPython(['-c', script], prefix);
    expect(stdout.trim().split(/\s+/), stderr).toEqual(['typescript', 'grainbook']);
  });

  test('says so when it cannot write', () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    const { status, stderr } = grainbook(['install', '--prefix', file]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^grainbook: Cannot write to .*\n$/),
    ]);
  });
});

test.each([
  [['lab', 'absent'], 'absent: there is no such folder or notebook'],
  [['lab', '--port', 'x'], '--port must be a whole number'],
  [['kernel', 'absent.json'], 'absent.json: cannot be read as a connection file'],
])('grainbook %j is refused', (args, message) => {
  const { status, stderr } = grainbook(args, scratchFolder());
  expect([status, stderr]).toEqual([1, expect.stringContaining(`grainbook: ${message}`)]);
});

test.each(['grainbook.mjs', 'start.mjs', 'ready.mjs'])('%s names the Node to install', (name) => {
  const script = `Object.defineProperty(process.versions, 'node', { value: '18.19.0' });
    await import('${pathToFileURL(setupScript(name))}');`;
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/Node\.js 20\.\d+ or newer is needed, but this is 18\.19\.0/),
  ]);
});

describe.skipIf(process.platform === 'win32')('on a machine whose programs are stand-ins', () => {
  /** Runs a set-up script with only these programs, given as Node scripts, on PATH. */
  function machine(programs: Record<string, string>) {
    const home = scratchFolder();
    for (const [name, script] of Object.entries(programs)) {
      writeFileSync(
        join(home, `${name}.cjs`),
        `const args = process.argv.slice(2), fs = require('fs');\n${script}`,
      );
      const launcher = `#!/bin/sh\nexec "${process.execPath}" "${join(home, name)}.cjs" "$@"\n`;
      writeFileSync(join(home, name), launcher, { mode: 0o755 });
    }
    const env = {
      PATH: home,
      HOME: home,
      GRAINBOOK_CACHE: join(home, 'cache'),
      JUPYTER_DATA_DIR: join(home, 'data'),
    };
    const run = (script: string, args: string[] = [], more = {}) =>
      spawnSync(process.execPath, [setupScript(script), ...args], {
        cwd: home,
        env: { ...env, ...more },
        encoding: 'utf8',
      });
    return { home, run };
  }
  const python = (facts: object, otherwise = 'process.exit(1)') =>
    `if (args[0] === '-c') console.log(JSON.stringify({ path: __filename.slice(0, -4), venv: true, ensurepip: true, pip: true, ...${JSON.stringify(facts)} })); else { ${otherwise} }`;
  const lab = (version: string) =>
    `console.log(args[0] === '--version' ? '${version}' : JSON.stringify({ args, path: process.env.JUPYTER_PATH }))`;
  const MANAGER = 'labextensions/@jupyter-widgets/jupyterlab-manager';

  test.each([
    ['no Python', {}, /needs Python 3\.9 or newer, but none was found\. Install it from/],
    ['an old Python', { python3: python({ version: '3.6' }) }, /python3 is 3\.6\. Install it from/],
    [
      "Debian's bare Python",
      { python3: python({ version: '3.11', ensurepip: false, pip: false }) },
      /"sudo apt install python3\.11-venv"/,
    ],
  ])('%s gets a message that says what to install', (_, programs, message) => {
    const { run } = machine(programs);
    for (const { status, stderr } of [
      run('start.mjs'),
      run('ready.mjs'),
      run('grainbook.mjs', ['lab']),
    ]) {
      expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
      expect(stderr.trim().split('\n')).toHaveLength(1);
    }
  });

  test("lab uses the user's JupyterLab 4, with a private widget manager if it has none", () => {
    const pip = `const folder = args[args.indexOf('--target') + 1] + '/share/jupyter/${MANAGER}';
      fs.mkdirSync(folder, { recursive: true }); fs.writeFileSync(folder + '/package.json', '{"version":"5.0.1"}');`;
    const { home, run } = machine({
      'jupyter-lab': lab('4.3.0'),
      python3: python({ version: '3.12' }, pip),
    });
    writeFileSync(join(home, 'a #1.ipynb'), '');
    const { stdout, stderr } = run('grainbook.mjs', ['lab', 'a #1.ipynb']);
    expect(stderr).toContain('lacks jupyterlab_widgets');
    const { args, path } = JSON.parse(stdout);
    expect(args).toEqual(
      expect.arrayContaining([
        '--ServerApp.ip=127.0.0.1',
        '--LabApp.default_url=/lab/tree/a%20%231.ipynb',
      ]),
    );
    expect(path.split(':')).toEqual([
      join(home, 'data'),
      join(home, 'cache/widgets/share/jupyter'),
    ]);
    expect(
      JSON.parse(readFileSync(join(home, 'data/kernels/grainbook/kernel.json'), 'utf8')).language,
    ).toBe('typescript');
  });

  test('install and doctor speak of the widget manager only where it is missing', () => {
    const { home, run } = machine({
      'jupyter-lab': lab('4.3.0'),
      jupyter: `console.log(JSON.stringify({ data: [process.env.JUPYTER_DATA_DIR, __dirname + '/share'] }))`,
    });
    expect(run('grainbook.mjs', ['install']).stderr).toContain('still pictures');
    expect(run('grainbook.mjs', ['doctor']).stdout).toMatch(/still pictures[^]*still to set up/);
    mkdirSync(join(home, 'share', MANAGER), { recursive: true });
    writeFileSync(join(home, 'share', MANAGER, 'package.json'), '{"version":"5.0.1"}');
    expect(run('grainbook.mjs', ['install']).stderr).toBe('');
  });

  test('lab passes over a JupyterLab 3, and reports a failed download without keeping it', async () => {
    const { home, run } = machine({ 'jupyter-lab': lab('3.6.7') });
    const offline = { GRAINBOOK_PYTHON: await testPython(), PIP_NO_INDEX: '1' };
    const { status, stderr } = run('grainbook.mjs', ['lab'], offline);
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /your JupyterLab is 3\.6\.7[^]*grainbook: pip could not install JupyterLab/,
    );
    expect(existsSync(join(home, 'cache/python/grainbook-packages.txt'))).toBe(false);
    expect(readdirSync(join(home, 'cache'))).toEqual(['python']);
  });
});
