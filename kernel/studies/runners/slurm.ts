import { GrainbookError } from '../../base/errors.ts';
import { QueueFull, SCRIPT, command, commandOnIds, flags } from './scheduler.ts';
import type { Scheduler, Standing } from './scheduler.ts';
import type { Where } from './where.ts';

const ENDINGS: Record<string, string> = {
  CANCELLED: 'was cancelled',
  TIMEOUT: 'reached its time limit',
  DEADLINE: 'reached its deadline',
  OUT_OF_MEMORY: 'ran out of memory',
  NODE_FAIL: 'lost its node',
  BOOT_FAIL: 'lost its node',
  PREEMPTED: 'was preempted',
  FAILED: 'died',
};

function standingOf(state: string, reason?: string): Standing {
  if (state in ENDINGS) return { state: 'ended', cause: ENDINGS[state] };
  if (state === 'COMPLETED') return { state: 'completed' };
  if (!/^(PENDING|REQUEUE|RESV_DEL_HOLD|CONFIGURING)/.test(state)) return { state: 'running' };
  return { state: 'waiting', reason: reason === 'None' ? undefined : reason };
}

/** Lines of id, state and perhaps reason. sacct writes a state as "CANCELLED by 1000". */
const parsed = (lines: string): [string, Standing][] =>
  [...lines.matchAll(/^\s*(\d+_\d+)\|([A-Z_]+)[^|\n]*(?:\|(.*))?$/gm)].map(
    ([, id, state, reason]) => [id, standingOf(state, reason)],
  );

// A job's id is ARRAY_TASK. On another cluster, whose numbers are its own, @CLUSTER follows.
const arrayOf = (id: string): string => id.split('_')[0];
const clusterOf = (id: string): string | undefined => id.split('@')[1];
const idOn = (cluster: string | undefined, id: string): string =>
  cluster ? `${id}@${cluster}` : id;

/** The ids as each cluster knows them. */
function byCluster(ids: string[]): Map<string | undefined, string[]> {
  const groups = new Map(ids.map((id) => [clusterOf(id), [] as string[]]));
  for (const id of ids) groups.get(clusterOf(id))!.push(id.split('@')[0]);
  return groups;
}

/** The clusters that arguments of sbatch choose from. Undefined is the usual one. */
function clustersIn(extra: readonly string[]): (string | undefined)[] {
  const names = /(?:^| )(?:--clusters?[= ]|-M ?)(\S+)/.exec(extra.join(' '))?.[1];
  return names && names !== 'all' ? names.split(',') : [undefined];
}

async function standingsOn(
  clusters: string | undefined,
  ids: string[],
): Promise<[string, Standing][]> {
  // A user's SQUEUE_PARTITION and the like would hide jobs.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith('SQUEUE_')),
  );
  const query = ['--me', '--all', '--array', '--states=all', '--noheader', '--format=%i|%T|%r'];
  const known = new Map(
    parsed(await command('squeue', [...flags({ clusters }), ...query], { env })),
  );
  const forgotten = new Set(ids.filter((id) => !known.has(id)).map(arrayOf));
  if (forgotten.size === 0) return [...known];
  // The queue forgets a job within minutes. The accounts remember, where a site keeps any.
  const past = ['--allocations', '--noheader', '--parsable2', '--format=JobID,State'];
  const which = flags({ clusters, jobs: [...forgotten].join() });
  const recalled = await command('sacct', [...past, ...which]).catch(() => '');
  return [...parsed(recalled).filter(([, { state }]) => state === 'ended'), ...known];
}

/** Each batch is a job array. */
export function slurm({
  threads = 1,
  maxJobs,
  timeLimit,
  partition,
  account,
  memory,
  extra = [],
}: Where): Scheduler {
  return {
    async batchSize() {
      const configOf = (clusters: string | undefined): Promise<string> =>
        command('scontrol', [...flags({ clusters }), 'show', 'config']);
      const config = (await Promise.all(clustersIn(extra).map(configOf))).join('\n');
      const limits = [...config.matchAll(/(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)/gm)];
      const size = Math.min(1000, ...limits.map(([, limit]) => Number(limit)));
      if (size === 0)
        throw new GrainbookError('This Slurm allows no job arrays: its MaxArraySize is 0.');
      return size;
    },

    async submit(folder, count, earlier, ranks) {
      const after = maxJobs ? earlier.at(-1) : undefined;
      const own = flags({
        array: `0-${count - 1}${maxJobs ? `%${maxJobs}` : ''}`,
        // A limit holds within one array, so limited arrays take turns.
        dependency: after && `afterany:${arrayOf(after)}`,
        clusters: after && clusterOf(after),
        ...{
          nodes: ranks === 1 && 1,
          ntasks: ranks,
          'cpus-per-task': threads,
          partition,
          account,
          mem: memory,
        },
        time: timeLimit && Math.ceil(timeLimit / 60),
        // The script keeps its own log, since Slurm would expand a % anywhere in the folder's path.
        output: '/dev/null',
      });
      const args = ['--job-name=grainbook', ...extra, '--parsable', ...own, SCRIPT];
      const printed = await command('sbatch', args, { cwd: folder }).catch((error: Error) => {
        throw /MaxSubmit|GrpSubmit/.test(error.message) ? new QueueFull(error.message) : error;
      });
      const [, array, cluster] = /^(\d+)(?:;(\S*))?\s*$/m.exec(printed) ?? [];
      if (!array) throw new GrainbookError(`sbatch gave no job id, but printed: ${printed.trim()}`);
      return Array.from({ length: count }, (_, task) => idOn(cluster, `${array}_${task}`));
    },

    async standings(ids) {
      const standings = new Map<string, Standing>();
      for (const [cluster, own] of byCluster(ids)) {
        for (const [id, standing] of await standingsOn(cluster, own))
          standings.set(idOn(cluster, id), standing);
      }
      return standings;
    },

    async cancel(ids) {
      for (const [clusters, own] of byCluster(ids))
        await commandOnIds('scancel', ['--quiet', ...flags({ clusters })], own);
    },
  };
}
