// Checks this copy of Grainbook. Code is tried in a process of its own, since a native library
// that does not suit the system may crash whatever loads it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { grainbookVersion, packagePath } from '../../base/paths.ts';
import { manifest } from '../register.ts';
import { fault, ok, type Finding } from './finding.ts';

const REINSTALL = existsSync(packagePath('kernel', 'index.ts'))
  ? `Delete dist in ${packagePath()}, and run "npm ci" and "npm run build" there.`
  : 'Install Grainbook again on this machine, without --omit=optional.';

const NATIVE_LIBRARIES = {
  zeromq: 'the Jupyter kernel',
  '@resvg/resvg-js': 'PNG pictures',
  koffi: 'native code and compiled UMATs',
};

const SMALL_PULL = `
  const { Mesh, elastic, simulate, uniaxial } = await import('grainbook');
  const run = await simulate({
    mesh: Mesh.box({ cells: [8, 8, 8] }),
    material: elastic({ E: 1e5, nu: 0.3 }),
    loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 1e-4, steps: 1 }),
    threads: 2,
  });
  const stress = run.averagesAt(1).stress[2];
  if (!(Math.abs(stress - 10) < 0.01)) throw new Error('the stress is ' + stress + ', not 10 MPa');
  console.log(run.inputs.backend);`;

/** What a module prints when it runs in this package, or why it fails to. */
export function attempt(code: string): { output?: string; failure?: string } {
  const script = `try { ${code} } catch (error) { console.log(error.message); process.exit(1); }`;
  const args = ['--input-type=module', '--eval', script];
  const options = { cwd: packagePath(), encoding: 'utf8', timeout: 120_000 } as const;
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, args, options);
  if (status === 0) return { output: stdout.trim() };
  return { failure: (stdout || stderr).trim().split('\n')[0] || `it was ended by ${signal}` };
}

function dependencies(): Finding {
  const { resolve } = createRequire(import.meta.url);
  const { dependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const missing = Object.keys(dependencies).filter(
    (name) => !resolve.paths(name)?.some((folder) => existsSync(join(folder, name))),
  );
  return missing.length > 0
    ? fault('npm packages', `missing: ${missing.join(', ')}`, REINSTALL)
    : ok('npm packages', 'all are installed');
}

export function* checkCopy(): Generator<Finding> {
  yield ok('Grainbook', `${grainbookVersion()} in ${packagePath()}`);
  const { execPath, platform, arch, versions } = process;
  const machine = `${platform} ${arch}, ${availableParallelism()} cores`;
  yield ok('Node.js', `${versions.node} at ${execPath} (${machine})`);
  yield dependencies();

  const { output: backend, failure } = attempt(SMALL_PULL);
  const limits =
    'Lift any limit on virtual memory ("ulimit -v"): WebAssembly reserves far more than it uses.';
  yield failure === undefined
    ? ok('Solver', "a small elastic pull obeys Hooke's law")
    : fault('Solver', failure, /memory/i.test(failure) ? limits : REINSTALL);
  if (backend)
    yield ok(
      'Back end',
      backend
        .replace(/, and this run.*/, '; "grainbook install" compiles it')
        .replace(/ failed: .*/, '$&; "grainbook install" tries again'),
    );

  for (const [name, use] of Object.entries(NATIVE_LIBRARIES)) {
    const { failure } = attempt(`await import('${name}');`);
    yield failure === undefined
      ? ok(name, `loads (for ${use})`)
      : fault(name, `does not load, and is needed for ${use}: ${failure}`, REINSTALL);
  }
  if (manifest(packagePath('dist', 'labextension')) === undefined) {
    yield fault('Extension', 'its prebuilt files are missing from this copy', REINSTALL);
  }
}
