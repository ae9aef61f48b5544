// A Slurm with a munge of its own, in a scratch folder: one node on loopback only, or some test hosts.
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

/** `enter` is the command that runs another on that host. */
export interface Host {
  name: string;
  address: string;
  enter: string[];
}

const THIS_MACHINE: Host = { name: 'localhost', address: '127.0.0.1', enter: [] };

/**
 * Starts the daemons. Slurm's commands reach them through the variable SLURM_CONF, which this sets.
 */
export async function startSlurm(hosts = [THIS_MACHINE]) {
  const [head] = hosts;
  const names = hosts.map(({ name }) => name).join();
  const home = mkdtempSync(join(tmpdir(), 'grainbook-slurm-'));
  chmodSync(home, 0o755);
  const at = (name: string) => join(home, name);
  const ports = await freePorts(2);
  for (const name of ['state', ...hosts.map(({ name }) => `spool-${name}`)]) mkdirSync(at(name));
  writeFileSync(at('munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(
    at('slurm.conf'),
    `ClusterName=test
SlurmctldHost=${head.name}(${head.address})
SlurmctldPort=${ports[0]}
SlurmdPort=${ports[1]}
${head === THIS_MACHINE ? 'CommunicationParameters=NoCtldInAddrAny,NoInAddrAny' : ''}
SlurmUser=root
AuthInfo=socket=${at('munge.socket')},cred_expire=5
StateSaveLocation=${at('state')}
SlurmdSpoolDir=${at('spool-%n')}
TmpFS=${at('spool-%n')}
SlurmctldPidFile=${at('slurmctld.pid')}
SlurmdPidFile=${at('slurmd-%n.pid')}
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
${hosts.map(({ name, address }) => `NodeName=${name} NodeAddr=${address} CPUs=2`).join('\n')}
PartitionName=usual Nodes=${names} Default=YES State=UP
PartitionName=short Nodes=${names} MaxTime=30 State=UP
`,
  );
  process.env.SLURM_CONF = at('slurm.conf');
  const run = (...command: string[]) => {
    const [name, ...args] = [...head.enter, ...command];
    return execFileSync(name, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
  };

  let log = '';
  const daemons: ReturnType<typeof spawn>[] = [];
  async function start(name: string, args: string[], isReady: () => boolean, host = head) {
    const [program, ...rest] = [...host.enter, find(name)!, ...args];
    const daemon = spawn(program, rest, { stdio: ['ignore', 'ignore', 'pipe'] });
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
    for (const host of hosts) {
      const query = ['--noheader', `--nodes=${host.name}`, '--partition=usual', '--format=%t'];
      await start('slurmd', ['-D', '-N', host.name], () => run('sinfo', ...query) === 'idle', host);
    }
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
