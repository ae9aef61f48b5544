// The choice of back end, the cache of native code, and the same answers from every build.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { chooseBackend } from '../../kernel/compute/backend.ts';
import { compiledFolder, isCached, publish } from '../../kernel/compute/cache.ts';
import { coreProgram } from '../../kernel/compute/program.ts';
import { Toolchain } from '../../kernel/compute/toolchain.ts';
import { expectRowsClose, readRows } from '../exaconstit/support.ts';
import { expectClose } from '../support/close.ts';
import { runsAllTests } from '../support/extent.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { hasCompiler } from './backends.ts';

const isPosix = process.platform !== 'win32';
const INDEX = new URL('../../dist/kernel/index.js', import.meta.url).href;
const argumentsFor = (code: string) => [
  '--input-type=module',
  '--eval',
  `import * as G from '${INDEX}'; ${code}`,
];
const environment = (variables: object) => ({
  ...process.env,
  GRAINBOOK_BACKEND: 'auto',
  ...variables,
});

/** Runs a script with `G` for the package, and parses what it prints. */
function runScript(code: string, variables: object) {
  const { status, stdout, stderr } = spawnSync(process.execPath, argumentsFor(code), {
    env: environment(variables),
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);
  return { printed: JSON.parse(stdout), stderr };
}

const PULL = `const run = await G.simulate({ mesh: G.Mesh.box({ cells: [3, 3, 3] }), material: G.elastic({ E: 1e5, nu: 0.3 }),
  loading: G.uniaxial({ rate: 1e-3, strain: 1e-4, steps: 1 }), threads: 2 });
  console.log(JSON.stringify({ backend: run.inputs.backend, stress: run.averagesAt().stress[2] }));`;

function pullWith(variables: object) {
  const { printed, stderr } = runScript(PULL, variables);
  expect(printed.stress).toBeCloseTo(10, 2);
  return { backend: printed.backend, stderr };
}

/** A stand-in for the C compiler, which runs a shell script with the output file as `$out`. */
function compilerThat(script: string) {
  const folder = scratchFolder();
  const path = join(folder, 'cc');
  writeFileSync(
    path,
    `#!/bin/sh\nwhile [ "$1" != -o ]; do shift; done\nout=$2\necho run >> "${folder}/calls"\n${script}\n`,
    { mode: 0o755 },
  );
  const calls = () =>
    existsSync(join(folder, 'calls')) ? readFileSync(join(folder, 'calls'), 'utf8').length / 4 : 0;
  return {
    variables: { GRAINBOOK_CC: path, GRAINBOOK_CACHE: join(folder, 'cache') },
    calls,
    compiled: join(folder, 'cache', 'compiled'),
  };
}

describe.skipIf(!isPosix)('no compiler is ever required', () => {
  test('without one, WebAssembly runs and says why', () => {
    const { backend, stderr } = pullWith({ PATH: scratchFolder(), GRAINBOOK_BACKEND: 'native' });
    expect(backend).toMatch(/^WebAssembly, 2 lanes, because no C compiler was found/);
    expect(stderr).toMatch(/Notice: WebAssembly runs in place of native code/);
  });

  test('a short run waits for none, and one that has failed is left alone', () => {
    const { variables, calls } = compilerThat('echo "cc: fatal error: no licence" >&2; exit 1');
    expect(pullWith(variables).backend).toMatch(/not compiled yet/);
    expect(calls()).toBe(0);
    expect(pullWith({ ...variables, GRAINBOOK_BACKEND: 'native' }).backend).toMatch(
      /cc failed: .*no licence/,
    );
    const before = calls();
    expect(pullWith(variables).backend).toMatch(/no licence/);
    expect(calls()).toBe(before);
  });

  test('a library that cannot be loaded is given up', () => {
    const { variables } = compilerThat('cat > /dev/null; echo rubbish > "$out"');
    expect(pullWith({ ...variables, GRAINBOOK_BACKEND: 'native' }).backend).toMatch(
      /^WebAssembly.*cannot be loaded/,
    );
  });

  test('a cache that cannot be written stops nothing', () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    const law = `const slip = G.slipLaw({ flow: (tau) => tau / 3e4 });
      const material = G.crystal({ lattice: 'fcc', elastic: { c11: 168e3, c12: 121e3, c44: 75e3 }, slip });
      const run = await G.materialPoint({ material, loading: G.uniaxial({ rate: 1e-3, strain: 0.005 }) });
      console.log(run.averagesAt().stress[2]);`;
    expect(runScript(law, { GRAINBOOK_CACHE: file }).printed).toBeCloseTo(22.5, 2);
  });
});

