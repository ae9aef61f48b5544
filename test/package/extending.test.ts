// Follows docs/extending.md. A block fenced as ```ts source names a file on its first line, and is
// added to the end of that file in a copy of the package.
import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { scratchFolder } from '../support/scratch.ts';
import { blocksOf, textOf } from './manual.ts';

const PAGE = 'docs/extending.md';
const blocks = blocksOf(PAGE)
  .filter(({ language }) => language === 'ts source')
  .map(({ code }) => ({ code, file: /^\/\/ (\S+\.ts)\r?\n/.exec(code)![1] }));

const { options } = ts.getParsedCommandLineOfConfigFile(
  packagePath('kernel', 'tsconfig.json'),
  { noEmit: true, incremental: false, rootDir: packagePath() },
  { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => {} },
)!;

test('the types of its code are right', () => {
  const added = new Map(blocks.map(({ file, code }) => [packagePath(file), code]));
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => added.has(resolve(path)) || ts.sys.fileExists(path);
  host.readFile = (path) => (ts.sys.readFile(path) ?? '') + (added.get(resolve(path)) ?? '');
  const program = ts.createProgram([...added.keys()], options, host);
  const faults = [...added.keys()].flatMap((path) =>
    program.getSemanticDiagnostics(program.getSourceFile(path)!),
  );
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});

test('its law and its task pass their own checks', () => {
  const copy = scratchFolder();
  cpSync(packagePath('package.json'), join(copy, 'package.json'));
  cpSync(packagePath('dist', 'kernel'), join(copy, 'dist', 'kernel'), { recursive: true });
  symlinkSync(packagePath('node_modules'), join(copy, 'node_modules'), 'junction');
  // As after a build, what was compiled from the old hot code must not be found.
  appendFileSync(join(copy, 'dist', 'kernel', 'compute', 'built', 'fingerprint'), 'extended');
  const builtFile = (file: string) => join(copy, 'dist', file.replace(/\.ts$/, '.js'));
  const compilerOptions = { ...options, noEmit: false, module: ts.ModuleKind.ESNext };
  for (const { file, code } of blocks) {
    mkdirSync(dirname(builtFile(file)), { recursive: true });
    appendFileSync(builtFile(file), ts.transpileModule(code, { compilerOptions }).outputText);
  }

  const checks = blocks.filter(({ file }) => file.startsWith('test/'));
  expect(checks).toHaveLength(2);
  const env = { ...process.env, GRAINBOOK_BACKEND: 'wasm', GRAINBOOK_CACHE: join(copy, 'cache') };
  for (const { file } of checks) {
    const { status, stderr } = spawnSync(process.execPath, [builtFile(file)], { env });
    expect(status, `${file}: ${stderr}`).toBe(0);
  }
});

test('the files and folders that it names are there', () => {
  const named = [...textOf(PAGE).matchAll(/`((?:kernel|test)\/[\w./-]+)`/g)].map(
    ([, path]) => path,
  );
  const exists = (path: string) => ts.sys.fileExists(path) || ts.sys.directoryExists(path);
  expect(named.length).toBeGreaterThan(5);
  expect(named.filter((path) => !exists(packagePath(path)))).toEqual([]);
});
