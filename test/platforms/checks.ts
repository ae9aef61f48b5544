// What run.mjs has another system's Node.js do, in a folder with the installed package and `deck`.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { packagePath } from '../../kernel/base/paths.ts';
import { startOf } from '../../kernel/base/processes.ts';
import { writeAtomically } from '../../kernel/results/folder/files.ts';
import { hasWriter } from '../../kernel/results/folder/lock.ts';
import { startKernel } from '../support/kernel.ts';
import { orphanedKernel } from '../support/orphan.ts';

const COMMAND = packagePath('kernel', 'setup', 'grainbook.mjs');
const grainbook = (...args: string[]) =>
  promisify(execFile)(process.execPath, [COMMAND, ...args], { cwd: 'deck' });

/** The largest difference from the stresses of the machine that runs the emulator. */
function departure(folder: string) {
  const stressesIn = (run: string) => {
    const name = fs.readdirSync(join('deck', run)).find((file) => /stress.*\.txt$/.test(file))!;
    return fs
      .readFileSync(join('deck', run, name), 'utf8')
      .trim()
      .split(/\s+/)
      .map(Number);
  };
  const [ours, hosts] = [stressesIn(folder), stressesIn('host')];
  assert.equal(ours.length, hosts.length);
  const share = Math.max(...ours.map((x, i) => Math.abs(x - hosts[i]))) / Math.max(...hosts);
  assert.ok(share < 1e-6, `the stress is off by ${share} of its peak`);
  return `the stress is within ${share.toPrecision(1)} of the host's peak`;
}

const SIMULATION = `const run = await simulate({
  mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 6, seed: 1 }), material: preset('copper'),
  orientations: Orientations.random(6), loading: uniaxial({ rate: 1e-3, strain: 0.005, steps: 5 }) });
await view(run, 'vonMises').save('view.png'); run.status`;

const CHECKS: Record<string, () => Promise<string | void>> = {
  async 'an options file'() {
    const { stderr } = await grainbook('run', 'options.toml', '--out', 'single');
    return `${departure('single')}. ${/Solved with .*/.exec(stderr)![0]}`;
  },

  async 'two sweeps in one folder'() {
    const sweep = () => grainbook('sweep', 'options.toml', 'options.toml', '--out', 'sweep');
    await Promise.all([sweep(), sweep()]);
    return departure('sweep/1');
  },

  async 'the kernel: a simulation, a picture, an import and Stop'() {
    const kernel = await startKernel();
    try {
      const simulated = await kernel.run(SIMULATION);
      assert.equal(simulated.text, "'finished'", simulated.traceback);
      assert.ok(fs.statSync(join(kernel.folder, 'view.png')).size > 5000);
      fs.writeFileSync(join(kernel.folder, 'law.ts'), 'export const n: number = 20;');
      const { text, stderr } = await kernel.run(`import { n } from './law.ts'; n`);
      assert.deepEqual([text, stderr], ['20', '']);
      const busy = kernel.start('console.log("go"); for (;;);');
      await busy.printed('go');
      await kernel.interrupt();
      assert.equal((await busy.done).reply.ename, 'Interrupted');
      assert.equal((await kernel.run('n + 1')).text, '21');
    } finally {
      await kernel.stop();
    }
  },

  async 'the kernel ends with its Jupyter'() {
    const pid = await orphanedKernel(fs.mkdtempSync('orphan-'));
    for (let waited = 0; waited < 120 && startOf(pid); waited++) await sleep(500);
    if (startOf(pid)) assert.fail(`it lived on${process.kill(pid) && ', and was ended'}`);
  },

  async 'a file is replaced while another process reads it'() {
    fs.writeFileSync('progress.json', 'old');
    const hold = `fs.openSync('progress.json'); console.log('open'); setTimeout(() => {}, 500)`;
    await once(spawn(process.execPath, ['-e', hold]).stdout, 'data');
    writeAtomically('progress.json', 'new');
    assert.equal(fs.readFileSync('progress.json', 'utf8'), 'new');
  },

  async 'a lock is not kept alive by another process with its id'() {
    const isHeldSince = (started: string) => {
      const folder = fs.mkdtempSync('lock-');
      fs.writeFileSync(join(folder, `writer-${process.pid}-${started}-${hostname()}.lock`), '');
      return hasWriter(folder);
    };
    assert.deepEqual([isHeldSince(startOf(process.pid)!), isHeldSince('7')], [true, false]);
  },
};

console.log(`Node.js ${process.versions.node} for ${process.platform} on ${process.arch}`);
for (const [name, check] of Object.entries(CHECKS)) {
  try {
    const found = await check();
    console.log(`  ok      ${name}${found ? `: ${found}` : ''}`);
  } catch (error) {
    console.log(`  FAILED  ${name}: ${error.message}`);
    process.exitCode = 1;
  }
}
