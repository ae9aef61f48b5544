// A Slurm of one node, with a munge of its own, in a scratch folder and on loopback only.
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts } from '../support/ports.ts';

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
const find = (name: string) => folders.map((folder) => join(folder, name)).find(existsSync);

/** Why no Slurm can be started here, if none can. */
export const obstacle = !['munged', 'slurmctld', 'slurmd', 'sbatch'].every(find)
  ? 'Slurm is not installed (see .ci/install-slurm)'
  : process.getuid?.() !== 0 && 'Slurm cannot be started without root';

/**
 * Starts the daemons. Slurm's commands reach them through the variable SLURM_CONF, which this sets.
 */
export async function startSlurm() {
  const home = mkdtempSync(join(tmpdir(), 'grainbook-slurm-'));
  chmodSync(home, 0o755);
  const at = (name: string) => join(home, name);
  const ports = await freePorts(2);
  for (const name of ['state', 'spool']) mkdirSync(at(name));
  writeFileSync(at('munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(
    at('slurm.conf'),
    `ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=${at('munge.socket')},cred_expire=5
StateSaveLocation=${at('state')}
SlurmdSpoolDir=${at('spool')}
SlurmctldPidFile=${at('slurmctld.pid')}
SlurmdPidFile=${at('slurmd.pid')}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MessageTimeout=100
BatchStartTimeout=100
MaxArraySize=3
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=usual Nodes=localhost Default=YES State=UP
PartitionName=short Nodes=localhost MaxTime=30 State=UP
`,
  );
  process.env.SLURM_CONF = at('slurm.conf');
  const run = (name: string, ...args: string[]) =>
    execFileSync(name, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

  let log = '';
  const daemons: ReturnType<typeof spawn>[] = [];
  async function start(name: string, args: string[], isReady: () => boolean) {
    const daemon = spawn(find(name)!, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    daemon.stderr.on('data', (text) => (log += text));
    daemons.unshift(daemon);
    while (!isReady()) {
      if (daemon.exitCode !== null) throw new Error(`${name} did not start:\n${log}`);
      await sleep(100);
    }
  }
  const queued = () =>
    run('squeue', '--noheader', '--array', '--format=%i').split('\n').filter(Boolean);
  async function stop() {
    for (const daemon of daemons) {
      if (daemon.exitCode !== null) continue;
      daemon.kill('SIGTERM');
      await once(daemon, 'exit');
    }
    delete process.env.SLURM_CONF;
    rmSync(home, { recursive: true, force: true });
  }
  try {
    const files = ['key', 'pid', 'seed'].map((kind) => `--${kind}-file=${at(`munge.${kind}`)}`);
    await start('munged', ['--foreground', `--socket=${at('munge.socket')}`, ...files], () =>
      existsSync(at('munge.pid')),
    );
    await start('slurmctld', ['-D'], () => /Running as primary/.test(log));
    await start(
      'slurmd',
      ['-D', '-N', 'localhost'],
      () => run('sinfo', '--noheader', '--Node', '--partition=usual', '--format=%t') === 'idle',
    );
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    run,
    queued,
    /** The addresses on which the daemons listen, as the kernel writes them. */
    addresses: () =>
      ['tcp', 'tcp6']
        .filter((table) => existsSync(`/proc/net/${table}`))
        .flatMap((table) => [
          ...readFileSync(`/proc/net/${table}`, 'utf8').matchAll(/: (\w+):(\w+) \S+ 0A /g),
        ])
        .filter(([, , port]) => ports.includes(parseInt(port, 16)))
        .map(([, address]) => address),
    async stop() {
      try {
        run('scancel', '--me');
        while (queued().length > 0) await sleep(200);
      } finally {
        await stop();
      }
    },
  };
}