test('the cache forgets old files, but not one that is still in use', () => {
  vi.stubEnv('GRAINBOOK_CACHE', scratchFolder());
  const [used, unused, added] = ['used', 'unused', 'added'].map((name) =>
    join(compiledFolder(), name),
  );
  const longAgo = new Date(Date.now() - 70 * 86_400_000);
  for (const path of [used, unused, `${added}.draft`]) writeFileSync(path, '');
  for (const path of [used, unused]) utimesSync(path, longAgo, longAgo);
  expect(isCached(used)).toBe(true);
  publish(`${added}.draft`, added);
  const left = readdirSync(compiledFolder());
  vi.unstubAllEnvs();
  expect(left).toEqual(['added', 'used']);
});

test('a problem is refused at once by the limit that applies', async () => {
  const work = { programs: [], seconds: 1, what: 'It' };
  await expect(chooseBackend({ ...work, bytes: 1e15 })).rejects.toThrow(
    /It needs about 1000000 GB/,
  );
  const { status, stderr } = spawnSync(
    process.execPath,
    argumentsFor(`await G.simulate({ mesh: G.Mesh.box({ cells: [24, 24, 24] }), order: 5, material: G.preset('copper'),
      orientations: G.Orientations.random(1), loading: G.uniaxial({ rate: 1, strain: 0.1 }) })`),
    { env: environment({ GRAINBOOK_BACKEND: 'wasm' }), encoding: 'utf8' },
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(
      /size of a WebAssembly memory. Native code has no such limit, but GRAINBOOK_BACKEND is wasm/,
    ),
  ]);
});

describe.skipIf(!hasCompiler || !isPosix)('the cache of native code', () => {
  test('is keyed by the compiler, its flags and the lanes', () => {
    const keyWith = (variables: object) => {
      const saved = { ...process.env };
      Object.assign(process.env, variables);
      const library = (Toolchain.find() as Toolchain).libraryOf(coreProgram());
      for (const name of Object.keys(variables)) delete process.env[name];
      Object.assign(process.env, saved);
      return library;
    };
    const { GRAINBOOK_CC } = compilerThat('').variables;
    const keys = [
      {},
      { GRAINBOOK_CC },
      { GRAINBOOK_CFLAGS: '-O1' },
      { GRAINBOOK_LANES: '2' },
      { GRAINBOOK_LANES: '8' },
    ].map(keyWith);
    expect(new Set(keys.slice(1)).size).toBe(4);
    expect(keys.slice(1, 3)).not.toContain(keys[0]);
    expect(keyWith({})).toBe(keys[0]);
  });

  test('is private, and whole after a job is killed while compiling and several then start at once', async () => {
    // Real libraries are put in place slowly, so that the jobs overlap.
    expect(pullWith({ GRAINBOOK_BACKEND: 'native' }).backend).toMatch(/^native/);
    const toolchain = Toolchain.find() as Toolchain;
    const real = toolchain.libraryOf(coreProgram()).replace(coreProgram().key, '$name');
    const { variables, calls, compiled } = compilerThat(
      `cat > /dev/null; name=$(basename "$out" | cut -d- -f1,2); head -c 999 "${real}" > "$out"; sleep 1; cat "${real}" > "$out"`,
    );
    mkdirSync(compiled, { recursive: true });
    writeFileSync(join(compiled, 'planted.so'), '');
    chmodSync(compiled, 0o777);
    const env = environment({ ...variables, GRAINBOOK_BACKEND: 'native' });
    const doomed = spawn(process.execPath, argumentsFor(PULL), { env, detached: true });
    await expect
      .poll(() => readdirSync(compiled).some((name) => name.endsWith('.partial')))
      .toBe(true);
    process.kill(-doomed.pid!, 'SIGKILL');
    await once(doomed, 'close');
    expect(statSync(compiled).mode & 0o777).toBe(0o700);
    expect(readdirSync(compiled)).not.toContain('planted.so');

    const jobs = [0, 1, 2].map(async () => {
      const job = spawn(process.execPath, argumentsFor(PULL), { env });
      return JSON.parse((await job.stdout.toArray()).join(''));
    });
    for (const { backend, stress } of await Promise.all(jobs))
      expect([backend, stress]).toEqual([expect.stringMatching(/^native/), expect.closeTo(10, 2)]);
    const before = calls();
    expect(pullWith(variables).backend).toMatch(/^native/);
    expect(calls()).toBe(before);
  });
});

