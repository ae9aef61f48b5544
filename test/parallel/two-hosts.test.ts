// A Slurm of two hosts. Each is a network namespace, and a virtual cable joins them and nothing else.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { localLauncher } from '../../kernel/parallel/launcher.ts';
import { SMALL_STRESS, expectRowsClose } from '../exaconstit/support.ts';
import { obstacle as lacksSlurm, startSlurm } from '../studies/own-slurm.ts';
import { runsAllTests } from '../support/extent.ts';
import { hasOpenMpi } from '../support/ranks.ts';
import { scratchFolder } from '../support/scratch.ts';
import { GRAINBOOK, deckOf, expectReference, start, untilStep } from './support.ts';

const APART = ['--net', '--uts', '--mount'];
/** MPI looks for interfaces in /sys, which would show those of the machine. */
const OWN_INTERFACES = `mount -t sysfs none /mnt &&
  for path in class/net devices/virtual/net; do mount --bind /mnt/$path /sys/$path; done && umount /mnt`;
const obstacle =
  (!runsAllTests && 'it needs GRAINBOOK_TESTS=all') ||
  lacksSlurm ||
  (spawnSync('unshare', [...APART, 'sh', '-c', `${OWN_INTERFACES} && ip link add type veth`])
    .status !== 0 &&
    'network namespaces cannot be made');

if (obstacle) test.skip(`skipped: ${obstacle}`);

async function makeHost(name: string, address: string) {
  // It lasts until its input is closed.
  const setUp = `hostname ${name}; ${OWN_INTERFACES}; echo; exec cat`;
  const holder = spawn('unshare', [...APART, 'sh', '-c', setUp]);
  await once(holder.stdout, 'data');
  const enter = ['nsenter', `--target=${holder.pid}`, '--wd=.', ...APART];
  const ip = (words: string) =>
    execFileSync(enter[0], [...enter.slice(1), 'ip', ...words.split(' ')]);
  return { name, address, enter, holder, ip };
}

describe.skipIf(obstacle)('ranks on two hosts', () => {
  let hosts: Awaited<ReturnType<typeof makeHost>>[];
  let slurm: Awaited<ReturnType<typeof startSlurm>>;
  beforeAll(async () => {
    await localLauncher(2, 'mpich');
    hosts = [await makeHost('east', '10.213.0.1'), await makeHost('west', '10.213.0.2')];
    hosts[0].ip(`link add cable type veth peer name cable netns ${hosts[1].holder.pid}`);
    for (const { ip, address } of hosts) {
      ip(`address add ${address}/24 dev cable`);
      for (const link of ['lo', 'cable']) ip(`link set ${link} up`);
    }
    slurm = await startSlurm(hosts);
  });
  afterAll(async () => {
    await slurm?.stop();
    for (const { holder } of hosts) holder.stdin.end();
  });

  const bytesOnCable = () =>
    Number(/cable: *(\d+)/.exec(readFileSync(`/proc/${hosts[0].holder.pid}/net/dev`, 'utf8'))![1]);
  /** The hosts share a kernel, so MPI must be told not to use its shared memory between them. */
  const onFirstHost = (command: string[], cwd: string, mpi = 'mpich') =>
    start([...hosts[0].enter, ...command], {
      cwd,
      env: {
        GRAINBOOK_MPI: mpi,
        UCX_TLS: 'self,tcp',
        UCX_NET_DEVICES: 'cable',
        OMPI_MCA_pml: 'ob1',
      },
    });

  test("the manual's job script solves a reference case", async () => {
    const folder = scratchFolder();
    const manual = readFileSync(packagePath('docs', 'clusters.md'), 'utf8');
    const script = /^#!\/bin\/bash\n[^]*?(?=^```)/m
      .exec(manual)![0]
      .replace(/^module .*/m, '')
      .replace(
        /grainbook run \S+/,
        [...GRAINBOOK, 'run', deckOf('visit-output')].map((word) => `'${word}'`).join(' '),
      );
    writeFileSync(join(folder, 'job.sh'), script);
    const sizes = ['--nodes=2', '--ntasks-per-node=1', '--cpus-per-task=1', '--output=log'];
    const before = bytesOnCable();
    const { status } = await onFirstHost(['sbatch', '--wait', ...sizes, 'job.sh'], folder).ended;
    expect([status, readFileSync(join(folder, 'log'), 'utf8')]).toEqual([
      0,
      expect.stringMatching(/Solved on 2 ranks/),
    ]);
    expectReference('visit-output', join(folder, 'run'));
    expect(bytesOnCable() - before).toBeGreaterThan(1e5);
  });

  test('simulate sends three ranks there', async () => {
    const folder = scratchFolder();
    writeFileSync(
      join(folder, 'script.mjs'),
      `import { readExaConstit, simulate } from '${pathToFileURL(packagePath('dist/kernel/index.js'))}';
       const options = await readExaConstit(${JSON.stringify(deckOf('visit-output'))});
       const run = await simulate({ ...options, ranks: 3, on: 'slurm' });
       console.log(JSON.stringify(run.steps.slice(1).map((step) => run.averagesAt(step).stress)));`,
    );
    const mpi = hasOpenMpi ? 'openmpi' : 'mpich';
    const { messages, stdout } = await onFirstHost([process.execPath, 'script.mjs'], folder, mpi)
      .ended;
    expect(messages).toEqual([]);
    expectRowsClose(JSON.parse(stdout), SMALL_STRESS, 2e-5);
  });

  test('a killed rank ends the job, even if srun is not told to', async () => {
    const folder = scratchFolder();
    const srun = ['srun', '--mpi=pmi2', '--ntasks=3'];
    const job = onFirstHost(
      [...srun, ...GRAINBOOK, 'run', deckOf('scale-10'), '--out', 'run'],
      folder,
    );
    await untilStep(join(folder, 'run'), job);
    process.kill(job.rank(1), 'SIGKILL');
    const killedAt = performance.now();
    const { status, messages } = await job.ended;
    expect(performance.now() - killedAt).toBeLessThan(30_000);
    expect(status).not.toBe(0);
    expect(messages.filter((line) => !/^(srun|slurmstepd\S*):/.test(line))).toEqual([
      expect.stringMatching(/^grainbook: Rank 1 on east died/),
    ]);
    await expect.poll(job.living).toEqual([]);
    expect((await openRun(join(folder, 'run'))).savedSteps).toContain(0);
  });
});
