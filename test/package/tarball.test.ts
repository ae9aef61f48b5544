// The tarball, unpacked as npm would outside the checkout. To need no network, its dependencies are
// links into the checkout's node_modules, but only those that package.json declares for users.
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { expectRowsClose, readRows } from '../exaconstit/support.ts';
import { notebookOf } from '../support/lab.ts';
import { jupyterEnvironment, testPython } from '../support/python.ts';
import { fixture } from '../support/reference.ts';

const home = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'grainbook user-')));
const installed = join(home, 'node_modules', 'grainbook');
const readJson = (...path: string[]) => JSON.parse(fs.readFileSync(join(...path), 'utf8'));
const { version, dependencies, bin } = readJson(packagePath('package.json'));
let files: string[];
let env: NodeJS.ProcessEnv;

const run = (program: string, ...args: string[]) =>
  spawnSync(program, args, { cwd: home, env, encoding: 'utf8' });
const grainbook = (...args: string[]) =>
  run(process.execPath, join(installed, bin.grainbook), ...args);

beforeAll(async () => {
  // Windows starts npm only through a shell, so its arguments hold no path.
  const packed = execFileSync('npm', ['pack', '--ignore-scripts', '--silent'], {
    cwd: packagePath(),
    env: { ...process.env, npm_config_pack_destination: home },
    shell: process.platform === 'win32',
    encoding: 'utf8',
  });
  execFileSync('tar', ['-xzf', packed.trim().split('\n').at(-1)!], { cwd: home });
  fs.mkdirSync(dirname(installed));
  fs.renameSync(join(home, 'package'), installed);
  files = (fs.readdirSync(installed, { recursive: true }) as string[])
    .filter((path) => fs.statSync(join(installed, path)).isFile())
    .map((path) => path.replaceAll('\\', '/'));
  for (const name of Object.keys(dependencies)) {
    const link = join(home, 'node_modules', name);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(packagePath('node_modules', name), link, 'junction');
  }
  env = await jupyterEnvironment(join(home, 'jupyter'));
});
afterAll(() => fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 }));

test('it holds types, WebAssembly and the extension, and nothing that is not needed', () => {
  const kinds = [
    /^(package\.json|LICENSE|CITATION\.cff|README\.md)$/,
    /^kernel\/setup\/(grainbook|prerequisites)\.mjs$/,
    /^dist\/kernel\/compute\/built\/core-\w+\.wasm$/,
    /^dist\/kernel\/compute\/built\/((crystal|solids|self-consistent|spectral)-\w+\.wasm|\w+-\w*\.json|fingerprint)$/,
    /^dist\/kernel\/compute\/(worker|wasm-linker)\.cjs$/,
    /^dist\/kernel\/cli\/run\.bundle\.cjs$/,
    /^dist\/labextension\/(package\.json|static\/[^/]+\.js(on)?)$/,
    /^notebooks\/([^/]+\.ipynb|(data|images|solutions)\/[^.].*)$/,
  ];
  expect(kinds.filter((kind) => !files.some((file) => kind.test(file)))).toEqual([]);
  const hasSource = (file: string) =>
    /^dist\/kernel\/.*\.(js|d\.ts)$/.test(file) &&
    fs.existsSync(packagePath(file.slice('dist/'.length).replace(/\.(js|d\.ts)$/, '.ts')));
  expect(
    files.filter((file) => !hasSource(file) && !kinds.some((kind) => kind.test(file))),
  ).toEqual([]);
  expect(files.filter((file) => file.includes('remoteEntry'))).toHaveLength(1);
  expect(readJson(installed, 'dist/labextension/package.json').version).toBe(version);
});

test('its dependencies are the packages that its code names', () => {
  const naming =
    /(?:^(?:import|export|}) .*?\bfrom |(?<!\.)\bimport\(|\b(?:require|resolve|url\)|croscore)\(|\bdejaVu\()['"]((?:@[\w-]+\/)?\w[\w:-]*)[\w./-]*['"]/gm;
  const named = files
    .filter((file) => /^(dist\/)?kernel\/.*\.(m?js|ts)$/.test(file))
    .flatMap((file) => [...fs.readFileSync(join(installed, file), 'utf8').matchAll(naming)])
    .map(([, name]) => name)
    .filter((name) => !isBuiltin(name) && name !== 'grainbook');
  expect([...new Set(named)].sort()).toEqual(Object.keys(dependencies).sort());
});

test('it tells its version, and runs a deck', () => {
  expect(grainbook('--version').stdout).toBe(`${version}\n`);
  const deck = fixture('cases', 'fcc-refined-box');
  const { status, stderr } = grainbook('run', join(deck, 'options.toml'), '--threads', '2');
  expect(status, stderr).toBe(0);
  expectRowsClose(
    readRows(home, 'avg_stress.txt'),
    readRows(deck, 'expected/avg_stress.txt'),
    1e-3,
  );
});

test('doctor names each fault with its remedy', () => {
  // The kernel that is registered is the checkout's, and no extension is.
  const wasm = join(installed, 'dist/kernel/compute/built');
  const koffi = join(home, 'node_modules', 'koffi');
  for (const path of [wasm, koffi]) fs.renameSync(path, `${path}.lost`);
  const { status, stdout } = grainbook('doctor');
  for (const path of [wasm, koffi]) fs.renameSync(`${path}.lost`, path);
  expect(status).toBe(1);
  expect(stdout).toMatch(/FAULT +npm packages +missing: koffi\n +Install Grainbook again/);
  expect(stdout).toMatch(/FAULT +Solver .*compute.built/);
  expect(stdout).toMatch(/FAULT +Kernel .* another copy .*\n +Run "grainbook install"/);
  expect(stdout).toMatch(/FAULT +Extension +not registered/);
  expect(stdout).toContain('5 faults found');
});

test('once registered it has no fault, and Jupyter runs a notebook with it', async () => {
  expect(grainbook('install').status).toBe(0);
  const { status, stdout } = grainbook('doctor');
  expect([status, stdout]).toEqual([0, expect.not.stringMatching(/^(note|FAULT)/m)]);

  fs.writeFileSync(join(home, 'a b.ipynb'), notebookOf(['view(Mesh.box({ cells: [2, 2, 2] }))']));
  const executed = run(await testPython(), '-m', 'jupyter', 'execute', '--inplace', 'a b.ipynb');
  expect(executed.status, executed.stderr).toBe(0);
  expect(readJson(home, 'a b.ipynb').cells[0].outputs[0].data).toHaveProperty(['image/png']);
});

test('a copy that lacks a package says so, with no stack trace', () => {
  fs.renameSync(join(home, 'node_modules', 'commander'), join(home, 'commander'));
  const { status, stderr } = grainbook('doctor');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^grainbook: this copy is incomplete .*'commander'.*\n$/),
  ]);
});