/** Runs reference cases in one process, and checks their stresses and the back end. */
function checkCases(names: string[], variables: object, backend: RegExp) {
  const files = names.map((name) => fixture('cases', name, 'options.toml'));
  const { printed } = runScript(
    `const results = [];
    for (const file of ${JSON.stringify(files)}) {
      const run = await G.simulate({ ...(await G.readExaConstit(file)), threads: 2 });
      run.grains();
      results.push([run.inputs.backend, run.steps.slice(1).map((step) => [...run.averagesAt(step).stress])]);
    }
    console.log(JSON.stringify(results));`,
    variables,
  );
  names.forEach((name, index) => {
    expect(printed[index][0]).toMatch(backend);
    const tolerance = name.startsWith('point') ? 1e-6 : name.startsWith('bbar') ? 2e-3 : 2e-5;
    expectRowsClose(
      printed[index][1],
      readRows(fixture('cases', name, 'expected', 'avg_stress.txt')),
      tolerance,
    );
  });
}

const CASES = readdirSync(fixture('cases')).filter(
  (name) =>
    existsSync(fixture('cases', name, 'expected', 'avg_stress.txt')) && !/scale-[23]0/.test(name),
);
const VOCE_CASES = [
  'point-simple-shear',
  'fcc-refined-box',
  'hex-order-2',
  'tet-linear',
  'bbar-15-percent',
];
const sanitiser =
  hasCompiler &&
  process.platform === 'linux' &&
  spawnSync('gcc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).stdout?.trim();

describe('the reference cases hold', () => {
  test('in WebAssembly', () => checkCases(CASES, { GRAINBOOK_BACKEND: 'wasm' }, /^WebAssembly/));

  test.skipIf(!hasCompiler)('natively', () =>
    checkCases(CASES, { GRAINBOOK_BACKEND: 'native' }, /^native/),
  );

  // Eight lanes are those of AVX-512. Elsewhere the compiler makes them from narrower vectors.
  test.skipIf(!runsAllTests || !sanitiser || !existsSync(sanitiser))(
    'natively on eight lanes, under the address sanitiser',
    { timeout: 600_000 },
    () => {
      const variables = {
        GRAINBOOK_CC: 'gcc',
        GRAINBOOK_CFLAGS: '-O0 -fsanitize=address',
        GRAINBOOK_LANES: '8',
        GRAINBOOK_BACKEND: 'native',
      };
      checkCases(
        VOCE_CASES,
        { ...variables, LD_PRELOAD: sanitiser, ASAN_OPTIONS: 'detect_leaks=0' },
        /^native code from gcc, 8 lanes/,
      );
    },
  );
});

test.skipIf(!hasCompiler)('a run goes on from its checkpoint on the other back end', () => {
  const [first, second] = [scratchFolder(), scratchFolder()];
  const pull = (steps: number, out: string | undefined, backend: string) =>
    runScript(
      `const [{ loads }] = [G.uniaxial({ rate: 1e-3, strain: 1 })].flat();
      const run = await G.simulate({ mesh: G.Mesh.voronoi({ cells: [3, 3, 3], grains: 5, seed: 1 }), material: G.preset('ferrite'),
        orientations: G.Orientations.random(5, { seed: 1 }), loading: { loads, steps: Array(${steps}).fill(0.4) },
        ...${JSON.stringify(out ? { out, resume: steps > 5 } : {})} });
      console.log(JSON.stringify([...run.field('strengths').values, ...run.field('stress').values]));`,
      { GRAINBOOK_BACKEND: backend },
    ).printed;
  pull(5, first, 'native');
  cpSync(first, second, { recursive: true });
  expectClose(pull(10, first, 'wasm'), pull(10, second, 'native'), 2e-5);
});
