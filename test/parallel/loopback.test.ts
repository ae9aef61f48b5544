// Each launcher runs in a network namespace of its own, which has an interface besides loopback.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  mkdirSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  copyFileSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { localLauncher, type Launcher } from '../../kernel/parallel/launcher.ts';
import { hasOpenMpi } from '../support/ranks.ts';
import { scratchFolder } from '../support/scratch.ts';

const ISOLATED = [
  ...(process.getuid?.() === 0 ? [] : ['--map-root-user']),
  '--net',
  'sh',
  '-ec',
  `PATH="$PATH:/usr/sbin:/sbin"
   ip link set lo up
   ip link add outer type veth peer name peer
   ip address add 10.213.0.1/24 dev outer
   ip link set outer up
   ip link set peer up
   ip route add default dev outer
   ss --version >/dev/null
   exec "$@"`,
  'sh',
];
const canIsolate = spawnSync('unshare', [...ISOLATED, 'true']).status === 0;

/** The addresses on which anything listens while two ranks are connected. */
function listeners({ command, env }: Pick<Launcher, 'command' | 'env'>) {
  const script = join(scratchFolder(), 'rank.mjs');
  writeFileSync(
    script,
    `import { execFileSync } from 'node:child_process';
     import { joinWorld, leaveWorld } from '${pathToFileURL(packagePath('dist/kernel/parallel/world.js'))}';
     const ranks = await joinWorld();
     if (ranks.rank === 0) console.log(ranks.size + ' ranks\\n' + execFileSync('ss', ['-Hltun']));
     leaveWorld();`,
  );
  const [first, ...sockets] = execFileSync(
    'unshare',
    [...ISOLATED, ...command, process.execPath, script],
    {
      env: { ...env, OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' },
      encoding: 'utf8',
      timeout: 120_000,
    },
  )
    .trim()
    .split('\n');
  expect(first).toBe('2 ranks');
  return sockets.map((line) => line.split(/\s+/)[4].replace(/:\d+$/, ''));
}

const beyondLoopback = (addresses: string[]) =>
  addresses.filter((address) => !['127.0.0.1', '[::1]'].includes(address));

/** A copy of MPICH that has only the launcher Hydra, as many clusters do. */
async function withHydraAlone() {
  const { launcher, library } = (await localLauncher(2, 'mpich')).installation;
  const [folder, programs] = [scratchFolder(), dirname(realpathSync(launcher!))];
  mkdirSync(join(folder, 'bin'));
  for (const name of readdirSync(programs).filter((name) =>
    /^(mpiexec.hydra|hydra_pmi)/.test(name),
  ))
    copyFileSync(join(programs, name), join(folder, 'bin', name));
  symlinkSync(dirname(library), join(folder, 'lib'));
  return folder;
}

test.skipIf(!canIsolate)('MPICH listens on loopback only, with either launcher', async () => {
  expect(beyondLoopback(listeners(await localLauncher(2, 'mpich')))).toEqual([]);
  const hydra = await localLauncher(2, await withHydraAlone());
  expect(basename(hydra.command[0])).toBe('mpiexec.hydra');
  expect(beyondLoopback(listeners(hydra))).toEqual([]);
  // Left to itself it does not, so this test can fail.
  expect(listeners({ ...hydra, env: { ...hydra.env, LD_PRELOAD: '' } })).toContain('0.0.0.0');
});

test.skipIf(!canIsolate || !hasOpenMpi)('Open MPI listens on loopback only', async () => {
  expect(beyondLoopback(listeners(await localLauncher(2, 'openmpi')))).toEqual([]);
});
