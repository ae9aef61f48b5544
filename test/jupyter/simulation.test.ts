import { beforeAll, expect, test } from 'vitest';
import { hasCompiler } from '../compute/backends.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { kernel, valueOf } = sharedKernel();

beforeAll(async () => {
  // Only the threads of WebAssembly are workers, which can be counted.
  await valueOf(`process.env.GRAINBOOK_BACKEND = 'wasm';
    const pull = (strain: number, onStep?: (run: Run) => void) => simulate({
      mesh: Mesh.voronoi({ cells: [8, 8, 8], grains: 8, seed: 1 }),
      material: crystal({
        lattice: 'fcc',
        elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
        slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }),
      }),
      orientations: Orientations.random(8, { seed: 1 }),
      loading: uniaxial({ axis: 'z', rate: 1e-3, strain, steps: Math.round(strain / 1e-4) }),
      threads: 2,
      onStep,
    });
    const workers = () => (process.report.getReport() as { workers: unknown[] }).workers.length;
    const idleWorkers = workers();`);
});

/** The solver may keep the threads of one small problem for the next, but not if it was cut off. */
const workersLeft = async () => Number(await valueOf('workers() - idleWorkers'));

test.each([
  ['as it runs', '', 1],
  ['inside a callback that never returns', 'for (;;);', 0],
])(
  'a simulation stopped %s keeps its finished steps and its threads in check',
  async (_, stuck, kept) => {
    const cell = kernel.start(
      `await pull(0.5, (run) => { if (run.steps.length > 2) { console.log('threads', workers() > idleWorkers); ${stuck} } })`,
    );
    await cell.printed('threads true');
    await kernel.interrupt();
    expect((await cell.done).reply.status).toBe('error');
    await expect.poll(() => valueOf('lastRun().status')).toBe("'stopped'");
    expect(
      await valueOf(
        `lastRun().averages.numRows > 2 && lastRun().field('vonMises') instanceof Field`,
      ),
    ).toBe('true');
    await expect.poll(workersLeft).toBeLessThanOrEqual(kept);
  },
);

test('in interact, a new value stops the stale simulation', async () => {
  await valueOf(`const runs = new Set<Run>(); const strain = slider({ min: 0, max: 1, value: 0.0002 });
    interact({ strain }, async ({ strain }) => void (await pull(strain, (run) => runs.add(run))));`);
  const statuses = () => valueOf('[...runs].map((run) => run.status).join()');
  expect(await statuses()).toBe("'finished'");
  await valueOf('strain.value = 0.5');
  await expect.poll(statuses).toBe("'finished,running'");
  await valueOf('strain.value = 0.0003');
  await expect.poll(statuses).toBe("'finished,stopped,finished'");
  await expect.poll(workersLeft).toBeLessThanOrEqual(1);
});

test('running a simulation cell again lets go of the earlier run', async () => {
  const cell = `const run = await pull(0.0002); view(run, 'vonMises'); plotStressStrain(run);`;
  await valueOf(cell, 'const earlier = new WeakRef(run)', cell);
  const collect = `require('v8').setFlagsFromString('--expose-gc'); require('vm').runInNewContext('gc')()`;
  await expect.poll(() => valueOf(collect, 'earlier.deref() === undefined')).toBe('true');
});

test.runIf(hasCompiler).each(['', 'for (;;);'])(
  'native code is stopped too, and then runs again: %#',
  async (stuck) => {
    const cell = kernel.start(`process.env.GRAINBOOK_BACKEND = 'native';
      await pull(0.5, (run) => { if (run.steps.length > 2) { console.log(run.inputs.backend); ${stuck} } })`);
    await cell.printed('native code from');
    await kernel.interrupt();
    expect((await cell.done).reply.status).toBe('error');
    await expect.poll(() => valueOf('lastRun().status')).toBe("'stopped'");
    expect(await valueOf('(await pull(0.0002)).status')).toBe("'finished'");
  },
);
